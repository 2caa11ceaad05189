"""`read_out`: its engines agree, its bound holds, and it stops when it must."""

from collections import Counter

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter
from qiskit.circuit.library import QFTGate, StatePreparation
from qiskit.circuit.random import random_circuit
from qiskit.primitives import StatevectorSampler
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from reference import allowed

import qmp_circuits as qmp
from qmp_circuits._algorithms.readout import engines, meter
from qmp_circuits._algorithms.readout.bound import Bounds
from qmp_circuits._algorithms.readout.circuits import Job, program_of
from qmp_circuits._algorithms.readout.source import source_of
from qmp_circuits._algorithms.readout.sum_of_atoms import union_of

pytestmark = pytest.mark.filterwarnings("ignore:nothing is proved", "ignore:this reading has")


def loader(vector):
    return qmp.Loader(vector, memory="rotations")


def shock(qubits):
    t = (np.arange(2**qubits) + 0.5) / 2**qubits
    vector = t - (1 + np.tanh(2000 * (t - 0.47))) / 2
    return vector / np.linalg.norm(vector)


def true_error(reading, state):
    return np.linalg.norm(reading.values(range(len(state))) - state) / np.linalg.norm(state)


def engine_of(name, circuit, dictionary, qubits=None):
    source = source_of(circuit, qubits)
    atoms = qmp.CircuitDictionary(dictionary, 2 ** len(source.registers["data"]))
    return engines.engine_for(name, source, union_of(atoms), None, None)


def chances_of(engine, job):
    """Of each place, together with a zero flag."""
    if engine.name == "analytic":
        return engine.chances(job)
    program = program_of(job, engine.source, engine.atoms.union)
    return engines.MACHINES[engine.name]().chances(program)[:: 2 ** len(program.registers["flag"])]


CODES = [{}, {1: {2: 0.3, 5: -0.1}}, {1: {0: 0.2j}, 0: {7: -0.4, 1: 0.1 + 0.1j, 3: 0.2}}]


@pytest.mark.parametrize("code", CODES, ids=["no atom", "one basis", "two bases"])
@pytest.mark.parametrize(("width", "qubits"), [(3, None), (4, [3, 0, 1])])
def test_the_engines_agree_with_numpy_on_each_kind_of_circuit(width, qubits, code):
    circuit = random_circuit(width, 4, max_operands=2, seed=width)
    circuit.ry(1, range(width))
    circuit.global_phase = 0.7
    data = qubits or [0, 1, 2]
    state = Statevector(circuit).data[
        [sum((t >> k & 1) << q for k, q in enumerate(data)) for t in range(8)]
    ]
    matrix = qmp.make_dictionary("dct+db2", 8)
    residual = state - sum(
        w * matrix[:, 8 * b + j] for b, own in code.items() for j, w in own.items()
    )
    scale = 1 + sum(np.linalg.norm([*own.values()]) for own in code.values())
    angle = np.arcsin(min(1, np.linalg.norm(residual) / scale))
    for calls, basis in [(1, 0), (3, 1), (5, None)] if code or qubits else [(1, 0), (1, 1)]:
        shares = [1] if basis is None else abs(residual @ matrix[:, 8 * basis :][:, :8]) ** 2
        expected = np.sin(calls * angle) ** 2 * np.divide(shares, np.sum(shares))
        for name in ("gates", "sparse", "analytic"):
            engine = engine_of(name, circuit, "dct+db2", qubits)
            assert np.abs(chances_of(engine, Job(code, calls, basis)) - expected).max() < 1e-8, name


def varied_state(seed):
    """Sparse or dense, real or complex, and with or without a flag."""
    rng = np.random.default_rng(seed)
    name = ["dct+haar", "identity+walsh", "fourier+db2"][seed % 3]
    matrix, count = qmp.make_dictionary(name, 32), [1, 3, 8, 64][seed % 4]
    weights = rng.normal(size=count) + 1j * (seed % 5 < 2) * rng.normal(size=count)
    state = matrix[:, rng.choice(64, count, replace=False)] @ weights
    whole = np.append(state, rng.normal(size=32) * rng.uniform(0.1, 4)) if seed % 7 < 3 else state
    return loader(whole), name, state / np.linalg.norm(whole)


