"""The probe of the adaptive search: amplify the unseen atoms that pass a threshold filter."""

from dataclasses import dataclass, replace
from math import acos, acosh, cos, cosh, sqrt

import numpy as np

from .._blocks import Block, Program
from .._checks import Floats
from .._circuits.estimation.inner_product import OverlapTest
from .._circuits.search.amplification import GROVER, FilterRound, fixed_point_phases
from .._circuits.search.filter import ThresholdFilter
from .._circuits.search.grover import UniformAtoms
from .._circuits.search.polynomial import step_at
from .._dictionaries.operands import Loaders, Operands
from .._sizing.adaptive import AdaptivePlan
from .estimates import size_of
from .probe import Outcome, Probe

PASSED = 0  # the reading when signal and flag are all zero; any other is 1


@dataclass(frozen=True)
class Filter(Probe):
    """Grover rounds, or with `miss` the fixed-point rounds of a certificate."""

    plan: AdaptivePlan
    threshold: float
    degree: int
    seen: tuple[int, ...] = ()
    miss: float | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self.plan.atoms, 2

    @property
    def calls(self) -> int:
        return self.degree * (2 * self.rounds + 1)

    def size(self) -> dict[str, int]:
        return size_of(self.plan, other_qubits=1)

    def costliest(self) -> "Filter":
        # A comparison with zero has the most X gates.
        seen, miss = (0,) * len(self.seen), self.miss and 0.5
        return replace(self, rounds=0, threshold=0.5, seen=seen, miss=miss)

    def program(self, operands: Loaders) -> Program:
        sieve, atoms = self._filter(operands), UniformAtoms(self.plan.atoms)
        plain = FilterRound(atoms, sieve, self.seen)
        wires = plain.registers
        rounds = [plain.on(**wires)] * self.rounds
        if self.miss:
            phases = fixed_point_phases(self.rounds, self.miss)
            rounds = [(FilterRound(atoms, sieve, self.seen, p), rounds[0][1]) for p in phases]
        measured = [*wires["signal"], *wires["flag"], *wires["atom"]]
        return Program(wires, plain.preparation() + rounds, measured, sieve.test)

    def blocks(self, operands: Loaders) -> dict[str, Block]:
        sieve = self._filter(operands)
        phases = fixed_point_phases(1, self.miss)[0] if self.miss else GROVER
        one = FilterRound(UniformAtoms(self.plan.atoms), sieve, self.seen, phases)
        parts = {"filter": sieve, "oracle": one.oracle, "reflection": one.about_zero, "round": one}
        return sieve.test.parts() | parts

    def tabulate(self, chances: Floats) -> Floats:
        table = chances.reshape(2 ** (self.plan.atoms - 1).bit_length(), -1)
        return np.stack([table[:, 0], table[:, 1:].sum(axis=1)], axis=1)

    def distribution(self, operands: Operands) -> Floats:
        passes, unseen = self._passes(operands), self._unseen(operands)
        table = np.stack([passes, 1 - passes], axis=1) / len(passes)
        marked = np.stack([unseen > 0, np.zeros(len(passes), bool)], axis=1)
        missed = self._missed(unseen.mean())
        for part, share in ((marked, 1 - missed), (~marked, missed)):
            table[part] *= share / (table[part].sum() or 1)
        return table

    def draw(self, operands: Operands, rng: np.random.Generator) -> Outcome:
        running = self._unseen(operands).cumsum()
        if rng.random() < self._missed(running[-1] / len(running)):
            return None
        return int(running.searchsorted(rng.random() * running[-1], side="right")), PASSED

    def find(self, outcome: Outcome) -> int | None:
        """The new atom that turned up, if any did."""
        if outcome is None or outcome[1] != PASSED or outcome[0] in self.seen:
            return None
        return outcome[0]

    def describe(self, outcome: Outcome) -> dict[str, object]:
        kind = "certificate" if self.miss else "filter"
        facts = {"circuit": kind, "threshold": self.threshold, "degree": self.degree}
        return facts | {"atom": self.find(outcome)}

    def _filter(self, operands: Loaders) -> ThresholdFilter:
        test = OverlapTest(*operands.loaders(self.plan.angle_bits, None))
        return ThresholdFilter(test, self.threshold, self.degree)

    def _passes(self, operands: Operands) -> Floats:
        def make() -> Floats:
            products = operands.products(self.plan.angle_bits, None).clip(-1, 1)
            return step_at(self.threshold, self.degree)(products) ** 2

        return operands.keep((Filter, self.threshold, self.degree), make)

    def _unseen(self, operands: Operands) -> Floats:
        passes = self._passes(operands).copy()
        passes[list(self.seen)] = 0
        return passes

    def _missed(self, mass: float) -> float:
        """The chance of an unmarked outcome after the rounds, if `mass` is marked before them."""
        length, miss = 2 * self.rounds + 1, self.miss or 1.0
        x = sqrt(1 - mass) * cosh(acosh(1 / sqrt(miss)) / length)
        chebyshev = cos(length * acos(x)) if x <= 1 else cosh(length * acosh(x))
        return min(1.0, miss * chebyshev**2) if mass else 1.0
