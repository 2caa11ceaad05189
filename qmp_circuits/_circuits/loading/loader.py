"""Quantum access to a vector or a matrix: state preparation with angles fetched from memory."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._blocks import Block, Placed, bits_for, work_for
from ..._blocks.setup import Setup
from ..memories import ROTATIONS, checked_memory, query_of
from ..memories.memory import MAX_WORD_BITS, check_table_size
from ..memories.qrom import QROM
from ..memories.select_swap import Select, SelectSwap, Swaps
from ..memories.user import Builder
from .base import BaseLoader, loader_label
from .levels import fetching_levels, row_levels
from .rotations import PhaseTable, RotationTable, check_angles
from .tree import Tree


class QueryLoader(BaseLoader):
    """A loader, given what brings each level's angles: a query, swaps after a `setup`, or a table
    of rotations. If it is `phased`, the last of those brings the phases of complex entries."""

    def __init__(
        self,
        fetches: Sequence[Any],
        controlled: bool = False,
        setup: Setup | None = None,
        atom_bits: int = 0,
        phased: bool = False,
    ) -> None:
        self._fetches, self._atom_bits, self._phased = fetches, atom_bits, phased
        self.checked = all(getattr(fetch, "checked", True) for fetch in fetches)
        if setup is not None:
            atom_bits = len(setup.registers["address"])
            self.surround(setup, QueryLoader(fetches, controlled, None, atom_bits, phased))
            return
        width = len(fetches) - phased
        sizes = {"control": int(controlled), "atom": atom_bits, "data": width}
        if isinstance(fetches[0], Swaps):
            self._levels, row = row_levels(fetches, width, controlled, atom_bits)
            sizes["row"] = row
        else:
            sizes["atom"] = len(fetches[0].registers["address"])
            self._levels = fetching_levels(
                fetches, width, controlled, "atom" if sizes["atom"] else "vector"
            )
        sizes["work"] = work_for(*self._levels)
        label = loader_label(sizes["atom"], controlled)
        super().__init__("loader", label, sizes, *fetches)

    def core_steps(self) -> Iterator[Placed]:
        atom, data = self.registers["atom"], self.registers["data"]
        for depth, level in enumerate(self._levels):
            done = len(data) - depth  # the qubits from here up have been prepared
            yield level.on(address=[*data[done:], *atom], target=[data[done - 1]], **self.registers)

    def parts(self) -> dict[str, Block]:
        if self.setup is not None:
            return {"query": self.setup, "swaps": self.core}
        largest = self._fetches[-1]
        return {} if isinstance(largest, RotationTable) else {"query": largest}

    @cached_property
    def controlled(self) -> "QueryLoader":
        """Only the rotations need the control: without them the queries cancel."""
        return QueryLoader(self._fetches, True, self.setup, self._atom_bits, self._phased)


class Loader(QueryLoader):
    """Prepare a vector, or the column that the atom register names: ``|j>|0> -> |j>|d_j>``.

    The registers are ``atom`` (empty for one vector), ``data`` and ``work``. Each of the log n
    levels takes two queries and `angle_bits` rotations. The rotations are fixed: the vectors enter
    only as stored bits. Each vector is normalised, and keeps its signs. Complex vectors take one
    more level, for their phases.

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
        phased = tree.is_complex
        if memory == ROTATIONS:
            angles = [level.T.ravel() for level in tree.angles()]
            check_angles(len(angles[-1]))
            phases = [PhaseTable(angles.pop())] if phased else []
            super().__init__([*map(RotationTable, angles), *phases], phased=phased)
            return
        angle_bits = _checks.integer(angle_bits, "angle_bits", 1, MAX_WORD_BITS)
        tables = tree.words(angle_bits)
        if memory == SelectSwap.design and tables[0].size > 1:
            check_table_size(bits_for(tables[-1].size), angle_bits)
            bits = np.concatenate(tables).T[..., None] >> np.arange(angle_bits) & 1
            swaps = [Swaps(level, angle_bits) for level in range(len(tables))]
            select = Select(bits.reshape(len(bits), -1).astype(bool))
            super().__init__(swaps, setup=select, phased=phased)
        else:
            # With one vector there is nothing to select, and unary iteration is cheapest.
            memory = QROM.design if memory == SelectSwap.design else memory
            queries = [query_of(memory, words.T.ravel(), angle_bits) for words in tables]
            super().__init__(queries, phased=phased)
