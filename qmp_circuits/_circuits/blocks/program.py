"""Whole circuits, as machines take them."""

from collections.abc import Hashable, Sequence
from itertools import chain
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit, QuantumRegister, Qubit

from .block import Block
from .keys import key_of
from .steps import Placed, Wires, assemble, filled


class Program(NamedTuple):
    """A circuit that has not been built: its registers, its steps, and the qubits to measure."""

    registers: dict[str, Any]  # each has the positions of its qubits; a user's may overlap
    steps: list[Placed]
    measured: Wires = ()
    test: Block | None = None  # the inner-product test that it is built on, if any
    rounds: int = 0  # its last steps, which amplify the state that the others prepare
    doubts: Sequence[str] = ()  # why it may not be what the user means
    may_escape_noise: bool = False  # or else a noise model that acts on none of it is an error

    @property
    def width(self) -> int:
        used = (wires for wires in self.registers.values() if wires)
        return 1 + max(wires[-1] if isinstance(wires, range) else max(wires) for wires in used)

    def keys(self) -> tuple[Hashable, ...]:
        """One for its qubits, and one for each step. Programs that begin alike have like keys."""
        return (self.width, *self.measured), *map(key_of, self.steps)

    def circuit(self) -> QuantumCircuit:
        if [*chain(*self.registers.values())] == [*range(self.width)]:
            return assemble({name: len(w) for name, w in self.registers.items()}, self.steps)
        circuit = QuantumCircuit(qubits := [Qubit() for _ in range(self.width)])
        for name, wires in self.registers.items():
            circuit.add_register(QuantumRegister(name=name, bits=[qubits[q] for q in wires]))
        return filled(circuit, self.steps)


def as_circuit(block: Block) -> QuantumCircuit:
    """A circuit that holds just this block, on its named registers."""
    return assemble(block.sizes(), [block.on(**block.registers)])
