"""A dictionary that is a table of numbers, which its loader reads from a memory."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from ..._circuits.blocks import bits_for
from ..._circuits.loading.base import BaseLoader
from ..._circuits.loading.loader import Loader
from ..._circuits.loading.memory import Memory
from ..._circuits.loading.tree import Tree, levels_for, prepared
from ..._shared.caches import cached
from ..._shared.checks import Numbers
from .dictionary import Blank, Dictionary, largest_singular_value


@dataclass(frozen=True)
class BlankTable(Blank):
    """Any table of this shape. Its loader costs what the dearest one's does."""

    shape: tuple[int, int]
    memory: Memory
    is_complex: bool = False
    assumed_singular_value: float | None = None

    @property
    def words(self) -> int:  # type: ignore[override]
        length, atoms = self.shape
        return 2 ** (bits_for(atoms) + levels_for(length) - 1 + self.is_complex)

    def loader(self, angle_bits: int, atom: int | None = None) -> BaseLoader:
        length, atoms = self.shape
        atom_bits = bits_for(atoms) if atom is None else 0
        return self.memory.blank_loader(atom_bits, levels_for(length), angle_bits, self.is_complex)

    def rounding_error(self, angle_bits: int) -> float:
        return self.memory.rounding_error(levels_for(self.shape[0]), angle_bits, self.is_complex)

    def singular_value(self, angle_bits: int) -> float:
        """By default, what random atoms have."""
        length, atoms = self.shape
        return self.assumed_singular_value or min(1 + sqrt(atoms / length), sqrt(atoms))

    def check_gates_fit(self, angle_bits: int) -> None:
        self.memory.check_fits(self.words, angle_bits)


class StoredDictionary(Dictionary):
    """Unit atoms as columns. Their states and loader are made once, for all residuals."""

    def __init__(self, atoms: Numbers, memory: Memory) -> None:
        self._atoms, self._memory = atoms, memory
        self.shape, self.is_complex = (atoms.shape[0], atoms.shape[1]), np.iscomplexobj(atoms)

    def atom(self, number: int) -> Numbers:
        return self._atoms[:, number]

    def products(self, vector: Numbers, angle_bits: int | None = None) -> Numbers:
        atoms = self._atoms if angle_bits is None else self._states(angle_bits)
        return (vector.conj() @ atoms).conj()  # which spares a copy of the atoms

    def loader(self, angle_bits: int, atom: int | None = None) -> BaseLoader:
        if atom is not None:
            return StoredDictionary(self._atoms[:, [atom]], self._memory).loader(angle_bits)
        return self._whole_loader(angle_bits)

    def rounding_error(self, angle_bits: int) -> float:
        return self.blank().rounding_error(angle_bits)

    def singular_value(self, angle_bits: int) -> float:
        return largest_singular_value(self._states(angle_bits))

    def blank(self) -> BlankTable:
        return BlankTable(self.shape, self._memory, self.is_complex)

    @cached
    def _whole_loader(self, angle_bits: int) -> BaseLoader:
        self.blank().check_gates_fit(angle_bits)
        return Loader(Tree.of(self._atoms), angle_bits, self._memory.given)

    @cached
    def _states(self, angle_bits: int) -> Numbers:
        return prepared(Tree.of(self._atoms), angle_bits)
