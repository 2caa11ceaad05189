"""The adaptive search: a filter proposes atoms, estimates judge them, and a certificate ends it.

docs/adaptive.md proves its promise. The constants here were tuned, and affect only the cost.
"""

from functools import cached_property
from math import asin, ceil, copysign, log, log2, pi, sin, sqrt
from typing import NamedTuple

import numpy as np

from .. import _checks
from .._circuits.search.amplification import fixed_point_rounds
from .._circuits.search.polynomial import step_at
from .._sizing.adaptive import COARSEST_BITS, AdaptivePlan, even
from .._sizing.settings import Settings
from .estimates import Estimate
from .filters import Filter
from .probe import Probe
from .search import Measure, Search

DEGREE_GROWTH = 0.35  # after an atom loses that turned up with no rounds; less if it was rarer
CROWD_GROWTH, CROWD = 0.3, 16  # this much more once certificates repeat, or so many atoms are seen
DEGREE_FALL = 1.4  # after one clearly wins
ROUNDS_GROWTH = 1.4  # after a hunt that finds nothing
MOST_ROUNDS = 0.57  # times sqrt(m); past this the certificate takes over
BINS_PER_DEGREE = 4.3  # an estimate is about as fine as the filter is steep
LARGEST_GUESS = 0.5
CERTIFICATE_DEGREE = 1.4  # over that of the hunts, so that it rarely finds a loser


class Adaptive(Search):
    default_test = "overlap"

    @staticmethod
    def check(settings: Settings) -> None:
        usual = Settings(test="overlap")
        for name, reason in (
            ("test", "its filter needs the overlap test, and the sign takes a Hadamard test"),
            ("boost", "its estimates always use the window"),
            ("copies", "its estimates always use the window"),
            ("phase_bits", "each estimate gets its own width"),
            ("consistent", "it never compares estimates inside a circuit"),
            ("shift_seed", "it never compares estimates inside a circuit"),
        ):
            if (given := getattr(settings, name)) != getattr(usual, name):
                raise ValueError(
                    f'{name}={given!r} has no meaning with search="adaptive": {reason}. '
                    'Leave it out, or use search="durr-hoyer"'
                )

    @cached_property
    def plan(self) -> AdaptivePlan:
        return AdaptivePlan(self.outline, self.settings)

    def run(self, measure: Measure, rng: np.random.Generator, signed: bool) -> tuple[int, float]:
        race = _Race(self.plan, measure)
        atom: int | None = int(rng.integers(self.atoms))
        while atom is not None:
            race.admit(atom)
            if (atom := race.hunt()) is None:
                race.settle()
                atom = race.certify()
        return race.leader, race.signed_value() if signed else race.seen[race.leader].value

    def probe(self, threshold: float | None, rounds: int) -> Filter:
        if threshold is None:
            raise ValueError('search="adaptive" needs a threshold for its filter')
        return Filter(rounds, self.plan, _checks.threshold(threshold), self.plan.degrees[0])

    def named_probes(self, signed: bool, threshold: float | None = None) -> dict[str, Probe]:
        plan, threshold = self.plan, 0.5 if threshold is None else threshold
        named: dict[str, Probe] = {
            "preparation": self.probe(threshold, 0),
            "estimate": Estimate(0, plan.fine(1).plan, atom=self.dearest_atom),
            "certificate": certificate(plan, threshold, plan.degrees[0], (0,)[: self.atoms - 1], 1),
        }
        return named | (
            {"sign": Estimate(0, plan.sign(0).plan, atom=self.dearest_atom)} if signed else {}
        )

    def largest_probes(self, signed: bool) -> list[Probe]:
        plan, most = self.plan, self.plan.degrees[1]
        # A bound on the floor spares designing the steepest filter, which most sweeps never need.
        rounds = fixed_point_rounds(0.25 / self.atoms, miss := plan.certificate_miss(1))
        finest = plan.fine(self.atoms, plan.phase_bits + 1)
        probes = [
            Filter(rounds, plan, 0.5, most, miss=miss),
            Estimate(0, finest.plan, atom=self.dearest_atom),
        ]
        return (
            [*probes, Estimate(0, plan.sign(0).plan, atom=self.dearest_atom)] if signed else probes
        )


def certificate(
    plan: AdaptivePlan, threshold: float, degree: int, seen: tuple[int, ...], number: int
) -> Filter:
    """A circuit that all but surely finds an atom, if an unseen one reaches the threshold."""
    mass, miss = step_at(threshold, degree).floor ** 2 / plan.atoms, plan.certificate_miss(number)
    return Filter(fixed_point_rounds(mass, miss), plan, threshold, degree, seen, miss)


