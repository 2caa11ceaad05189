import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.providers.basic_provider import BasicSimulator
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from reference import flat

import qmp_circuits as qmp

ARITY = {"x": 1, "z": 1, "h": 1, "cx": 2, "swap": 2, "ccx": 3, "cswap": 3}


def noisy(rate, **options):
    model = NoiseModel(basis_gates=[*ARITY, "ry", "cp"])
    for name, qubits in ARITY.items():
        # Aer's parameter counts the identity as an error.
        model.add_all_qubit_quantum_error(depolarizing_error(rate / (1 - 4**-qubits), qubits), name)
    return AerSimulator(noise_model=model, **options)


@pytest.mark.parametrize(
    ("design", "words", "bits"),
    [
        (qmp.BucketBrigadeQRAM, [2, 3, 0, 1], 2),
        pytest.param(qmp.UnaryQRAM, [1, 1, 0, 1], 1, marks=pytest.mark.slow),
        pytest.param(qmp.QROM, [2, 3, 0, 1, 1, 0, 3], 2, marks=pytest.mark.slow),
    ],
)
def test_path_sampling_agrees_with_aer_within_four_standard_errors(design, words, bits):
    query = design(words, bits)
    address, word, _ = query.registers.values()
    size = 2 ** len(address)
    ideal = np.zeros(size << bits)
    ideal[np.arange(len(words)) + size * np.array(words)] = ideal[len(words) : size] = size**-0.5
    ideal[np.flatnonzero(words)] = 0
    circuit = QuantumCircuit(query.num_qubits)
    circuit.ry(np.pi / 2, address)  # a gate that the model leaves perfect
    circuit.compose(flat(query), inplace=True)
    circuit.save_density_matrix([*address, *word])
    shots = 6000
    rho = noisy(0.01, method="statevector").run(circuit, shots=shots, seed_simulator=1).result()
    theirs = 1 - (ideal @ rho.data()["density_matrix"].data @ ideal).real
    ours = qmp.query_infidelity(query, 0.01, trials=2000, seed=1)
    assert abs(ours.mean - theirs) < 4 * np.hypot(
        ours.error, np.sqrt(theirs * (1 - theirs) / shots)
    )


@pytest.mark.slow
def test_the_gates_engine_runs_under_noise_and_says_the_promise_lapses():
    sweep = qmp.Sweep(np.eye(2), 0.9, 0.5, test="overlap")
    clean = sweep.distribution([1, 0], engine="gates")
    assert (
        np.abs(sweep.distribution([1, 0], backend=noisy(0.05, seed_simulator=1)) - clean).sum()
        > 0.5
    )
    chosen = sweep.select([1, 0], seed=0, backend=noisy(1e-5))
    assert (chosen.engine, chosen.atom, chosen.guaranteed) == ("gates", 0, False)


def test_shots_on_a_seeded_backend_differ_from_job_to_job():
    sweep, backend = qmp.Sweep(np.eye(2), phase_bits=3, angle_bits=3), noisy(1e-4, seed_simulator=5)
    runs = [sweep.sample_test([1, 1], 200, seed=seed, backend=backend).values for seed in (0, 1, 0)]
    assert np.array_equal(runs[0], runs[2])
    assert not np.array_equal(runs[0], runs[1])
    assert runs[0] == pytest.approx([1, 1], abs=0.4)


def test_only_an_exact_simulator_keeps_the_promise():
    sweep = qmp.Sweep(np.eye(2), 0.4, 0.1, test="overlap")
    for bond, guaranteed in ((None, True), (1, False)):
        options = {
            "method": "matrix_product_state",
            "matrix_product_state_max_bond_dimension": bond,
        }
        assert (
            sweep.select([0, 1], seed=0, backend=AerSimulator(**options)).guaranteed == guaranteed
        )


def test_a_density_matrix_backend_draws_what_the_default_does():
    sweep = qmp.Sweep([[1, 0.6], [0, -0.8]], 0.5, test="overlap", phase_bits=2, angle_bits=2)
    chosen = sweep.select([3, -4.2], seed=0, backend=AerSimulator(method="density_matrix"))
    assert chosen == sweep.select([3, -4.2], "gates", seed=0)


@pytest.mark.slow
def test_any_qiskit_backend_can_run_the_gates():
    sweep = qmp.Sweep(np.eye(2), test="overlap", boost="none", phase_bits=2, angle_bits=2)
    chosen = sweep.select([0, -3], seed=1, backend=BasicSimulator())
    assert (chosen.atom, chosen.value, chosen.engine) == (1, -3, "gates")


@pytest.mark.parametrize("engine", ["aer", "analytic", "classical"])
def test_other_engines_refuse_noise(engine):
    with pytest.raises(ValueError, match="takes no backend, and cannot model its noise"):
        qmp.matching_pursuit([1, 0], np.eye(2), engine=engine, backend=noisy(0.01))


def test_words_too_wide_for_paths_run_on_the_sparse_engine():
    found = qmp.query_infidelity(query := qmp.QROM(range(8), 20), 1e-3, 200, 0)
    any_error = 1 - (1 - 1e-3) ** qmp.count_resources(query).total_gates
    assert found.engine == "sparse" and any_error / 3 < found.mean < any_error
