"""Bringing other people's gates down to those that our blocks can hold."""

from collections.abc import Iterator

from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlledGate,
    ControlModifier,
    Gate,
    Instruction,
    InverseModifier,
    Operation,
    QuantumCircuit,
)

from .block import Block
from .flattening import circuit_of
from .steps import Placed, Wires, phase_steps, read


def plain_steps(subject: QuantumCircuit | Gate, what: str) -> list[Placed]:
    """A user's circuit or gate as standard gates, our blocks, and controlled X, Z and SWAP gates.

    Qiskit's larger gates are opened, as the inverses of some of them crash Aer.
    """
    if not isinstance(subject, QuantumCircuit | Operation):
        raise ValueError(f"{what} must be a Gate or a QuantumCircuit, not {type(subject).__name__}")
    if (circuit := circuit_of(subject)).parameters:
        raise ValueError(f"{what} has parameters with no value; assign them first")
    return list(_open(circuit, range(circuit.num_qubits), what))


def is_reversible_under_controls(gate: Operation) -> bool:
    return (
        isinstance(gate, ControlledGate)
        and CircuitInstruction(gate.base_gate).is_standard_gate()
        and gate.base_gate.name in ("x", "z", "swap")
        and gate.num_qubits == gate.num_ctrl_qubits + gate.base_gate.num_qubits
    )


def _open(circuit: QuantumCircuit, wires: Wires, what: str) -> Iterator[Placed]:
    yield from ((gate, wires[:1]) for gate, _ in phase_steps(circuit.global_phase))
    for gate, own in read(circuit):
        gate = _unannotated(gate)
        if gate.name in ("barrier", "id"):
            continue
        if gate.num_clbits or (
            not isinstance(gate, Gate) and not getattr(gate, "definition", None)
        ):
            raise ValueError(
                f"{what} holds '{gate.name}', but it must be made of unitary gates; use an "
                "operator's to_circuit(), or StatePreparation for a vector"
            )
        places = [wires[wire] for wire in own]
        if gate.name == "global_phase":
            yield from ((each, wires[:1]) for each, _ in phase_steps(gate.params[0]))
        elif (
            isinstance(gate, Block)
            or CircuitInstruction(gate).is_standard_gate()
            or is_reversible_under_controls(gate)
        ):
            yield gate.copy() if gate.params else gate, places  # its owner may change an angle
        elif gate.definition is None:
            raise ValueError(f"{what} holds '{gate.name}', which has no definition")
        else:
            yield from _open(_inside(gate), places, what)


def _inside(gate: Instruction) -> QuantumCircuit:
    """Its definition. But a controlled circuit keeps its Toffolis, which that one takes apart."""
    base = getattr(gate, "base_gate", None)
    if base is None or type(base) is not Gate or base.definition is None:
        return gate.definition
    count, circuit = gate.num_ctrl_qubits, QuantumCircuit(gate.num_qubits)
    for inner, wires in plain_steps(base, "a controlled gate"):
        controlled = inner.control(count, ctrl_state=gate.ctrl_state, annotated=False)
        circuit.append(controlled, [*range(count), *(count + wire for wire in wires)])
    return circuit


def _unannotated(gate: Operation) -> Operation:
    if not isinstance(gate, AnnotatedOperation):
        return gate
    plain = _unannotated(gate.base_op)
    for change in gate.modifiers:
        if isinstance(change, ControlModifier):
            plain = plain.control(change.num_ctrl_qubits, None, change.ctrl_state, annotated=False)
        else:
            plain = (
                plain.inverse()
                if isinstance(change, InverseModifier)
                else plain.power(change.power)
            )
    return plain
