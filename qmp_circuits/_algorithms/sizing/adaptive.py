"""The widths of the adaptive search, and its shares of delta. docs/searches.md has the proof."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import floor, log2
from typing import Any, NamedTuple

from ..._circuits.estimation.amplitude import MAX_PHASE_BITS
from ..._circuits.estimation.inner_product import HadamardTest, InnerProductTest, OverlapTest
from ..._circuits.search.filter import MAX_DEGREE
from ..dictionaries.operands import Outline
from .leakage import calibrate_window, check_rarity
from .plan import Plan
from .scale import PhaseScale
from .settings import Settings

# With the eighth that is kept for compiling rotations, these make one.
CERTIFICATE_SHARE, FINE_SHARE, COARSE_SHARE, SIGN_SHARE = 1 / 2, 3 / 16, 1 / 8, 1 / 16
COARSEST_BITS = 4
STEEPEST = 20  # no filter's degree passes this over the slack

Test = type[InnerProductTest]


class Estimator(NamedTuple):
    """For one atom alone. Unless it is wild, its angle asin(z) is off by less than `error`."""

    plan: Plan
    error: float


@dataclass(frozen=True)
class AdaptivePlan:
    outline: Outline
    settings: Settings
    disagreement = scale = None
    is_weighted = False
    first_degree = 18
    # The shares of xi that rounded angles may take.
    filter_rounding = estimate_rounding = 0.4

    @property
    def atoms(self) -> int:
        return self.outline.atoms

    @cached_property
    def angle_bits(self) -> int:
        """Of the filters."""
        return self.settings.angle_bits or self._bits_within(self.filter_rounding)

    @cached_property
    def estimate_angle_bits(self) -> int:
        return self.settings.angle_bits or self._bits_within(self.estimate_rounding)

    @cached_property
    def precision(self) -> float:
        """What the rounding of both vectors' angles leaves of xi, in an estimate."""
        return self._left_by(self.estimate_rounding)

    @cached_property
    def certificate_slack(self) -> float:
        """How far above the leader's interval a certificate may set its threshold."""
        return self.precision + self._left_by(self.filter_rounding)

    @cached_property
    def phase_bits(self) -> int:
        """The width of the first fine estimate. Anything narrower is coarse."""
        return self.fine(1).plan.phase_bits

    @cached_property
    def degrees(self) -> tuple[int, int]:
        """The first filter's degree, and the most that any may have."""
        most = min(even(STEEPEST / (2 * self.precision)), MAX_DEGREE)
        return min(self.first_degree, even(most / 4)), most

    def coarse(self, bits: int) -> Estimator:
        """An atom gets at most one coarse estimate of each width."""
        widths = self.phase_bits - COARSEST_BITS
        return self._estimator(OverlapTest, bits, COARSE_SHARE / widths)

    def fine(self, number: int, least_bits: int = 2) -> Estimator:
        """The estimator for a sweep's first, second, ... estimate that is good to `precision`."""
        share = FINE_SHARE * 2 / ((number + 1) * (number + 2))
        return self._narrowest(OverlapTest, self.precision, share, least_bits)

    def sign(self, size: float) -> Estimator:
        """A Hadamard estimate that gets the sign of any |z| >= size, or else is good to xi.

        A complex value takes one for each part, and their errors add in squares.
        """
        if self.outline.is_complex:
            return self._narrowest(HadamardTest, self.precision / 2**0.5, SIGN_SHARE / 2)
        return self._narrowest(HadamardTest, max(size, self.precision), SIGN_SHARE)

    def certificate_miss(self, number: int) -> float:
        return self.settings.delta * CERTIFICATE_SHARE / (number * (number + 1))

    def describe(self, guaranteed: bool) -> dict[str, Any]:
        asked, (first, most) = self.settings, self.degrees
        shown = asked.shown("xi", "delta", "search", "test", "memory")
        widths = {"phase_bits": self.phase_bits, "angle_bits": self.angle_bits}
        degrees = {"first_degree": first, "most_degree": most, "guaranteed": guaranteed}
        return {"n": self.outline.length, "m": self.atoms} | shown | widths | degrees

    def _bits_within(self, share: float) -> int:
        return self.outline.angle_bits_for(share * self.settings.xi)

    def _left_by(self, share: float) -> float:
        return self.settings.xi - self.outline.rounding_error(self._bits_within(share))

    def _narrowest(self, test: Test, error: float, share: float, least_bits: int = 2) -> Estimator:
        for bits in range(max(least_bits, floor(log2(2 / error)), 2), MAX_PHASE_BITS + 1):
            if (estimator := self._estimator(test, bits, share)).error <= error:
                return estimator
        raise ValueError(f"xi = {self.settings.xi:g} needs more than {MAX_PHASE_BITS} phase bits")

    def _estimator(self, test: Test, bits: int, share: float) -> Estimator:
        check_rarity(leakage := share * self.settings.delta)
        # Rounded down to a few values, so that few windows are ever calibrated.
        return _estimator(self, test, bits, 2 ** (floor(2 * log2(leakage)) / 2))


@dataclass(frozen=True)
class WeightedPlan(AdaptivePlan):
    """One atom alone can afford wide angles, which leave more of xi for its estimate."""

    is_weighted = True
    first_degree = 14
    estimate_rounding = 0.05

    def certificate_miss(self, number: int) -> float:
        """Most sweeps need only one certificate, so the first gets most of the share."""
        share = 3 / 4 if number == 1 else 1 / (4 * number * (number - 1))
        return self.settings.delta * CERTIFICATE_SHARE * share

    def describe(self, guaranteed: bool) -> dict[str, Any]:
        own = {"estimate_angle_bits": self.estimate_angle_bits}
        return super().describe(guaranteed) | own | {"singular_value": self.outline.singular_value}


@lru_cache(maxsize=1024)
def _estimator(whole: AdaptivePlan, test: Test, bits: int, leakage: float) -> Estimator:
    half_width, beta = calibrate_window(bits, leakage)
    settings, scale = replace(whole.settings, test=test), PhaseScale(test, bits)
    plan = Plan(whole.outline, 1, settings, scale, whole.estimate_angle_bits, beta, 1, (1,), None)
    return Estimator(plan, scale.error(half_width))


def even(degree: float) -> int:
    return max(2, 2 * round(degree / 2))
