"""The adaptive search: the adaptive loop, with every filter started from all atoms alike."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._circuits.estimation.inner_product import OverlapTest
from ..._circuits.search.amplification import fixed_point_rounds
from ..._shared import checks
from ..._shared.errors import RefusalError, option
from ..sizing.adaptive import AdaptivePlan, even
from .budgets import OpenEnded
from .estimates import Estimate, signed_estimates
from .filters import Filter
from .probe import Probe
from .race import Race, Tuning, certificate
from .search import Measure, Search
from .starts import Start

# For costing a certificate with no data.
ASSUMED_THRESHOLD, DEFAULT_GAP = 0.5, 0.1
FALL = 6  # a filter of degree d falls to nearly zero within FALL / d of its threshold


class Adaptive(Search):
    name = "adaptive"
    is_proved = True
    default_test = OverlapTest
    refuses = {
        "test": "its filter needs the overlap test, and the sign takes a Hadamard test",
        "boost": "its estimates always use the window",
        "copies": "its estimates always use the window",
        "phase_bits": "each estimate gets its own width",
        "consistent": "it never compares estimates inside a circuit",
        "shift_seed": "it never compares estimates inside a circuit",
    }
    takes_gap = True
    tuning = Tuning(
        degree_growth=0.35,
        rarity=0.7,
        crowd_growth=0.3,
        crowd=16,
        degree_fall=1.4,
        rounds_growth=1.4,
        most_rounds=0.57,
        bins_per_degree=4.3,
        certificate_degree=1.4,
        guess=1.0,
        largest_guess=0.5,
        guess_fall=0.0,
        opens_at_random=True,
    )

    @cached_property
    def plan(self) -> AdaptivePlan:
        return AdaptivePlan(self.outline, self.settings)

    def run(self, measure: Measure, rng: np.random.Generator) -> tuple[int, complex]:
        race = Race(self.plan, self.tuning, self.filter, measure)
        race.run(rng)
        return race.leader, race.signed_value() if self.settings.needs_sign else race.seen[
            race.leader
        ].value

    def filter(self, threshold: float, degree: int) -> Filter:
        """With no rounds, and no atom left out."""
        return Filter(0, self.plan, Start(self.outline), threshold, degree)

    def certificate_at(self, threshold: float, degree: int) -> Filter:
        """A first certificate, which leaves out one atom."""
        return certificate(self.filter(threshold, degree), (0,)[: self.atoms - 1], 1)

    def probe(self, threshold: float | None, rounds: int) -> Probe:
        if threshold is None:
            raise RefusalError(option(search="adaptive") + " needs a threshold for its filter")
        first = self.filter(checks.threshold(threshold), self.plan.degrees[0])
        return replace(first, rounds=rounds)

    def named_probes(self, threshold: float | None = None) -> dict[str, Probe]:
        plan, threshold = self.plan, 0.5 if threshold is None else threshold
        named: dict[str, Probe] = {
            "preparation": self.probe(threshold, 0),
            "estimate": Estimate(0, plan.fine(1).plan, atom=self.dearest_atom),
            "certificate": self.certificate_at(threshold, plan.degrees[0]),
        }
        return named | self._signs()

    def budget(self, gap: float | None = None) -> OpenEnded:
        """The estimates, and the first certificate if the other atoms lie `gap` below the best."""
        gap = checks.fraction(DEFAULT_GAP if gap is None else gap, "gap")
        first, most = self.plan.degrees
        degree = min(max(even(FALL / (gap + 2 * self.plan.precision)), first), most)
        last = self.certificate_at(ASSUMED_THRESHOLD, degree)
        circuits: dict[str, Probe] = {"estimate": self.named_probes()["estimate"]}
        circuits |= self._signs() | {"certificate": last}
        assumed: dict[str, object] = {"gap": gap, "degree": degree, "rounds": last.rounds}
        if self.needs_singular_value:
            assumed |= {"threshold": last.threshold, "start": last.start.name}
        return OpenEnded(circuits, assumed)

    def steepest(self) -> Filter:
        """The filter that the engines' limits are held against."""
        return self.filter(0.5, self.plan.degrees[1])

    def largest_probes(self) -> list[Probe]:
        plan, steepest = self.plan, self.steepest()
        # A bound on the floor spares finding the phases of a filter that most sweeps never need.
        mass, miss = steepest.start.least_weight(steepest.threshold) / 4, plan.certificate_miss(1)
        longest = replace(steepest, rounds=fixed_point_rounds(mass, miss), miss=miss)
        finest = plan.fine(self.atoms, plan.phase_bits + 1)
        probes = [
            longest,
            Estimate(0, finest.plan, atom=self.dearest_atom),
        ]
        return [*probes, *self._signs().values()]

    def _signs(self) -> dict[str, Estimate]:
        return (
            signed_estimates(self.plan.sign(0).plan, self.dearest_atom)
            if self.settings.needs_sign
            else {}
        )
