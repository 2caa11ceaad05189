"""States of many rows, in which each qubit keeps only a window of them."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.quantum_info import Statevector

import qmp_circuits as qmp
from qmp_circuits._machines import pauli_noise
from qmp_circuits._machines.sparse.branches import Branches, Whole


@pytest.mark.parametrize(
    ("memory", "bits"), [(qmp.BucketBrigadeQRAM, 13), (qmp.UnaryQRAM, 11), (qmp.QROM, 11)]
)
def test_a_large_query_keeps_amplitudes_and_phases_in_any_order_of_rows(memory, bits):
    rng = np.random.default_rng(bits)
    query = memory(words := rng.integers(8, size=2**bits), 3)
    prepare = QuantumCircuit(bits)
    for qubit in rng.permutation(bits).tolist():
        prepare.u(*rng.uniform(1, 2, 3), qubit)
    circuit = QuantumCircuit(query.num_qubits)
    circuit.compose(prepare, range(bits), inplace=True)
    circuit.append(query, circuit.qubits)
    expected = np.zeros((8, 2**bits), complex)
    expected[words, np.arange(2**bits)] = Statevector(prepare).data
    # This raises unless all other qubits are zero.
    assert np.allclose(
        qmp.simulate(circuit).amplitudes(range(bits + 3)), expected.ravel(), 0, 1e-12
    )


@pytest.mark.parametrize("memory", [qmp.BucketBrigadeQRAM, qmp.QROM])
@pytest.mark.slow
def test_a_noisy_query_loses_what_its_exact_paths_lose(memory):
    """At 1,024 words, rows are split in the middle of a query. The bound is 4 standard errors."""
    query, rng = (
        memory(np.random.default_rng(0).integers(4, size=1024), 2),
        np.random.default_rng(1),
    )
    rate = 1e-3 if memory is qmp.BucketBrigadeQRAM else 2e-4
    paths = qmp.query_infidelity(query, rate, 60, rng)
    sparse = pauli_noise._on_sparse(query, rate, 200, rng)
    assert (paths.engine, sparse.engine) == ("pauli-paths", "sparse")
    assert abs(paths.mean - sparse.mean) < 4 * np.hypot(paths.error, sparse.error) < paths.mean


def test_a_reset_draws_from_the_right_mixture_though_rows_interfere():
    """Qubit 0 is reset in |0>|0> + |+>|1> + |0>|1>: its branches overlap. Four standard errors."""
    planes = np.array([[0], [0b010], [0b110], [0]], np.uint64)
    vector = np.array([[1, 0], [1 + 0.5**0.5, 0.5**0.5]])
    rng, runs, density = np.random.default_rng(0), 1500, np.zeros((2, 2))
    for _ in range(runs):
        state = Branches.of(Whole(np.arange(2), planes), np.ones((3, 1), complex), 2)
        state.reset([0], rng)
        density += np.outer(*[state.vector([1]).real] * 2) / runs
    assert np.allclose(density, vector @ vector.T / np.sum(vector**2), 0, 2 / runs**0.5)


def test_a_w_state_fits_in_the_order_that_qiskit_gives_its_gates():
    circuit = QuantumCircuit(26)
    circuit.x(25)
    for k in range(25, 0, -1):
        circuit.ry(-(angle := np.arccos((k + 1) ** -0.5)), k - 1)
        circuit.cz(k, k - 1)
        circuit.ry(angle, k - 1)
    for k in range(25, 0, -1):
        circuit.cx(k - 1, k)
    rows = qmp.simulate(transpile(circuit, optimization_level=0)).rows()
    assert {row["q"]: round(26 * row["probability"], 9) for row in rows} == {
        2**k: 1 for k in range(26)
    }


def test_a_state_takes_qubits_and_registers_and_gives_qiskits_statevector():
    circuit = QuantumCircuit(a := QuantumRegister(2, "a"), b := QuantumRegister(1, "b"))
    circuit.ry(1, a[1])
    circuit.cx(a[1], b[0])
    circuit.s(b)
    state = qmp.simulate(circuit)
    assert state.statevector() == Statevector(circuit)
    assert np.array_equal(state.probabilities(a, b[0]), state.probabilities("a", "b"))
    assert state.counts(50, [b[0], 0], seed=0).keys() == {0, 1}
    with pytest.raises(ValueError, match="not one of this circuit's qubits"):
        state.probabilities(QuantumRegister(1, "other"))


@pytest.mark.slow
@pytest.mark.parametrize("number", [103, 139, 156])
def test_a_reset_after_an_error_does_not_expand_its_qubits(number):
    rng, lead = np.random.default_rng([16, 32, number]), 0
    while lead <= 0.4:
        atoms = rng.normal(size=(16, 32))
        atoms /= np.linalg.norm(atoms, axis=0)
        signal = atoms[:, rng.choice(32, 2, replace=False)] @ [1, 0.5]
        lead = np.diff(np.sort(abs(signal @ atoms))[-2:])[0] / np.linalg.norm(signal)
    sweep = qmp.Sweep(atoms, 0.2, 0.05, search="weighted")
    assert not sweep.select(signal, seed=3 * number, noise={"memory": 2.5e-6, "rest": 0}).guaranteed
