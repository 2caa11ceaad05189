"""The probes of the adaptive loop: amplify the unseen atoms that pass a threshold filter."""

from dataclasses import dataclass, replace
from functools import partial
from math import acos, acosh, cos, cosh, sqrt

import numpy as np

from ..._circuits.blocks import Block, Program
from ..._circuits.estimation.inner_product import OverlapTest
from ..._circuits.search.amplification import GROVER, FilterRound, fixed_point_phases
from ..._circuits.search.filter import PolynomialFilter
from ..._circuits.search.polynomial import FilterPolynomial, Shape, polynomial_at
from ..._shared.caches import cached
from ..._shared.checks import Floats
from ..dictionaries.operands import Loaders, Operands
from ..sizing.adaptive import AdaptivePlan
from .estimates import size_of
from .probe import Outcome, Probe, zero_or_not
from .starts import Start

PASSED = 0  # the reading when signal and flag are all zero; any other is 1


@dataclass(frozen=True)
class Passing(Probe):
    """A probe that measures an atom, and whether some further qubits are all zero."""

    plan: AdaptivePlan
    start: Start

    @property
    def shape(self) -> tuple[int, int]:
        return self.plan.atoms, 2

    def size(self) -> dict[str, int]:
        return size_of(self.plan, other_qubits=1 + self.start.is_noted)

    def tabulate(self, chances: Floats) -> Floats:
        return zero_or_not(chances, self.plan.atoms)

    def _test(self, operands: Loaders) -> OverlapTest:
        return OverlapTest(*operands.loaders(self.plan.angle_bits, None))

    def _weights(self, operands: Operands) -> tuple[Floats, Floats | float]:
        return _start_weights(operands, self.start, self.plan.angle_bits)


@dataclass(frozen=True)
class StartAlone(Passing):
    """The weighted start, with no filter. An atom passes unless a failure was noted."""

    @property
    def calls(self) -> int:
        return self.start.calls

    def program(self, operands: Loaders) -> Program:
        start = self.start.block(test := self._test(operands))
        wires = start.registers
        measured = [*wires.get("noted", ()), *wires["atom"]]
        return Program(wires, [start.on(**wires)], measured, test if "flag" in wires else None)

    def distribution(self, operands: Operands) -> Floats:
        return np.stack(np.broadcast_arrays(*self._weights(operands)), axis=1)


@dataclass(frozen=True)
class Filter(Passing):
    """Grover rounds, or with `miss` the fixed-point rounds of a certificate."""

    threshold: float
    degree: int
    seen: tuple[int, ...] = ()
    miss: float | None = None
    polynomial_shape: Shape | None = None

    @property
    def calls(self) -> int:
        return (self.start.calls + self.degree) * (2 * self.rounds + 1)

    @property
    def kind(self) -> str:
        return "certificate" if self.miss else "filter"

    @property
    def polynomial(self) -> FilterPolynomial:
        return polynomial_at(self.threshold, self.degree, self.polynomial_shape)

    def costliest(self) -> "Filter":
        # A comparison with zero has the most X gates.
        seen, miss = (0,) * len(self.seen), self.miss and 0.5
        return replace(self, rounds=0, threshold=0.5, seen=seen, miss=miss, polynomial_shape=None)

    def program(self, operands: Loaders) -> Program:
        start, sieve = self._start_and_filter(operands)
        round_with = partial(FilterRound, start, sieve, self.seen, lean=self.plan.is_weighted)
        plain = round_with(GROVER)
        _, wires = placed = plain.on(**plain.registers)
        rounds = [placed] * self.rounds
        if self.miss:
            rounds = [(round_with(p), wires) for p in fixed_point_phases(self.rounds, self.miss)]
        measured = [*plain.marked, *plain.registers["atom"]]
        steps = plain.preparation() + rounds
        return Program(plain.registers, steps, measured, sieve.test, self.rounds)

    def blocks(self, operands: Loaders) -> dict[str, Block]:
        start, sieve = self._start_and_filter(operands)
        phases = fixed_point_phases(1, self.miss)[0] if self.miss else GROVER
        one = FilterRound(start, sieve, self.seen, phases, self.plan.is_weighted)
        parts = {"filter": sieve, "oracle": one.oracle, "reflection": one.about_zero, "round": one}
        return sieve.test.parts() | ({"start": start} if self.start.calls else {}) | parts

    def distribution(self, operands: Operands) -> Floats:
        passes, unseen = self._passes(operands), self._unseen(operands)
        table = np.stack([passes, (sum(self._weights(operands)) - passes).clip(0)], axis=1)
        marked = np.stack([unseen > 0, np.zeros(len(passes), bool)], axis=1)
        missed = self._missed(unseen.sum())
        for part, share in ((marked, 1 - missed), (~marked, missed)):
            table[part] *= share / (table[part].sum() or 1)
        return table

    def draw(self, operands: Operands, rng: np.random.Generator) -> Outcome:
        running = self._unseen(operands).cumsum()
        if rng.random() < self._missed(running[-1]):
            return None
        return int(running.searchsorted(rng.random() * running[-1], side="right")), PASSED

    def find(self, outcome: Outcome) -> int | None:
        """The new atom that turned up, if any did."""
        if outcome is None or outcome[1] != PASSED or outcome[0] in self.seen:
            return None
        return outcome[0]

    def describe(self, outcome: Outcome) -> dict[str, object]:
        facts = {"circuit": self.kind, "threshold": self.threshold, "degree": self.degree}
        if self.plan.is_weighted:
            facts["start"] = self.start.name
        return facts | {"atom": self.find(outcome)}

    def _start_and_filter(self, operands: Loaders) -> tuple[Block, PolynomialFilter]:
        test = self._test(operands)
        return self.start.block(test), PolynomialFilter(test, self.polynomial, self.start.is_noted)

    def _passes(self, operands: Operands) -> Floats:
        """Each atom's chance of passing, before any round. A hunt asks for it many times."""
        latest = _latest_passes(operands)
        if (key := (self.start, self.polynomial.design)) not in latest:
            latest.clear()
            response = self.polynomial(_sizes(operands, self.plan.angle_bits))
            latest[key] = self._weights(operands)[0] * response**2
        return latest[key]

    def _unseen(self, operands: Operands) -> Floats:
        passes = self._passes(operands).copy()
        passes[list(self.seen)] = 0
        return passes

    def _missed(self, mass: float) -> float:
        """The chance of an unmarked outcome after the rounds, if `mass` is marked before them."""
        length, miss = 2 * self.rounds + 1, self.miss or 1.0
        x = sqrt(max(0.0, 1 - mass)) * cosh(acosh(1 / sqrt(miss)) / length)
        chebyshev = cos(length * acos(x)) if x <= 1 else cosh(length * acosh(x))
        return min(1.0, miss * chebyshev**2) if mass else 1.0


@cached
def _sizes(operands: Operands, angle_bits: int) -> Floats:
    return abs(operands.products(angle_bits, None)).clip(0, 1)


@cached
def _start_weights(
    operands: Operands, start: Start, angle_bits: int
) -> tuple[Floats, Floats | float]:
    return start.weights(_sizes(operands, angle_bits))


@cached
def _latest_passes(operands: Operands) -> dict[tuple[Start, object], Floats]:
    return {}
