"""The parts of a loader with no data, so that a circuit of any size can be laid out and counted."""

from collections.abc import Iterable

from ..blocks import Block, Formula, Involution, Placed
from ..memories.query import Query
from ..memories.select_swap import Select, Swaps, swaps_cost
from .rotations import PhaseTable, RotationTable

# Up to here a query overlaps enough with its neighbours that its gates are worth laying out.
LAID_OUT_ADDRESS_BITS = 3


class BlankQuery(Involution):
    """Stands where a query would, and costs what the worst one costs.

    Its workspace may be trillions of qubits, so only as many are laid out as a small query uses.
    """

    is_query = is_memory = is_reset_after = True

    def __init__(self, design: type[Query], address_bits: int, word_bits: int) -> None:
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
