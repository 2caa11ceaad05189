"""The shots of one residual, and what they suggest. Nothing here is proved: it only steers."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from math import asin, pi, sin, sqrt

from .circuits import Job, scale_of
from .meter import Meter
from .sum_of_atoms import Code

BEST_TURN = 1.166  # of N t, which gives the most zero flags for each call
MOST_TURN = 1.5


class Sample:
    """It starts from a norm that the residual is unlikely to exceed, and picks its own calls.

    Attributes:
        counts: For each basis, how often each of its places came up with a zero flag.
    """

    def __init__(self, meter: Meter, code: Code, at_most: float) -> None:
        self._meter, self._code, self._scale = meter, code, scale_of(code)
        self._batches: list[tuple[int, int, int]] = []  # basis, calls and shots
        self._weight = self._weighted_angles = 0.0
        self._first_angle = asin(min(1.0, at_most / self._scale))
        self.counts = defaultdict[int, Counter[int]](Counter)

    def take(self, bases: Iterable[int], shots: int) -> None:
        for basis in bases:
            calls = self.calls
            count, hits = self._meter(Job(self._code, calls, basis), shots)
            self._batches.append((basis, calls, count))
            self.counts[basis].update(hits)
            turn = asin(sqrt((hits.total() + 3 / 8) / (count + 3 / 4)))  # Anscombe's estimate
            self._weight += count * calls**2
            self._weighted_angles += count * calls * turn

    @property
    def calls(self) -> int:
        if not self._weight:
            return self._meter.calls_for(self._first_angle, MOST_TURN)
        highest = self._angle + 2 * self._angle_error
        return min(
            self._meter.calls_for(self._angle, BEST_TURN), self._meter.calls_for(highest, MOST_TURN)
        )

    @property
    def is_capped(self) -> bool:
        return self.calls + 2 > self._meter.max_calls

    def norm(self, standard_errors: float = 0.0) -> float:
        angle = self._angle + standard_errors * self._angle_error
        return self._scale * sin(min(max(angle, 0.0), pi / 2))

    def gain(self, basis: int) -> float:
        """An atom of this basis is expected to come up this many times its |z|**2."""
        angle = self._angle
        zeros = sum(
            shots * sin(calls * angle) ** 2 for b, calls, shots in self._batches if b == basis
        )
        return zeros / (self._scale * sin(angle)) ** 2

    @property
    def _angle(self) -> float:
        return self._weighted_angles / self._weight

    @property
    def _angle_error(self) -> float:
        return 1 / (2 * sqrt(self._weight))
