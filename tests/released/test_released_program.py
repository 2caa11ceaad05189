"""A program written for release af6870e: every public name and argument, with its results."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.circuit import Gate
from qiskit.quantum_info import Operator, Statevector
from qiskit_aer import AerSimulator
from released_values import RESOURCES, V1, assert_kept, assert_released, fields, fingerprint
from sklearn.base import clone

import qmp_circuits as qmp

NAMES = """AmplitudeEstimation BucketBrigadeQRAM Code Cost Encoding HadamardTest Infidelity Loader
MaxAbsOracle MedianEstimation OverlapTest QROM QuantumSparseCoder ResourceEstimate Resources Result
Selection ShotEstimates Step SwapTest Sweep TooLargeError Tree UnaryQRAM count_resources draw
estimate_resources export load_result make_dictionary matching_pursuit query_infidelity"""

COST = "qubits gates depth queries t_count loader_calls uses status"
STEP = "atom value residual_norm loader_calls draws rounds tree_updates"
RESULT = "coefficients residual steps stop_reason engine guaranteed loader_calls settings"
SELECTION = "atom value engine guaranteed loader_calls draws rounds"
RECORDS = {
    "Step": STEP,
    "Result": RESULT,
    "Selection": SELECTION,
    "ShotEstimates": "values engine loader_calls",
    "Infidelity": "mean error engine",
    "Resources": "qubits gates depth queries",
    "Cost": COST,
    "ResourceEstimate": f"{COST} parts settings assumptions",
    "Code": "index start atoms coefficients residual_norm residual_norms stop_reason engine "
    "loader_calls",
    "Encoding": "results settings guaranteed complete input shape frame dictionary",
}

TESTS = ["hadamard", "overlap", "swap"]
SWEEPS = {
    "defaults": {},
    **{
        f"{test}, {boost}": {"xi": 0.2, "delta": 0.05, "test": test, "boost": boost}
        for test in TESTS
        for boost in ("window", "median", "none")
    },
    "unary": {"memory": "unary"},
    "qrom": {"memory": "qrom"},
    "consistent": {"xi": 0.2, "consistent": True},
    "consistent, shifted": {"xi": 0.2, "test": "overlap", "consistent": 0.3, "shift_seed": 4},
    "overrides": {"boost": "median", "phase_bits": 6, "angle_bits": 7, "copies": 3},
}
PURSUITS = SWEEPS | {
    **{f"{test}, single": {"xi": 0.2, "test": test, "variant": "single"} for test in TESTS},
    "refit": {"refit": True},
    "refit, single": {"refit": True, "variant": "single"},
    "tol": {"max_atoms": None, "tol": 1.0},
    "max_iterations": {"max_iterations": 2},
    "exact": {"max_atoms": None, "refit": True},
    "classical": {"engine": "classical"},
    "classical, refit": {"engine": "classical", "refit": True},
    "uniform": {"engine": "uniform", "variant": "double"},
    "uniform, single": {"engine": "uniform", "variant": "single"},
}

ATOMS = qmp.make_dictionary("random:12:1", 8) * np.linspace(0.5, 2, 12)
# ATOMS[:, [2, 7, 9]] @ [3, -2, 0.5]. The coder's seed follows its last bits, which CPUs vary.
SIGNAL = np.array(
    [
        -1.2287596554152938,
        -1.8569285179115043,
        -0.2215071847972725,
        -1.2294128914034492,
        -0.2891131992050942,
        -0.13899254344073014,
        0.3674295349372165,
        1.1865969178985063,
    ]
)
SMALL, RESIDUAL = [[1, 0, 0.6], [0, 1, 0.8]], [3, -4]


def result_fields(result):
    steps = [fields(step, STEP) for step in result.steps]
    return fields(result, f"{RESULT} atoms residual_norm") | {"steps": steps}


def gate_fields(gate):
    assert isinstance(gate, Gate)
    assert gate.inverse().num_qubits == gate.inverse(annotated=False).num_qubits == gate.num_qubits
    registers = {name: list(qubits) for name, qubits in gate.registers.items()}
    return fields(qmp.count_resources(gate), RESOURCES) | {"registers": registers}


def test_every_name_is_still_public():
    assert set(NAMES.split()) <= set(qmp.__all__)


@pytest.mark.parametrize("name", RECORDS)
def test_records_are_built_by_position_or_keyword(name):
    given = {field: place for place, field in enumerate(RECORDS[name].split())}
    record = getattr(qmp, name)
    assert fields(record(*given.values()), RECORDS[name]) == given
    assert fields(record(**given), RECORDS[name]) == given


def test_records_fill_in_their_optional_fields():
    assert qmp.Selection(1, 0.5, "aer", True) == qmp.Selection(1, 0.5, "aer", True, 0, 0, 0)
    assert qmp.Infidelity(0.1, 0.01).engine == "pauli-paths"


@pytest.mark.parametrize("case", PURSUITS)
def test_a_seeded_pursuit(case):
    options = {"max_atoms": 3, "engine": "analytic", "seed": 5} | PURSUITS[case]
    result = qmp.matching_pursuit(signal=SIGNAL, dictionary=ATOMS, **options)
    assert_released(f"pursuit: {case}", result_fields(result))
    assert qmp.matching_pursuit(SIGNAL, ATOMS, **result.settings).steps == result.steps


def test_a_pursuit_by_position_reports_each_step():
    seen = []
    result = qmp.matching_pursuit(
        SIGNAL, ATOMS, 3, 1.0, engine="analytic", seed=0, callback=seen.append
    )
    assert isinstance(result, qmp.Result) and isinstance(seen[0], qmp.Step)
    assert seen == list(result.steps)
    assert_released("pursuit by position", result_fields(result))


def test_a_pursuit_with_no_options_can_be_repeated():
    result = qmp.matching_pursuit([0, 2], np.eye(2))
    assert result.coefficients == pytest.approx([0, 2], abs=0.2)
    assert qmp.matching_pursuit([0, 2], np.eye(2), **result.settings).steps == result.steps


@pytest.mark.parametrize("case", SWEEPS)
def test_a_seeded_sweep(case):
    sweep = qmp.Sweep(dictionary=ATOMS, **SWEEPS[case])
    best = sweep.select(residual=SIGNAL, engine="analytic", seed=3)
    shots = sweep.sample_test(residual=SIGNAL, shots=500, engine="analytic", seed=3)
    table = sweep.distribution(residual=SIGNAL, threshold=0.5, rounds=1, engine="analytic")
    assert isinstance(best, qmp.Selection) and isinstance(shots, qmp.ShotEstimates)
    found = fields(sweep, "phase_bits angle_bits guaranteed disagreement") | {
        "values": fingerprint(sweep.values),
        "select": fields(best, SELECTION),
        "sample_test": fields(shots, "values engine loader_calls"),
        "distribution": fingerprint(table),
    }
    assert_released(f"sweep: {case}", found)


@pytest.mark.parametrize("engine", ["analytic", "classical", "uniform", "aer"])
def test_a_seeded_selection_by_position(engine):
    best = qmp.Sweep(SMALL, 0.3, 0.1).select(RESIDUAL, engine, 1)
    assert_released(f"select: {engine}", fields(best, SELECTION))


def test_a_sweep_by_position_and_with_defaults():
    sweep = qmp.Sweep(SMALL, 0.3, 0.1)
    found = {
        "amplified": fingerprint(sweep.distribution(RESIDUAL, 0.7, 1, "analytic")),
        "plain": fingerprint(sweep.distribution(RESIDUAL)),
        "shots": sweep.sample_test(RESIDUAL, 100, "analytic", 2).values,
    }
    assert_released("sweep by position", found)
    assert sweep.select(RESIDUAL).atom in range(3)
    assert sweep.select(RESIDUAL, "auto", np.random.default_rng(0)).atom in range(3)
    assert sweep.sample_test(RESIDUAL, 10**6).values == pytest.approx([3, -4, -1.4], abs=0.5)


def test_a_backend_runs_every_gate():
    options = {"test": "overlap", "boost": "none", "phase_bits": 2, "angle_bits": 2, "delta": 0.5}
    sweep, backend = qmp.Sweep(np.eye(2), **options), AerSimulator()
    assert sweep.select([1, 0], seed=0, backend=backend).engine == "gates"
    assert sweep.sample_test([1, 0], 10, backend=backend).values == pytest.approx([1, 0])
    exact = sweep.distribution([1, 0], engine="analytic")
    assert sweep.distribution([1, 0], backend=backend) == pytest.approx(exact)
    assert sweep.distribution([1, 0], engine="gates") == pytest.approx(exact)
    result = qmp.matching_pursuit([1, 0], np.eye(2), 1, seed=0, backend=backend, **options)
    assert (result.atoms, result.engine) == ([0], "gates")


@pytest.mark.parametrize("test", TESTS)
def test_a_sweeps_circuit(test):
    sweep = qmp.Sweep(SMALL, xi=0.5, test=test)
    circuits = [
        sweep.circuit(RESIDUAL),
        sweep.circuit(RESIDUAL, 0.5, 1),
        sweep.circuit(residual=RESIDUAL, threshold=0.7, rounds=2),
    ]
    found = {
        "registers": [[register.name, register.size] for register in circuits[0].qregs],
        "counts": [fields(qmp.count_resources(circuit=each), RESOURCES) for each in circuits],
    }
    assert_released(f"circuit: {test}", found)


def test_a_sweeps_blocks():
    sweep = qmp.Sweep(SMALL, xi=0.5, test="overlap", boost="median", copies=3)
    names = "query dictionary-loader residual-loader test iterate window estimator median oracle"
    blocks = {name: sweep.block(name, RESIDUAL) for name in f"{names} preparation sign".split()}
    blocks["reflection"] = sweep.block("reflection", RESIDUAL, 0.5)
    blocks["round"] = sweep.block(name="round", residual=RESIDUAL, threshold=0.5)
    counts = {name: qmp.count_resources(block) for name, block in blocks.items()}
    assert all(isinstance(count, qmp.Resources) for count in counts.values())
    assert_released("blocks", {n: fields(c, "qubits toffolis depth") for n, c in counts.items()})


@pytest.mark.parametrize("name", ["BucketBrigadeQRAM", "UnaryQRAM", "QROM"])
def test_a_memory(name):
    memory = getattr(qmp, name)([5, 0, 7, 2], 3)
    assert_released(name, gate_fields(memory))
    assert_released(name, gate_fields(getattr(qmp, name)(words=[5, 0, 7, 2], word_bits=3)))
    circuit = QuantumCircuit(memory.num_qubits)
    circuit.x(memory.registers["address"][1])
    circuit.append(memory, circuit.qubits)
    assert Statevector(circuit).probabilities(memory.registers["word"])[7] == pytest.approx(1)

    noisy = qmp.query_infidelity(memory, 0.01, 50, 1)
    assert isinstance(noisy, qmp.Infidelity)
    assert noisy == qmp.query_infidelity(memory=memory, error_rate=0.01, trials=50, seed=1)
    found = [noisy, qmp.query_infidelity(memory, 0.01, seed=1)]
    assert_released(f"{name}, noisy", [fields(each, "mean error engine") for each in found])


def test_a_tree_and_its_loader():
    tree = qmp.Tree(vectors=[1, 2, 0, -1])
    found = {
        "updates": [tree.update([2], [0.5]), tree.update(indices=[0, 3], values=[-1.0, 3.0])],
        "entries": tree.entries,
        "norm": tree.norm,
        "angles": tree.angles(),
        "words": [tree.words(4), tree.words(angle_bits=6)],
        "amplitudes": [tree.amplitudes(4), tree.amplitudes(angle_bits=6)],
        "loaders": [
            gate_fields(qmp.Loader(tree, 4)),
            gate_fields(qmp.Loader(qmp.Tree(SMALL), 4, "unary")),
            gate_fields(qmp.Loader(vectors=SMALL, angle_bits=4, memory="qrom")),
        ],
    }
    assert_released("tree", found)
    state = Statevector(qmp.Loader([3, -4], 7))
    assert state.data[:2] == pytest.approx([0.6, -0.8], abs=0.03)


@pytest.mark.parametrize("name", ["HadamardTest", "SwapTest", "OverlapTest"])
def test_an_estimator_built_from_gates(name):
    atoms, residual = qmp.Loader(SMALL, 3), qmp.Loader(RESIDUAL, 3)
    test = getattr(qmp, name)(atoms, residual)
    estimator = qmp.AmplitudeEstimation(test, 3, 2.0)
    by_position = [test, estimator, qmp.MedianEstimation(estimator, 3)]
    by_keyword = [
        getattr(qmp, name)(atoms=atoms, residual=residual),
        qmp.AmplitudeEstimation(test=test, phase_bits=3, beta=2.0),
        qmp.MedianEstimation(estimator=estimator, copies=3),
    ]
    for gates in (by_position, by_keyword):
        assert_released(name, [gate_fields(gate) for gate in gates])
    assert_released(f"{name}, flat", gate_fields(qmp.AmplitudeEstimation(test, 3)))


@pytest.mark.parametrize(
    ("arguments", "keywords", "marked"),
    [
        ((3, 2), {}, [0, 1, 7]),
        ((3, 1, True), {}, [0, 4]),
        ((), {"phase_bits": 3, "cutoff": 1, "signed": True}, [0, 4]),
    ],
)
def test_the_oracle(arguments, keywords, marked):
    oracle = qmp.MaxAbsOracle(*arguments, **keywords)
    assert {"estimate", "work"} <= set(oracle.registers)
    assert np.flatnonzero(Operator(oracle).data.diagonal()[:8].real < 0).tolist() == marked


@pytest.mark.parametrize("case", SWEEPS)
def test_an_estimate(case):
    estimate = qmp.estimate_resources(16, 32, **SWEEPS[case])
    assert_released(f"estimate: {case}", fields(estimate, f"{RESOURCES} t_count loader_calls"))


def test_an_estimate_at_the_papers_size():
    estimate = qmp.estimate_resources(
        n=100, m=512, iterations=17, variant="single", xi=0.01, delta=0.01, test="overlap"
    )
    assert isinstance(estimate, qmp.ResourceEstimate) and isinstance(estimate.assumptions, str)
    assert all(isinstance(part, qmp.Cost) for part in estimate.parts.values())
    figures = "qubits toffolis depth t_count loader_calls uses"
    parts = {name: fields(part, figures) for name, part in estimate.parts.items()}
    assert_released("paper's size", fields(estimate, f"{COST} settings") | {"parts": parts})


CODERS = {
    "defaults": {},
    "tol": {"tol": 1.0, "variant": "single", "refit": True, "max_iterations": 5, "n_jobs": 1},
    "circuit": {"max_atoms": 2, "xi": 0.2, "delta": 0.1, "test": "overlap", "boost": "median"},
    "classical": {"max_atoms": 2, "engine": "classical", "memory": "qrom"},
}


@pytest.mark.parametrize("case", CODERS)
def test_the_coder(case):
    rows = np.array([SIGNAL, SIGNAL[::-1]])
    coder = qmp.QuantumSparseCoder(dictionary=ATOMS.T, random_state=2, **CODERS[case])
    assert_kept(CODERS[case], coder.get_params())
    codes = coder.fit(X=rows, y=None).transform(X=rows)
    assert_released(f"coder: {case}", {"codes": codes, "engine": coder.engine_})
    assert coder.inverse_transform(X=codes) == pytest.approx(codes @ ATOMS.T)
    assert np.array_equal(coder.components_, ATOMS.T)
    assert np.array_equal(clone(coder).fit_transform(rows), codes)


def test_the_coder_with_a_name():
    coder = qmp.QuantumSparseCoder("dct", random_state=0).fit([SIGNAL], None)
    codes = coder.transform([SIGNAL])
    found = [codes, coder.inverse_transform(codes), coder.get_feature_names_out()]
    assert_released("coder with a name", found)
    assert np.array_equal(coder.components_.T, qmp.make_dictionary(name="dct", size=8))


def test_drawing():
    loader = qmp.Loader(RESIDUAL, 2)
    assert str(qmp.draw(loader))
    assert str(qmp.draw(loader, 0, "text")) != str(qmp.draw(loader, 2, "text", fold=-1))
    assert isinstance(qmp.draw(circuit=loader, level=0, output="mpl", scale=0.5), Figure)


def test_exporting(tmp_path):
    loader = qmp.Loader(RESIDUAL, 3)
    qmp.export(loader, str(tmp_path / "loader.qasm"))
    qmp.export(circuit=loader, path=tmp_path / "loader.qpy")
    with (tmp_path / "loader.qpy").open("rb") as file:
        circuits = [*qpy.load(file), qasm3.load(tmp_path / "loader.qasm")]
    assert all(Statevector(circuit) == Statevector(loader) for circuit in circuits)


def test_loading_a_result():
    saved = qmp.load_result(path=V1 / "picture.json")
    assert isinstance(saved, qmp.Encoding) and isinstance(saved.results[0], qmp.Code)
    assert saved == qmp.load_result(str(V1 / "picture.json"))


def test_results_display_as_tables():
    sweep = qmp.Sweep(SMALL)
    for shown in (
        sweep,
        sweep.select(RESIDUAL, "analytic"),
        qmp.matching_pursuit(RESIDUAL, SMALL, 1, engine="analytic"),
        qmp.estimate_resources(2, 2),
        qmp.load_result(V1 / "picture.json"),
    ):
        assert "<table" in shown._repr_html_()


def test_errors_keep_their_types():
    assert issubclass(qmp.TooLargeError, ValueError)
    with pytest.raises(ValueError):
        qmp.matching_pursuit([1, 2, 3], SMALL)
    with pytest.raises(qmp.TooLargeError):
        qmp.make_dictionary("identity", 10**7)
