"""What an estimate outcome means, and which outcomes a threshold marks."""

from bisect import bisect_left
from dataclasses import dataclass
from math import pi

import numpy as np

from ..._circuits.estimation.inner_product import InnerProductTest
from ..._circuits.search.oracle import Objective
from ..._shared.checks import Floats


@dataclass(frozen=True)
class PhaseScale:
    """Outcome y of N has the size min(y, N - y), and its value depends on that alone.

    Its distance is the number of steps from a phase that means |z| = 1, and |value| never grows
    with it. Consistent estimation reads `cell` distances as one, on a grid moved by `shift`.
    """

    test: type[InnerProductTest]
    phase_bits: int
    cell: int = 1
    shift: int = 0
    objective: Objective = "abs"

    def values(self) -> Floats:
        by_size = np.array([self.value(size) for size in range(2 ** (self.phase_bits - 1) + 1)])
        return np.concatenate([by_size, by_size[-2:0:-1]])

    def value(self, outcome: int) -> float:
        """z / |r|, or |z| / |r| if the test loses the sign."""
        size = min(outcome, 2**self.phase_bits - outcome)
        if self.test.keeps_sign and size > self._farthest:
            return 0.0 - self._magnitude(2 * self._farthest - size)
        return self._magnitude(size)

    def cutoff(self, threshold: float) -> int:
        """The number of distances whose score is above the threshold."""
        distances = range(self.largest_cutoff + 1)
        return bisect_left(distances, True, key=lambda d: self.score_at(d) <= threshold)

    def score_at(self, distance: int) -> float:
        """A signed objective counts distances from its own end, and the two ends are alike."""
        return self._magnitude(distance) if self.objective == "abs" else self.value(distance)

    @property
    def largest_cutoff(self) -> int:
        """That an oracle can compare with. One more marks every outcome."""
        return self._farthest if self.objective == "abs" else 2 ** (self.phase_bits - 1)

    @property
    def ends(self) -> tuple[bool, bool]:
        """Whether the oracle marks outcomes near 0, and whether those near N/2."""
        return self.objective != "min", self.test.keeps_sign and self.objective != "max"

    def error(self, half_width: float) -> float:
        """The most that a value is off, if its outcome is within `half_width` bins of the truth."""
        bins = half_width + (self.cell - 1) * (1 if self.test.keeps_sign else 0.5)
        angle = 2 * pi * bins / 2**self.phase_bits
        return self.test.error_at(angle)

    @property
    def _farthest(self) -> int:
        return 2 ** (self.phase_bits - 1 - self.test.keeps_sign)

    def _magnitude(self, distance: int) -> float:
        first = distance - (distance + self.shift) % self.cell
        last = min(first + self.cell - 1, self._farthest)
        if self.test.keeps_sign and last == self._farthest:
            return 0.0  # both signs share this cell, so they must read the same
        return self.test.size_at((max(first, 0) + last) / 2 ** (self.phase_bits + 1))
