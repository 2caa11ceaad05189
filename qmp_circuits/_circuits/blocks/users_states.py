"""Qiskit's `StatePreparation`, whose gates prepare the wrong state for some vectors."""

import numpy as np
from qiskit.circuit import Operation, QuantumCircuit
from qiskit.circuit.library import DiagonalGate, StatePreparation, UCRYGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Statevector

MAX_CHECKED_QUBITS = 10
TOLERANCE = 1e-9


def holds_a_vector(gate: Operation) -> bool:
    """Whether it is a `StatePreparation` of amplitudes, and not of a label or an integer."""
    return (
        isinstance(gate, StatePreparation)
        and len(gate.params) == 2**gate.num_qubits
        and not isinstance(gate.params[0], str)
    )


def checked_definition(gate: StatePreparation) -> QuantumCircuit | None:
    """The gate's own definition, if it is seen to prepare the vector, phase and all."""
    if gate.num_qubits > MAX_CHECKED_QUBITS:
        return None
    try:
        operation = gate.definition.inverse() if _is_inverse(gate) else gate.definition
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
    return circuit.inverse() if _is_inverse(gate) else circuit


def _vector(gate: StatePreparation) -> np.ndarray:
    vector = np.array(gate.params, dtype=complex)
    return vector / np.linalg.norm(vector)


def _is_inverse(gate: StatePreparation) -> bool:
    return gate.name.endswith("_dg")
