"""The threshold filter's polynomial: a smoothed step, its phases, and a bound on its pass band.

With z = sin(w / 2), an even polynomial of degree d in z is a series in cos(k w) for k up to d / 2.
So a step in |z| is a high-pass filter in w, and is designed as one.
"""

from functools import cached_property, lru_cache
from math import asin, log2, pi
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from scipy.fft import dct, irfft, next_fast_len, rfft
from scipy.special import i0

from ..._shared.checks import Floats

PEAK = 0.99  # nearer to 1, the phases take longer to find
# The shape was tuned for few loader calls. The promise rests only on `FilterPolynomial.floor`.
TAPER, TAPER_GROWTH, TAPER_FROM_DEGREE = 2.9, 0.4, 100
LEAD = 1.45
CHUNK = 2**14  # each term is a pass over the points, so they should stay in the cache
GRID = 64  # points for each term, in a search for the least or the largest value


class Shape(NamedTuple):
    """A stronger `taper` deepens the stop band and widens the step. The step's middle is `lead`
    below the threshold, in w times the highest k."""

    taper: float
    lead: float


class FilterPolynomial:
    """A step at `threshold`. Its phases are found only for gates, and for the bound."""

    def __init__(self, threshold: float, degree: int, shape: Shape | None = None) -> None:
        self.threshold, self.degree = threshold, degree
        self.design = threshold, degree, shape or _usual_shape(degree)
        self._series = _design(*self.design)

    def __call__(self, z: Floats) -> Floats:
        if np.size(z) > CHUNK:
            pieces = np.array_split(z.ravel(), -(-z.size // CHUNK))
            return np.concatenate([self(piece) for piece in pieces]).reshape(z.shape)
        return np.asarray(chebyshev.chebval(1 - 2 * z**2, self._series), float)

    @cached_property
    def phases(self) -> Floats:
        return _phases(self._series)

    @cached_property
    def floor(self) -> float:
        """A lower bound on what these very phases give where |z| >= threshold.

        By Bernstein's inequality the second derivative in w is at most the square of the highest
        k. So between points h apart, the response sags by at most (k h)**2 / 8.
        """
        terms = len(self._series)
        nodes = np.sin(np.pi / 2 * (np.arange(terms) + 0.5) / terms)
        *at_nodes, at_edge = amplitude(self.phases, np.append(nodes, self.threshold))
        series = dct(at_nodes) / terms
        series[0] /= 2
        values = _on_grid(series)
        spacing = pi / (len(values) - 1)
        least = values[int(2 * asin(self.threshold) / spacing) + 1 :].min(initial=at_edge)
        return float(least - ((terms - 1) * spacing) ** 2 / 8 - 1e-9)


polynomial_at = lru_cache(maxsize=64)(FilterPolynomial)


def amplitude(phases: Floats, z: Floats) -> Floats:
    """What the filter leaves on the zero state, by 2 by 2 products in an atom's plane."""
    across = np.sqrt(1 - z**2)
    turns = np.exp(2j * phases)  # relative to the plane's second vector
    zero, rest = np.full(z.shape, turns[0]), np.zeros(z.shape)
    for turn in turns[1:]:
        zero, rest = (z * zero + across * rest) * turn, across * zero - z * rest
    return (zero * np.exp(-1j * phases.sum())).real


def _usual_shape(degree: int) -> Shape:
    """High degrees are reached only among crowds of atoms, so they get a stronger taper."""
    return Shape(TAPER + TAPER_GROWTH * max(0.0, log2(degree / TAPER_FROM_DEGREE)), LEAD)


def _design(threshold: float, degree: int, shape: Shape) -> Floats:
    """The cosine series of an ideal step, tapered by a Kaiser window."""
    terms = np.arange(1, degree // 2 + 1)
    place = terms / (len(terms) + 0.5)
    beta, lead = shape
    middle = 2 * asin(threshold) - lead / (len(terms) + 0.5)
    if middle <= 0:
        return np.append(PEAK, np.zeros(len(terms)))
    taper = i0(beta * np.sqrt(1 - place**2)) / i0(beta)
    ideal = -2 * np.sin(terms * middle) / (pi * terms)
    series = np.append(1 - middle / pi, taper * ideal)
    return series * PEAK / np.abs(_on_grid(series)).max()


def _on_grid(series: Floats) -> Floats:
    """A cosine series at even steps from 0 to pi."""
    size = 2 * next_fast_len(GRID * len(series) // 2)
    return rfft(series, size).real


def _phases(series: Floats) -> Floats:
    """Invert the nonlinear Fourier transform: complete the polynomial, then peel off its layers."""
    signs = (-1) ** np.arange(len(series))  # from asin z to acos z
    halves = (series * signs)[1:] / 2
    b = np.concatenate([halves[::-1], series[:1], halves])
    size = 2 * next_fast_len(GRID * len(b))
    # The partner a has |a|**2 = 1 - |b|**2 and no zeros in the disc. Its cepstrum gives it.
    cepstrum = irfft(np.log1p(-(np.abs(rfft(b, size)) ** 2)))[: size // 2]
    cepstrum[0] /= 2
    a = irfft(np.exp(rfft(cepstrum, size)))[: len(b)]
    phases = np.empty(len(b))
    for layer in range(len(phases)):
        slope = b[0] / a[0]
        phases[layer] = np.arctan(slope)
        a, b = (a + slope * b)[:-1], (b - slope * a)[1:]
    # Those are for turns in the plane and an imaginary part. Ours are reflections, and a real part.
    phases -= pi / 2
    phases[[0, -1]] += pi / 4
    phases[0] += (len(phases) - 2) % 4 * pi / 2
    return phases
