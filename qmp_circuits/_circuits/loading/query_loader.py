"""State preparation, level by level, with angles that are fetched from memory."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from ..blocks import Block, Placed, work_for
from ..blocks.setup import Setup
from ..memories.select_swap import Swaps
from .base import BaseLoader, loader_label
from .levels import fetching_levels, row_levels
from .rotations import RotationTable


class QueryLoader(BaseLoader):
    """A loader, given what brings each level's angles: a query, swaps after a `setup`, or a table
    of rotations. If it is `is_complex`, the last of those brings the phases of complex entries."""

    def __init__(
        self,
        fetches: Sequence[Any],
        controlled: bool = False,
        setup: Setup | None = None,
        atom_bits: int = 0,
        is_complex: bool = False,
    ) -> None:
        if setup is not None:
            atom_bits = len(setup.registers["address"])
        self._fetches, self._atom_bits, self._phased = fetches, atom_bits, is_complex
        self.checked = all(getattr(fetch, "checked", True) for fetch in fetches)
        width = len(fetches) - is_complex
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
        super().__init__("loader", label, sizes, *fetches, setup=setup)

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
