"""Proved bounds on the norm of a residual. They alone carry the promise.

One call leaves the flag zero with the chance sin(t)**2, where sin(t) is the norm over the code's
scale, and N calls with the chance sin(N t)**2. That tells t only while N t <= pi / 2. So the
bound climbs from one call, and each rung proves that the next cannot overshoot.
"""

from contextlib import suppress
from math import asin, ceil, log, pi, sin, sqrt
from typing import NamedTuple

from scipy.special import ndtri

from ..._shared.statistics import chance_interval
from .circuits import Job, scale_of
from .meter import Meter, OverBudgetError
from .sum_of_atoms import Code

RUNG_SHOTS = 24
MOST_LOOKS = 80  # in one climb
SPARE = 1.5  # standard errors, beyond those that a look needs if the truth is as last seen


class Interval(NamedTuple):
    """Proved bounds on a norm, and an unproved best guess."""

    low: float
    guess: float
    high: float


class Bounds:
    """All the intervals that it ever gives hold together, except with the chance delta."""

    def __init__(self, meter: Meter, delta: float) -> None:
        self._meter, self._delta, self._looks = meter, delta, 0

    def narrow(
        self, code: Code, spread: float, enough: float = 0.0, negligible: float = 0.0
    ) -> Interval:
        """Climb until the upper bound is `enough`, or within the share `spread` of the guess.

        With no `enough`, the lower bound must be that near too, unless the norm is `negligible`.
        If the budget runs out first, the
        bounds are those proved so far.
        """
        scale, angles = scale_of(code), Interval(0.0, 0.0, pi / 2)
        with suppress(OverBudgetError):
            for _ in range(MOST_LOOKS):
                if scale * sin(angles.high) <= negligible:
                    break
                share = sin(angles.guess)
                ceiling = asin(min(1.0, max(enough / scale, share * (1 + spread))))
                floor = 0.0 if enough else asin(share / (1 + spread))
                if angles.high > ceiling:
                    width = _next_width(angles.high - angles.guess, ceiling - angles.guess)
                elif angles.low < floor:
                    width = _next_width(angles.guess - angles.low, angles.guess - floor)
                else:
                    break
                angles = self._look(code, angles, width)
        return Interval(*(scale * sin(angle) for angle in angles))

    def _look(self, code: Code, angles: Interval, width: float) -> Interval:
        """Run fresh shots, whose calls and number are settled beforehand."""
        self._looks += 1
        stray = self._delta / (2 * self._looks * (self._looks + 1))  # for each side
        calls = self._meter.calls_for(angles.high)
        # A turn of N t is measured with the standard error 1 / (2 sqrt(shots)), except near 0 and
        # pi / 2, where the shots may all read alike.
        shots = max((SPARE - ndtri(stray)) ** 2 / 4, -1.2 * log(stray)) / (calls * width) ** 2
        shots = max(RUNG_SHOTS, ceil(shots))
        shots, hits = self._meter(Job(code, calls), shots)
        zeros = hits.total()
        low, high = chance_interval(zeros, shots, stray)
        least, guess, most = (asin(sqrt(chance)) / calls for chance in (low, zeros / shots, high))
        if most < angles.low or least > angles.high:
            # A rare fluke has broken an earlier bound. This look has more shots, so it stands.
            return Interval(least, guess, most)
        most = min(most, angles.high)
        return Interval(max(least, angles.low), min(guess, most), most)


def _next_width(now: float, wanted: float) -> float:
    """A rung higher allows more calls, so it is cheaper to get there first."""
    return max(wanted, now / 3)
