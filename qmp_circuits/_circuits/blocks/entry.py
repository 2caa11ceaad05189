"""The one way in for users' gates and circuits, so that every function reads them alike."""

from collections.abc import Container, Iterable
from enum import Enum, auto
from typing import Any

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    CircuitInstruction,
    ControlledGate,
    ControlModifier,
    Delay,
    ForLoopOp,
    Gate,
    InverseModifier,
    Measure,
    Operation,
    QuantumCircuit,
    Reset,
)
from qiskit.circuit.library import IGate, MCPhaseGate, PhaseGate, StatePreparation, UnitaryGate
from qiskit.quantum_info import Operator

from ..._shared.errors import FinalError, RefusalError, explaining, warn
from . import qiskit_gates
from .block import Block, Listed, UsersGate
from .controlled import Controlled
from .flattening import circuit_of, registers_of
from .program import Program
from .steps import (
    GlobalPhase,
    Placed,
    X,
    assemble,
    is_reversible_under_controls,
    is_standard,
    phase_of,
    phase_steps,
    snapshot,
    undo,
)
from .walk import Walker, opened

# `cu` is not among them: once it is controlled, Qiskit's inverse of it forgets the fourth angle.
TRUSTED = {"x", "y", "z", "h", "s", "sdg", "t", "tdg", "p", "rx", "ry", "rz", "u", "swap"}
TRUSTED |= {"cp", "crx", "cry", "crz"}

IDENTITY = IGate()
MAX_CHECKED_QUBITS = 6
TOLERANCE = 1e-4  # on an entry: Qiskit's synthesis of a matrix rounds to a fidelity of 1 - 1e-9
NOT_FROM_ZERO = (
    "a StatePreparation that is too wide to check, or that Qiskit builds wrongly, on qubits that "
    'may not be zero, where its action is not defined. Use Loader(vector, memory="rotations") in '
    "its place, or pass its definition"
)
WITHOUT_MEASURING = "call its remove_final_measurements(), or sample it with SparseSampler"
NOT_FRESH = (
    "'reset' or 'initialize' on qubits that may not be zero, but it must be made of unitary "
    "gates; use StatePreparation in place of initialize"
)


class Use(Enum):
    COUNT = auto()  # as it is written: measurements and free parameters stay
    RUN = auto()  # it must leave one state, and Qiskit's definitions are checked
    CONTROL = auto()  # the same, in gates whose inverses and controlled forms we trust


def program_of(subject: Any, not_zero: Iterable[int] = ()) -> Program:
    """For running. The qubits in `not_zero` may hold something at the start."""
    circuit, entry = circuit_of(subject), Entry("the circuit", Use.RUN)
    if not circuit.num_qubits:
        raise ValueError("the circuit has no qubits")
    steps = entry.steps(circuit, set(range(circuit.num_qubits)).difference(not_zero))
    return Program(registers_of(subject), steps, doubts=entry.doubts)


def plain_steps(subject: Any, what: str, zero: Container[int] = ()) -> list[Placed]:
    """For inverting and controlling: trusted gates, our blocks, and controlled X, Z and SWAP gates.

    The global phase is kept, as gates. The qubits in `zero` start so, and may be reset at first.
    """
    if not isinstance(subject, QuantumCircuit | Operation):
        raise ValueError(f"{what} must be a Gate or a QuantumCircuit, not {type(subject).__name__}")
    return _plain(Entry(what, Use.CONTROL).steps(circuit_of(subject), zero))


def trusted(steps: Iterable[Placed]) -> list[Placed]:
    """What `plain_steps` gives, from the steps that `program_of` gave."""
    as_step = Entry("the circuit", Use.CONTROL).as_step
    return _plain((as_step(gate), wires) for gate, wires in opened(steps, UsersGate))


class UnassignedError(ValueError):
    """A parameter deep inside a gate has no value."""


