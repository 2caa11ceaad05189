"""How large a circuit becomes when written out, known before its large blocks are built."""

from collections.abc import Iterable
from functools import cache

from qiskit.circuit import Gate, QuantumCircuit

from ..._circuits.blocks import Block, Placed, read
from ..._circuits.memories.query import Query


def instructions_when_opened(circuit: QuantumCircuit, levels: int | None) -> int:
    """An upper bound on the instructions left when blocks are opened this deep, or fully."""

    def count(steps: Iterable[Placed], levels: int | None) -> int:
        return sum(opened(gate, levels) if isinstance(gate, Block) else 1 for gate, _ in steps)

    @cache
    def opened(block: Block, levels: int | None) -> int:
        if levels == 0:
            return 1
        # Opening a memory shows every gate. A window only does when opened further.
        if (levels != 1 or isinstance(block, Query)) and (formula := block.formula()):
            return sum(formula.gates.values())
        return count(block.steps(), None if levels is None else levels - 1)

    return count(read(circuit), levels)


def operands(circuit: QuantumCircuit) -> int:
    """About how many qubit references it takes to write the circuit, and each definition once."""
    defined: set[Block] = set()

    def count(steps: Iterable[Placed]) -> int:
        return sum(len(wires) + define(gate) for gate, wires in steps)

    def define(gate: Gate) -> int:
        if not isinstance(gate, Block) or gate in defined:
            return 0
        defined.add(gate)
        if formula := gate.formula():
            return 2 * sum(formula.gates.values())
        return count(gate.steps())

    return count(read(circuit))
