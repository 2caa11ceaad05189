"""Loaders with no data, so that a circuit of any size can be laid out and counted."""

from collections.abc import Iterable

import numpy as np

from ..._blocks import Block, Formula, Involution, Placed
from ..memories import MEMORIES, ROTATIONS, query_of
from ..memories.memory import Memory, check_table_size
from ..memories.qrom import QROM
from ..memories.select_swap import Select, SelectSwap, Swaps, swaps_cost
from ..memories.user import Builder
from .loader import QueryLoader
from .rotations import PhaseTable, RotationTable

# Up to here a query overlaps enough with its neighbours that its gates are worth laying out.
LAID_OUT_ADDRESS_BITS = 3
LAID_OUT_ROW_BITS = 2048


class BlankQuery(Involution):
    """Stands where a query would, and costs what the worst one costs.

    Its workspace may be trillions of qubits, so only as many are laid out as a small query uses.
    """

    is_query = True

    def __init__(self, design: type[Memory], address_bits: int, word_bits: int) -> None:
        self._design = design
        self.work = design.work_qubits(address_bits, word_bits)
        work = min(self.work, design.work_qubits(LAID_OUT_ADDRESS_BITS, word_bits))
        sizes = {"address": address_bits, "word": word_bits, "work": work}
        super().__init__("blank_query", design.design, sizes, design.design)

    def steps(self) -> Iterable[Placed]:
        return self._design.worst_query(*self.registers.values())

    def formula(self) -> Formula | None:
        address, word, _ = self.sizes().values()
        return self._design.cost(address, word) if address > LAID_OUT_ADDRESS_BITS else None


class BlankSelect(Select):
    """Stands for a select of `row_bits`, of which only `laid_out` have wires."""

    def __init__(self, address_bits: int, row_bits: int, laid_out: int) -> None:
        self.row_bits = row_bits
        sizes = {"address": address_bits, "word": laid_out, "work": address_bits - 1}
        Block.__init__(self, "blank_select", "select", sizes, row_bits)


class BlankSwaps(Swaps):
    """Stands for the swaps among many words, of which only the first has wires."""

    def __init__(self, address_bits: int, word_bits: int) -> None:
        self.word_bits = word_bits
        Block.__init__(self, "blank_swaps", "swaps", {"address": address_bits, "words": word_bits})

    def formula(self) -> Formula:
        return swaps_cost(len(self.registers["address"]), self.word_bits)


class BlankRotations(RotationTable):
    """Stands for a table of rotations, whose cost does not depend on its angles."""

    def __init__(
        self, address_bits: int, controlled: bool = False, label: str = "RY table"
    ) -> None:
        sizes = {"control": int(controlled), "address": address_bits, "target": self.targets}
        Block.__init__(self, "blank_rotations", label, sizes)

    def as_level(self, controlled: bool, label: str) -> "BlankRotations":
        return type(self)(len(self.registers["address"]), controlled, label)


class BlankPhases(BlankRotations, PhaseTable):
    """The same for a table of phases."""


def blank_loader(
    memory: str | Builder, atom_bits: int, width: int, angle_bits: int, phased: bool
) -> QueryLoader:
    addresses = [atom_bits + level for level in range(width + phased)]
    if not isinstance(memory, str):
        # A user's design has no formula. Full tables give its size, though no sure bound.
        check_table_size(addresses[-1], angle_bits)
        tables = (np.full(2**bits, 2**angle_bits - 1) for bits in addresses)
        return QueryLoader([query_of(memory, words, angle_bits) for words in tables], phased=phased)
    if memory == ROTATIONS:
        rotations = [*map(BlankRotations, addresses[:width]), *map(BlankPhases, addresses[width:])]
        return QueryLoader(rotations, phased=phased)
    design = MEMORIES[memory]
    if design is SelectSwap and atom_bits:
        row_bits = (2 ** len(addresses) - 1) * angle_bits
        kind = Swaps if row_bits <= LAID_OUT_ROW_BITS else BlankSwaps
        swaps = [kind(level, angle_bits) for level in range(len(addresses))]
        laid_out = sum(len(each.registers["words"]) for each in swaps)
        return QueryLoader(swaps, setup=BlankSelect(atom_bits, row_bits, laid_out), phased=phased)
    design = QROM if design is SelectSwap else design

    def query(address_bits: int) -> Block:
        if address_bits > 1:
            return BlankQuery(design, address_bits, angle_bits)
        return design([2**angle_bits - 1, 0][: address_bits + 1], angle_bits)

    return QueryLoader([query(bits) for bits in addresses], phased=phased)
