"""Quantum access to a vector or a matrix: state preparation with angles fetched from memory."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit.library import CRYGate

from ... import _checks
from ..._blocks import CCX, Block, Placed, Wires, bits_for, work_for
from ..._blocks.setup import Setup
from ..memories import ROTATIONS, checked_memory, query_of
from ..memories.memory import MAX_WORD_BITS, check_table_size
from ..memories.qrom import QROM
from ..memories.select_swap import Select, SelectSwap, Swaps
from ..memories.user import Builder
from .base import BaseLoader, loader_label
from .rotations import RotationTable, check_angles
from .tree import Tree, angle_units


class LoaderLevel(Block):
    """One level of a tree: fetch an angle, turn the target by it, and fetch again to erase it."""

    def __init__(self, query: Block, unit: float, controlled: bool, label: str) -> None:
        self._query, self._unit = query, unit
        sizes = query.sizes()
        work = sizes["word"] + max(sizes["work"], controlled)
        super().__init__(
            "level",
            label,
            {"control": int(controlled), "address": sizes["address"], "target": 1, "work": work},
            query,
            unit,
        )

    def steps(self) -> Iterator[Placed]:
        control, address, (target,), work = self.registers.values()
        angle_bits = len(self._query.registers["word"])
        angle, spare = work[:angle_bits], work[angle_bits:]
        query = self._query.on(address=address, word=angle, work=spare)
        yield query
        yield from _turn(angle, self._unit, target, control, spare)
        yield query


class RowLevel(Block):
    """The same from a row that is already written: swap the angle to the front, and back.

    The atom register is idle here. It is what the row was selected by.
    """

    def __init__(
        self, swaps: Swaps, first: int, unit: float, sizes: dict[str, int], label: str
    ) -> None:
        self._swaps, self._first, self._unit = swaps, first, unit
        super().__init__("row_level", label, sizes, swaps, first, unit)

    def steps(self) -> Iterator[Placed]:
        control, _, address, (target,), row, work = self.registers.values()
        words = row[self._first : self._first + len(self._swaps.registers["words"])]
        fetch = [self._swaps.on(address=address, words=words)] if address else []
        yield from fetch
        yield from _turn(words[: self._swaps.word_bits], self._unit, target, control, work)
        yield from ((swaps.inverse(), wires) for swaps, wires in fetch)


def _turn(angle: Wires, unit: float, target: int, control: Wires, spare: Wires) -> Iterator[Placed]:
    for place, bit in enumerate(angle):
        turn = CRYGate(2 * unit * 2**place)
        if control:
            both = CCX, (control[0], bit, spare[0])
            yield from (both, (turn, (spare[0], target)), both)
        else:
            yield turn, (bit, target)


class QueryLoader(BaseLoader):
    """A loader, given what brings each level's angles: a query, swaps after a `setup`, or a table
    of rotations."""

    def __init__(
        self,
        fetches: Sequence[Any],
        controlled: bool = False,
        setup: Setup | None = None,
        atom_bits: int = 0,
    ) -> None:
        self._fetches, self._atom_bits = fetches, atom_bits
        self.checked = all(getattr(fetch, "checked", True) for fetch in fetches)
        if setup is not None:
            atom_bits = len(setup.registers["address"])
            self.surround(setup, QueryLoader(fetches, controlled, atom_bits=atom_bits))
            return
        sizes = {"control": int(controlled), "atom": atom_bits, "data": len(fetches)}
        if isinstance(fetches[0], Swaps):
            self._levels, row = _row_levels(fetches, controlled, atom_bits)
            sizes["row"] = row
        else:
            sizes["atom"] = len(fetches[0].registers["address"])
            self._levels = _levels(fetches, controlled, "atom" if sizes["atom"] else "vector")
        sizes["work"] = work_for(*self._levels)
        label = loader_label(sizes["atom"], controlled)
        super().__init__("loader", label, sizes, *fetches)

    def core_steps(self) -> Iterator[Placed]:
        atom, data = self.registers["atom"], self.registers["data"]
        for level, target in zip(self._levels, reversed(range(len(data))), strict=True):
            address = [*data[target + 1 :], *atom]
            yield level.on(address=address, target=data[target:], **self.registers)

    def parts(self) -> dict[str, Block]:
        if self.setup is not None:
            return {"query": self.setup, "swaps": self.core}
        largest = self._fetches[-1]
        return {} if isinstance(largest, RotationTable) else {"query": largest}

    @cached_property
    def controlled(self) -> "QueryLoader":
        """Only the rotations need the control: without them the queries cancel."""
        return QueryLoader(self._fetches, True, self.setup, self._atom_bits)


def _levels(fetches: Sequence[Any], controlled: bool, subject: str) -> list[Block]:
    labels = [f"{subject} level {level}" for level in range(len(fetches))]
    if isinstance(fetches[0], RotationTable):
        pairs = zip(fetches, labels, strict=True)
        return [table.as_level(controlled, label) for table, label in pairs]
    units = angle_units(len(fetches), len(fetches[0].registers["word"]))
    return [
        LoaderLevel(query, unit, controlled, label)
        for query, unit, label in zip(fetches, units, labels, strict=True)
    ]


def _row_levels(
    fetches: Sequence[Swaps], controlled: bool, atom_bits: int
) -> tuple[list[Block], int]:
    """The levels, whose words lie in the row one after another, and the row's length."""
    *firsts, row = accumulate((len(swaps.registers["words"]) for swaps in fetches), initial=0)
    levels: list[Block] = []
    for level, unit in enumerate(angle_units(len(fetches), fetches[0].word_bits)):
        sizes = {"control": int(controlled), "atom": atom_bits, "address": level, "target": 1}
        sizes |= {"row": row, "work": int(controlled)}
        levels.append(RowLevel(fetches[level], firsts[level], unit, sizes, f"atom level {level}"))
    return levels, row