class _Interval(NamedTuple):
    """What the latest estimate of an atom says of its |z|."""

    low: float
    value: float
    high: float
    bits: int


class _Race:
    """What one sweep knows. Its z are those of the states that the rounded angles prepare."""

    def __init__(self, plan: AdaptivePlan, measure: Measure) -> None:
        self.seen: dict[int, _Interval] = {}
        self._plan, self._measure = plan, measure
        self._slack = 2 * plan.precision
        self._steepness, self._rounds = float(plan.degrees[0]), 0.0
        # About the largest |z| among random atoms. Hunts start there, until it proves too high.
        self._guess = min(sqrt(2 * log(plan.atoms) / plan.outline.length), LARGEST_GUESS)
        self._fine_estimates = self._certificates = 0

    @property
    def leader(self) -> int:
        return max(self.seen, key=lambda atom: self.seen[atom].low)

    def admit(self, atom: int) -> None:
        """Estimate a new atom. If it loses, the filter that let it through was too blunt."""
        best = self.seen[self.leader] if self.seen else None
        self._estimate(atom, self._bits())
        if best is None:
            return
        if self.seen[atom].low > best.value:
            steepness = self._steepness / DEGREE_FALL
        else:
            growth = DEGREE_GROWTH / (1 + int(self._rounds)) ** 0.7
            crowded = max(0, self._certificates - 1) + max(0, len(self.seen) - CROWD) / 4
            growth += CROWD_GROWTH * min(1, crowded)
            steepness = self._steepness * (1 + growth)
        self._steepness = min(max(steepness, self._plan.degrees[0]), self._plan.degrees[1])

    def hunt(self) -> int | None:
        """Amplify the unseen atoms near the leader or above it, with ever more rounds."""
        degree, most = even(self._steepness), MOST_ROUNDS * sqrt(self._plan.atoms)
        best, self._rounds = self.seen[self.leader], min(self._rounds, most)
        while self._rounds <= most and len(self.seen) < self._plan.atoms:
            threshold = min(1.0, max(best.value, best.low + self._slack, self._guess))
            probe = Filter(int(self._rounds), self._plan, threshold, degree, (*self.seen,))
            if (atom := probe.find(self._measure(probe))) is not None:
                return atom
            self._rounds = max(self._rounds * ROUNDS_GROWTH, int(self._rounds) + 1)
        if self._guess > best.value and len(self.seen) < self._plan.atoms:
            self._guess = self._rounds = 0.0
            return self.hunt()
        return None

    def settle(self) -> None:
        """Refine until the leader's estimate is fine, and no seen atom can be far above it."""
        fine = max(self._plan.phase_bits, self._bits())
        while True:
            leader, rival = self.leader, max(self.seen, key=lambda atom: self.seen[atom].high)
            best, other = self.seen[leader], self.seen[rival]
            if best.bits < fine and (rival == leader or other.bits > best.bits):
                clear = sum(each.high > best.value for each in self.seen.values()) == 1
                self._estimate(leader, fine if clear else best.bits + 1)
            elif other.high > best.low + self._slack:
                self._estimate(rival, other.bits + 1)
            elif best.bits < fine:
                self._estimate(leader, fine)
            else:
                return

    def certify(self) -> int | None:
        """Look for an unseen atom far above the leader, so hard that finding none is proof."""
        threshold = self.seen[self.leader].low + self._slack
        if threshold >= 1 or len(self.seen) == self._plan.atoms:
            return None
        self._certificates += 1
        degree = min(even(CERTIFICATE_DEGREE * self._steepness), self._plan.degrees[1])
        probe = certificate(self._plan, threshold, degree, (*self.seen,), self._certificates)
        return probe.find(self._measure(probe))

    def signed_value(self) -> float:
        """The farther the leader is from zero, the coarser a Hadamard estimate gives its sign."""
        best = self.seen[self.leader]
        estimator = self._plan.sign(best.low)
        value = Estimate(0, estimator.plan, atom=self.leader).value(self._measure)
        return value if estimator.error <= self._plan.precision else copysign(best.value, value)

    def _estimate(self, atom: int, bits: int) -> None:
        if bits < self._plan.phase_bits:
            plan, error = self._plan.coarse(bits)
        else:
            self._fine_estimates += 1
            plan, error = self._plan.fine(self._fine_estimates, bits)
        value = Estimate(0, plan, atom=atom).value(self._measure)
        low, high = (sin(min(max(asin(value) + side, 0), pi / 2)) for side in (-error, error))
        self.seen[atom] = _Interval(low, value, high, plan.phase_bits)

    def _bits(self) -> int:
        bits = ceil(log2(BINS_PER_DEGREE * self._steepness))
        return min(max(bits, COARSEST_BITS), self._plan.phase_bits + 1)
