"""A state as a sum of branches: each is an amplitude and a product of |0>, |1>, |+> and |->."""

from copy import deepcopy
from itertools import accumulate
from typing import Any, NamedTuple, Self

import numpy as np

from ..._circuits.blocks import Wires
from ..._shared.checks import Floats, Integers, Numbers
from ..._shared.errors import TooLargeError
from . import rows, windows
from .codes import MAX_BRANCH_QUBITS, MAX_BRANCHES
from .compiling import passing_on_ctrl_c
from .rows import Amplitudes, Words
from .windows import Fields, Planes

SPARSEST = 4  # a table of rows and columns may have this many entries for each branch


class Whole(NamedTuple):
    """Some qubits, with their planes for every row."""

    qubits: Integers
    planes: Words

    def taken(self, order: Integers) -> "Whole":
        return Whole(self.qubits, rows.taken(self.planes, order))

    def part(self, mask: Any) -> "Whole":
        return Whole(self.qubits[mask], self.planes[mask.repeat(2)])

    def groups(self, count: int) -> tuple[Integers, Integers]:
        """Of the rows that are alike: each row's group, and each group's first row."""
        return rows.group(self.planes, count, np.ones(len(self.qubits), bool))


class Branches:
    """The planes that windows.py describes, and an amplitude for each row.

    Usually a row is one branch. While a block runs, the branches that look alike to it may share a
    row, with a column for each setting of the qubits outside the block.
    """

    def __init__(self, planes: Fields, amplitudes: Amplitudes) -> None:
        self.planes, self.amplitudes = planes, amplitudes

    @property
    def planes(self) -> Planes:
        return self._planes

    @planes.setter
    def planes(self, fields: Fields) -> None:
        self._planes = Planes(*fields)

    @classmethod
    def of(cls, whole: Whole, amplitudes: Amplitudes, width: int) -> Self:
        return cls(windows.unpacked(whole.planes, whole.qubits, width), amplitudes)

    @classmethod
    def basis_state(cls, width: int, ones: Wires = ()) -> Self:
        planes = np.tile(np.array([[1], [0]], np.uint64), (len(ones), 1))
        return cls.of(Whole(np.array(ones, np.int64), planes), np.ones((1, 1), complex), width)

    @classmethod
    def of_vector(cls, width: int, wires: Wires, vector: Numbers) -> Self:
        """This state on some qubits, and zero on the others."""
        places = np.flatnonzero(vector)
        planes = np.zeros((2 * len(wires), (len(places) + 63) // 64), np.uint64)
        for bit in range(len(wires)):
            bits = np.pad(places >> bit & 1 == 1, (0, -len(places) % 64))
            planes[2 * bit] = np.packbits(bits, bitorder="little").view(np.uint64)
        whole = Whole(np.array(wires, np.int64), planes)
        return cls.of(whole, vector[places, None].astype(complex), width)

    def __len__(self) -> int:
        return len(self.amplitudes)

    @property
    def width(self) -> int:
        return len(self.planes.windows)

    @property
    def most_rows(self) -> int:
        return MAX_BRANCHES // self.amplitudes.shape[1]

    @passing_on_ctrl_c
    def live(self) -> Integers:
        """The qubits that are not |0> in every row."""
        return windows.live_qubits(self.planes, -1)

    def refusal(self) -> TooLargeError:
        live = max(1, len(self.live()))
        return TooLargeError(
            f"this state needs more than {min(MAX_BRANCHES, MAX_BRANCH_QUBITS // live):,} "
            f"branches, which is the sparse engine's limit with {live:,} qubits in use",
            "try fewer qubits in superposition",
        )

    def copy(self) -> "Branches":
        return Branches(*deepcopy((self.planes, self.amplitudes)))

    @passing_on_ctrl_c
    def whole(self, qubits: Any = None) -> Whole:
        """By default, of all that are live."""
        qubits = self.live() if qubits is None else np.asarray(qubits, np.int64)
        if len(qubits) * len(self) > MAX_BRANCH_QUBITS:
            raise self.refusal()
        return Whole(qubits, windows.packed(self.planes, qubits, len(self)))

    @passing_on_ctrl_c
    def become(self, whole: Whole, amplitudes: Amplitudes) -> None:
        """Rows that are alike are added up."""
        groups, firsts = whole.groups(len(amplitudes))
        if len(firsts) < len(amplitudes):
            summed = np.zeros((len(firsts), amplitudes.shape[1]), complex)
            np.add.at(summed, groups, amplitudes)
            whole, amplitudes = whole.taken(firsts), summed
        planes, self.amplitudes = rows.without_dust(whole.planes, amplitudes)
        self.planes = windows.unpacked(planes, whole.qubits, self.width)

    @passing_on_ctrl_c
    def to_z_basis(self, wires: Wires | None = None) -> None:
        """Afterwards the rows are orthogonal, and these qubits, or all, are in the Z basis."""
        (qubits, planes), amplitudes = self.whole(), self.amplitudes
        in_x = np.bitwise_count(planes[1::2]).sum(axis=1)
        # One that is in the X basis in every row is as good as it is, unless it is asked for.
        asked = np.ones(len(qubits), bool) if wires is None else self._is_among(qubits, wires)
        throughout, most = (
            in_x == len(self),
            min(self.most_rows, MAX_BRANCH_QUBITS // max(1, len(qubits))),
        )
        # A sum of r rows, with k qubits in the X basis in all of them, has 2**k / r terms or more.
        if 2 ** int(np.sum(throughout & asked)) > len(self) * most:
            raise self.refusal()
        for place in np.flatnonzero((in_x > 0) & (asked | ~throughout)).tolist():
            planes, amplitudes, fits = rows.split(planes, amplitudes, place, most)
            if not fits:
                raise self.refusal()
        self.become(Whole(qubits, planes), amplitudes)

    @passing_on_ctrl_c
    def words(self, wires: Wires | Integers) -> Words:
        """In the Z basis, the number that these qubits hold in each row, 64 bits to a line."""
        return rows.keys_of(self.whole(wires).planes, 2 * np.arange(len(wires)))[:, : len(self)]

    def numbers(self, wires: Wires, chosen: Any) -> list[int]:
        """The same for some rows, as Python's integers, since a register may have any width."""
        places = np.flatnonzero(np.isin(wires, self.live()))  # most of a workspace is zero
        lines = np.ascontiguousarray(self.words(np.asarray(wires)[places])[:, chosen].T)
        bits = np.zeros((len(lines), places.max(initial=0) + 1), np.uint8)
        bits[:, places] = np.unpackbits(lines.view(np.uint8), 1, len(places), "little")
        return [int.from_bytes(row, "little") for row in np.packbits(bits, 1, "little")]

    def chances(self) -> Floats:
        """Of each row, if the rows are orthogonal."""
        parts = self.amplitudes.view(float)
        return np.einsum("ij,ij->i", parts, parts)

    def distribution(self, wires: Wires) -> Floats:
        """The chance of each number on these qubits, low bit first."""
        self.to_z_basis(wires)
        numbers = self.words(wires)[0].astype(np.int64)
        return np.asarray(np.bincount(numbers, self.chances(), 2 ** len(wires)), float)

    def vector(self, wires: Wires, zero: Wires = ()) -> Numbers:
        """The amplitudes on some qubits, where all the others, which are in `zero`, are zero."""
        self.to_z_basis()
        kept = ~self.words(np.intersect1d(zero, self.live())).any(axis=0)
        vector = np.zeros(2 ** len(wires), complex)
        vector[self.words(wires)[0, kept]] = self.amplitudes[kept, 0]
        return vector

    def outcomes(self, wires: Wires) -> tuple[Integers, Integers, Floats]:
        """Of a measurement: each row's outcome, and each outcome's first row and chance."""
        self.to_z_basis(wires)
        groups, firsts = self.whole(np.intersect1d(wires, self.live())).groups(len(self))
        return groups, firsts, np.asarray(np.bincount(groups, self.chances()), float)

    def collapsed(self, kept: Integers, zero: Wires) -> "Branches":
        """Just these rows, at unit length. Some qubits that they agree on are set to `zero`."""
        amplitudes, whole = self.amplitudes[kept], self.whole(np.setdiff1d(self.live(), zero))
        return self.of(whole.taken(kept), amplitudes / np.linalg.norm(amplitudes), self.width)

    @passing_on_ctrl_c
    def reset(self, wires: Wires | Integers, rng: np.random.Generator) -> None:
        """Measure these qubits, and set them to zero. They never leave the X basis for that.

        An outcome is proposed as if the rows could not interfere, and then accepted with the
        chance that makes up for those that can: the rows that agree on all other qubits.
        """
        if not (is_reset := self._is_among(live := self.live(), wires)).any():
            return
        junk, others = live[is_reset], live[~is_reset]
        in_x = np.bitwise_count(self.whole(others).planes[1::2]).sum(axis=1)
        for qubit in others[(in_x > 0) & (in_x < len(self))].tolist():
            self.planes, self.amplitudes = windows.split_at_the_end(
                self.planes, self.amplitudes, qubit, qubit
            )
            if len(self) > self.most_rows:
                raise self.refusal()
        whole = self.whole(others)
        groups, _ = whole.groups(len(self))
        running = np.cumsum(self.chances() * np.bincount(groups)[groups])
        while True:
            row = int(running.searchsorted(rng.random() * running[-1], side="right"))
            coins = rng.integers(2, size=len(junk))
            overlaps = windows.overlaps(self.planes, len(self), junk, row, coins)
            terms = (self.amplitudes[alike := groups == groups[row]].T * overlaps[alike]).T
            most = len(terms) * np.sum(abs(terms) ** 2)
            if rng.random() * most <= np.sum(abs(terms.sum(axis=0)) ** 2):
                break
        kept = np.flatnonzero(overlaps)
        amplitudes = self.amplitudes[kept] * overlaps[kept, None]
        self.become(whole.taken(kept), amplitudes / np.abs(amplitudes).max())
        self.amplitudes /= np.sqrt(self.chances().sum())

    @passing_on_ctrl_c
    def apply_pauli(self, qubit: int, x: bool, z: bool) -> None:
        """Z, then X. Both together are given the phase of a Y."""
        for is_x in [False] * bool(z) + [True] * bool(x):
            self.planes = windows.hit(self.planes, self.amplitudes, qubit, is_x)
        if x and z:
            self.amplitudes *= 1j

    @passing_on_ctrl_c
    def share_rows(self, wires: Wires) -> Whole | None:
        """Give one row to the branches that agree on these qubits, if the table is full enough.

        Return the other qubits, with a bit for each column.
        """
        whole = self.whole()
        inside, outside = whole.part(mask := self._is_among(whole.qubits, wires)), whole.part(~mask)
        (row, row_firsts), (column, column_firsts) = (
            inside.groups(len(self)),
            outside.groups(len(self)),
        )
        shape = len(row_firsts), len(column_firsts)
        if shape[1] == 1 or shape[0] * shape[1] > min(SPARSEST * len(self), MAX_BRANCHES):
            return None
        inside = inside.taken(row_firsts)
        self.planes = windows.unpacked(inside.planes, inside.qubits, self.width)
        self.amplitudes = rows.table_of(row, column, self.amplitudes, *shape)
        return outside.taken(column_firsts)

    @passing_on_ctrl_c
    def unshare_rows(self, columns: Whole) -> None:
        row, column, amplitudes = rows.entries(self.amplitudes)
        inside = self.whole()
        if len(row) * (len(inside.qubits) + len(columns.qubits)) > MAX_BRANCH_QUBITS:
            raise self.refusal()
        qubits, planes = map(
            np.concatenate, zip(inside.taken(row), columns.taken(column), strict=True)
        )
        self.planes = windows.unpacked(planes, qubits, self.width)
        self.amplitudes = amplitudes

    def _is_among(self, qubits: Integers, wires: Wires | Integers) -> Any:
        """As `np.isin`, which takes longer than a small block's gates."""
        is_named = np.zeros(self.width, bool)
        is_named[np.asarray(wires, np.int64)] = True
        return is_named[qubits]

    def halves(self, wires: Wires) -> "list[Branches]":
        """Its rows in two parts, by the first of these qubits that tells any apart."""
        whole = self.whole()
        for wire in np.asarray(wires)[np.isin(wires, whole.qubits)]:
            is_set = self.words([wire])[0].astype(bool)
            if is_set.any() and not is_set.all():
                parts = np.flatnonzero(is_set), np.flatnonzero(~is_set)
                return [self.of(whole.taken(p), self.amplitudes[p], self.width) for p in parts]
        return [self.copy()]

    def become_sum(self, parts: "list[Branches]") -> None:
        qubits = np.unique(np.concatenate([part.live() for part in parts]))
        planes = [part.whole(qubits).planes for part in parts]
        starts = accumulate((64 * each.shape[1] for each in planes), initial=0)
        order = np.concatenate([next(starts) + np.arange(len(part)) for part in parts])
        amplitudes = np.vstack([part.amplitudes for part in parts])
        self.become(Whole(qubits, np.hstack(planes)).taken(order), amplitudes)
