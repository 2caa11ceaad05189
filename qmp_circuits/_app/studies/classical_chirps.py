"""Classical sweeps of the n**2 chirps: exhaustive search, and one that keeps only our promise.

Notebook 12 proves the second. Both count real multiplications, 4 for a complex product.
"""

from math import log
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.signal import zoom_fft
from scipy.special import rel_entr

from ..._shared.checks import Floats, Numbers

LAGS = 24
PHASE = 8  # each entry of a quadratic phase follows from the last by two complex products


class ClassicalSelection(NamedTuple):
    atom: int
    value: complex
    rates_visited: int
    multiplications: float


def exhaustive_multiplications(n: int) -> float:
    """A bank of FFTs, one for each rate. Its phases are taken from a table, at no cost."""
    return n * _rate_multiplications(n)


def lag_sweep(
    residual: Numbers, xi: float, delta: float, rng: np.random.Generator
) -> ClassicalSelection:
    """An atom within 2 xi |r| of the best, except with probability delta, and its exact value."""
    n, norm = len(residual), np.linalg.norm(residual)
    unit, lags = residual / norm, rng.integers(n, size=LAGS)
    scores = np.mean([lag_spectrum(unit, int(lag)) for lag in lags], axis=0)
    atom, value, visited = 0, 0j, 0
    for place in np.argsort(-scores):
        if visited and _rules_out(scores[place], abs(value) + 2 * xi, delta):
            break
        rate = int(place) - n // 2
        products = _products_at(unit, rate)
        frequency = int(abs(products).argmax())
        visited += 1
        if abs(products[frequency]) >= abs(value):
            atom, value = frequency + n * (rate % n), complex(products[frequency])
    normalising = 4 * n
    scoring = sum(_lag_multiplications(n, int(lag)) for lag in lags) + n
    visiting = visited * (PHASE * n + _rate_multiplications(n))
    return ClassicalSelection(
        atom, complex(value * norm), visited, normalising + scoring + visiting
    )


def lag_spectrum(unit: Numbers, lag: int) -> Floats:
    """|A(lag, a)| for the rates a from -n/2 up, by one chirp-z transform.

    Times its delayed conjugate, a chirp of rate a is a tone of 2 a lag / n**2 cycles a sample.
    """
    n = len(unit)
    delayed = unit[lag:] * unit[: n - lag].conj()
    return abs(zoom_fft(delayed, [-lag / n, lag / n], n, fs=1))


def _rules_out(score: float, size: float, delta: float) -> bool:
    """Whether a rate with an atom of this |z| would score so low with probability at most delta."""
    if size >= 1:
        return True
    least_mean = size**2 / 2
    if score >= least_mean:
        return False
    divergence = rel_entr(score, least_mean) + rel_entr(1 - score, 1 - least_mean)
    return bool(LAGS * divergence >= log(1 / delta))


def _products_at(unit: Numbers, rate: int) -> Numbers:
    n = len(unit)
    turns = rate * np.arange(n) ** 2 % n**2 / n**2
    return fft.fft(unit * np.exp(-2j * np.pi * turns), norm="ortho")


def _fft_multiplications(n: int) -> float:
    """The split-radix FFT, in which a product by an eighth root of unity counts as 2."""
    levels = n.bit_length() - 1
    return (12 * n * levels - 38 * n + 54 + 2 * (-1) ** levels) / 9


def _rate_multiplications(n: int) -> float:
    """Take the rate's phases off, transform, and square the n sizes."""
    return 4 * n + _fft_multiplications(n) + 2 * n


def _lag_multiplications(n: int, lag: int) -> float:
    """A chirp-z transform is a convolution of length at most 2n, between two sets of phases."""
    overlap = n - lag
    delaying = 4 * overlap
    phasing = (PHASE + 4) * (overlap + n)
    convolving = 3 * _fft_multiplications(2 * n) + 4 * 2 * n
    sizing = 3 * n  # a square root counts as one
    return delaying + phasing + convolving + sizing
