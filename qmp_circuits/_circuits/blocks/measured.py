"""Measured uncomputation, after Gidney: erase an AND with no Toffoli.

The target is measured in the X basis. An outcome of 1 leaves a minus sign where both controls are
set, which a CZ takes away, and the target in 1, which an X resets.
"""

from collections.abc import Iterable
from typing import Any

from qiskit.circuit import CircuitInstruction, ClassicalRegister, IfElseOp, Measure, QuantumCircuit

from ..._shared.display import unused_name
from .block import Block, Gadget
from .steps import AND, CCX, UNAND, GlobalPhase, H, Wires, append, snapshot
from .walk import opened

ERASURE_GATES = ("h", "measure", "cz", "x")
CORRECTION = "correction"  # the label of the gates that depend on an outcome


def is_erasure(gate: Any) -> bool:
    return gate is UNAND or (isinstance(gate, Gadget) and bool(gate.erases))


def open_measured(circuit: QuantumCircuit) -> QuantumCircuit:
    """Open every block. Each qubit that is measured gets a classical register of one bit."""
    result, outcomes = circuit.copy_empty_like(), dict[int, ClassicalRegister]()
    qubits, taken = result.qubits, {register.name for register in (*result.qregs, *result.cregs)}

    def add(operation: Any, wires: Wires, clbits: Iterable = ()) -> None:
        append(result, CircuitInstruction(operation, [qubits[q] for q in wires], [*clbits]))

    for instruction in circuit.data:
        if not isinstance(instruction.operation, Block):
            append(result, instruction)
            continue
        places = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        for gate, wires in opened([(snapshot(instruction.operation), places)], but=is_erasure):
            if isinstance(gate, GlobalPhase):
                result.global_phase += gate.params[0]
                continue
            if not is_erasure(gate):
                add(CCX if gate is AND else gate, wires)
                continue
            if (target := wires[-1]) not in outcomes:
                name = unused_name(f"erased{target}", taken)
                result.add_register(outcomes.setdefault(target, ClassicalRegister(1, name)))
            add(H, [target])
            add(Measure(), [target], outcomes[target])
            add(_correction(outcomes[target]), wires, outcomes[target])
    return result


def _correction(outcome: ClassicalRegister) -> IfElseOp:
    body = QuantumCircuit(3)
    body.add_register(outcome)
    body.cz(0, 1)
    body.x(2)
    return IfElseOp((outcome, 1), body, label=CORRECTION)
