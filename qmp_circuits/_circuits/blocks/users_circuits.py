"""A user's whole circuit, as a program that an engine can run."""

from collections.abc import Collection
from itertools import accumulate
from typing import Any

from qiskit.circuit import Barrier, Delay, Gate, Instruction, QuantumCircuit, Reset
from qiskit.circuit.library import Initialize

from .block import Block, Listed
from .flattening import circuit_of, gate_of
from .program import Program
from .steps import Placed, Wires, is_standard, phase_of, phase_steps, read, snapshot
from .users_gates import plain_steps
from .users_states import checked_definition, holds_a_vector

WAITS = (Barrier, Delay)
NOT_FROM_ZERO = (
    "the circuit has a StatePreparation that is too wide to check, or that Qiskit builds wrongly, "
    "on qubits that may not be zero, where its action is not defined. Use Loader(vector, "
    'memory="rotations") in its place, or pass its definition'
)


def program_of(subject: Any) -> Program:
    """It measures nothing, and lacks the circuit's global phase. Each register's qubits are
    brought together. Standard gates and our blocks stay as they are, and other gates are opened."""
    if isinstance(block := snapshot(gate_of(subject)), Block) and block.num_qubits:
        return Program(dict(block.registers), [(block, range(block.num_qubits))], (), None)
    circuit = circuit_of(subject)
    check_unitary(circuit)
    check_preparations(circuit)
    named = registers_of(circuit)
    order = (wire for wires in named.values() for wire in wires)
    place = {wire: position for position, wire in enumerate(order)}
    ends = accumulate(map(len, named.values()))
    registers = {
        name: range(end - len(named[name]), end) for name, end in zip(named, ends, strict=True)
    }
    steps = _Steps().of(circuit)
    return Program(
        registers, [(gate, [place[q] for q in wires]) for gate, wires in steps], (), None
    )


class _Steps:
    """A gate that is a circuit becomes a block, once, so that nesting costs nothing."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, list[Placed]]] = {}

    def of(self, circuit: QuantumCircuit) -> list[Placed]:
        steps: list[Placed] = []
        for gate, wires in read(circuit):
            if id(gate) not in self._known:
                self._known[id(gate)] = gate, self._open(gate)  # holding it keeps its id unique
            placed = wires or [0]  # any qubit can carry a global phase
            steps += [(each, [placed[q] for q in own]) for each, own in self._known[id(gate)][1]]
        return steps

    def _open(self, gate: Any) -> list[Placed]:
        whole = range(gate.num_qubits)
        if isinstance(gate, WAITS):
            return []
        if isinstance(gate, Block) or (whole and is_standard(gate)):
            return [(gate, whole)]
        inside = gate.definition if type(gate) in (Gate, Instruction) else None
        if inside is not None and whole and not gate.num_clbits:
            check_unitary(inside)
            steps = [*phase_steps(inside.global_phase), *self.of(inside)]
            return [(Listed("gate", gate.label or gate.name, {"q": len(whole)}, steps), whole)]
        circuit = QuantumCircuit(max(1, gate.num_qubits), gate.num_clbits)
        circuit.append(gate, whole, circuit.clbits)
        return plain_steps(circuit, "the circuit")


def check_unitary(circuit: QuantumCircuit) -> None:
    """What lies inside its gates is checked as they are opened."""
    if not circuit.num_qubits:
        raise ValueError("the circuit has no qubits")
    if circuit.parameters:
        raise ValueError("the circuit has parameters with no value; assign them first")
    phase_of(circuit)
    for each in circuit.data:
        if each.clbits or isinstance(each.operation, Reset | Initialize):
            raise ValueError(
                f"the circuit holds '{each.name}', so it leaves no one state. Take out its "
                "measurements and resets, and use StatePreparation in place of initialize"
            )


def check_preparations(circuit: QuantumCircuit, not_zero: Collection[int] = ()) -> None:
    """Where we replace Qiskit's `StatePreparation`, our gates agree with it only from zero."""
    if _needed_zero(circuit, {}) & {*not_zero}:
        raise ValueError(NOT_FROM_ZERO)


def _needed_zero(circuit: QuantumCircuit, known: dict[int, tuple[Any, set[int]]]) -> set[int]:
    needed, touched = set[int](), set[int]()
    for gate, wires in read(circuit):
        if id(gate) not in known:
            own = set[int]()
            if holds_a_vector(gate) and checked_definition(gate) is None:
                if gate.name.endswith("_dg"):
                    raise ValueError(NOT_FROM_ZERO)
                own = {*range(gate.num_qubits)}
            elif type(gate) in (Gate, Instruction) and gate.definition is not None:
                own = _needed_zero(gate.definition, known)
            known[id(gate)] = gate, own  # holding the gate keeps its id unique
        needed |= (placed := {wires[wire] for wire in known[id(gate)][1]})
        if placed & touched:
            raise ValueError(NOT_FROM_ZERO)
        if not isinstance(gate, WAITS):
            touched.update(wires)
    return needed


def registers_of(circuit: QuantumCircuit) -> dict[str, Wires]:
    """Each qubit belongs to the first register that has it. Those in none make one more."""
    registers: dict[str, Wires] = {}
    free = {qubit: place for place, qubit in enumerate(circuit.qubits)}
    for register in circuit.qregs:
        if all(qubit in free for qubit in register):
            registers[register.name] = [free.pop(qubit) for qubit in register]
    name = "q"
    while name in registers:
        name += "_"
    return registers | ({name: [*free.values()]} if free else {})
