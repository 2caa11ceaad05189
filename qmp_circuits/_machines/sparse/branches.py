"""A state as a sum of branches: each is an amplitude and a product of |0>, |1>, |+> and |->."""

from itertools import accumulate
from typing import Any, NamedTuple, Self

import numpy as np

from ..._circuits.blocks import Wires
from ..._shared.checks import Floats, Integers, Numbers
from ..._shared.errors import TooLargeError
from . import rows
from .codes import MAX_BRANCH_QUBITS, MAX_BRANCHES
from .compiling import passing_on_ctrl_c
from .rows import Amplitudes, Words

SPARSEST = 4  # a table of rows and columns may have this many entries for each branch


class Branches:
    """The arrays that rows.py describes.

    Usually a row is one branch. While a block runs, the branches that look alike to it may share a
    row, with a column for each setting of the qubits outside the block.
    """

    def __init__(self, planes: Words, amplitudes: Amplitudes) -> None:
        self.planes, self.amplitudes = planes, amplitudes

    @classmethod
    def basis_state(cls, width: int, ones: Wires = ()) -> Self:
        planes = np.zeros((2 * width, 1), np.uint64)
        planes[[2 * qubit for qubit in ones]] = 1
        return cls(planes, np.ones((1, 1), complex))

    @classmethod
    def of_vector(cls, width: int, wires: Wires, vector: Numbers) -> Self:
        """This state on some qubits, and zero on the others."""
        places = np.flatnonzero(vector)
        planes = np.zeros((2 * width, (len(places) + 63) // 64), np.uint64)
        for bit, wire in enumerate(wires):
            planes[2 * wire] = _packed(places >> bit & 1 == 1)
        return cls(planes, vector[places, None].astype(complex))

    def __len__(self) -> int:
        return len(self.amplitudes)

    @property
    def width(self) -> int:
        return len(self.planes) // 2

    @property
    def most_rows(self) -> int:
        return min(MAX_BRANCHES // self.amplitudes.shape[1], MAX_BRANCH_QUBITS // self.width)

    def refusal(self) -> TooLargeError:
        most = min(MAX_BRANCHES, MAX_BRANCH_QUBITS // self.width)
        return TooLargeError(
            f"this state of {self.width:,} qubits needs more than {most:,} branches, which is the "
            "sparse engine's limit",
            "try fewer qubits in superposition",
        )

    def copy(self) -> "Branches":
        return Branches(self.planes.copy(), self.amplitudes.copy())

    @passing_on_ctrl_c()
    def to_z_basis(self) -> None:
        """Afterwards the rows are different basis states, and so orthogonal."""
        in_x = self.planes[1::2]
        # A sum of r rows, with k qubits in the X basis in all of them, has 2**k / r terms or more.
        throughout = int(np.sum(np.bitwise_count(in_x).sum(axis=1) == len(self)))
        if 2**throughout > len(self) * self.most_rows:
            raise self.refusal()
        for qubit in np.flatnonzero(in_x.any(axis=1)).tolist():
            *arrays, fits = rows.split(self.planes, self.amplitudes, qubit, self.most_rows)
            self.planes, self.amplitudes = arrays
            if not fits:
                raise self.refusal()

    @passing_on_ctrl_c()
    def words(self, wires: Wires) -> Words:
        """In the Z basis, the number that these qubits hold in each row, 64 bits to a line."""
        return rows.keys_of(self.planes, 2 * np.array(wires, np.int64))[:, : len(self)]

    def numbers(self, wires: Wires, chosen: Any) -> list[int]:
        """The same for some rows, as Python's integers, since a register may have any width."""
        lines = self.words(wires)[:, chosen].astype(object)
        return list(np.sum([line << 64 * place for place, line in enumerate(lines)], axis=0))

    def chances(self) -> Floats:
        """Of each row, in the Z basis."""
        parts = self.amplitudes.view(float)
        return np.einsum("ij,ij->i", parts, parts)

    def distribution(self, wires: Wires) -> Floats:
        """The chance of each number on these qubits, low bit first."""
        self.to_z_basis()
        numbers = self.words(wires)[0].astype(np.int64)
        return np.asarray(np.bincount(numbers, self.chances(), 2 ** len(wires)), float)

    def vector(self, wires: Wires, zero: Wires) -> Numbers:
        """The amplitudes on some qubits, where all the others, which are in `zero`, are zero."""
        self.to_z_basis()
        kept, vector = ~self.words(zero).any(axis=0), np.zeros(2 ** len(wires), complex)
        vector[self.words(wires)[0, kept]] = self.amplitudes[kept, 0]
        return vector

    def reset(self, wires: Wires, rng: np.random.Generator) -> None:
        """Measure these qubits, and set them to zero."""
        self.to_z_basis()
        groups, _ = rows.group(self.planes, len(self), self._mask(wires))
        chances = np.bincount(groups, self.chances())
        outcome = rng.choice(len(chances), p=chances / chances.sum())
        kept = np.flatnonzero(groups == outcome)
        self.planes[2 * np.asarray(wires)] = 0
        self.planes = _gathered((self.planes, kept))
        self.amplitudes = self.amplitudes[kept] / np.sqrt(chances[outcome])

    def apply_pauli(self, qubit: int, x: bool, z: bool) -> None:
        """Z, then X. Both together are given the phase of a Y."""
        values, in_x = self.planes[2 * qubit], self.planes[2 * qubit + 1]
        in_z = _packed(np.ones(len(self), bool)) ^ in_x
        negated = np.zeros_like(values)
        for is_hit, keeps, flips in ((z, in_z, in_x), (x, in_x, in_z)):
            if is_hit:
                negated ^= keeps & values
                values ^= flips
        signs = 1.0 - 2.0 * np.unpackbits(
            negated.view(np.uint8), count=len(self), bitorder="little"
        )
        self.amplitudes *= signs[:, None] * (1j if x and z else 1)

    def share_rows(self, wires: Wires) -> "Columns | None":
        """Give one row to the branches that agree on these qubits, if the table is full enough."""
        inside = self._mask(wires)
        row, row_firsts = rows.group(self.planes, len(self), inside)
        column, column_firsts = rows.group(self.planes, len(self), ~inside)
        shape = len(row_firsts), len(column_firsts)
        if shape[1] == 1 or shape[0] * shape[1] > min(SPARSEST * len(self), MAX_BRANCHES):
            return None
        table = np.zeros(shape, complex)
        table[row, column] = self.amplitudes[:, 0]
        outside = _gathered((self.planes, column_firsts))
        outside[inside.repeat(2)] = 0
        self.planes, self.amplitudes = _gathered((self.planes, row_firsts)), table
        self.planes[~inside.repeat(2)] = 0
        return Columns(outside)

    def unshare_rows(self, columns: "Columns") -> None:
        sizes = self.amplitudes.real**2 + self.amplitudes.imag**2
        kept = np.flatnonzero(sizes > rows.DUST)
        if len(kept) * self.width > MAX_BRANCH_QUBITS:
            raise self.refusal()
        row, column = np.divmod(kept, self.amplitudes.shape[1])
        self.planes = _gathered((self.planes, row), (columns.planes, column))
        self.amplitudes = self.amplitudes.reshape(-1, 1)[kept]

    def halves(self, wires: Wires) -> "list[Branches]":
        """Its rows in two parts, by the first of these qubits that tells any apart."""
        for wire in wires:
            is_set = self.words([wire])[0].astype(bool)
            if is_set.any() and not is_set.all():
                parts = np.flatnonzero(is_set), np.flatnonzero(~is_set)
                return [Branches(_gathered((self.planes, p)), self.amplitudes[p]) for p in parts]
        return [self.copy()]

    def become_sum(self, parts: "list[Branches]") -> None:
        starts = accumulate((64 * part.planes.shape[1] for part in parts), initial=0)
        order = np.concatenate([next(starts) + np.arange(len(part)) for part in parts])
        planes = _gathered((np.hstack([part.planes for part in parts]), order))
        self.planes, self.amplitudes = planes, np.vstack([part.amplitudes for part in parts])
        groups, firsts = rows.group(planes, len(self), np.ones(self.width, bool))
        if len(firsts) < len(self):
            summed = np.zeros((len(firsts), self.amplitudes.shape[1]), complex)
            np.add.at(summed, groups, self.amplitudes)
            self.planes, self.amplitudes = _gathered((planes, firsts)), summed

    def _mask(self, wires: Wires) -> np.ndarray:
        mask = np.zeros(self.width, bool)
        mask[wires] = True
        return mask


class Columns(NamedTuple):
    """The qubits outside a block, with a bit for each column."""

    planes: Words


def _packed(bits: np.ndarray) -> Words:
    return np.packbits(np.pad(bits, (0, -len(bits) % 64)), bitorder="little").view(np.uint64)


def _gathered(*sources: tuple[Words, Integers]) -> Words:
    """The chosen rows of each of these. No plane may be in use in two of them."""
    planes, order = sources[0]
    gathered = np.zeros((len(planes), (len(order) + 63) // 64), np.uint64)
    for planes, order in sources:
        rows.copy_rows(planes, order, gathered)
    return gathered
