"""Noise on the sparse engine, against Aer's density matrices and the paths of one query."""

from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import RZZGate
from qiskit_aer import AerSimulator
from qiskit_aer.noise import pauli_error
from scipy.stats import chisquare

import qmp_circuits as qmp

ATOMS = qmp.make_dictionary("random:8", 4)
RESIDUAL = np.array([3.0, -1, 4, 1])
QUERIES = ("qmp_bucket_brigade", "qmp_qrom", "qmp_unary")
FALSE_ALARM = 1e-3


def with_errors(source, rates, wires=None, target=None, in_memory=False):
    """The model written out for Aer, by plain recursion through the definitions."""
    target = QuantumCircuit(source.num_qubits) if target is None else target
    for each in source.data:
        gate, places = each.operation, [source.find_bit(qubit).index for qubit in each.qubits]
        qubits = places if wires is None else [wires[place] for place in places]
        if gate.name.startswith("qmp_"):
            is_query = gate.name.startswith(QUERIES)
            with_errors(gate.definition, rates, qubits, target, in_memory or is_query)
            if is_query or gate.name.startswith("qmp_level"):
                for place in gate.registers["work"]:
                    target.reset(qubits[place])
            continue
        target.unitary(gate.to_matrix(), qubits)
        _, *paulis = map("".join, product("IXYZ", repeat=len(qubits)))
        rate = rates["memory" if in_memory else "rest"]
        chances = [("I" * len(qubits), 1 - rate), *((p, rate / len(paulis)) for p in paulis)]
        target.append(pauli_error(chances), qubits)
    return target


def on_aer(circuit, rates, measured):
    noisy = with_errors(circuit, rates)
    noisy.save_probabilities(measured)
    return AerSimulator(method="density_matrix").run(noisy).result().data()["probabilities"]


def fits(counts, chances):
    return chisquare(counts, chances / chances.sum() * counts.sum()).pvalue > FALSE_ALARM


@pytest.mark.slow
@pytest.mark.parametrize("rates", [{"memory": 0.02, "rest": 0}, {"memory": 0.001, "rest": 0.004}])
def test_a_sweeps_frequencies_match_aers(rates):
    sweep = qmp.Sweep([[1, 0.3], [0.4, -1]], test="overlap", phase_bits=2, angle_bits=2)
    circuit = sweep.circuit([1, 2], 0.5, 1)
    ours = 1500 * sweep.distribution([1, 2], 0.5, 1, noise=rates, shots=1500, seed=0).ravel()
    assert fits(ours, on_aer(circuit, rates, [1, 2, 0]))
    assert not fits(ours, sweep.distribution([1, 2], 0.5, 1, "analytic").ravel() + 1e-9)


@pytest.mark.slow
def test_dirty_routers_are_reset_as_on_aer():
    loader, rates = qmp.Loader(ATOMS[:2, :4], 2), {"memory": 0.03, "rest": 0.01}
    circuit = QuantumCircuit(loader.num_qubits)
    circuit.ry(1, [0, 1])
    circuit.append(loader, circuit.qubits)
    circuit.append(RZZGate(1), [0, 2])
    circuit.h([0, 1])

    def search(problem, measure, rng):
        search.counts = measure(circuit, "q", shots=3000)
        return 0, 0.0

    qmp.Sweep(ATOMS, search=search).select(RESIDUAL, noise=rates, seed=0)
    counts = np.bincount([*search.counts], [*search.counts.values()], 8)
    assert len(counts) == 8 and fits(counts, on_aer(circuit, rates, [0, 1, 2]))


def test_resets_inside_shared_rows_keep_the_state_whole():
    """Here the estimate's branches share rows while errors strike."""
    circuit = qmp.Sweep(ATOMS, 0.3, test="overlap").circuit(RESIDUAL)
    states = [qmp.simulate(circuit, noise={"memory": 3e-4, "rest": 0}, seed=k) for k in range(5)]
    assert all(state.errors for state in states)
    assert [state.probabilities("atom").sum() for state in states] == pytest.approx([1] * 5)


