"""The public face of dictionaries that are circuits."""

from collections.abc import Sequence
from math import prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit import Gate, Operation, QuantumCircuit

from ..._shared import checks
from ..._shared.checks import Numbers
from ..._shared.errors import RefusalError, TooLargeError, Words
from ..._shared.public import Public
from .computed import ComputedDictionary
from .dictionary import Dictionary
from .family import is_power_of_two
from .named import MAX_ATOM_BITS, MAX_ATOMS, Part, parts_of, sides_of
from .users import GateBasis, LoaderDictionary

Gates: TypeAlias = Gate | QuantumCircuit

STORED_ADVICE = "use the stored dictionary, from make_dictionary" + Words(
    "", " or without --computed (in qmp resources, give -m in place of its name)"
)


class NoCircuitError(RefusalError):
    """These atoms can only be stored."""


class CircuitDictionary(Public):
    """A dictionary whose atoms are computed by gates, so that no memory holds them.

    Our functions take it wherever they take an array of atoms. It is no array itself:
    `numpy.asarray` gives that, and ``atoms @ coefficients`` sums the atoms in use without it.

    Args:
        source: A name, with the very atoms of `make_dictionary`: "identity", "walsh", "dct",
            "fourier", "chirp" or an orthogonal wavelet, or several joined by "+". Or a list of
            gates or circuits on log n qubits, each of whose columns is an atom. Or one loader,
            ``|j>|0> -> |j>|d_j>``, which prepares the atom in its last log n qubits, and keeps
            the others as they are.
        size: The atoms' length n, or (height, width) for patches. Each must be a power of two.

    Attributes:
        shape: (n, m).
        gate: The loader, on the registers ``atom``, ``data`` and ``work``.

    Example:
        >>> atoms = CircuitDictionary("dct+db4", 256)
        >>> atoms.shape, atoms.describe(305), atoms.gate.num_qubits
        ((256, 512), 'db4, level 3, shift 17', 26)
    """

    def __init__(self, source: str | Sequence[Gates] | Gates, size: int | tuple[int, int]) -> None:
        self.sides = sides = sides_of(size)
        self.name = source if isinstance(source, str) else None
        self.inside: Dictionary
        if isinstance(source, str):
            self.inside = ComputedDictionary(_named(source, sides))
        elif isinstance(source, QuantumCircuit | Operation):
            self.inside = LoaderDictionary(source, _length(sides))
        elif isinstance(source, list | tuple) and source:
            if all(isinstance(each, str) for each in source):
                raise ValueError(f"names are joined by +, as in {'+'.join(source)!r}")
            labels = [f"basis {place}" for place in range(len(source))]
            bases = (GateBasis(*pair, _length(sides)) for pair in zip(source, labels, strict=True))
            self.inside = ComputedDictionary(
                [Part(label, [basis]) for label, basis in zip(labels, bases, strict=True)]
            )
        else:
            raise ValueError(
                "a CircuitDictionary takes a name, a list of one or more bases, or one loader; "
                "an array of atoms needs none, and can be passed as it is"
            )

    @property
    def shape(self) -> tuple[int, int]:
        return self.inside.shape

    @property
    def gate(self) -> Gate:
        return self.inside.loader(0).copy()

    def atom(self, number: int) -> Numbers:
        """One atom's entries, with no matrix.

        Args:
            number: The atom's column, from 0 to m - 1.
        """
        return self.inside.atom(self._checked(number)).copy()

    def describe(self, number: int) -> str:
        """What an atom is, in words.

        Args:
            number: The atom's column, from 0 to m - 1.
        """
        return self.inside.describe(self._checked(number)) or f"atom {number}"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Numbers:
        checks.dictionary_size(*self.shape, computable=False)
        return np.asarray(self.inside.matrix(), dtype)

    def __matmul__(self, coefficients: ArrayLike) -> Numbers:
        weights = np.asarray(coefficients)
        if weights.shape[:1] != self.shape[1:]:
            raise ValueError(
                f"{self.shape[1]:,} atoms need as many rows, not shape {weights.shape}"
            )
        used = np.flatnonzero(weights.reshape(len(weights), -1).any(axis=1)).tolist()
        terms = (np.multiply.outer(self.inside.atom(atom), weights[atom]) for atom in used)
        return sum(terms, np.zeros((len(self), *weights.shape[1:])))

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        made_of = repr(self.name) if self.name else "your gates"
        return f"<CircuitDictionary of {made_of}, n={self.shape[0]}, m={self.shape[1]}>"

    def _checked(self, number: int) -> int:
        return checks.integer(number, "an atom's number", 0, self.shape[1] - 1)


def _named(name: str, sides: list[int]) -> list[Part]:
    parts = parts_of(name, sides)
    atoms = sum(part.count for part in parts)
    if atoms > MAX_ATOMS:
        raise TooLargeError(
            f"2**{atoms.bit_length() - 1} atoms or more are past the limit of 2**{MAX_ATOM_BITS}"
        )
    stored = STORED_ADVICE
    if prod(sides) * atoms > checks.MAX_DICTIONARY_ENTRIES:
        stored += ", on shorter frames"
    for part in parts:
        if obstacle := part.sides[0].obstacle:
            raise NoCircuitError(f"{part.name!r} has no circuit, because {obstacle}", stored)
    _length(sides, stored)
    return parts


def _length(sides: list[int], stored: str = STORED_ADVICE) -> int:
    for side in sides:
        if side < 2 or not is_power_of_two(side):
            advice = stored
            if side > 2:
                frame = 2 ** (side.bit_length() - 1)
                cut = f"cut the signal into frames of {frame}" + Words("", " (--frame, or -n)")
                advice = cut + ", or " + advice
            cause = f"a circuit needs a length that is a power of two, 2 or more, not {side}"
            raise NoCircuitError(cause, advice)
    return prod(sides)