@pytest.mark.parametrize(
    ("trials", "delta"),
    [(40, 0.01), *(pytest.param(300, delta, marks=pytest.mark.slow) for delta in (0.01, 0.5))],
)
def test_the_true_error_is_within_the_bound(trials, delta):
    broken, reached, ratios = 0, 0, []
    for seed in range(trials):
        gate, name, state = varied_state(seed)
        error, max_calls = [(0.2, 1), (0.05, None), (0.01, None), (0.03, 9), (0.3, None)][
            seed // 4 % 5
        ]
        reading = qmp.read_out(
            gate, name, error, delta, qubits=range(5), max_calls=max_calls, seed=seed
        )
        assert reading.guaranteed and reading.facts()["most runs in one shot"] <= (
            max_calls or 10**6
        )
        ratios.append(true_error(reading, state) / reading.error)
        broken += ratios[-1] > 1
        reached += reading.error <= error
    # Even at delta = 0.5, each of the many looks gets only a few thousandths.
    assert broken <= allowed(trials, delta / 20) and reached == trials
    assert max(ratios) > 0.8  # so a bound that was a fifth smaller would break


def test_the_bound_does_not_mistake_an_overshoot_for_a_small_residual():
    """Nine calls turn this residual by exactly pi, so they would never give a zero flag."""
    engine = engine_of("analytic", QuantumCircuit(1), "identity")
    weight = (1 - np.sin(np.pi / 9)) / (1 + np.sin(np.pi / 9))
    assert engine.chances(Job({0: {0: weight}}, 9)).sum() < 1e-20
    for seed in range(20):
        bounds = Bounds(meter.Meter(engine, 9, 10**9, np.random.default_rng(seed)), 0.01)
        low, _, high = bounds.narrow({0: {0: weight}}, 0.1, enough=0.01)
        assert low <= 1 - weight <= high < 1.2 * (1 - weight)


@pytest.mark.parametrize("engine", ["sparse", "gates"])
def test_a_flagged_complex_state_is_read_from_its_gates(engine):
    data, ancilla = QuantumRegister(2, "x"), QuantumRegister(1, "ancilla")
    circuit = QuantumCircuit(ancilla, data)
    circuit.h(data)
    circuit.s(data[0])
    circuit.cry(2, data[1], ancilla[0])
    reading = qmp.read_out(circuit, "identity+walsh", 0.25, qubits=data, engine=engine, seed=0)
    assert (reading.engine, reading.guaranteed, reading.stop_reason) == (engine, True, "error")
    assert true_error(reading, Statevector(circuit).data[::2]) <= reading.error <= 0.25


def test_a_reading_gives_its_atoms_values_circuit_and_costs():
    circuit = QuantumCircuit(6)
    circuit.append(StatePreparation(shock(6)), range(6))
    reading = qmp.read_out(circuit, "dct+haar", 0.05, seed=1)
    assert reading.weights.dtype == float and true_error(reading, shock(6)) <= reading.error <= 0.05
    assert abs(reading.weights[0]) == abs(reading.weights).max() and "haar" in str(reading)
    values = qmp.make_dictionary("dct+haar", 64)[:, reading.atoms] @ reading.weights
    assert reading.values([[3, 40]]) == pytest.approx(values[None, [3, 40]])
    loaded = qmp.simulate(reading.circuit()).amplitudes("flag", "data")[0]
    assert np.allclose(loaded / np.linalg.norm(loaded), values / np.linalg.norm(values))
    # Each run holds the 63 rotations of the state's own tree.
    assert reading.resources.rotations > 63 * reading.runs > 0
    assert qmp.read_out(circuit, "dct+haar", 0.05, seed=1).runs == reading.runs
    with pytest.raises(ValueError, match="from 0 to 63"):
        reading.values([64])


def test_the_runs_grow_as_one_over_the_error():
    def runs(error):
        return np.mean(
            [qmp.read_out(loader(shock(10)), "dct+db4", error, seed=k).runs for k in range(3)]
        )

    assert 10 < runs(1e-4) / runs(1e-2) < 400  # a histogram would take 10,000 times as many


