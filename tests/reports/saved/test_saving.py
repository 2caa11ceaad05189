import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import QFTGate, UCRYGate
from qiskit_aer import AerSimulator

import qmp_circuits as qmp

SIGNAL = np.cos(np.arange(16) ** 1.5 / 9)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.json"


def own_bases():
    walsh = QuantumCircuit(4)
    walsh.h(range(4))
    return [walsh, QFTGate(4)]


def state(values=SIGNAL):
    return qmp.Loader(values, memory="rotations")


@pytest.fixture(scope="module")
def reading():
    return qmp.read_out(state(), "dct", 0.1, seed=0)


@pytest.mark.parametrize("scale", [1, 1 - 2j])
@pytest.mark.parametrize(
    "make",
    [
        lambda: np.random.default_rng(0).normal(size=(16, 24)) * (np.arange(24) % 5),
        lambda: qmp.make_dictionary("fourier", 16),
        lambda: qmp.CircuitDictionary("fourier+haar", 16),
        lambda: qmp.CircuitDictionary("dct", (2, 8)),
        lambda: qmp.CircuitDictionary(own_bases(), 16),
    ],
)
def test_a_saved_result_rebuilds_its_approximation(make, scale, path):
    result = qmp.matching_pursuit(scale * SIGNAL, make(), 4, engine="classical", seed=3)
    result.save(path)
    saved = qmp.load_result(path)
    assert np.allclose(saved.reconstruct().ravel(), scale * SIGNAL - result.residual)
    assert saved.results[0].atoms == result.atoms and saved.settings == result.settings
    assert saved.complete and "from Python" in str(saved)


def test_it_has_the_fields_that_the_command_writes(path, tmp_path):
    np.save(tmp_path / "signal.npy", SIGNAL)
    command = ["encode", tmp_path / "signal.npy", "--dictionary", "dct", "--computed", "--json"]
    printed = subprocess.check_output([sys.executable, "-m", "qmp_circuits", *command])
    qmp.matching_pursuit(SIGNAL, qmp.CircuitDictionary("dct", 16), 2, engine="analytic").save(path)
    theirs, ours = json.loads(printed), json.loads(path.read_text())
    for part in (lambda file: file, lambda file: file["results"][0], lambda file: file["settings"]):
        assert part(ours).keys() == part(theirs).keys()
    assert ours["dictionary"] == theirs["dictionary"]


def test_a_users_memory_and_a_backend_are_named(path):
    class Table(qmp.QROM):
        pass

    qmp.matching_pursuit([1, 2], np.eye(2), 1, xi=0.3, memory=Table, engine="aer").save(path)
    assert qmp.load_result(path).settings["memory"] == "your own Table"
    atoms, options = qmp.CircuitDictionary("walsh", 2), {"search": "sampling", "xi": 0.3}
    qmp.matching_pursuit([1, 2], atoms, 1, backend=AerSimulator(), **options).save(path)
    assert qmp.load_result(path).backend == "aer_simulator"


@pytest.mark.parametrize("size", [16, (2, 8)])
@pytest.mark.parametrize("values", [SIGNAL, np.exp(1j * SIGNAL)])
def test_a_loaded_reading_is_the_one_that_was_saved(size, values, path):
    circuit = QuantumCircuit(5)
    circuit.append(state(values), range(4))
    circuit.ry(2, 4)
    first = qmp.read_out(circuit, qmp.CircuitDictionary("dct", size), 0.1, where={4: 1}, seed=0)
    first.save(path)
    loaded = qmp.load_result(path)
    assert str(loaded) == str(first) and loaded.stages() == first.stages()
    assert np.array_equal(loaded.array(), first.array()) and loaded.settings == first.settings
    assert loaded.circuit() == first.circuit() and str(loaded.resources) == str(first.resources)
    assert qmp.count_resources(loaded) == first.resources
    content = path.read_bytes()
    loaded.save(path)
    assert path.read_bytes() == content
    with pytest.raises(ValueError, match="was loaded"):
        qmp.breakdown(loaded)


def test_own_bases_are_asked_for_again_and_checked(path):
    first = qmp.read_out(state(), own_bases(), 0.3, seed=0)
    first.save(path)
    bare = qmp.load_result(path)
    assert bare.resources == first.resources and "dictionary=bases" in str(bare)
    for use in (bare.array, bare.circuit, lambda: qmp.plot(bare)):
        with pytest.raises(ValueError, match="pass the same bases again"):
            use()
    assert np.array_equal(qmp.load_result(path, own_bases()).array(), first.array())
    for others in (own_bases()[::-1], own_bases()[:1], "dct+haar"):
        with pytest.raises(ValueError, match="other bases"):
            qmp.load_result(path, others)


