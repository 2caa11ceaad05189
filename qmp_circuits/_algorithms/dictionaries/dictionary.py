"""What a dictionary is. The searches, engines, costs and pursuit use nothing else of one."""

from abc import ABC, abstractmethod
from copy import copy

import numpy as np

from ..._circuits.loading.base import BaseLoader
from ..._circuits.transforms.union import BasisUnion
from ..._shared.caches import HasCaches
from ..._shared.checks import Numbers


class Blank(ABC):
    """A dictionary without its data: enough to size its circuits and to count them.

    Attributes:
        shape: (n, m), for m unit atoms of length n.
        words: The size of the largest table that its loader reads.
        union: If it is a union of bases that gates can undo, those bases.
    """

    shape: tuple[int, int]
    words = 0
    is_complex = False
    union: BasisUnion | None = None

    @abstractmethod
    def loader(self, angle_bits: int, atom: int | None = None) -> BaseLoader:
        """The gates of all atoms, or of one alone, which then has no atom register."""

    def rounding_error(self, angle_bits: int) -> float:
        """A bound on the angle between an atom and the state that its loader prepares."""
        return 0.0

    @abstractmethod
    def singular_value(self, angle_bits: int) -> float:
        """A bound on the largest singular value of the states that its loader prepares."""

    def costliest(self, atom: int | None) -> int:
        """An atom whose loader has this one's Toffolis and rotations, and no fewer gates.

        For None, an atom whose loader has the most gates of all.
        """
        return 0

    def describe(self, atom: int) -> str:
        """What an atom is, in words, if it has more than a number."""
        return ""


class Dictionary(Blank, HasCaches):
    """Unit atoms, as numbers and as gates."""

    @abstractmethod
    def atom(self, number: int) -> Numbers:
        """One atom's entries."""

    @abstractmethod
    def products(self, vector: Numbers, angle_bits: int | None = None) -> Numbers:
        """Each atom's conjugate times a vector.

        With `angle_bits`, the atoms are the states that the loader prepares, and the vector is
        padded like them to a power of two.
        """

    def matrix(self) -> Numbers:
        """All atoms, as columns. No sweep needs it."""
        return np.column_stack([self.atom(number) for number in range(self.shape[1])])

    def singular_value(self, angle_bits: int) -> float:
        return largest_singular_value(self.matrix())

    def blank(self) -> Blank:
        """What stands in for it where costs are counted. One with no data stands for itself."""
        return copy(self)


def largest_singular_value(matrix: Numbers) -> float:
    """Rounded up, so that it is a bound, and the same whichever BLAS found it."""
    wide = matrix if matrix.shape[0] < matrix.shape[1] else matrix.T
    largest = np.linalg.eigvalsh(wide @ wide.conj().T)[-1] ** 0.5
    return float(np.floor(largest * 1e6 + 1.25) / 1e6)
