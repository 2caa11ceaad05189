"""The complex families: Fourier atoms, and chirps."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import fft

from ..._circuits.blocks import bits_for
from ..._circuits.transforms.transform import Transform
from ..._circuits.transforms.waves import Waves
from ..._shared.checks import Integers, Numbers
from .family import Bases, cycles, is_power_of_two, turns_of

MAX_DEGREE = 4


class Tones(Bases):
    """Atom f is exp(2 pi i f t / (factor n)). Those with one remainder f % factor are a basis."""

    is_complex = True

    def __init__(self, length: int, factor: int = 1) -> None:
        super().__init__(length)
        self._factor = factor

    @property
    def count(self) -> int:
        return self._factor * self.length

    @property
    def obstacle(self) -> str:
        return "" if is_power_of_two(self._factor) else "its factor is no power of two"

    @property
    def order(self) -> list[int]:
        low = bits_for(self._factor)
        return [*range(low, low + self.bits), *range(low)]

    def matrix(self) -> Numbers:
        return self._waves(np.arange(self.count))

    def describe(self, atom: int) -> str:
        return cycles(_signed(atom, self.count) / self._factor)

    def transform(self, controlled: bool) -> Transform:
        terms = [(Fraction(2**place, self.count), 1) for place in range(bits_for(self._factor))]
        return Waves("fourier", terms, self.bits, controlled)

    def atom(self, number: int) -> Numbers:
        return self._waves(np.array([number]))[:, 0]

    def combine(self, weights: Mapping[int, complex]) -> Numbers:
        return fft.ifft(self.dense(weights), norm="forward")[: self.length] / np.sqrt(self.length)

    def entries(self, number: int, places: Integers) -> Numbers:
        return np.exp(2j * np.pi * turns_of(number, places, self.count)) / self.length**0.5

    def products(self, vectors: Numbers) -> Numbers:
        return fft.fft(vectors, self.count, axis=0) / np.sqrt(self.length)

    def _waves(self, numbers: Integers) -> Numbers:
        return _unit_waves(np.outer(np.arange(self.length), numbers) % self.count / self.count)


class Chirps(Bases):
    """exp(2 pi i (a_1 u + a_2 u**2 + ...)), with u = t / n and whole a_k from -n/2 to n/2 - 1.

    An atom's number has the a_k, modulo n, as its digits in base n, with a_1 lowest. So n atoms in
    a row differ only in frequency, and are a basis.
    """

    is_complex = True

    def __init__(self, length: int, degree: int = 2) -> None:
        if degree > MAX_DEGREE:
            raise ValueError(f"a chirp's degree must be at most {MAX_DEGREE}, not {degree}")
        super().__init__(length)
        self._degree = degree

    @property
    def count(self) -> int:
        return self.length**self._degree

    def matrix(self) -> Numbers:
        return self._waves(np.arange(self.count))

    def describe(self, atom: int) -> str:
        # The frequency is a_1 + 2 a_2 u + ..., in cycles over the atom's length.
        first, *others = (int(a) for a in self._coefficients(np.array(atom)))
        words = [
            cycles(first),
            *(f"{'down' if a < 0 else 'up'} {abs(2 * a)}" for a in others[:1]),
        ]
        return ", ".join([*words, *(f"{a} u^{k}" for k, a in enumerate(others[1:], 3))])

    def transform(self, controlled: bool) -> Transform:
        weights = [2**place for place in range(self.bits - 1)] + [-self.length // 2]
        powers = range(2, self._degree + 1)
        terms = [(Fraction(weight, self.length**k), k) for k in powers for weight in weights]
        return Waves("chirp", terms, self.bits, controlled)

    def atom(self, number: int) -> Numbers:
        return self._waves(np.array([number]))[:, 0]

    def entries(self, number: int, places: Integers) -> Numbers:
        terms = enumerate(self._coefficients(np.array(number)), 1)
        turns = sum(turns_of(int(a), places, self.length**k, k) for k, a in terms)
        return np.exp(2j * np.pi * turns) / self.length**0.5

    def products(self, vectors: Numbers) -> Numbers:
        """A bank of Fourier transforms: one for each basis."""
        firsts = self._waves(np.arange(0, self.count, self.length)).T.conj()
        return fft.fft(firsts[:, :, None] * vectors, axis=1).reshape(self.count, -1)

    def _coefficients(self, numbers: Integers) -> list[Integers]:
        digits = (numbers // self.length**k % self.length for k in range(self._degree))
        return [_signed(digit, self.length) for digit in digits]

    def _waves(self, numbers: Integers) -> Numbers:
        time = np.arange(self.length) / self.length
        terms = enumerate(self._coefficients(numbers), 1)
        return _unit_waves(np.sum([np.outer(time**k, a) for k, a in terms], axis=0) % 1)


def _signed(number: Any, modulus: int) -> Any:
    return (number + modulus // 2) % modulus - modulus // 2


def _unit_waves(turns: Numbers) -> Numbers:
    return np.exp(2j * np.pi * turns) / np.sqrt(len(turns))
