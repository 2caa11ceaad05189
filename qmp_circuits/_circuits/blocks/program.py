"""From blocks to whole circuits."""

from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from .block import Block
from .steps import Placed, Wires, assemble


class Program(NamedTuple):
    """A circuit that has not been built: its registers, its steps, and the qubits to measure."""

    registers: dict[str, range]
    steps: list[Placed]
    measured: Wires
    test: Block | None  # the inner-product test that it is built on, if any

    @property
    def width(self) -> int:
        return sum(map(len, self.registers.values()))

    def circuit(self) -> QuantumCircuit:
        return assemble({name: len(wires) for name, wires in self.registers.items()}, self.steps)


def as_circuit(block: Block) -> QuantumCircuit:
    """A circuit that holds just this block, on its named registers."""
    return assemble(block.sizes(), [block.on(**block.registers)])