def test_a_wide_state_is_read_with_no_array():
    atoms = qmp.CircuitDictionary("identity+walsh", 2**26)
    gate = qmp.SumOfAtoms(atoms, {2**25 + 5: 0.8, 77: -0.6})
    reading = qmp.read_out(gate, atoms, 0.4, max_calls=1, seed=0)
    assert reading.engine == "gates" and reading.error <= 0.4
    assert np.linalg.norm(reading.values([2**25 + 5, 77, 1]) - [0.8, -0.6, 0]) <= reading.error


def test_users_own_bases():
    circuit = QuantumCircuit(3)
    circuit.x(1)
    circuit.append(QFTGate(3), range(3))
    reading = qmp.read_out(circuit, [QuantumCircuit(3), QFTGate(3)], 0.02, seed=0)
    assert reading.atoms[0] == 10 and true_error(reading, Statevector(circuit).data) <= 0.02


@pytest.mark.parametrize(
    ("qubits", "options", "reason"),
    [
        (8, {"max_atoms": 20}, "max_atoms"),
        (8, {"max_runs": 20_000}, "max_runs"),
        (17, {}, "not sparse"),
    ],
)
def test_a_dense_state_stops_with_its_honest_error(qubits, options, reason, rng):
    state = rng.choice([-1, 1], 2**qubits) / 2 ** (qubits / 2)
    reading = qmp.read_out(loader(state), "identity", seed=0, **options)
    assert (reading.stop_reason, reading.guaranteed) == (reason, True)
    assert 0.1 < true_error(reading, state) <= reading.error + 1e-12 < 1.3
    assert reading.runs <= options.get("max_runs", 10**6) and len(reading.atoms) <= options.get(
        "max_atoms", 256
    )


@pytest.mark.parametrize("engine", ["analytic", "sparse"])
def test_a_flag_that_never_reads_zero_leaves_no_state(engine):
    circuit = QuantumCircuit(2)
    circuit.x(1)
    reading = qmp.read_out(circuit, "walsh", qubits=[0], engine=engine, seed=0)
    assert (reading.stop_reason, reading.atoms, reading.values([0]).tolist()) == (
        "no state",
        [],
        [0],
    )


def test_a_small_budget_is_spent_on_atoms_and_is_named_as_the_cause():
    reading = qmp.read_out(loader(shock(8)), "dct+db4", max_calls=1, max_runs=10**5, seed=0)
    assert true_error(reading, shock(8)) <= reading.error < 0.3 and reading.runs <= 10**5
    assert (
        qmp.read_out(loader([1, 2, 3, 4]), "dct", qubits=[0], max_runs=20).stop_reason == "max_runs"
    )
    assert (
        qmp.read_out(loader([1, 2]), "dct", max_runs=150, backend=StatevectorSampler()).runs <= 150
    )


def test_a_preparation_that_we_replace_must_start_from_zero():
    wide, inner, circuit = StatePreparation(shock(11)), QuantumCircuit(11), QuantumCircuit(11)
    inner.append(wide, range(11))
    circuit.x(0)
    circuit.append(inner.to_gate(), range(11))
    for refused in (
        lambda: qmp.read_out(circuit, "dct"),
        lambda: qmp.simulate(circuit),
        lambda: qmp.simulate(inner, {"q": 1}),
    ):
        with pytest.raises(ValueError, match="may not be zero"):
            refused()


def test_a_noisy_backend_takes_one_call_a_shot_and_proves_nothing():
    noise, circuit = NoiseModel(), QuantumCircuit(3)
    noise.add_all_qubit_quantum_error(depolarizing_error(1e-4, 2), "cx")
    circuit.h(range(3))
    reading = qmp.read_out(
        circuit, "identity+walsh", 0.4, backend=AerSimulator(noise_model=noise), seed=0
    )
    assert (reading.atoms[0], reading.engine, reading.guaranteed) == (8, "gates", False)
    assert reading.facts()["most runs in one shot"] == 1


def test_an_interrupted_reading_keeps_its_atoms(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Bounds, "narrow", interrupt)
    with pytest.raises(KeyboardInterrupt) as stop:
        qmp.read_out(loader(shock(6)), "haar", 0.1, seed=0)
    kept = stop.value.result
    assert (kept.stop_reason, kept.guaranteed) == ("interrupted", False)
    assert true_error(kept, shock(6)) < 0.2


