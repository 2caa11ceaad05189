"""What Qiskit's instructions are made of, and where that is missing, inexact or wrong."""

import numpy as np
from qiskit.circuit import BoxOp, ForLoopOp, Gate, Operation, QuantumCircuit
from qiskit.circuit.library import (
    DiagonalGate,
    PauliEvolutionGate,
    PermutationGate,
    StatePreparation,
    UCRYGate,
    UnitaryGate,
)
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, SparsePauliOp, Statevector
from qiskit.synthesis import MatrixExponential, SuzukiTrotter, synth_permutation_basic

MAX_CHECKED_QUBITS = 10
TOLERANCE = 1e-9
NO_DEFINITION = "no definition; transpile it first if it is one of Qiskit's, or else give it one"


def definition_of(gate: Operation, may_measure: bool = False) -> QuantumCircuit | None:
    """The same instructions as a circuit, if they are fixed."""
    if isinstance(gate, PermutationGate):
        return synth_permutation_basic(gate.pattern)
    if isinstance(gate, Clifford):
        return gate.to_circuit()
    if isinstance(gate, BoxOp):
        return gate.body
    if isinstance(gate, ForLoopOp) and (may_measure or _is_fixed(gate)):
        values, variable, body = gate.params
        unrolled = body.copy_empty_like()
        unrolled.global_phase = 0
        for value in values:
            bound = {variable: value} if variable in body.parameters else {}
            unrolled.compose(body.assign_parameters(bound), inplace=True)
        return unrolled
    if (definition := getattr(gate, "definition", None)) is None and has_matrix(gate):
        return UnitaryGate(gate.to_matrix()).definition
    return definition


def repeated_body(loop: ForLoopOp) -> QuantumCircuit | None:
    """Its body, if every turn of the loop is the same."""
    _, variable, body = loop.params
    return body if _is_fixed(loop) and variable not in body.parameters else None


def _is_fixed(loop: ForLoopOp) -> bool:
    return (
        not loop.num_clbits
        and not {"break_loop", "continue_loop"} & loop.blocks[0].count_ops().keys()
    )


def has_matrix(gate: Operation) -> bool:
    if not isinstance(gate, Gate):
        return False
    return hasattr(gate, "__array__") or type(gate).to_matrix is not Gate.to_matrix


def doubt_of_layout(circuit: QuantumCircuit) -> str | None:
    ends = [] if circuit.layout is None else circuit.layout.final_index_layout()
    if ends == list(range(len(ends))):
        return None
    return (
        "transpiling has moved this circuit's qubits, so its state is permuted; pass the circuit "
        "as it was before, or find each qubit in circuit.layout.final_index_layout()"
    )


def doubt_of_evolution(gate: Operation) -> str | None:
    """A product formula is exact if its terms commute."""
    if not isinstance(gate, PauliEvolutionGate) or isinstance(gate.synthesis, MatrixExponential):
        return None
    parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    parts = [
        p if isinstance(p, SparsePauliOp) else SparsePauliOp.from_sparse_observable(p)
        for p in parts
    ]
    paulis = SparsePauliOp.sum(parts).paulis
    if isinstance(gate.synthesis, SuzukiTrotter) and len(paulis.commutes_with_all(paulis)) == len(
        paulis
    ):
        return None
    return (
        "a PauliEvolutionGate is taken as its product formula, which differs from its exact "
        "matrix; choose the formula with synthesis=, and pass the gate's definition to accept it"
    )


def holds_a_vector(gate: Operation) -> bool:
    """Whether it is a `StatePreparation` of amplitudes, and not of a label or an integer."""
    return (
        isinstance(gate, StatePreparation)
        and len(gate.params) == 2**gate.num_qubits
        and not isinstance(gate.params[0], str)
    )


def checked_definition(gate: StatePreparation) -> QuantumCircuit | None:
    """Its own definition, if that is seen to prepare the vector. For some it does not."""
    if gate.num_qubits > MAX_CHECKED_QUBITS:
        return None
    try:
        operation = gate.definition.inverse() if is_inverse(gate) else gate.definition
        prepared = Statevector(operation).data
    except (ValueError, QiskitError):  # its synthesis can also fail outright
        return None
    return gate.definition if np.abs(prepared - _vector(gate)).max() <= TOLERANCE else None


def rotation_tree(gate: StatePreparation) -> QuantumCircuit:
    """Gates for the same vector: its sizes qubit by qubit, from the top, and then its phases."""
    vector, width = _vector(gate), gate.num_qubits
    circuit = QuantumCircuit(width)
    for qubit in reversed(range(width)):
        low, high = np.linalg.norm(vector.reshape(-1, 2, 2**qubit), axis=2).T
        circuit.append(UCRYGate((2 * np.arctan2(high, low)).tolist()), range(qubit, width))
    if (phases := np.angle(vector)).any():
        circuit.append(DiagonalGate(np.exp(1j * phases).tolist()), range(width))
    return circuit.inverse() if is_inverse(gate) else circuit


def _vector(gate: StatePreparation) -> np.ndarray:
    vector = np.array(gate.params, dtype=complex)
    return vector / np.linalg.norm(vector)


def is_inverse(gate: StatePreparation) -> bool:
    return gate.name.endswith("_dg")
