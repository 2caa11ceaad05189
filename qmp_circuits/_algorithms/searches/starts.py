"""The states that a filter can start from: their gates, their closed forms, and their bounds."""

from dataclasses import dataclass
from math import asin, ceil, pi, sin, sqrt

import numpy as np
from scipy.special import eval_chebyu

from ..._circuits.blocks import Block
from ..._circuits.estimation.inner_product import OverlapTest
from ..._circuits.search.grover import UniformAtoms
from ..._circuits.search.starts import AmplifiedOverlap, TransformedResidual
from ..._shared.checks import Floats
from ..dictionaries.operands import Outline


@dataclass(frozen=True)
class Start:
    """All atoms alike."""

    outline: Outline
    calls: int = 0
    name = "uniform"
    is_noted = False  # whether it ends after a test, with a qubit that notes a failure

    def least_weight(self, threshold: float) -> float:
        """A bound from below on the weight of an atom whose |z| reaches the threshold."""
        return 1 / self.outline.atoms

    def weights(self, sizes: Floats) -> tuple[Floats, Floats | float]:
        """From every |z|, each atom's chance of a state that the filter can pass, and of others."""
        return np.full(len(sizes), 1 / len(sizes)), 0.0

    def block(self, test: OverlapTest) -> Block:
        return UniformAtoms(self.outline.atoms)


@dataclass(frozen=True)
class TransformStart(Start):
    """For a union of B bases: the amplitudes z_j / sqrt(B)."""

    calls: int = 1
    name = "transform"

    def least_weight(self, threshold: float) -> float:
        return threshold**2 * self.outline.length / self.outline.atoms

    def weights(self, sizes: Floats) -> tuple[Floats, Floats | float]:
        return sizes**2 * (self.outline.length / self.outline.atoms), 0.0

    def block(self, test: OverlapTest) -> Block:
        assert self.outline.dictionary.union is not None
        return TransformedResidual(self.outline.dictionary.union, test.residual)


@dataclass(frozen=True)
class AmplifiedStart(Start):
    """For any dictionary, with an odd number N of calls.

    The zero flag has the amplitude sin(t) in all, which N calls make sin(N t). The largest singular
    value bounds t, and sin(N t) / sin(t) falls as t grows, so its bound is the worst case.
    """

    name = "amplified"
    is_noted = True

    @classmethod
    def before(cls, outline: Outline, degree: int) -> "AmplifiedStart":
        """The one that gives the most amplitude for each call, with a filter of this degree."""
        angle = _largest_angle(outline)
        # The best N solves tan(N t) = (N + degree) t, below the first peak of sin(N t).
        turn = pi / 2
        for _ in range(20):
            turn = float(np.arctan(turn + degree * angle))
        above = ceil(turn / angle) | 1
        options = (calls for calls in (above - 2, above) if calls > 0 and calls * angle <= pi)
        return cls(outline, max(options, key=lambda n: sin(n * angle) / (n + degree), default=1))

    def least_weight(self, threshold: float) -> float:
        angle = _largest_angle(self.outline)
        return (threshold * sin(self.calls * angle) / sin(angle)) ** 2 / self.outline.atoms

    def weights(self, sizes: Floats) -> tuple[Floats, Floats | float]:
        zero, rest = sizes**2 / len(sizes), (1 - sizes**2) / len(sizes)
        # These are sin(N t) / sin(t) and cos(N t) / cos(t), up to sign.
        gains = [eval_chebyu(self.calls - 1, sqrt(part.sum())) for part in (rest, zero)]
        return zero * gains[0] ** 2, rest * gains[1] ** 2

    def block(self, test: OverlapTest) -> Block:
        return AmplifiedOverlap(test, self.outline.atoms, self.calls)


def _largest_angle(outline: Outline) -> float:
    assert outline.singular_value is not None
    return asin(min(1.0, outline.singular_value / sqrt(outline.atoms)))