class Entry:
    """Turns each distinct gate that is not a standard one into a block, once.

    Attributes:
        as_step: Gives the block for one gate, or the gate itself if it needs none.
        doubts: Each reason why the gates may not be what the user means. It has warned of them.
    """

    def __init__(self, what: str, use: Use) -> None:
        """`what` names the subject in an error."""
        self._what, self._use, self.as_step = what, use, Walker(self._translate)
        self._trusting = self if use is Use.CONTROL else Entry(what, Use.CONTROL)
        self.doubts: list[str] = [] if self._trusting is self else self._trusting.doubts
        self._has_mended_a_state = False
        self._alike: dict[tuple[Any, ...], Any] = {}  # standard gates, by name and angles

    def steps(self, circuit: QuantumCircuit, zero: Container[int] = ()) -> list[Placed]:
        if self._use is not Use.COUNT:
            self._doubt(qiskit_gates.doubt_of_layout(circuit))
        steps, needs_zero = self._read(circuit)
        for wire, fault in needs_zero.items():
            if wire not in zero:
                raise ValueError(f"{self._what} holds {fault}")
        return steps

    def of_instruction(self, instruction: CircuitInstruction) -> Any:
        """`as_step`, but quicker: Qiskit is slow to make a standard gate's object."""
        if not instruction.is_standard_gate():
            return self.as_step(snapshot(instruction.operation))
        key = instruction.name, instruction.label, *instruction.params
        if (gate := self._alike.get(key)) is None:
            gate = self._alike[key] = self.as_step(instruction.operation)
        return gate

    def block(self, circuit: QuantumCircuit, label: str) -> UsersGate:
        steps, needs_zero = self._read(circuit)
        block = UsersGate("gate", label, {"q": circuit.num_qubits + circuit.num_clbits}, steps)
        block.needs_zero = needs_zero
        return block

    def _read(self, circuit: QuantumCircuit) -> tuple[list[Placed], dict[int, str]]:
        """Its steps, and the qubits that must be zero before them, each with the fault if not."""
        steps: list[Placed] = []
        needs_zero, touched = dict[int, str](), set[int]()
        if self._use is not Use.COUNT and circuit.parameters:
            raise self._unassigned()
        if not circuit.parameters and (phase := phase_of(circuit)):
            steps.append((GlobalPhase(phase), ()))
        place = {bit: place for place, bit in enumerate([*circuit.qubits, *circuit.clbits])}
        for each in circuit.data:
            gate, wires = (
                self.of_instruction(each),
                [place[bit] for bit in each.qubits + each.clbits],
            )
            if type(gate) is UsersGate:
                for own, fault in gate.needs_zero.items():
                    if wires[own] in touched:
                        raise ValueError(f"{self._what} holds {fault}")
                    needs_zero[wires[own]] = fault
                if not gate.steps():
                    continue
            steps.append((gate, wires))
            touched.update(() if gate is IDENTITY else wires)
        return steps, needs_zero

    def _translate(self, gate: Operation) -> Any:
        if isinstance(gate, UsersGate):  # a user has edited it, so it may hold anything
            block = self.block(gate.circuit(), gate.label)
            block.is_memory = gate.is_memory
            return block
        if isinstance(gate, Block):
            return gate
        if is_reversible_under_controls(gate):
            return gate.copy()
        if is_standard(gate):
            return self._standard(gate)
        if isinstance(gate, AnnotatedOperation):
            return self._trusting.annotated(gate)
        if isinstance(gate, ForLoopOp) and (body := qiskit_gates.repeated_body(gate)) is not None:
            once = self.block(body, gate.name)
            if not once.needs_zero:
                return self._as_listed(once).power(len(gate.params[0]))
        if self._use is Use.COUNT:
            return self._as_written(gate)
        if isinstance(gate, Barrier | Delay | Reset):
            nothing = self.block(QuantumCircuit(gate.num_qubits), gate.name)
            nothing.needs_zero = {0: NOT_FRESH} if isinstance(gate, Reset) else {}
            return nothing
        if qiskit_gates.holds_a_vector(gate):
            return self._preparation(gate)
        if isinstance(gate, ControlledGate) and (found := self._trusting.controlled_circuit(gate)):
            return found
        return self._checked(gate)

    def _standard(self, gate: Gate) -> Gate:
        if self._use is Use.COUNT:
            return gate
        if gate.is_parameterized():
            raise self._unassigned()
        if not np.isfinite(np.array(gate.params, complex)).all():
            raise self._refusal(gate, "with an angle that is not finite")
        if gate.name == "global_phase":
            return GlobalPhase(float(gate.params[0]))
        if self._use is Use.RUN or gate.name in TRUSTED:
            return gate.copy() if gate.params else gate  # its owner may change an angle
        return self.block(QuantumCircuit(1) if gate.name == "id" else gate.definition, gate.name)

    def _as_written(self, gate: Operation) -> Any:
        self._doubt(qiskit_gates.doubt_of_evolution(gate))
        if (inside := qiskit_gates.definition_of(gate)) is not None:
            return self.block(inside, getattr(gate, "label", None) or gate.name)
        if isinstance(gate, Gate):
            self._doubt(f"'{gate.name}' counts as one gate, as it has {qiskit_gates.NO_DEFINITION}")
        return gate

    def _preparation(self, gate: StatePreparation) -> UsersGate:
        if (circuit := qiskit_gates.checked_definition(gate)) is not None:
            return self.block(circuit, gate.name)
        self._has_mended_a_state = True
        block = self.block(qiskit_gates.rotation_tree(gate), gate.name)
        if self._use is Use.RUN:  # our gates agree with Qiskit's only from zero
            if qiskit_gates.is_inverse(gate):
                raise ValueError(f"{self._what} holds {NOT_FROM_ZERO}")
            block.needs_zero = dict.fromkeys(range(gate.num_qubits), NOT_FROM_ZERO)
        return block

    def _checked(self, gate: Operation) -> UsersGate:
        """Its definition, which must agree with its own matrix if it is small and has one."""
        is_small, matrix = gate.num_qubits <= MAX_CHECKED_QUBITS, None
        if isinstance(gate, UnitaryGate) or (is_small and qiskit_gates.has_matrix(gate)):
            if gate.is_parameterized():
                raise self._unassigned()
            matrix, identity = np.asarray(gate.to_matrix()), np.eye(2**gate.num_qubits)
            if matrix.shape != identity.shape or not np.allclose(
                matrix.conj().T @ matrix, identity
            ):
                raise self._refusal(gate, "which is not unitary", FinalError)
        failure = f"{self._what} holds '{gate.name}', which Qiskit cannot define"
        with explaining(failure, "build it from other gates"):
            inside = qiskit_gates.definition_of(gate)
        if inside is None and isinstance(gate, Gate):
            raise self._refusal(gate, f"which has {qiskit_gates.NO_DEFINITION}")
        if inside is None:
            fault = self._refusal(gate, "but it must be made of unitary gates, and leave one state")
            if isinstance(gate, Measure):
                raise RefusalError(str(fault), WITHOUT_MEASURING)
            raise fault
        block = self.block(inside, getattr(gate, "label", None) or gate.name)
        if not is_small:
            self._doubt(qiskit_gates.doubt_of_evolution(gate))
        elif matrix is not None and not _agree(block, matrix):
            raise self._refusal(
                gate,
                "whose definition differs from its matrix; pass its definition, or a UnitaryGate "
                "of its matrix, to say which you mean",
            )
        return block

    def controlled_circuit(self, gate: ControlledGate) -> UsersGate | None:
        """Control a circuit's gates one by one, which keeps Toffolis that Qiskit takes apart."""
        base, count = gate.base_gate, gate.num_ctrl_qubits
        is_circuit = type(base) in (Gate, StatePreparation) and base.definition is not None
        if not is_circuit or count + base.num_qubits != gate.num_qubits:
            return None
        try:
            block = self._under_controls(self._whole(base), count, gate.ctrl_state)
        except UnassignedError:  # Qiskit assigns values in the gate's own definition only
            return None
        # The matrix of a gate with a wrong preparation inside is as wrong.
        is_checked = gate.num_qubits <= MAX_CHECKED_QUBITS and not self._has_mended_a_state
        return None if is_checked and not _agree(block, Operator(gate).data) else block

    def annotated(self, gate: AnnotatedOperation) -> UsersGate:
        block = self._whole(gate.base_op)
        for change in gate.modifiers:
            steps, phase = _unpacked(block.steps())
            if isinstance(change, ControlModifier):
                block = self._under_controls(block, change.num_ctrl_qubits, change.ctrl_state)
                continue
            if isinstance(change, InverseModifier):
                steps, phase = undo(steps), -phase
            elif block.num_qubits:
                power = self._as_listed(block).power(change.power)
                steps, phase = [(self.as_step(power), range(block.num_qubits))], 0.0
            else:
                phase *= change.power
            block = UsersGate(
                "gate", block.label, block.sizes(), [(GlobalPhase(phase), ()), *steps]
            )
        return block

    def _whole(self, gate: Operation) -> UsersGate:
        return UsersGate("gate", gate.name, {"q": gate.num_qubits}, self.steps(circuit_of(gate)))

    def _as_listed(self, block: UsersGate) -> Block:
        """A block that stays closed, and whose phase, if it may be controlled, is in its gates."""
        if self._use is not Use.CONTROL:
            return block
        return Listed("gate", block.label, block.sizes(), _plain(block.steps()))

    def _under_controls(self, block: UsersGate, count: int, state: int) -> UsersGate:
        (inside, phase), controls = _unpacked(block.steps()), range(count)
        steps: list[Placed] = []
        if phase:  # under controls, it is a phase on them
            flips = [(X, [qubit]) for qubit in controls if not state >> qubit & 1]
            turn = MCPhaseGate(phase, count - 1) if count > 1 else PhaseGate(phase)
            steps += [*flips, (turn, controls), *flips]
        for gate, wires in inside:
            if isinstance(gate, Block):
                controlled = Controlled(gate, count, state, is_work_zero=False)
            else:
                controlled = gate.control(count, ctrl_state=state, annotated=False)
            steps.append((controlled, [*controls, *(count + wire for wire in wires)]))
        return self.block(assemble({"q": count + block.num_qubits}, steps), block.label)

    def _doubt(self, doubt: str | None) -> None:
        if doubt and doubt not in self.doubts:
            self.doubts.append(doubt)
            warn(doubt)

    def _refusal(self, gate: Operation, why: str, kind: type[ValueError] = ValueError) -> Exception:
        return kind(f"{self._what} holds '{gate.name}', {why}")

    def _unassigned(self) -> ValueError:
        return UnassignedError(f"{self._what} has parameters with no value; assign them first")


def _unpacked(steps: Iterable[Placed]) -> tuple[list[Placed], float]:
    """With users' gates opened, and the sum of their global phases."""
    every = list(opened(steps, UsersGate))
    phase = sum(gate.params[0] for gate, _ in every if isinstance(gate, GlobalPhase))
    return [step for step in every if not isinstance(step[0], GlobalPhase)], phase


def _plain(steps: Iterable[Placed]) -> list[Placed]:
    gates, phase = _unpacked(steps)
    return [*phase_steps(phase), *gates]


def _agree(block: Block, matrix: np.ndarray) -> bool:
    return bool(np.abs(Operator(block.circuit()).data - matrix).max() <= TOLERANCE)
