"""What every family of named atoms gives, for one length: numbers, words, and perhaps gates."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ..._circuits.blocks import bits_for
from ..._circuits.transforms.transform import Transform
from ..._shared.checks import Integers, Numbers


def is_power_of_two(number: int) -> bool:
    return number.bit_count() == 1


def without_dust(atoms: Numbers) -> Numbers:
    """Entries that are only rounding error become zero, so that atoms stay sparse."""
    if np.iscomplexobj(atoms):
        return without_dust(atoms.real) + 1j * without_dust(atoms.imag)
    return np.where(np.abs(atoms) > 1e-14, atoms, 0.0)


class Family(ABC):
    """Atoms of one kind and length."""

    is_complex = False

    def __init__(self, length: int) -> None:
        self.length = length

    @property
    def count(self) -> int:
        """A bound on the atoms, known before any is built."""
        return self.length

    @abstractmethod
    def matrix(self) -> Numbers:
        """The atoms as columns, at any scale. Some may be zero, and are then dropped."""

    @abstractmethod
    def describe(self, atom: int) -> str:
        """What sets one atom apart from the others."""

    @property
    def obstacle(self) -> str:
        """Why it has no circuit, whatever its length, if it has none."""
        return "its atoms are no orthonormal basis"

    @property
    def has_circuit(self) -> bool:
        return not self.obstacle and self.length > 1 and is_power_of_two(self.length)

    @cached_property
    def kept(self) -> Sequence[int]:
        """The atoms that do not fall wholly outside the signal."""
        if self.is_complex or self.has_circuit:
            return range(self.count)
        return np.flatnonzero(without_dust(self.matrix()).any(axis=0)).tolist()


class Bases(Family):
    """A family that is orthonormal bases with a circuit, if its length is a power of two."""

    @property
    def obstacle(self) -> str:
        return ""

    @property
    def bits(self) -> int:
        return bits_for(self.length)

    @property
    def order(self) -> list[int]:
        """Which bits of an atom's number give its place in its basis, and then that basis."""
        return list(range(bits_for(self.count)))

    @abstractmethod
    def transform(self, controlled: bool) -> Transform:
        """The gates."""

    @abstractmethod
    def atom(self, number: int) -> Numbers:
        """One unit atom, with no matrix."""

    @abstractmethod
    def products(self, vectors: Numbers) -> Numbers:
        """The inner products of all atoms with each column, by a fast transform."""

    def combine(self, weights: Mapping[int, complex]) -> Numbers:
        """A weighted sum of atoms."""
        return np.sum([weight * self.atom(number) for number, weight in weights.items()], axis=0)

    def entries(self, number: int, places: Integers) -> Numbers:
        """Some entries of one atom. The named families need no more memory than these take."""
        return self.atom(number)[places]

    def support(self, number: int) -> range:
        """Places outside which an atom is zero. They may wrap around either end."""
        return range(self.length)

    def dense(self, weights: Mapping[int, complex]) -> Numbers:
        coefficients = np.zeros(self.count, np.array([*weights.values()]).dtype)
        coefficients[[*weights]] = [*weights.values()]
        return coefficients

    def spike(self, number: int) -> Numbers:
        return np.eye(1, self.length, number)[0]


def turns_of(factor: int, numbers: Integers, period: int, power: int = 1) -> Numbers:
    """The fraction of factor * numbers**power / period, exactly, for a period of 2**k <= 2**64."""
    wrapped = np.uint64(factor % 2**64) * numbers.astype(np.uint64) ** np.uint64(power)
    return (wrapped & np.uint64(period - 1)) / float(period)


def cycles(count: float) -> str:
    """A frequency, over the atom's length."""
    return f"{count:.12g} {'cycle' if abs(count) == 1 else 'cycles'}"