class Loader(QueryLoader):
    """Prepare a vector, or the column that the atom register names: ``|j>|0> -> |j>|d_j>``.

    The registers are ``atom`` (empty for one vector), ``data`` and ``work``. Each of the log n
    levels takes two queries and `angle_bits` rotations. The rotations are fixed: the vectors enter
    only as stored bits. Each vector is normalised, and keeps its signs.

    Args:
        vectors: Shape (n,), or (n, m) with the vectors as columns, or their `Tree`.
        angle_bits: The width of a stored angle. Every memory needs it but "rotations".
        memory: "bucket-brigade", "unary" or "qrom"; or "select-swap", which writes all of an atom's
            angles at once, and has by far the fewest Toffolis. Or "rotations", which is no
            memory: the exact angles are those of its own gates, and it has no workspace. Or your
            own function ``(words, word_bits) -> Gate``, whose gates are checked on every address.

    Example:
        >>> from qiskit.quantum_info import Statevector
        >>> Statevector(Loader([3, -4], angle_bits=9)).data[:2].real.round(2)
        array([ 0.6, -0.8])
    """

    def __init__(
        self,
        vectors: ArrayLike | Tree,
        angle_bits: int | None = None,
        memory: str | Builder = "bucket-brigade",
    ) -> None:
        memory = checked_memory(memory)
        tree = vectors if isinstance(vectors, Tree) else Tree(vectors)
        if not np.all(tree.norm):
            raise ValueError("a zero vector has no quantum state")
        if memory == ROTATIONS:
            check_angles(tree.angles()[-1].size)
            super().__init__([RotationTable(angles.T.ravel()) for angles in tree.angles()])
            return
        angle_bits = _checks.integer(angle_bits, "angle_bits", 1, MAX_WORD_BITS)
        tables = tree.words(angle_bits)
        if memory == SelectSwap.design and tables[0].size > 1:
            check_table_size(bits_for(tables[-1].size), angle_bits)
            bits = np.concatenate(tables).T[..., None] >> np.arange(angle_bits) & 1
            swaps = [Swaps(level, angle_bits) for level in range(len(tables))]
            super().__init__(swaps, setup=Select(bits.reshape(len(bits), -1).astype(bool)))
        else:
            # With one vector there is nothing to select, and unary iteration is cheapest.
            memory = QROM.design if memory == SelectSwap.design else memory
            super().__init__([query_of(memory, words.T.ravel(), angle_bits) for words in tables])
