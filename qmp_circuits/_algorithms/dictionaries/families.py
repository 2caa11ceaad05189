"""The real families of named atoms. waves.py has the complex ones."""

from collections.abc import Mapping
from functools import cached_property
from itertools import accumulate

import numpy as np
import pywt
from scipy import fft

from ..._circuits.loading.rotations import walsh_transform
from ..._circuits.transforms.cosine import Cosine
from ..._circuits.transforms.transform import Identity, Transform, Walsh
from ..._circuits.transforms.wavelet import Lattice, Wavelet
from ..._shared.checks import Integers, Numbers
from .family import Bases, Family, cycles, is_power_of_two, turns_of


class Spikes(Bases):
    def matrix(self) -> Numbers:
        return np.eye(self.length)

    def describe(self, atom: int) -> str:
        return f"sample {atom}"

    def transform(self, controlled: bool) -> Transform:
        return Identity(self.bits, controlled)

    def atom(self, number: int) -> Numbers:
        return self.spike(number)

    def combine(self, weights: Mapping[int, complex]) -> Numbers:
        return self.dense(weights)

    def entries(self, number: int, places: Integers) -> Numbers:
        return 1.0 * (places == number)

    def support(self, number: int) -> range:
        return range(number, number + 1)

    def products(self, vectors: Numbers) -> Numbers:
        return vectors


class SquareWaves(Bases):
    """Walsh functions in Hadamard's order: the sign of entry t of atom j is the parity of t & j."""

    def __init__(self, length: int) -> None:
        if not is_power_of_two(length):
            raise ValueError(
                f"walsh atoms need a length that is a power of two, not {length}; cut the signal "
                f"into frames of {2 ** (length.bit_length() - 1)}, or use dct"
            )
        super().__init__(length)

    def matrix(self) -> Numbers:
        return walsh_transform(np.eye(self.length))

    def describe(self, atom: int) -> str:
        # An atom's number, with its bits reversed, is the Gray code of its changes of sign.
        changes = 0
        for place in range(self.bits):
            changes = 2 * changes + (changes + (atom >> place)) % 2
        return f"sequency {changes}"

    def transform(self, controlled: bool) -> Transform:
        return Walsh(self.bits, controlled)

    def atom(self, number: int) -> Numbers:
        return self.products(self.spike(number))

    def combine(self, weights: Mapping[int, complex]) -> Numbers:
        return self.products(self.dense(weights))

    def entries(self, number: int, places: Integers) -> Numbers:
        return (-1.0) ** np.bitwise_count(places & number) / self.length**0.5

    def products(self, vectors: Numbers) -> Numbers:
        return walsh_transform(vectors) / np.sqrt(self.length)


class Cosines(Bases):
    def __init__(self, length: int, factor: int = 1) -> None:
        super().__init__(length)
        self._factor = factor

    @property
    def count(self) -> int:
        return self._factor * self.length

    @property
    def obstacle(self) -> str:
        return "its extra cosines are no orthonormal basis" if self._factor > 1 else ""

    def matrix(self) -> Numbers:
        frequencies = np.arange(self.count) / self.count
        return np.cos(np.pi * np.outer(np.arange(self.length) + 0.5, frequencies))

    def describe(self, atom: int) -> str:
        return cycles(atom / (2 * self._factor))

    def transform(self, controlled: bool) -> Transform:
        return Cosine(self.bits, controlled)

    def atom(self, number: int) -> Numbers:
        return fft.idct(self.spike(number), norm="ortho")

    def combine(self, weights: Mapping[int, complex]) -> Numbers:
        return fft.idct(self.dense(weights), norm="ortho")

    def entries(self, number: int, places: Integers) -> Numbers:
        angles = 2 * np.pi * turns_of(number, 2 * places + 1, 4 * self.length)
        return np.cos(angles) * ((2 if number else 1) / self.length) ** 0.5

    def products(self, vectors: Numbers) -> Numbers:
        return fft.dct(vectors, norm="ortho", axis=0)


