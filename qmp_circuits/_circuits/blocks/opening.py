"""Bringing other people's gates down to a few whose inverses and controlled forms we trust."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlledGate,
    ControlModifier,
    Gate,
    InverseModifier,
    Operation,
    QuantumCircuit,
)
from qiskit.circuit.library import (
    MCPhaseGate,
    PermutationGate,
    PhaseGate,
    StatePreparation,
    UnitaryGate,
)
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_permutation_basic

from ..._shared import checks
from .steps import (
    Keyed,
    Placed,
    X,
    assemble,
    is_reversible_under_controls,
    is_standard,
    phase_of,
    phase_steps,
    read,
    undo,
)
from .users_states import checked_definition, holds_a_vector, rotation_tree

# `cu` is not among them: once it is controlled, Qiskit's inverse of it forgets the fourth angle.
TRUSTED = {"x", "y", "z", "h", "s", "sdg", "t", "tdg", "p", "rx", "ry", "rz", "u", "swap"}
TRUSTED |= {"cp", "crx", "cry", "crz"}

MAX_CHECKED_QUBITS = 6
TOLERANCE = 1e-4  # on an entry: Qiskit's synthesis of a matrix rounds to a fidelity of 1 - 1e-9


class Opened(NamedTuple):
    steps: list[Placed]
    phase: float = 0.0

    def with_phase(self) -> list[Placed]:
        return [*phase_steps(self.phase), *self.steps]


class _UnassignedError(ValueError):
    """A parameter deep inside a gate has no value."""


class Opener:
    """Opens each gate once, however often it is used.

    `what` names the subject in an error. `as_block` wraps a name, a width and steps in a gate whose
    powers do not repeat those steps.
    """

    def __init__(self, what: str, as_block: Callable[[str, int, list[Placed]], Gate]) -> None:
        self._what, self._as_block = what, as_block
        self._known: dict[int, tuple[Operation, Opened]] = {}
        self._has_mended_a_state = False

    def circuit(self, circuit: QuantumCircuit) -> Opened:
        if circuit.parameters:
            raise self._unassigned()
        steps: list[Placed] = []
        phase = phase_of(circuit)
        for gate, wires in read(circuit):
            inner = self._gate(gate)
            steps += [(each, [wires[wire] for wire in own]) for each, own in inner.steps]
            phase += inner.phase
        return Opened(steps, phase)

    def _gate(self, gate: Operation) -> Opened:
        whole = range(gate.num_qubits)
        if isinstance(gate, Keyed):
            return Opened([(gate, whole)])
        if is_reversible_under_controls(gate):
            return Opened([(gate.copy(), whole)])
        if isinstance(gate, Gate) and is_standard(gate):
            return self._standard(gate)
        if id(gate) not in self._known:
            self._known[id(gate)] = gate, self._open(gate)  # holding the gate keeps its id unique
        return self._known[id(gate)][1]

    def _standard(self, gate: Gate) -> Opened:
        if gate.is_parameterized():
            raise self._unassigned()
        if not all(np.isfinite(complex(angle)) for angle in gate.params):
            raise self._refusal(gate, "with an angle that is not finite")
        if gate.name == "id":
            return Opened([])
        if gate.name == "global_phase":
            return Opened([], float(gate.params[0]))
        if gate.name in TRUSTED:
            own = gate.copy() if gate.params else gate  # its owner may change an angle
            return Opened([(own, range(gate.num_qubits))])
        return self.circuit(gate.definition)

    def _preparation(self, gate: StatePreparation) -> Opened:
        if (circuit := checked_definition(gate)) is None:
            circuit = rotation_tree(gate)
            self._has_mended_a_state = True
        return self.circuit(circuit)

    def _open(self, gate: Operation) -> Opened:
        if isinstance(gate, AnnotatedOperation):
            return self._annotated(gate)
        if holds_a_vector(gate):
            return self._preparation(gate)
        if CircuitInstruction(gate).is_directive() and gate.name == "barrier":
            return Opened([])
        is_defined = isinstance(gate, Gate) or getattr(gate, "definition", None) is not None
        if gate.num_clbits or not is_defined:
            raise self._refusal(
                gate,
                "but it must be made of unitary gates; use an operator's to_circuit(), or "
                "StatePreparation for a vector",
            )
        if (opened := self._controlled_circuit(gate)) is not None:
            return opened
        matrix = self._own_matrix(gate)
        opened = self.circuit(self._definition(gate, matrix))
        is_small = gate.num_qubits <= MAX_CHECKED_QUBITS
        if is_small and matrix is not None and not _agree(opened, matrix):
            raise self._refusal(
                gate,
                "whose definition differs from its matrix; pass its definition, or a UnitaryGate "
                "of its matrix, to say which you mean",
            )
        return opened

    def _own_matrix(self, gate: Gate) -> np.ndarray | None:
        """The matrix that a gate gives for itself, if it is stored or small."""
        is_small = gate.num_qubits <= MAX_CHECKED_QUBITS
        if not (isinstance(gate, UnitaryGate) or (is_small and _has_matrix(gate))):
            return None
        if gate.is_parameterized():
            raise self._unassigned()
        matrix, identity = np.asarray(gate.to_matrix()), np.eye(2**gate.num_qubits)
        if matrix.shape != identity.shape or not np.allclose(matrix.conj().T @ matrix, identity):
            raise self._refusal(gate, "which is not unitary", checks.FinalError)
        return matrix

    def _definition(self, gate: Gate, matrix: np.ndarray | None) -> QuantumCircuit:
        if isinstance(gate, PermutationGate):
            return synth_permutation_basic(gate.pattern)
        with checks.explaining(
            f"{self._what} holds '{gate.name}', which Qiskit cannot define",
            "build it from other gates",
        ):
            if gate.definition is not None:
                return gate.definition
            if matrix is not None:
                return UnitaryGate(matrix).definition
        raise self._refusal(
            gate,
            "which has no definition; transpile it first if it is one of Qiskit's, and otherwise "
            "give it one",
        )

    def _controlled_circuit(self, gate: Operation) -> Opened | None:
        """Control a circuit's gates one by one, which keeps Toffolis that Qiskit takes apart."""
        if not isinstance(gate, ControlledGate):
            return None
        base, count = gate.base_gate, gate.num_ctrl_qubits
        is_circuit = type(base) in (Gate, StatePreparation) and base.definition is not None
        if not is_circuit or count + base.num_qubits != gate.num_qubits:
            return None
        try:
            inside = self._gate(base)
        except _UnassignedError:  # Qiskit assigns values in the gate's own definition only
            return None
        opened = self._under_controls(inside, base.num_qubits, count, gate.ctrl_state)
        # The matrix of a gate with a wrong preparation inside is as wrong.
        is_checked = gate.num_qubits <= MAX_CHECKED_QUBITS and not self._has_mended_a_state
        return None if is_checked and not _agree(opened, Operator(gate).data) else opened

    def _under_controls(self, inside: Opened, width: int, count: int, state: int) -> Opened:
        controls = range(count)
        steps: list[Placed] = []
        if inside.phase:  # under controls, it is a phase on them
            flips = [(X, [qubit]) for qubit in controls if not state >> qubit & 1]
            turn = MCPhaseGate(inside.phase, count - 1) if count > 1 else PhaseGate(inside.phase)
            steps += [*flips, (turn, controls), *flips]
        for gate, wires in inside.steps:
            controlled = gate.control(count, ctrl_state=state, annotated=False)
            steps.append((controlled, [*controls, *(count + wire for wire in wires)]))
        return self.circuit(assemble({"q": count + width}, steps))

    def _annotated(self, gate: AnnotatedOperation) -> Opened:
        opened, width = self._gate(gate.base_op), gate.base_op.num_qubits
        for change in gate.modifiers:
            if isinstance(change, InverseModifier):
                opened = Opened(undo(opened.steps), -opened.phase)
            elif isinstance(change, ControlModifier):
                count = change.num_ctrl_qubits
                opened = self._under_controls(opened, width, count, change.ctrl_state)
                width += count
            elif width:
                base = self._as_block(gate.base_op.name, width, opened.with_phase())
                opened = self._gate(base.power(change.power))
            else:
                opened = Opened([], opened.phase * change.power)
        return opened

    def _refusal(
        self, gate: Operation, why: str, kind: type[ValueError] = ValueError
    ) -> ValueError:
        return kind(f"{self._what} holds '{gate.name}', {why}")

    def _unassigned(self) -> ValueError:
        return _UnassignedError(f"{self._what} has parameters with no value; assign them first")


def _has_matrix(gate: Operation) -> bool:
    if not isinstance(gate, Gate):
        return False
    return hasattr(gate, "__array__") or type(gate).to_matrix is not Gate.to_matrix


def _agree(opened: Opened, matrix: np.ndarray) -> bool:
    circuit = assemble({"q": len(matrix).bit_length() - 1}, opened.steps)
    ours = np.exp(1j * opened.phase) * Operator(circuit).data
    return bool(np.abs(ours - matrix).max() <= TOLERANCE)
