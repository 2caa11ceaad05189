"""What a sweep works on: a dictionary and a residual, with their data or without."""

from copy import copy
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from qiskit.circuit import Operation, QuantumCircuit

from ..._circuits.loading.base import BaseLoader
from ..._circuits.loading.loader import Loader
from ..._circuits.loading.memory import Memory
from ..._circuits.loading.tree import Tree, prepared
from ..._circuits.memories.query import MAX_WORD_BITS
from ..._shared import checks
from ..._shared.caches import HasCaches, cached, results_of
from ..._shared.checks import Floats, Numbers
from .circuit_dictionary import CircuitDictionary
from .dictionary import Blank, Dictionary
from .stored import BlankTable, StoredDictionary


class Loaders(Protocol):
    def loaders(self, angle_bits: int, atom: int | None) -> tuple[BaseLoader, BaseLoader]:
        """The loader of the whole dictionary, or of one atom alone, and the residual's."""


@dataclass(frozen=True)
class Outline:
    """The operands without their data. This is all that a search knows of them in advance."""

    dictionary: Blank
    residual: BlankTable
    singular_value: float | None = None  # a bound on the largest, for a search that needs it

    @classmethod
    def of(cls, dictionary: Blank, memory: Memory, complex_signal: bool) -> "Outline":
        blank = dictionary.blank() if isinstance(dictionary, Dictionary) else dictionary
        return cls(blank, BlankTable((blank.shape[0], 1), memory, complex_signal))

    @property
    def length(self) -> int:
        return self.dictionary.shape[0]

    @property
    def is_complex(self) -> bool:
        """Whether an inner product can be."""
        return self.dictionary.is_complex or self.residual.is_complex

    @property
    def atoms(self) -> int:
        return self.dictionary.shape[1]

    def loaders(self, angle_bits: int, atom: int | None) -> tuple[BaseLoader, BaseLoader]:
        return self.dictionary.loader(angle_bits, atom), self.residual.loader(angle_bits)

    def rounding_error(self, angle_bits: int) -> float:
        """The most that rounding both vectors' angles moves an inner product of unit vectors."""
        return self.dictionary.rounding_error(angle_bits) + self.residual.rounding_error(angle_bits)

    def angle_bits_for(self, error: float) -> int:
        """The narrowest angles whose rounding stays within this error; 0 if all are exact."""
        if not self.rounding_error(2):
            return 0
        widths = range(2, MAX_WORD_BITS + 1)
        return next(bits for bits in widths if self.rounding_error(bits) <= error)


class Operands(HasCaches):
    """One residual, which is loaded from this `memory`, against one dictionary."""

    def __init__(self, dictionary: Dictionary, residual: Tree, memory: Memory) -> None:
        self.dictionary, self.residual, self._memory = dictionary, residual, memory

    @cached
    def loaders(self, angle_bits: int, atom: int | None) -> tuple[BaseLoader, BaseLoader]:
        return self.dictionary.loader(angle_bits, atom), self._residual_loader(angle_bits)

    def products(self, angle_bits: int, atom: int | None) -> Numbers:
        """The inner products of the states that those loaders prepare from rounded angles."""
        products = self._all_products(angle_bits)
        return products if atom is None else products[[atom]]

    def built_loaders(self) -> list[BaseLoader]:
        """Those that any circuit has asked for."""
        return [loader for pair in results_of(Operands.loaders, self) for loader in pair]

    @cached
    def _residual_loader(self, angle_bits: int) -> BaseLoader:
        return Loader(self.residual, angle_bits, self._memory.given)

    @cached
    def _all_products(self, angle_bits: int) -> Numbers:
        return self.dictionary.products(prepared(self.residual, angle_bits), angle_bits)


def as_dictionary(
    given: Any, memory: Memory, allow_zero: bool = False
) -> tuple[Dictionary, Floats]:
    """What a user passes, as unit atoms and their lengths. Zero atoms have no state, so go."""
    if isinstance(given, QuantumCircuit | Operation):
        raise ValueError("a circuit is no array of atoms; pass CircuitDictionary(circuit, n)")
    if isinstance(given, CircuitDictionary):
        given = given.inside
    if isinstance(given, Dictionary):
        return copy(given), np.broadcast_to(1.0, given.shape[1])
    atoms, lengths = checks.unit_atoms(given, allow_zero)
    return StoredDictionary(atoms if lengths.all() else atoms[:, lengths > 0], memory), lengths


def counts_as_complex(signal: Numbers, dictionary: Blank) -> bool:
    """A complex array with no imaginary part is a real signal, unless the atoms are complex."""
    return np.iscomplexobj(signal) and (dictionary.is_complex or bool(signal.imag.any()))