class Wavelets(Bases):
    """What each coefficient of a periodic transform reconstructs to."""

    def __init__(self, length: int, name: str) -> None:
        super().__init__(length)
        self._name, self._levels = name, max(1, pywt.dwt_max_level(length, name))
        sizes = [-(-length // 2**level) for level in range(self._levels, 0, -1)]
        self._ends = list(accumulate([sizes[0], *sizes]))  # of the bands, coarse first

    @property
    def count(self) -> int:
        return self._ends[-1]

    @property
    def obstacle(self) -> str:
        if self._lattice.is_exact:
            return ""
        return "its filters are not orthonormal, or only roughly, as those of haar, db4 or sym8 are"

    def matrix(self) -> Numbers:
        return self._reconstruct(np.eye(self.count))

    def describe(self, atom: int) -> str:
        band = next(band for band, end in enumerate(self._ends) if atom < end)
        if not band:
            return f"scaling, level {self._levels}, shift {atom}"
        return f"level {self._levels + 1 - band}, shift {atom - self._ends[band - 1]}"

    def transform(self, controlled: bool) -> Transform:
        return Wavelet(self._name, self._lattice, self._levels, self.bits, controlled)

    def atom(self, number: int) -> Numbers:
        return self._reconstruct(self.spike(number))

    def combine(self, weights: Mapping[int, complex]) -> Numbers:
        return self._reconstruct(self.dense(weights))

    def entries(self, number: int, places: Integers) -> Numbers:
        """Each sample rests on a few coarse coefficients of the level above, and so on upwards."""
        filters = pywt.Wavelet(self._name)
        band, top, shift = self._locate(number)

        def on_level(level: int, wanted: Integers) -> Numbers:
            if level == top:
                return 1.0 * (wanted == shift)
            taps = np.array(filters.rec_hi if band and level + 1 == top else filters.rec_lo)
            doubled = wanted[:, None] + len(taps) // 2 - 1 - np.arange(len(taps))
            above, where = np.unique(doubled // 2 % (self.length >> level + 1), return_inverse=True)
            return on_level(level + 1, above)[where] * (doubled % 2 == 0) @ taps

        return on_level(0, places)

    def support(self, number: int) -> range:
        _, level, shift = self._locate(number)
        reach, taps = 2**level - 1, pywt.Wavelet(self._name).rec_len
        start = (shift << level) - (taps // 2 - 1) * reach
        return range(start, start + min(self.length, (taps - 1) * reach + 1))

    def products(self, vectors: Numbers) -> Numbers:
        # Level by level, because wavedec warns of a filter that is longer than the signal.
        coarse, bands = np.array(vectors), []
        for _ in range(self._levels):
            coarse, detail = pywt.dwt(coarse, self._name, mode="periodization", axis=0)
            bands.append(detail)
        return np.concatenate([coarse, *bands[::-1]])

    def _locate(self, number: int) -> tuple[int, int, int]:
        """An atom's band, level and shift."""
        band = next(band for band, end in enumerate(self._ends) if number < end)
        level = min(self._levels, self._levels + 1 - band)
        return band, level, number - (self._ends[band - 1] if band else 0)

    @cached_property
    def _lattice(self) -> Lattice:
        filters = pywt.Wavelet(self._name)
        return Lattice(filters.rec_lo, filters.rec_hi)

    def _reconstruct(self, coefficients: Numbers) -> Numbers:
        bands = np.split(coefficients, self._ends[:-1])
        return pywt.waverec(bands, self._name, mode="periodization", axis=0)[: self.length]


class Gabor(Family):
    """Gaussian windows of width 2, 4, 8, ... every half width, times cosines and sines."""

    def __init__(self, length: int) -> None:
        super().__init__(length)
        widths = [2**power for power in range(1, max(2, length.bit_length()))]
        self._centres = {width: range(0, length, width // 2) for width in widths}

    @property
    def count(self) -> int:
        return sum(width * len(centres) for width, centres in self._centres.items())

    def matrix(self) -> Numbers:
        atoms = []
        for width, centres in self._centres.items():
            offsets = np.arange(self.length)[:, None, None] - np.array(centres)[:, None]
            angles = 2 * np.pi * offsets / width * np.arange(width // 2 + 1)
            waves = np.concatenate([np.cos(angles), np.sin(angles[..., 1:-1])], axis=2)
            atoms.append((np.exp(-np.pi * (offsets / width) ** 2) * waves).reshape(self.length, -1))
        return np.hstack(atoms)

    def describe(self, atom: int) -> str:
        for width, centres in self._centres.items():
            if atom < width * len(centres):
                break
            atom -= width * len(centres)
        place, wave = divmod(atom, width)
        shape = f"cosine {wave}" if wave <= width // 2 else f"sine {wave - width // 2}"
        return f"width {width}, centre {centres[place]}, {shape}"


class Gaussians(Family):
    def __init__(self, length: int, count: int | None = None, seed: int = 0) -> None:
        super().__init__(length)
        self._count, self._seed = count or 2 * length, seed

    @property
    def count(self) -> int:
        return self._count

    def matrix(self) -> Numbers:
        # RandomState's stream is frozen, so a saved result can always rebuild its atoms.
        return np.random.RandomState(self._seed).normal(size=(self.count, self.length)).T

    def describe(self, atom: int) -> str:
        return f"number {atom}"
