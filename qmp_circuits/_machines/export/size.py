"""How large a circuit becomes when written out, known before its large blocks are built."""

from collections.abc import Iterable
from functools import cache

from qiskit.circuit import QuantumCircuit

from ..._circuits.blocks import Block, Placed, Walker, read
from ..._circuits.memories.query import Query


def instructions_when_opened(circuit: QuantumCircuit, levels: int | None) -> int:
    """An upper bound on the instructions left when blocks are opened this deep, or fully."""

    @cache
    def sizes(levels: int | None) -> Walker[int]:
        return Walker(lambda block: opened(block, levels))

    def count(steps: Iterable[Placed], levels: int | None) -> int:
        return sum(
            sizes(levels)(g) if isinstance(g, Block) and levels != 0 else 1 for g, _ in steps
        )

    def opened(block: Block, levels: int | None) -> int:
        # Opening a memory shows every gate. A window only does when opened further.
        if (levels != 1 or isinstance(block, Query)) and (formula := block.formula()):
            return sum(formula.gates.values())
        return count(block.steps(), levels and levels - 1)

    return count(read(circuit), levels)


def operands(circuit: QuantumCircuit) -> int:
    """About how many qubit references it takes to write the circuit, and each definition once."""
    sizes: list[int] = []

    def note(steps: Iterable[Placed]) -> None:
        for gate, wires in steps:
            sizes.append(len(wires))
            if isinstance(gate, Block):
                define(gate)

    @Walker
    def define(block: Block) -> None:
        if formula := block.formula():
            sizes.append(2 * sum(formula.gates.values()))
        else:
            note(block.steps())

    note(read(circuit))
    return sum(sizes)
