"""Any of Qiskit's gates keeps its unitary through our tests, inverses, counts and exports."""

import inspect
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import Gate, Parameter, library
from qiskit.circuit.library import CUGate, RYGate, StatePreparation, UnitaryGate
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit_gates import MAKERS, STANDARD, circuits, example
from scipy.linalg import block_diag

import qmp_circuits as qmp

CU = CUGate(0.9, 0.2, 0.3, 1.4)


def holding(gate):
    circuit = QuantumCircuit(max(gate.num_qubits, 1))
    circuit.append(gate, range(gate.num_qubits))
    return circuit


def matrix(gate):
    return Operator(qmp.flatten(gate)).data


def assert_close(ours, expected):
    np.testing.assert_allclose(ours, expected, rtol=0, atol=1e-9)


def assert_exported(subject, expected):
    with tempfile.TemporaryDirectory() as folder:
        qasm, binary = Path(folder, "gate.qasm"), Path(folder, "gate.qpy")
        qmp.export(subject, qasm)
        assert_close(Operator(qasm3.load(qasm)).data, expected)
        qmp.export(subject, qasm, qasm_version=2)  # it has no global phase
        assert Operator(qasm2.load(qasm, strict=True)).equiv(expected, rtol=0, atol=1e-9)
        qmp.export(subject, binary)
        with binary.open("rb") as file:
            assert_close(Operator(qpy.load(file)[0]).data, expected)


def hadamard_test_of(circuit):
    """The gate, and the matrix that it should have. Its flag is its first qubit."""
    unitary = Operator(circuit).data
    one = np.eye(len(unitary))
    h, x = (np.kron(one, gate) for gate in ([[1, 1], [1, -1]] / np.sqrt(2), [[0, 1], [1, 0]]))
    controlled = np.kron(one, np.diag([1, 0])) + np.kron(unitary, np.diag([0, 1]))
    return qmp.HadamardTest(circuit, QuantumCircuit(circuit.num_qubits)), h @ x @ controlled @ h


def gates_in(circuit):
    return sum(
        1 if each.is_standard_gate() else gates_in(each.operation.definition)
        for each in circuit.data
    )


@pytest.mark.slow
@given(circuits())
def test_random_circuits_keep_their_unitaries(circuit):
    unitary = Operator(circuit).data
    nothing = QuantumCircuit(circuit.num_qubits)
    assert_close(matrix(qmp.OverlapTest(nothing, circuit)), unitary.conj().T)
    swap = qmp.SwapTest(circuit, nothing)
    chance = Statevector(qmp.flatten(swap)).probabilities([0])[0]
    assert chance == pytest.approx((1 + abs(unitary[0, 0]) ** 2) / 2)
    test, expected = hadamard_test_of(circuit)
    assert_close(matrix(test), expected)
    assert_close(matrix(test.inverse()), expected.conj().T)
    assert qmp.count_resources(test).total_gates == gates_in(qmp.flatten(test))
    assert_exported(circuit, unitary)


@pytest.mark.slow
@pytest.mark.parametrize("name", MAKERS)
def test_each_gate_is_controlled_inverted_and_exported(name, rng):
    circuit = holding(example(name, rng))
    test, expected = hadamard_test_of(circuit)
    assert_close(matrix(test.inverse()), expected.conj().T)
    assert_exported(circuit, Operator(circuit).data)


def test_the_examples_leave_out_no_unitary_gate_of_the_library():
    classes = inspect.getmembers(library, inspect.isclass)
    gates = {name for name, kind in classes if issubclass(kind, Gate)}
    gates.remove("WeightedSumGate")  # it has no gates of its own, and is refused below
    assert gates - {gate.base_class.__name__ for gate in STANDARD.values()} <= MAKERS.keys()


def test_a_test_under_a_further_control_is_inverted_and_exported():
    circuit = holding(CU)
    circuit.u(0.3, 0.5, 0.7, 0)
    test, expected = hadamard_test_of(circuit)
    controlled = np.kron(expected.conj().T, np.diag([1, 0])) + np.kron(np.eye(8), np.diag([0, 1]))
    gate = test.control(1, ctrl_state=0).inverse()
    assert_close(matrix(gate), controlled)
    assert_exported(gate, controlled)


