"""The read-out's rivals, for a real unit state.

All but `estimating_known_atoms` measure in one basis, with one run a shot, and take the square root
of an outcome's share of the shots as its amplitude. Each rival is given every sign, and is tuned
with knowledge of the state. It need only reach the error as a root mean square, and proves nothing.
So these counts are lower than a user could get from such a method.
"""

from collections.abc import Callable
from functools import cache
from math import exp, inf, log, pi
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.stats import poisson

from ..._algorithms.dictionaries.computed import ComputedDictionary
from ..._shared.checks import Floats

MOST_SHOTS = 1e18
# N runs estimate a small amplitude to this over N, as a root mean square: phase estimation with a
# sine window. It is pi if the control switches a round off, and half that if it reverses the round.
ESTIMATION_ERROR = pi / 2
TABLED_COUNTS = 1e-9, 200.0


def histogram(amplitudes: Floats, shots: float) -> float:
    """The mean squared error if every outcome is kept."""
    return float(_noise(amplitudes**2, shots).sum())


def merged_bins(amplitudes: Floats, shots: float) -> float:
    """The same if neighbours share a bin and its sign, at the best width that is a power of two."""
    chances, sums, errors = amplitudes**2, amplitudes, []
    for level in range(len(amplitudes).bit_length()):
        if level:
            chances, sums = chances[::2] + chances[1::2], sums[::2] + sums[1::2]
        # The cosine of the angle between a bin's amplitudes and a constant.
        flatness = abs(sums) / np.sqrt(2**level * chances).clip(min=1e-300)
        errors.append(np.sum(2 * chances * (1 - flatness) + flatness * _noise(chances, shots)))
    return float(min(errors))


def lowest_modes(amplitudes: Floats, shots: float) -> float:
    """The same if only the first outcomes are kept, at the best number of them."""
    chances = amplitudes**2
    kept = np.cumsum(_noise(chances, shots))
    dropped = np.append(np.cumsum(chances[:0:-1])[::-1], 0)
    return float(np.min(kept + dropped))


def best_atoms(amplitudes: Floats, shots: float) -> float:
    """The same if just those outcomes are kept that lower the error."""
    chances = amplitudes**2
    return float(np.minimum(_noise(chances, shots), chances).sum())


def estimating_known_atoms(atoms: ComputedDictionary, state: Floats, error: float) -> float:
    """The runs to estimate the inner product of each of the best K atoms, with no cap on depth.

    They are the largest of one basis, or those that orthogonal matching pursuit takes from all.
    """
    products, best = atoms.products(state).real, inf
    for own in np.split(products, atoms.union.bases):
        left = tails(own)
        counts = np.arange(1, len(left) + 1)[left < error**2]
        best = min(best, _runs(counts, counts, error**2 - left[counts - 1]).min())
    chosen, gram, seen = list[int](), np.zeros((0, 0)), products
    while _runs(len(chosen) + 1, len(chosen) + 1, error**2) < best and abs(seen).max() > 1e-12:
        chosen.append(int(abs(seen).argmax()))
        gram = np.pad(gram, (0, 1))
        gram[-1] = gram[:, -1] = atoms.products(atoms.combine({chosen[-1]: 1})).real[chosen]
        inverse = np.linalg.inv(gram)
        residual = state - atoms.combine(dict(zip(chosen, inverse @ products[chosen], strict=True)))
        if (room := error**2 - residual @ residual) > 0:
            best = min(best, _runs(len(chosen), inverse.trace(), room))
        seen = atoms.products(residual).real
    return float(best)


def _runs(atoms: Any, gain: Any, room: Any) -> Any:
    """An error e in each inner product adds gain * e**2 to the state's squared error."""
    return atoms * ESTIMATION_ERROR * np.sqrt(gain / room)


def tails(amplitudes: Floats) -> Floats:
    """The squared error that is left by the largest one, the largest two, and so on."""
    return np.append(np.cumsum(np.sort(abs(amplitudes) ** 2))[-2::-1], 0)


def shots_for(rival: Callable[[Floats, float], float], amplitudes: Floats, error: float) -> float:
    """The shots at which a rival's mean squared error is error**2."""

    def excess(log_shots: float) -> float:
        return log(max(rival(amplitudes, exp(log_shots)), 1e-300) / error**2)

    return exp(brentq(excess, 0, log(MOST_SHOTS), xtol=1e-3)) if excess(0) > 0 else 1.0


def _noise(chances: Floats, shots: float) -> Floats:
    """Each estimate's mean squared error. A count is taken as Poisson, with a binomial's spread."""
    means = chances * shots
    tabled = np.interp(np.log(means.clip(min=1e-300)), *_root_errors(), right=0.25)
    return np.where(means < TABLED_COUNTS[0], 2 * means, tabled) * (1 - chances) / shots


@cache
def _root_errors() -> tuple[Floats, Floats]:
    """The logarithms of some means, and E (sqrt(count) - sqrt(mean))**2 for each."""
    means, counts = np.geomspace(*TABLED_COUNTS, 600), np.arange(2 * TABLED_COUNTS[1])[:, None]
    errors = poisson.pmf(counts, means) * (np.sqrt(counts) - np.sqrt(means)) ** 2
    return np.log(means), errors.sum(axis=0)