@pytest.mark.parametrize("kind", [qmp.BucketBrigadeQRAM, qmp.QROM])
def test_one_querys_infidelity_is_that_of_query_infidelity(kind):
    words, trials = [1, 3, 0, 2, 2, 1, 3, 0], 500
    query = kind(words, 2)
    circuit = QuantumCircuit(query.num_qubits)
    circuit.h(range(3))
    circuit.append(query, circuit.qubits)
    ideal, losses = np.arange(8) + 8 * np.array(words), []
    for seed in range(trials):
        state = qmp.simulate(circuit, noise={"memory": 0.01, "rest": 0}, seed=seed)
        overlap = sum(row["amplitude"] for row in state.rows() if row["q"] in ideal) / 8**0.5
        losses.append(1 - abs(overlap) ** 2)
    theirs = qmp.query_infidelity(query, 0.01, 1000, seed=0)
    error = np.hypot(theirs.error, np.std(losses) / trials**0.5)
    assert abs(np.mean(losses) - theirs.mean) < 4 * error < theirs.mean / 3


def test_at_rate_zero_the_result_is_the_noiseless_one():
    sweep = qmp.Sweep(ATOMS, 0.3, test="overlap")
    assert sweep.select(RESIDUAL, noise=0, seed=1) == sweep.select(RESIDUAL, "sparse", seed=1)
    exact = sweep.distribution(RESIDUAL, engine="sparse")
    assert np.array_equal(sweep.distribution(RESIDUAL, noise=0.0), exact)
    assert str(qmp.simulate(qmp.QROM([1, 2], 2), noise=0)) == str(qmp.simulate(qmp.QROM([1, 2], 2)))


def test_shots_give_seeded_frequencies_on_any_engine():
    sweep = qmp.Sweep(ATOMS, 0.3, test="overlap")
    exact = sweep.distribution(RESIDUAL, engine="analytic").sum(axis=1)
    first, again = (sweep.distribution(RESIDUAL, engine="aer", shots=800, seed=2) for _ in range(2))
    assert np.array_equal(first, again) and np.allclose(800 * first, np.rint(800 * first))
    assert fits(800 * first.sum(axis=1), exact)


@pytest.mark.parametrize("memory", ["bucket-brigade", "select-swap", "rotations"])
@pytest.mark.parametrize("search", ["durr-hoyer", "adaptive", "weighted", "sampling"])
def test_a_noisy_pursuit_repeats_and_says_what_it_rests_on(search, memory):
    options = {"xi": 0.4, "delta": 0.3, "max_iterations": 1, "search": search, "memory": memory}
    result = qmp.matching_pursuit(RESIDUAL[:2], ATOMS[:2, :3], noise=1e-4, seed=3, **options)
    assert (result.engine, result.guaranteed, result.settings["noise"]) == ("sparse", False, 1e-4)
    assert (
        qmp.matching_pursuit(RESIDUAL[:2], ATOMS[:2, :3], **result.settings).steps == result.steps
    )
    assert "measured and reset" in " ".join(result.notes())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *(
            ({"engine": name}, 'use engine="sparse"')
            for name in ("aer", "gates", "analytic", "classical")
        ),
        ({"backend": AerSimulator()}, "either noise or a backend"),
        ({"noise": 2}, "from 0 to 1"),
        ({"noise": np.nan}, "from 0 to 1"),
        ({"noise": {"memory": 0.1}}, 'keys "memory" and "rest"'),
    ],
)
def test_noise_is_never_ignored(options, words):
    with pytest.raises(ValueError, match=words):
        qmp.matching_pursuit(RESIDUAL, ATOMS, 1, **{"noise": 1e-6} | options)


def test_the_command_keeps_the_noise_and_resumes_only_with_it(qmp_command):
    np.savetxt("signal.csv", [3, 1])
    line = "encode signal.csv --xi 0.4 --max-atoms 1 --seed 0 -o run.json"
    assert "measured and reset" in qmp_command(f"{line} --noise memory=1e-5,rest=0").out
    saved = qmp.load_result("run.json")
    assert saved.settings["noise"] == {"memory": 1e-5, "rest": 0} and not saved.guaranteed
    assert "--noise" in qmp_command(f"{line} --engine sparse --resume", code=1).err
    assert "--engine sparse" in qmp_command(f"{line} --noise 1e-6 --engine aer", code=1).err
    assert "memory=1e-5,rest=0" in qmp_command(f"{line} --noise memory=1e-5", code=1).err