def test_an_interrupted_reading_keeps_its_lack_of_a_bound(reading, path):
    cut_short = replace(reading, error=np.inf, guaranteed=False, stop_reason="interrupted")
    cut_short.attach(reading.attachment).save(path)
    assert "Infinity" not in path.read_text() and qmp.load_result(path).error == np.inf


def test_a_save_that_fails_leaves_the_old_file(reading, path, monkeypatch):
    path.write_text("old")
    monkeypatch.setattr("os.fsync", lambda file: (_ for _ in ()).throw(OSError("disk full")))
    for kept in (reading, qmp.matching_pursuit([1, 2], np.eye(2), engine="classical")):
        with pytest.raises(ValueError, match="disk full"):
            kept.save(path)
    assert path.read_text() == "old" and [*path.parent.iterdir()] == [path]


@pytest.mark.parametrize("spoil", [lambda r: r.clear(), lambda r: r[0].update(atoms=[0])])
def test_a_result_that_lacks_its_atoms_is_damaged(spoil, path):
    qmp.matching_pursuit([1, 2], np.eye(2), 1, engine="classical").save(path)
    spoil((stored := json.loads(path.read_text()))["results"])
    path.write_text(json.dumps(stored))
    with pytest.raises(ValueError, match="is damaged"):
        qmp.load_result(path)


def test_each_field_that_is_lost_or_spoilt_is_called_damage(reading, path):
    reading.save(path)
    stored = json.loads(path.read_text())
    for name in stored.keys() - {"format_version", "release"}:
        lost = {key: value for key, value in stored.items() if key != name}
        for spoilt in (lost, stored | {name: {"a": []}}, stored | {name: -1}):
            path.write_text(json.dumps(spoilt))
            with pytest.raises(ValueError, match="is damaged"):
                qmp.load_result(path)
    for text, cause in (
        (json.dumps(stored | {"format_version": 2}), "upgrade"),
        (json.dumps(stored | {"atoms": [99] * len(stored["atoms"])}), "atom's number"),
        (json.dumps(stored | {"weights": stored["weights"][::-1]}), "have changed"),
        (json.dumps(stored)[:-9], "not JSON"),
    ):
        path.write_text(text)
        with pytest.raises(ValueError, match=cause):
            qmp.load_result(path)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(32,), (8, 16)])
def test_a_solver_is_read_here_and_plotted_in_another_process(shape, path):
    """A linear system on a ring, and heat on a grid. Both scale each wave by a factor."""
    start = np.random.default_rng(0).random(shape) ** 8
    squares = sum(np.meshgrid(*(np.fft.fftfreq(n, 1 / n) ** 2 for n in shape), indexing="ij"))
    factors = 1 / (1 + squares) if len(shape) == 1 else np.exp(-squares / 4)
    bits = start.size.bit_length() - 1
    waves = QuantumCircuit(bits)
    for low, side in ((0, shape[-1]), (4, shape[0]))[: len(shape)]:
        waves.append(QFTGate(side.bit_length() - 1), range(low, low + side.bit_length() - 1))
    solver = QuantumCircuit(bits + 1)
    solver.append(state(start.ravel()), range(bits))
    solver.compose(waves, inplace=True)
    solver.append(UCRYGate([*2 * np.arcsin(factors.ravel())]), [bits, *range(bits)])
    solver.compose(waves.inverse(), inplace=True)
    qmp.read_out(solver, qmp.CircuitDictionary("dct", shape), where={bits: 1}, seed=0).save(path)
    np.save(exact := path.with_suffix(".npy"), np.fft.ifftn(np.fft.fftn(start) * factors).real)
    program = (
        "import sys, numpy, qmp_circuits as qmp;"
        "figure = qmp.plot(qmp.load_result(sys.argv[1]), reference=numpy.load(sys.argv[2]));"
        "print(*(axes.get_title() for axes in figure.axes))"
    )
    titles = subprocess.check_output([sys.executable, "-c", program, path, exact], text=True)
    assert 0 < float(titles.split("Difference: ")[1].split()[0]) < 0.01
