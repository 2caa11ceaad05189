"""Exact intervals and draws, where SciPy's and NumPy's own go wrong."""

from collections.abc import Callable

import numpy as np
from scipy.special import betainc, betaincc, betainccinv, betaincinv

RARE = 1e-9


def chance_interval(hits: float, shots: float, stray: float) -> tuple[float, float]:
    """Clopper and Pearson's bounds on a chance. Each is wrong with the chance `stray` at most."""
    low, high = 0.0, 1.0
    if hits:
        shape = hits, shots - hits + 1
        low = _checked_root(lambda p: betainc(*shape, p) / stray - 1, betaincinv(*shape, stray))
    if hits < shots:
        shape = hits + 1, shots - hits
        high = _checked_root(lambda p: 1 - betaincc(*shape, p) / stray, betainccinv(*shape, stray))
    return low, high


def _checked_root(rising: Callable[[float], float], claimed: float) -> float:
    """SciPy's beta quantile is far off if a shape is exactly 1,000, so bisect where it is wrong."""
    if abs(rising(claimed)) < 1e-6:
        return float(claimed)
    below, above = 0.0, 1.0
    while below < (middle := (below + above) / 2) < above:
        below, above = (middle, above) if rising(middle) < 0 else (below, middle)
    return middle


def binomial(rng: np.random.Generator, shots: int, chance: float) -> int:
    """NumPy 2.0 rounds 1 - chance, and so never draws a very rare event. Two draws do."""
    if 0 < chance < RARE:
        shots, chance = int(rng.binomial(shots, chance**0.5)), chance**0.5
    return int(rng.binomial(shots, min(1.0, chance)))
