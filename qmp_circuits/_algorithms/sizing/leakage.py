"""How wide an estimate's peak is, and how much falls outside it, at the worst true phase."""

from functools import lru_cache
from itertools import count
from math import log

import numpy as np
from scipy.special import betainc

from ..._circuits.estimation.window import kaiser

CALIBRATION_BITS = 10
PHASES_PER_BIN = 16
WIDEST_PEAK = 12  # in bins; the smallest leakage needs about 10
MARGIN = 2  # covers phases between the grid's, and registers longer than the one calibrated
SMALLEST_LEAKAGE = 1e-26  # below this, rounding in the window's own amplitudes would show


@lru_cache(maxsize=256)
def calibrate_window(phase_bits: int, leakage: float) -> tuple[float, float]:
    """The least half-width, in bins, that some Kaiser window leaks at most this much beyond.

    Returns that half-width and the window's beta.
    """
    if phase_bits > CALIBRATION_BITS:
        return calibrate_window(CALIBRATION_BITS, leakage)
    size = 2**phase_bits
    # Leakage falls as exp(-2 beta), so the best beta is near this one.
    middle = round(-2 * log(leakage / MARGIN)) / 4
    options = []
    for beta in middle + np.arange(-2, 13) / 4:
        within = _leakage_by_half_width(size, float(beta)) <= leakage / MARGIN
        half_width = int(within.argmax()) / PHASES_PER_BIN if within.any() else float(size)
        options.append((half_width, float(beta)))
    return min(options)


def check_rarity(leakage: float) -> None:
    if leakage < SMALLEST_LEAKAGE:
        raise ValueError(
            f"wild estimates would have to be rarer than {SMALLEST_LEAKAGE:g}, the least that can "
            "be calibrated; try a larger delta, fewer iterations to share it, or fewer atoms"
        )


def median_copies(half_width: int, leakage: float) -> int:
    """The fewest plain estimates whose median strays `half_width` bins with at most this chance."""
    # A flat register keeps at least sinc**2 in each bin, and does worst half way between two.
    stray = 1 - 2 * np.sum(1 / (np.pi * (np.arange(half_width) + 0.5)) ** 2)
    return next(2 * most - 1 for most in count(1) if betainc(most, most, stray) <= leakage)


def _leakage_by_half_width(size: int, beta: float) -> np.ndarray:
    """Entry i: the worst chance of reading i / PHASES_PER_BIN bins or more from the true phase."""
    power = np.abs(np.fft.rfft(kaiser(size, beta), size * PHASES_PER_BIN)) ** 2 / size
    by_bin = np.pad(power, (0, 2 * PHASES_PER_BIN - 1)).reshape(-1, PHASES_PER_BIN)
    tail = by_bin[::-1].cumsum(axis=0)[::-1].ravel()  # the bins from each distance outwards
    width = np.arange(min(size // 2, WIDEST_PEAK) * PHASES_PER_BIN)[:, None]
    above = width + np.arange(PHASES_PER_BIN)
    below = width + (-above - width) % PHASES_PER_BIN
    return (tail[above] + tail[below]).max(axis=1)
