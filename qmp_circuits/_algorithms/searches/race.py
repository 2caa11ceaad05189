"""The adaptive loop: a filter proposes atoms, estimates judge them, and a certificate ends it.

docs/searches.md proves its promise. `Tuning` affects only the cost.
"""

from collections.abc import Callable
from dataclasses import replace
from math import asin, ceil, copysign, log, log2, pi, sin, sqrt
from typing import NamedTuple

import numpy as np

from ..._circuits.search.amplification import fixed_point_rounds
from ..sizing.adaptive import COARSEST_BITS, AdaptivePlan, even
from .estimates import Estimate, signed_value
from .filters import Filter
from .search import Measure

Filters = Callable[[float, int], Filter]  # from a threshold and a degree, with no rounds


class Tuning(NamedTuple):
    degree_growth: float  # after an atom loses that turned up with no rounds
    rarity: float  # that growth falls as this power of the rounds that it took
    crowd_growth: float  # this much more once certificates repeat, or many atoms are seen
    crowd: int  # how many that is
    degree_fall: float  # after one clearly wins
    rounds_growth: float  # after a hunt that finds nothing
    most_rounds: float  # over the least amplitude sought; past this the certificate takes over
    bins_per_degree: float  # an estimate is about as fine as the filter is steep
    certificate_degree: float  # over that of the hunts, so that it rarely finds a loser
    guess: float | None  # the first hunts' threshold, over the largest |z| of random atoms
    largest_guess: float  # which is the first threshold itself, if there is no `guess`
    guess_fall: float  # what is left of a guess that has proved too high
    opens_at_random: bool  # whether it estimates a random atom before it hunts


class _Interval(NamedTuple):
    """What the latest estimate of an atom says of its |z|."""

    low: float
    value: float
    high: float
    bits: int


UNKNOWN = _Interval(0.0, 0.0, 1.0, 0)


def certificate(hunt: Filter, seen: tuple[int, ...], number: int) -> Filter:
    """A circuit that all but surely finds an atom, if an unseen one reaches the threshold."""
    mass = hunt.polynomial.floor**2 * hunt.start.least_weight(hunt.threshold)
    miss = hunt.plan.certificate_miss(number)
    return replace(hunt, rounds=fixed_point_rounds(mass, miss), seen=seen, miss=miss)


class Race:
    """What one sweep knows. Its z are those of the states that the rounded angles prepare."""

    def __init__(
        self, plan: AdaptivePlan, tuning: Tuning, filters: Filters, measure: Measure
    ) -> None:
        self.seen: dict[int, _Interval] = {}
        self._plan, self._tuning, self._filters, self._measure = plan, tuning, filters, measure
        self._steepness, self._rounds = float(plan.degrees[0]), 0.0
        # Hunts start here, until it proves too high.
        self._guess = tuning.largest_guess
        if tuning.guess is not None:
            typical = sqrt(2 * log(plan.atoms) / plan.outline.length)
            self._guess = min(tuning.guess * typical, self._guess)
        self._fine_estimates = self._certificates = 0

    @property
    def leader(self) -> int:
        return max(self.seen, key=lambda atom: self.seen[atom].low)

    def run(self, rng: np.random.Generator) -> None:
        atom = None if self._tuning.opens_at_random else self.hunt()
        if atom is None:
            atom = int(rng.integers(self._plan.atoms))
        while atom is not None:
            self.admit(atom)
            if (atom := self.hunt()) is None:
                self.settle()
                atom = self.certify()

    def admit(self, atom: int) -> None:
        """Estimate a new atom. If it loses, the filter that let it through was too blunt."""
        best, tuning = self.seen[self.leader] if self.seen else None, self._tuning
        self._estimate(atom, self._bits())
        if best is None:
            return
        if self.seen[atom].low > best.value:
            steepness = self._steepness / tuning.degree_fall
        else:
            growth = tuning.degree_growth / (1 + int(self._rounds)) ** tuning.rarity
            crowded = max(0, self._certificates - 1) + max(0, len(self.seen) - tuning.crowd) / 4
            growth += tuning.crowd_growth * min(1, crowded)
            steepness = self._steepness * (1 + growth)
        self._steepness = min(max(steepness, self._plan.degrees[0]), self._plan.degrees[1])

    def hunt(self) -> int | None:
        """Amplify the unseen atoms near the leader or above it, with ever more rounds."""
        if len(self.seen) == self._plan.atoms:
            return None
        best, tuning = self.seen[self.leader] if self.seen else UNKNOWN, self._tuning
        least = best.low + self._plan.certificate_slack
        first = self._filters(min(1.0, max(best.value, least, self._guess)), even(self._steepness))
        most = tuning.most_rounds / sqrt(first.start.least_weight(first.threshold))
        self._rounds = min(self._rounds, most)
        while self._rounds <= most:
            probe = replace(first, rounds=int(self._rounds), seen=(*self.seen,))
            if (atom := probe.find(self._measure(probe))) is not None:
                return atom
            self._rounds = max(self._rounds * tuning.rounds_growth, int(self._rounds) + 1)
        if self._guess <= (best.value if tuning.opens_at_random else max(best.value, least)):
            return None
        self._guess, self._rounds = self._guess * tuning.guess_fall, 0.0
        return self.hunt()

    def settle(self) -> None:
        """Refine until the leader's estimate is fine, and no seen atom can be far above it."""
        fine, slack = max(self._plan.phase_bits, self._bits()), 2 * self._plan.precision
        while True:
            leader, rival = self.leader, max(self.seen, key=lambda atom: self.seen[atom].high)
            best, other = self.seen[leader], self.seen[rival]
            if best.bits < fine and (rival == leader or other.bits > best.bits):
                clear = sum(each.high > best.value for each in self.seen.values()) == 1
                self._estimate(leader, fine if clear else best.bits + 1)
            elif other.high > best.low + slack:
                self._estimate(rival, other.bits + 1)
            elif best.bits < fine:
                self._estimate(leader, fine)
            else:
                return

    def certify(self) -> int | None:
        """Look for an unseen atom far above the leader, so hard that finding none is proof."""
        threshold = self.seen[self.leader].low + self._plan.certificate_slack
        if threshold >= 1 or len(self.seen) == self._plan.atoms:
            return None
        self._certificates += 1
        degree = min(even(self._tuning.certificate_degree * self._steepness), self._plan.degrees[1])
        probe = certificate(self._filters(threshold, degree), (*self.seen,), self._certificates)
        return probe.find(self._measure(probe))

    def signed_value(self) -> complex:
        """The farther the leader is from zero, the coarser a Hadamard estimate gives its sign."""
        best = self.seen[self.leader]
        estimator = self._plan.sign(best.low)
        value = signed_value(estimator.plan, self.leader, self._measure)
        return (
            value if estimator.error <= self._plan.precision else copysign(best.value, value.real)
        )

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
        bits = ceil(log2(self._tuning.bins_per_degree * self._steepness))
        return min(max(bits, COARSEST_BITS), self._plan.phase_bits + 1)
