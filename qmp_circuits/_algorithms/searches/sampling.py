"""The sampling search: shallow circuits and many shots, with no amplification and no speed-up.

docs/sampling.md proves its promise.
"""

from dataclasses import replace
from functools import cached_property
from math import sqrt

import numpy as np

from ..._circuits.estimation.inner_product import OverlapTest
from ..._shared.errors import RefusalError, TooLargeError, option
from ..._shared.statistics import chance_interval
from ..sizing.sampling import SamplingPlan
from .budgets import Batches
from .estimates import from_parts, parts_of_value
from .probe import Probe
from .samples import BasisSample, OverlapSample, Sample, ValueSample
from .search import Measure, Search

MAX_SHOTS = 2**53  # counts are floats


class Sampling(Search):
    name = "sampling"
    is_proved = True
    default_test = OverlapTest
    refuses = {"test": "its circuits are fixed"} | dict.fromkeys(
        ("boost", "copies", "phase_bits", "consistent", "shift_seed"),
        "it has no amplitude estimation",
    )
    amplifies = False

    @cached_property
    def plan(self) -> SamplingPlan:
        return SamplingPlan(self.outline, self.settings)

    def run(self, measure: Measure, rng: np.random.Generator) -> tuple[int, complex]:
        """Take shots in growing batches, until no atom's interval is far above the leader's."""
        plan, samples = self.plan, self._samples()
        (hits, shots), asked = np.zeros((2, self.atoms)), 0
        for total in plan.totals:
            batch = [replace(sample, shots=total - asked) for sample in samples]
            for sample, counts in zip(batch, measure.counts(batch), strict=True):
                atoms = sample.atoms()
                hits[atoms] += counts[: len(atoms), 0]
                shots[atoms] += counts.sum()  # a device may run more than were asked for
            shares, asked = hits / shots, total
            leader = int(shares.argmax())
            rival = int(np.where(np.arange(self.atoms) == leader, -1, shares).argmax())
            low = self._interval(hits[leader], shots[leader])[0]
            high = self._interval(hits[rival], shots[rival])[1]
            if rival == leader or high <= low + 2 * plan.precision:
                break
        if not self.settings.needs_sign:
            return leader, min(1.0, sqrt(plan.dilution * shares[leader]))
        tables = measure.counts(self._values(leader))
        return leader, from_parts([float(2 * counts[0, 0] / counts.sum() - 1) for counts in tables])

    def probe(self, threshold: float | None, rounds: int) -> Probe:
        if threshold is not None or rounds:
            cause = " amplifies nothing, so takes no threshold or rounds"
            raise RefusalError(option(search="sampling") + cause)
        union = self.outline.dictionary.union
        return OverlapSample(0, self.plan) if union is None else BasisSample(0, self.plan, 0)

    def named_probes(self, threshold: float | None = None) -> dict[str, Probe]:
        sample = self.probe(None, 0)
        if union := self.outline.dictionary.union:
            sample = BasisSample(0, self.plan, union.locate(self.dearest_atom)[0])
        values = self._values(self.dearest_atom) if self.settings.needs_sign else []
        return {"preparation": sample} | {each.kind: replace(each, shots=1) for each in values}

    def budget(self, gap: float | None = None) -> Batches:
        return self.batches()

    def batches(self) -> Batches:
        plan, union = self.plan, self.outline.dictionary.union
        most = plan.totals[-1]
        circuits: list[tuple[Probe, int]] = [(OverlapSample(0, plan, shots=most), 1)]
        if union is not None:
            pairs = zip(union.offsets, union.members, strict=True)
            circuits = [(BasisSample(0, plan, k, shots=most), member.bases) for k, member in pairs]
        circuits += [
            (each, 1) for each in self._values(self.dearest_atom) if self.settings.needs_sign
        ]
        return Batches(plan.stages + self.settings.needs_sign, circuits)

    def largest_probes(self) -> list[Probe]:
        if (most := max(self.plan.totals[-1], self.plan.value_shots)) > MAX_SHOTS:
            raise TooLargeError(f"this sweep may need {most:.2g} shots; try a larger xi")
        union = self.outline.dictionary.union
        bases = 1 if union is None else union.bases
        return [
            replace(probe, shots=1, alike=bases if isinstance(probe, BasisSample) else 1)
            for probe, _ in self.batches().circuits
        ]

    def _samples(self) -> list[Sample]:
        if (union := self.outline.dictionary.union) is None:
            return [OverlapSample(0, self.plan)]
        return [BasisSample(0, self.plan, basis) for basis in range(union.bases)]

    def _values(self, atom: int) -> list[ValueSample]:
        plan, parts = self.plan, parts_of_value(self.outline)
        return [ValueSample(0, plan, atom, part, shots=plan.value_shots) for part in parts]

    def _interval(self, hits: float, shots: float) -> tuple[float, float]:
        """Clopper and Pearson's exact interval for an atom's chance, as one for its |z|."""
        plan = self.plan
        low, high = chance_interval(hits, shots, plan.stray)
        return sqrt(plan.dilution * low), min(1.0, sqrt(plan.dilution * high))