def changed(method, *arguments):
    circuit = QuantumCircuit(2, 1)
    getattr(circuit, method)(*arguments)
    return circuit


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"circuit": changed("measure", 0, 0)}, "holds 'measure'"),
        ({"circuit": changed("h", 0) & changed("reset", 0)}, "holds 'reset'"),
        ({"circuit": changed("ry", Parameter("t"), 0)}, "parameters with no value"),
        ({"circuit": [1, 0]}, "expected a QuantumCircuit"),
        ({"dictionary": np.eye(4)}, "union of bases"),
        ({"dictionary": "gabor"}, "'gabor' has no circuit.*; join bases such as"),
        ({"dictionary": qmp.CircuitDictionary("dct", 8)}, r"atoms take 3 qubits.*length 2\*\*2"),
        ({"qubits": [0, 0]}, "different qubits"),
        ({"qubits": [2]}, "from 0 to 1"),
        ({"qubits": 1}, "a list of qubits"),
        ({"error": 1}, "strictly between"),
        ({"engine": "aer"}, "auto, gates, sparse, analytic"),
        ({"engine": "analytic", "backend": AerSimulator()}, "takes no backend"),
        ({"circuit": QuantumCircuit(30), "engine": "analytic"}, "limit of 22"),
        ({"circuit": QuantumCircuit(12), "dictionary": "chirp"}, "4,096 bases"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        qmp.read_out(**{"circuit": QuantumCircuit(2), "dictionary": "dct"} | options)


def test_a_pursuit_and_a_sweep_point_here():
    for refused in (qmp.matching_pursuit, lambda signal, atoms: qmp.Sweep(atoms).select(signal)):
        for signal in (QuantumCircuit(1), loader([3, 4])):
            with pytest.raises(ValueError, match="read_out"):
                refused(signal, np.eye(2))


def test_a_reading_has_settings_costs_and_a_breakdown():
    reading = qmp.read_out(loader(shock(4)), "dct+haar", 0.2, qubits="data")
    again = qmp.read_out(loader(shock(4)), "dct+haar", **reading.settings)
    assert (again.runs, again.weights.tolist()) == (reading.runs, reading.weights.tolist())
    assert qmp.count_resources(reading) == reading.resources
    assert qmp.count_resources(reading, uncompute="measured").toffolis < reading.resources.toffolis
    whole, *blocks = qmp.breakdown(reading).rows()
    assert whole["gates"] == reading.resources.total_gates
    assert sum(row["uses"] for row in blocks if row["block"] == "your circuit") == reading.runs


def test_noise_strikes_a_reading_and_ends_its_proof():
    circuit, options = QuantumCircuit(1), {"max_calls": 1, "max_runs": 400, "seed": 0}
    circuit.x(0)
    clean, noisy = (qmp.read_out(circuit, "identity", 0.4, noise=p, **options) for p in (0, 0.9))
    assert (clean.engine, clean.guaranteed, clean.atoms) == ("sparse", True, [1])
    assert not noisy.guaranteed and 0 in noisy.atoms and noisy.settings["noise"] == 0.9
    with pytest.raises(ValueError, match='use engine="sparse"'):
        qmp.read_out(circuit, "identity", noise=0.1, engine="analytic")


def test_a_device_gets_a_notice_before_its_first_job(capsys):
    qmp.read_out(loader([1, 2]), "dct", max_runs=300, backend=StatevectorSampler(seed=0))
    assert capsys.readouterr().err.count("note: a reading sends") == 1


def test_a_fluke_that_later_shots_disprove_is_dropped(monkeypatch):
    circuit = QuantumCircuit(2)
    circuit.ry(2 * np.arccos(1e-3), 1)
    engine = engine_of("analytic", circuit, "identity", [0])
    flukes, run = [Counter({0: 1})], engine.run
    monkeypatch.setattr(
        engine,
        "run",
        lambda job, n, rng: engines.Shots(n, flukes.pop()) if flukes else run(job, n, rng),
    )
    bounds = Bounds(meter.Meter(engine, 1, 10**12, np.random.default_rng(0)), 0.01)
    low, _, high = bounds.narrow({}, 0.03)
    assert 0.9e-3 < low <= 1e-3 <= high
