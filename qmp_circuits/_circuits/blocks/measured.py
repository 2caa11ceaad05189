"""Measured uncomputation, after Gidney: erase an AND with no Toffoli.

The target is measured in the X basis. An outcome of 1 leaves a minus sign where both controls are
set, which a CZ takes away, and the target in 1, which an X resets.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from qiskit.circuit import CircuitInstruction, ClassicalRegister, IfElseOp, Measure, QuantumCircuit

from ..._shared import checks
from .block import Block
from .steps import AND, CCX, UNAND, H, Placed, Wires, snapshot

CONVENTIONS = ("unitary", "measured")
ERASURE_GATES = ("h", "measure", "cz", "x")
CORRECTION = "correction"  # the label of the gates that depend on an outcome


def is_measured(uncompute: Any) -> bool:
    return checks.choice(uncompute, "uncompute", CONVENTIONS) == "measured"


def erasure_layers(wires: Wires) -> list[Wires]:
    """The qubits of the H, of the measurement, and of the correction."""
    return [wires[-1:], wires[-1:], wires]


def open_measured(circuit: QuantumCircuit) -> QuantumCircuit:
    """Open every block. Each qubit that is measured gets a classical register of one bit."""
    result, outcomes = circuit.copy_empty_like(), dict[int, ClassicalRegister]()
    qubits, taken = result.qubits, {register.name for register in (*result.qregs, *result.cregs)}

    def add(operation: Any, wires: Wires, clbits: Iterable = ()) -> None:
        result._append(CircuitInstruction(operation, [qubits[q] for q in wires], [*clbits]))  # noqa: SLF001

    for instruction in circuit.data:
        if not isinstance(instruction.operation, Block):
            result._append(instruction)  # noqa: SLF001
            continue
        places = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        for gate, wires in _gates(snapshot(instruction.operation), places):
            if gate is not UNAND:
                add(CCX if gate is AND else gate, wires)
                continue
            if (target := wires[-1]) not in outcomes:
                name = f"erased{target}"
                while name in taken:
                    name += "_"
                result.add_register(outcomes.setdefault(target, ClassicalRegister(1, name)))
            add(H, [target])
            add(Measure(), [target], outcomes[target])
            add(_correction(outcomes[target]), wires, outcomes[target])
    return result


def _gates(block: Block, wires: Wires) -> Iterator[Placed]:
    for gate, own in block.steps():
        placed = [wires[wire] for wire in own]
        yield from _gates(gate, placed) if isinstance(gate, Block) else [(gate, placed)]


def _correction(outcome: ClassicalRegister) -> IfElseOp:
    body = QuantumCircuit(3)
    body.add_register(outcome)
    body.cz(0, 1)
    body.x(2)
    return IfElseOp((outcome, 1), body, label=CORRECTION)
