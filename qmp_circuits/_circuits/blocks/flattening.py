"""Opening blocks into the gates inside them."""

from typing import Any

from qiskit.circuit import Instruction, Operation, QuantumCircuit

from .block import Block
from .program import as_circuit
from .steps import snapshot


def gate_of(subject: Any) -> Any:
    """A dictionary that is a circuit stands for its loader."""
    return subject.gate if isinstance(getattr(subject, "gate", None), Block) else subject


def circuit_of(subject: QuantumCircuit | Instruction) -> QuantumCircuit:
    """What a user passes to be counted, drawn or exported, as a circuit."""
    if isinstance(subject, QuantumCircuit):
        return subject
    if isinstance(subject := gate_of(subject), Block):
        return as_circuit(subject)
    if not isinstance(subject, Operation):
        raise ValueError(f"expected a QuantumCircuit or a gate, not {type(subject).__name__}")
    circuit = QuantumCircuit(subject.num_qubits, subject.num_clbits)
    circuit.append(subject, circuit.qubits, circuit.clbits)
    return circuit


def open_blocks(circuit: QuantumCircuit, levels: int | None = None) -> QuantumCircuit:
    """Open blocks `levels` deep, or until none is left. Unlike `transpile`, it changes no gate."""
    opened: dict[tuple[Block, int | None], QuantumCircuit] = {}

    def expand(source: QuantumCircuit, levels: int | None) -> QuantumCircuit:
        result = source.copy_empty_like()
        below = None if levels is None else levels - 1
        for instruction in source.data:
            gate = None if instruction.is_standard_gate() else snapshot(instruction.operation)
            if isinstance(gate, Block) and levels != 0:
                if (gate, below) not in opened:
                    opened[gate, below] = expand(gate.circuit(), below)
                result.compose(opened[gate, below], instruction.qubits, inplace=True, copy=False)
            else:
                result._append(instruction)  # noqa: SLF001
        return result

    return expand(circuit, levels)
