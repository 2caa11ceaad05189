"""The outcomes of amplitude estimation inside a search, in closed form."""

from functools import lru_cache
from math import asin, sin, sqrt

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import betainc, eval_chebyu

from ..._circuits.estimation.window import kaiser
from ..._shared.checks import Floats, Integers

# An outcome's chance is smooth in the true phase: this many terms give it to 1e-12.
TERMS = 18
SEARCH_FAN = 64


class Spectrum:
    """The outcomes of a search, given each atom's chance of a zero flag in the test.

    Outcome y of N has the size min(y, N - y). The oracle marks sizes below `cutoff`, or those as
    near to N/2, or both, as its `ends` say.
    """

    def __init__(
        self, chances: Floats, phase_bits: int, beta: float, copies: int, ends: tuple[bool, bool]
    ) -> None:
        self._outcomes, self._copies, self._ends = 2**phase_bits, copies, ends
        self._cumulative = (_small_kernel if phase_bits <= 13 else _large_kernel)(phase_bits, beta)
        phases = np.arccos(np.sqrt(chances.clip(0, 1))) * (self._outcomes / np.pi)
        self._whole = phases.astype(np.int64)
        self._terms = chebyshev.chebvander(2 * (phases - self._whole) - 1, TERMS - 1).copy()
        self._marked: dict[int, tuple[Floats, Floats]] = {}

    def distribution(self, cutoff: int, rounds: int) -> Floats:
        """P[atom, outcome] after this many Grover rounds."""
        outcomes = np.arange(self._outcomes)
        kernel = self._terms @ np.diff(self._cumulative, axis=0).T
        shifted = (outcomes - self._whole[:, None]) % self._outcomes
        one_way = np.take_along_axis(kernel, shifted, axis=1).clip(0)
        table = (one_way + one_way[:, -outcomes]) / 2
        sizes = np.minimum(outcomes, self._outcomes - outcomes)
        if self._copies > 1:
            by_rank = np.argsort(2 * sizes - (2 * outcomes >= self._outcomes))
            below = self._of_median(table[:, by_rank].cumsum(axis=1))
            table[:, by_rank] = np.diff(below, axis=1, prepend=0).clip(0)
        table /= len(table)
        low, high = self._ends
        marked = low & (sizes < cutoff) | high & (self._outcomes // 2 - sizes < cutoff)
        # Amplitude amplification scales by sin((2g+1)t)/sin t and cos((2g+1)t)/cos t.
        gains = [eval_chebyu(2 * rounds, sqrt(table[:, part].sum())) for part in (~marked, marked)]
        return table * np.where(marked, *gains) ** 2

    def draw(
        self, cutoff: int | None, rounds: int, rng: np.random.Generator
    ) -> tuple[int, int] | None:
        """Measure (atom, size of the outcome). An unmarked outcome is None: a search drops it."""
        if cutoff is None:
            atom = int(rng.integers(len(self._whole)))
            return atom, self._size_at(atom, rng.random())
        low, running = self._marked_mass(cutoff)
        angle = asin(sqrt(min(1.0, running[-1] / len(running))))
        if rng.random() >= sin((2 * rounds + 1) * angle) ** 2:
            return None
        point = rng.random() * running[-1]
        atom = int(running.searchsorted(point, side="right"))
        within = point - (running[atom - 1] if atom else 0.0)
        quantile = within if within < low[atom] else 1 - (running[atom] - point)
        return atom, self._size_at(atom, quantile)

    def _marked_mass(self, cutoff: int) -> tuple[Floats, Floats]:
        """Each atom's marked mass near size 0, and the running total of all marked mass."""
        if cutoff not in self._marked:
            low = high = np.zeros(len(self._whole))
            if cutoff and self._ends[0]:
                low = self._up_to(cutoff - 1, slice(None))
            if cutoff and self._ends[1]:
                high = 1 - self._up_to(self._outcomes // 2 - cutoff, slice(None))
            self._marked[cutoff] = low, (low + high).cumsum()
        return self._marked[cutoff]

    def _size_at(self, atom: int, quantile: float) -> int:
        """Invert one atom's distribution, without looking at all its outcomes."""
        low, high = 0, self._outcomes // 2
        while low < high:
            stride = -(-(high - low) // SEARCH_FAN)
            sizes = np.arange(low, high, stride)
            passed = int(np.count_nonzero(self._up_to(sizes, atom) <= quantile))
            low = int(sizes[passed - 1]) + 1 if passed else low
            high = int(sizes[passed]) if passed < len(sizes) else high
        return low

    def _up_to(self, size: int | Integers, atoms: int | slice) -> Floats:
        """The chance of an outcome of at most this size."""
        whole, table = self._whole[atoms], self._cumulative
        end, start = size + 1 - whole, -size - whole
        wraps = end // self._outcomes - start // self._outcomes
        weights = table.take(end % self._outcomes, 0) - table.take(start % self._outcomes, 0)
        return self._of_median(np.einsum("...k,...k", weights, self._terms[atoms]) + wraps)

    def _of_median(self, chance: Floats) -> Floats:
        """The median is below a point when most of the copies are."""
        chance, most = np.minimum(np.maximum(chance, 0.0), 1.0), self._copies // 2 + 1
        return chance if most == 1 else betainc(most, most, chance)


def _cumulative_kernel(phase_bits: int, beta: float) -> Floats:
    """Row d: the chance of reading 0 to d - 1 when the true phase is f in [0, 1), as a
    Chebyshev series in f."""
    outcomes = 2**phase_bits
    window, steps = kaiser(outcomes, beta), np.arange(outcomes) / outcomes
    nodes = chebyshev.chebpts1(TERMS)
    samples = np.zeros((TERMS, outcomes + 1))
    for row, node in zip(samples, nodes, strict=True):
        spectrum = np.fft.fft(window * np.exp(1j * np.pi * (node + 1) * steps))
        row[1:] = np.cumsum(np.abs(spectrum) ** 2 / outcomes)
    return samples.T @ np.linalg.inv(chebyshev.chebvander(nodes, TERMS - 1)).T


# An adaptive search uses many small kernels. A large one takes hundreds of megabytes.
_small_kernel, _large_kernel = (lru_cache(kept)(_cumulative_kernel) for kept in (64, 4))