def test_amplitude_estimation_reads_the_chance_of_a_preparation_with_cu():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.append(CU, [0, 1])
    chance = (1 + Statevector(circuit).data[0].real) / 2
    gate = qmp.AmplitudeEstimation(qmp.HadamardTest(circuit, QuantumCircuit(2)), 4)
    outcomes = Statevector(qmp.flatten(gate)).probabilities(gate.registers["estimate"])
    turn = np.exp(2j * np.arccos(np.sqrt(chance)) * np.arange(16))
    expected = sum(abs(np.fft.fft(way)) ** 2 for way in (turn, turn.conj()))
    assert_close(outcomes, expected / expected.sum())


@pytest.mark.parametrize("wrap", [lambda gate: gate, lambda gate: gate.reverse_ops()])
def test_a_block_that_a_user_redefined_is_controlled_and_inverted(wrap):
    gate = qmp.QROM([0, 1], 1)
    gate.definition = holding(CU)
    controlled = block_diag(np.eye(4), CU.to_matrix().conj().T)
    circuit = QuantumCircuit(3)
    circuit.append(wrap(gate).control(1).inverse(), [2, 0, 1])
    assert_close(matrix(circuit), controlled)


def test_a_parameter_that_was_assigned_deep_inside_is_used():
    inner, angle = QuantumCircuit(1), Parameter("a")
    inner.rx(angle, 0)
    twice = holding(inner.to_gate().control(1, annotated=False)).to_gate()
    circuit = holding(twice.control(1, annotated=False)).assign_parameters([0.8])
    expected = library.RXGate(0.8).control(2, annotated=False)
    assert_close(matrix(qmp.OverlapTest(circuit, QuantumCircuit(3))), Operator(expected).data)


NARROW = np.exp(-(((np.arange(64) - 32) / 2) ** 2) / 2)


@pytest.mark.parametrize("vector", [[-1, 0], [-1, -1e-7, 1, 0, -1e-7, 0, 0, -1e-7], NARROW])
def test_a_vector_that_qiskit_prepares_wrongly_is_prepared(vector):
    vector = vector / np.linalg.norm(vector)
    gate, nothing = StatePreparation(vector), QuantumCircuit(len(vector).bit_length() - 1)
    for test in (qmp.OverlapTest(gate, nothing), qmp.OverlapTest(nothing, gate.inverse())):
        assert_close(Statevector(qmp.flatten(test)).data, vector)


def test_a_controlled_preparation_keeps_its_sign():
    gate = StatePreparation([-1, 0]).control(1, ctrl_state=0, annotated=False)
    assert_close(matrix(qmp.OverlapTest(gate, QuantumCircuit(2)))[:, 0], [-1, 0, 0, 0])


class Given(Gate):
    def __init__(self, entries, definition=None):
        super().__init__("given", 1, [])
        self.entries, self.definition = entries, definition

    def __array__(self, dtype=None, copy=None):
        return np.array(self.entries, dtype=dtype)


def test_a_gate_that_has_only_a_matrix_is_built_from_it():
    entries = [[0, 1j], [1, 0]]
    assert_close(matrix(qmp.OverlapTest(Given(entries), QuantumCircuit(1))), entries)


@pytest.mark.parametrize(
    ("gate", "message"),
    [
        (UnitaryGate([[1, 1], [0, 1]], check_input=False), "'unitary', which is not unitary"),
        (UnitaryGate(2 * np.eye(128), check_input=False), "'unitary', which is not unitary"),
        (Given([[1, 0], [0, 0]], holding(RYGate(1))), "'given', which is not unitary"),
        (Given(np.eye(2), holding(RYGate(1))), "definition differs from its matrix"),
        (library.PauliEvolutionGate(SparsePauliOp(["X", "Z"]), 1), "differs from its matrix"),
        (RYGate(np.nan), "not finite"),
        (Gate("opaque", 1, []), "no definition"),
        (library.WeightedSumGate(2, [1, 1]), "no definition; transpile"),
        (library.Initialize([0, 1]).repeat(2), "must be made of unitary gates"),
    ],
)
def test_a_gate_that_cannot_be_trusted_is_refused(gate, message):
    with pytest.raises(ValueError, match=f"^atoms holds .*{message}"):
        qmp.HadamardTest(gate, QuantumCircuit(gate.num_qubits))


def test_a_gate_that_is_not_unitary_gets_no_advice_to_export_it_another_way(tmp_path):
    circuit = QuantumCircuit(1)
    circuit.append(library.UnitaryGate(np.diag([1, 0.5]), check_input=False), [0])
    with pytest.raises(ValueError, match=r"which is not unitary$"):
        qmp.export(circuit, tmp_path / "bad.qasm")
