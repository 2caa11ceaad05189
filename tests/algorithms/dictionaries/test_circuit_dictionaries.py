"""Dictionaries as circuits, against `make_dictionary` and a simulator that shares no code."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import pywt
from agreement import engines_gap
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit.library import HGate
from qiskit.quantum_info import Operator, Statevector
from reference import assert_loads, changes_or_fails, flat
from scipy.linalg import hadamard

import qmp_circuits as qmp
from qmp_circuits._circuits.transforms.cosine import Cosine
from qmp_circuits._circuits.transforms.union import Bases, UnionLoader
from qmp_circuits._circuits.transforms.wavelet import WaveletLevel

ORTHOGONAL = [name for kind in ("haar", "db", "sym", "coif") for name in pywt.wavelist(kind)]
ROTATIONS = {"memory": "rotations"}


@pytest.mark.parametrize(
    ("name", "size"),
    [
        *((name, size) for name in ("identity", "walsh", "dct", "haar", "db4") for size in (2, 8)),
        ("db2", 32),
        ("coif17", 4),
        ("db38", 8),
        ("sym19+bior1.1", 4),
        ("dct+db2", 16),
        ("dct+identity+db3", 8),
        ("haar+walsh+dct+identity+dct", 4),
        ("dct+haar", (2, 4)),
        ("db2+walsh+dct", (4, 2)),
    ],
)
def test_the_flattened_loader_gives_the_named_atoms_in_superposition(name, size, rng):
    atoms, stored = qmp.CircuitDictionary(name, size), qmp.make_dictionary(name, size)
    assert_loads(atoms.gate, stored, rng)
    assert_loads(atoms.gate.controlled, stored, rng)
    assert np.array_equal(np.asarray(atoms), stored) and atoms.shape == stored.shape
    assert np.abs(atoms @ np.eye(atoms.shape[1]) - stored).max() < 1e-10


@pytest.mark.slow
def test_every_orthogonal_wavelet_has_a_circuit(rng):
    for name in ORTHOGONAL:
        gate, stored = qmp.CircuitDictionary(name, 4).gate, qmp.make_dictionary(name, 4)
        assert_loads(gate, stored, rng)


def test_walsh_atoms_are_hadamards_matrix():
    assert qmp.make_dictionary("walsh", 16) == pytest.approx(hadamard(16) / 4)


@given(
    st.lists(st.sampled_from(["identity", "walsh", "dct", *ORTHOGONAL]), min_size=1, max_size=3),
    st.sampled_from([2, 16, 128, (4, 8)]),
)
def test_fast_transforms_make_the_pursuit_of_the_matrix(names, size):
    name = "+".join(names)
    stored, computed = qmp.make_dictionary(name, size), qmp.CircuitDictionary(name, size)
    signal = np.random.default_rng(len(name)).normal(size=len(stored))
    theirs, ours = (
        qmp.matching_pursuit(signal, d, 1, engine="classical") for d in (stored, computed)
    )
    assert ours.residual == pytest.approx(theirs.residual, abs=1e-9)
    assert stored @ ours.coefficients + ours.residual == pytest.approx(signal)


def test_the_loader_is_small_and_grows_as_a_power_of_the_logarithm():
    cost = qmp.count_resources(qmp.CircuitDictionary("dct+db4", 256))
    assert cost.toffolis <= 1000 and cost.total_gates <= 5000 and cost.qubits <= 40
    vast = qmp.count_resources(qmp.CircuitDictionary("dct+db4", 2**20))
    assert vast.total_gates < cost.total_gates * (20 / 8) ** 2.5 and vast.queries == 0


def test_a_long_signal_never_forms_the_matrix():
    atoms = qmp.CircuitDictionary("dct+db4", 2**15)
    with pytest.raises(qmp.TooLargeError):
        np.asarray(atoms)
    signal = 3 * atoms.atom(7) - 2 * atoms.atom(50_000)
    assert qmp.matching_pursuit(signal, atoms, 2, xi=0.1, seed=0).atoms == [7, 50_000]
    with pytest.raises(qmp.TooLargeError, match="estimate_resources"):
        qmp.matching_pursuit([1.0], qmp.CircuitDictionary("dct", 2**40))


@pytest.mark.parametrize("test", ["hadamard", "swap", "overlap"])
@pytest.mark.parametrize(("name", "n"), [("dct+db2", 4), ("haar+dct+walsh", 2)])
def test_the_three_engines_agree(test, name, n, rng):
    sweep = qmp.Sweep(qmp.CircuitDictionary(name, n), test=test, phase_bits=2, **ROTATIONS)
    assert engines_gap(sweep, rng.normal(size=n), sweep._probe(0.5, 1)) < 1e-8


@pytest.mark.parametrize("memory", ["rotations", "select-swap"])
def test_the_three_engines_agree_on_a_filter_and_on_one_atom(memory, rng):
    sweep = qmp.Sweep(qmp.CircuitDictionary("haar+dct", 2), 0.9, search="adaptive", memory=memory)
    for probe in sweep._search.named_probes(0.7).values():
        assert engines_gap(sweep, rng.normal(size=2), probe) < 1e-8


def test_aer_folds_many_levels(rng):
    sweep = qmp.Sweep(qmp.CircuitDictionary("dct+db2+haar", 32), phase_bits=4)
    assert engines_gap(sweep, rng.normal(size=32), sweep._probe(0.3, 1), ["aer", "analytic"]) < 1e-8


@pytest.mark.parametrize(
    ("kind", "dropped"),
    [
        *((Cosine, k) for k in range(0, 45, 4)),
        *((WaveletLevel, k) for k in range(0, 12, 2)),
        (Bases, 0),
        (UnionLoader, 1),
    ],
)
def test_a_dropped_gate_changes_the_folded_run_or_fails_it(kind, dropped, monkeypatch, rng):
    residual, build = rng.normal(size=8), kind.steps

    def run():
        sweep = qmp.Sweep(qmp.CircuitDictionary("dct+db2", 8), phase_bits=4, **ROTATIONS)
        return sweep.distribution(residual, engine="aer")

    right = run()
    monkeypatch.setattr(
        kind, "steps", lambda s: [g for k, g in enumerate(build(s)) if k != dropped]
    )
    changes_or_fails(run, right)


def own_bases():
    first, second = QuantumCircuit(2), QuantumCircuit(2, global_phase=np.pi)
    first.ry(0.4, 0)
    first.cry(1.1, 0, 1)
    second.h(1)
    second.cx(1, 0)
    return [first, second.to_gate(), QuantumCircuit(2)]


def own_loader():
    loader = QuantumCircuit(4)
    loader.ry(0.3, 3)
    loader.cx(0, 1)  # the atom register may change for a while
    loader.cry(1.3, 1, 2)
    loader.cx(0, 1)
    loader.mcx([0, 1, 2], 3)
    loader.cry(2.1, 0, 3)
    return loader


OWN = {
    "bases": (own_bases(), np.hstack([Operator(basis).data.real for basis in own_bases()])),
    "loader": (own_loader(), Operator(own_loader()).data[:, :4].reshape(4, 4, 4).sum(1).real),
}


@pytest.mark.parametrize("kind", OWN)
def test_users_gates_are_a_dictionary(kind, rng):
    atoms, matrix = qmp.CircuitDictionary(OWN[kind][0], 4), OWN[kind][1]
    assert np.asarray(atoms) == pytest.approx(matrix)
    sweep = qmp.Sweep(atoms, phase_bits=2, **ROTATIONS)
    assert engines_gap(sweep, rng.normal(size=4), sweep._probe(0.5, 1)) < 1e-8
    for engine in ("aer", "analytic"):
        best = qmp.Sweep(atoms, 0.05, search="adaptive").select(-2 * matrix[:, 3], engine, 0)
        assert best.guaranteed and matrix[:, best.atom] * best.value == pytest.approx(
            -2 * matrix[:, 3], abs=0.1
        )


def test_our_own_loader_serves_as_a_users(rng):
    matrix = rng.normal(size=(4, 4))
    atoms = qmp.CircuitDictionary(qmp.Loader(matrix, memory="rotations"), 4)
    assert np.asarray(atoms) == pytest.approx(matrix / np.linalg.norm(matrix, axis=0))


@pytest.mark.parametrize("first", [False, True])
def test_a_loader_that_changes_its_atom_register_is_refused(first):
    loader = QuantumCircuit(2)
    for step in ("back", "prepare") if first else ("prepare", "back"):
        loader.cx(1, 0) if step == "back" else loader.h(1)
    with pytest.raises(ValueError, match="must keep its atom register"):
        qmp.CircuitDictionary(loader, 2)


@pytest.mark.parametrize(
    ("source", "size", "message"),
    [
        *((name, 8, "no circuit.*make_dictionary") for name in ("gabor", "dct:2", "random")),
        *((name, 8, "not orthonormal") for name in ("bior2.2", "dmey")),
        ("dct", 100, "frames of 64"),
        ("walsh", 12, "frames of 8"),
        ("dct", (8, 6), "power of two"),
        ("dct", 1, "power of two"),
        ([HGate()], 4, "basis 0 has 1 qubits"),
        ([np.eye(2)], 2, "must be a Gate"),
        (HGate(), 4, "has 1 qubits"),
        ([], 4, "one or more"),
        (np.eye(4), 4, "an array"),
    ],
)
def test_what_has_no_circuit_is_refused(source, size, message):
    with pytest.raises(ValueError, match=message):
        qmp.CircuitDictionary(source, size)


def test_a_bare_circuit_is_pointed_to_the_class():
    with pytest.raises(ValueError, match="CircuitDictionary"):
        qmp.Sweep(QuantumCircuit(3))


@pytest.mark.parametrize("memory", ["rotations", "bucket-brigade"])
@pytest.mark.parametrize("search", ["durr-hoyer", "adaptive"])
def test_costs_are_those_of_the_gates_that_ran(search, memory, rng):
    atoms, options = qmp.CircuitDictionary("identity+dct+db2", 4), {"xi": 0.6, "memory": memory}
    sweep = qmp.Sweep(atoms, search=search, test="overlap", **options)
    best = sweep.select(rng.normal(size=4), "analytic", 0)
    counted, cost = [qmp.count_resources(circuit) for circuit in best.circuits()], best.resources
    assert cost.toffolis == sum(each.toffolis for each in counted)
    assert cost.rotations == sum(each.rotations for each in counted)
    assert cost.qubits == max(each.qubits for each in counted)
    assert cost.total_gates >= sum(each.total_gates for each in counted)
    part = qmp.estimate_resources(atoms, search=search, test="overlap", **options).parts["test"]
    assert part.toffolis == qmp.count_resources(sweep.block("test", np.ones(4))).toffolis


def test_it_goes_into_tests_drawings_exports_and_the_coder(tmp_path):
    atoms = qmp.CircuitDictionary("dct+haar", 4)
    test = qmp.OverlapTest(atoms, qmp.Loader([1, 1, 1, 1], **ROTATIONS))
    assert Statevector(test).probabilities(test.registers["flag"])[0] == pytest.approx(1)
    assert "dct" in str(qmp.draw(atoms, level=2))
    qmp.export(atoms, tmp_path / "atoms.qasm")
    assert Operator(qasm3.load(str(tmp_path / "atoms.qasm"))) == Operator(flat(atoms.gate))
    coder = qmp.QuantumSparseCoder(pickle.loads(pickle.dumps(atoms)), refit=True, random_state=0)
    rows = np.array([[1.0, 2, 3, 5], [0, 1, 0, -1]])
    assert coder.inverse_transform(coder.fit_transform(rows)) == pytest.approx(rows)
    assert np.array_equal(coder.components_.T, np.asarray(atoms))


def test_atoms_say_what_they_are():
    atoms = qmp.CircuitDictionary("walsh+db4", 256)
    bands = pywt.wavedec(atoms.atom(305), "db4", mode="periodization")
    assert atoms.describe(305) == "db4, level 3, shift 17" and bands[-3][17] == pytest.approx(1)
    assert [atoms.describe(j) for j in (128, 256)] == [
        "walsh, sequency 1",
        "db4, scaling, level 5, shift 0",
    ]
    result = qmp.matching_pursuit(atoms.atom(305), atoms, 1, engine="classical")
    best = qmp.Sweep(atoms).select(atoms.atom(305), "classical")
    assert result.rows()[0]["what"] == best.rows()[0]["what"] == atoms.describe(305)


@pytest.mark.parametrize(
    ("name", "size", "atom", "words"),
    [
        ("dct:2+identity", 6, 3, "dct, 0.75 cycles"),
        ("haar+identity", 5, -2, "identity, sample 3"),  # some Haar atoms fall outside
        ("gabor", 8, 16 + 4 + 3, "gabor, width 4, centre 2, sine 1"),
    ],
)
def test_the_command_names_stored_atoms_too(name, size, atom, words, qmp_command):
    np.save("x.npy", qmp.make_dictionary(name, size)[:, atom])
    assert words in qmp_command(f"encode x.npy --dictionary {name} --engine classical").out


def test_the_command_computes_a_dictionary(qmp_command):
    np.save("x.npy", signal := qmp.make_dictionary("dct+db2", 16)[:, [3, 25]] @ [4, -2])
    flags = "--dictionary dct+db2 --computed --memory rotations"
    run = qmp_command(f"encode x.npy {flags} --refit --engine aer --seed 0 -o x.json --plot x.png")
    assert "computed" in run.out and "db2, level 1, shift 1" in run.out
    assert json.loads(Path("x.json").read_text())["dictionary"]["computed"]
    assert qmp.load_result("x.json").reconstruct()[0] == pytest.approx(signal)
    assert "db2" in qmp_command(f"circuit transform -n 8 {flags}").out
    parts = json.loads(qmp_command(f"resources -n 1048576 {flags} --json").out)["parts"]
    assert parts["dictionary-loader"]["qubits"] < 70 and parts["sweep"]["queries"] == 0
    assert "is a file" in qmp_command("encode x.npy --dictionary x.npy --computed", 1).err
    assert "--frame" in qmp_command("encode x.npy --computed --frame 6", 1).err
