"""What a user passes, as a circuit: its registers, and the gates inside its blocks."""

from functools import cache
from itertools import accumulate, chain
from typing import Any

from qiskit.circuit import Instruction, Operation, QuantumCircuit

from ..._shared.display import unused_name
from .block import Block
from .program import as_circuit
from .steps import Wires, append, snapshot
from .walk import Walker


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

    @cache
    def insides(levels: int | None) -> Walker[QuantumCircuit]:
        return Walker(lambda block: expand(block.circuit(), levels and levels - 1))

    def expand(source: QuantumCircuit, levels: int | None) -> QuantumCircuit:
        result = source.copy_empty_like()
        for instruction in source.data:
            gate = None if instruction.is_standard_gate() else snapshot(instruction.operation)
            if isinstance(gate, Block) and levels != 0:
                result.compose(insides(levels)(gate), instruction.qubits, inplace=True, copy=False)
            else:
                append(result, instruction)
        return result

    return expand(circuit, levels)


def registers_of(subject: Any) -> dict[str, Wires]:
    """The positions of each register's qubits. Those that are in none make one more."""
    if isinstance(block := gate_of(subject), Block):
        return dict(block.registers)
    circuit = circuit_of(subject)
    if [*chain(*circuit.qregs)] == circuit.qubits:  # as is usual; Qiskit is slow to hash a qubit
        ends = zip(circuit.qregs, accumulate(map(len, circuit.qregs)), strict=True)
        return {register.name: range(end - len(register), end) for register, end in ends}
    place = {qubit: place for place, qubit in enumerate(circuit.qubits)}
    named = {register.name: [place[qubit] for qubit in register] for register in circuit.qregs}
    if loose := sorted(set(place.values()).difference(*named.values())):
        named[unused_name("q", named)] = loose
    return {name: _as_range(wires) for name, wires in named.items()}


def _as_range(wires: list[int]) -> Wires:
    run = range(wires[0], wires[0] + len(wires)) if wires else range(0)
    return run if wires == list(run) else wires
