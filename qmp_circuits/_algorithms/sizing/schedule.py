"""The budget of the Dürr-Høyer search: how many draws, and how many Grover rounds in each.

docs/guarantee.md derives the bound that is calculated here.
"""

from functools import lru_cache
from math import ceil, log, sqrt

import numpy as np
from scipy.special import expit

from ..._shared.checks import Floats

GROWTH = 6 / 5
GRID_STEP = 0.01  # in log-odds of the marked mass
GRID_MARGIN = 0.99  # within a cell, a draw's chance of success moves by less than 1%


@lru_cache(maxsize=64)
def search_schedule(atoms: int, target_mass: float, failure: float) -> tuple[int, ...]:
    """Each draw takes a uniform number of rounds below its entry, and may raise the threshold.

    Whatever the distribution, the search ends within the top `target_mass` of it, except with
    probability `failure`.
    """
    if atoms == 1:
        return (1,)
    lowest = log(target_mass / (1 - target_mass))
    edges = np.append(expit(np.arange(lowest, 3 - lowest, GRID_STEP)), 1.0)
    # survival[i] bounds the chance that the mass above the threshold is still edges[i] or more.
    survival = np.ones(len(edges) - 1)
    schedule: list[int] = []
    while survival[0] > failure:
        limit = min(round(GROWTH ** len(schedule)), ceil(sqrt(atoms)))
        in_cell = -np.diff(survival, append=0.0)
        gain = np.minimum.accumulate(_gain(edges, limit))[1:] * GRID_MARGIN
        survival = survival - edges[:-1] * (in_cell * gain)[::-1].cumsum()[::-1]
        schedule.append(limit)
    return tuple(schedule)


def wild_gain(schedule: tuple[int, ...]) -> float:
    """How much likelier a search is than one estimate to measure a wild outcome.

    A draw of g rounds raises any outcome's chance at most (2g + 1)**2 times.
    """
    return sum((4 * limit**2 - 1) / 3 for limit in schedule)


def _gain(mass: Floats, limit: int) -> Floats:
    """A draw's chance of a marked outcome, divided by the marked mass."""
    angle = np.arcsin(np.sqrt(mass))
    success = (1 - np.sinc(4 * limit * angle / np.pi) / np.sinc(2 * angle / np.pi)) / 2
    # That formula cancels at both ends. There sin(x) >= x - x**3 / 6 gives a lower bound.
    few_rounds = (4 * limit**2 - 1) / 3 * (1 - (2 * limit * angle) ** 2 / 3)
    gain = np.where(limit * angle < 1e-2, few_rounds, success / mass)
    return np.where(mass < 1 - 1e-9, gain, 1.0 if limit == 1 else 1 / 3)
