"""Work past a limit is refused before it starts, and what a refusal advises is then accepted."""

import re
import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest
import pywt
from qiskit import QuantumCircuit
from qiskit_ibm_runtime.fake_provider import FakeJakartaV2

import qmp_circuits as qmp
from qmp_circuits._algorithms.engines import ENGINES, size
from qmp_circuits._algorithms.engines.engine import Found
from qmp_circuits._circuits.search.filter import PolynomialFilter

CIRCUIT_ENGINES = [name for name, engine in ENGINES.items() if engine.has_circuits]


@pytest.fixture
def no_circuits(monkeypatch):
    """Every check is made, and then nothing runs."""
    for engine in ENGINES.values():
        monkeypatch.setattr(engine, "sweep", lambda *_: Found(0, 0.0))
        monkeypatch.setattr(engine, "zeros", lambda *_: np.zeros(1))


@contextmanager
def little_memory():
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


def sampling(name, length):
    return qmp.Sweep(qmp.CircuitDictionary(name, length), search="sampling")


@pytest.mark.usefixtures("no_circuits")
def test_auto_prices_every_circuit():
    assert sampling("chirp", 16).select(np.ones(16)).engine == "aer"
    assert sampling("fourier", 256).select(np.ones(256)).engine == "aer"
    for name, length in [("chirp", 256), ("chirp", 512), ("identity+chirp", 256), ("chirp:4", 16)]:
        assert sampling(name, length).select(np.ones(length)).engine == "analytic"
    assert qmp.Sweep(np.ones((2, 64))).sample_test([1, 2], 10).engine == "aer"
    assert qmp.Sweep(np.ones((2, 4096))).sample_test([1, 2], 10).engine == "analytic"


@pytest.mark.usefixtures("no_circuits")
@pytest.mark.parametrize(
    "work",
    [
        lambda: sampling("chirp", 512).select(np.ones(512), "aer"),
        lambda: sampling("chirp:4", 256).select(np.ones(256)),
        lambda: sampling("chirp:4", 256).select(np.ones(256), "gates"),
        lambda: sampling("chirp:4", 256).sample_test(np.ones(256), 10),
        lambda: qmp.CircuitDictionary([QuantumCircuit(30)], 2**30),
        lambda: qmp.CircuitDictionary("fourier", 2**1100),
        lambda: qmp.CircuitDictionary("fourier", (2**600, 2**600)),
        lambda: qmp.CircuitDictionary(f"fourier:{2**1100}", 4),
        lambda: qmp.CircuitDictionary("db4", 2**100),
        lambda: qmp.make_dictionary("db4", 2**100),
        lambda: qmp.make_dictionary("gabor", 2**100),
    ],
)
def test_huge_work_is_refused_before_it_takes_memory(work):
    with little_memory(), pytest.raises(qmp.TooLargeError):
        work()


def test_a_walsh_atom_is_described_without_its_samples():
    atoms = qmp.CircuitDictionary("walsh", 64)
    for atom in range(64):
        changes = np.count_nonzero(np.diff(atoms.atom(atom)))
        assert atoms.describe(atom) == f"walsh, sequency {changes}"
    with little_memory():  # atom 1 changes its sign at every sample
        assert qmp.CircuitDictionary("walsh", 2**30).describe(1) == f"walsh, sequency {2**30 - 1}"


@pytest.mark.parametrize("search", ["adaptive", "weighted"])
@pytest.mark.parametrize("engine", ["auto", "gates"])
def test_a_tiny_xi_is_refused_without_laying_out_a_steep_filter(search, engine, monkeypatch):
    core_steps = PolynomialFilter.core_steps

    def gentle_steps(block):
        assert int(block.label.partition("degree")[2]) <= 100
        return core_steps(block)

    monkeypatch.setattr(PolynomialFilter, "core_steps", gentle_steps)
    with pytest.raises(qmp.TooLargeError):
        qmp.Sweep(np.eye(8), xi=1e-7, search=search).select(np.ones(8), engine)


@pytest.mark.slow
@pytest.mark.parametrize("search", ["adaptive", "weighted"])
@pytest.mark.parametrize("memory", ["bucket-brigade", "select-swap", "rotations"])
def test_a_steep_filter_has_the_size_that_a_full_count_gives(search, memory):
    for atoms in (qmp.make_dictionary("random:6", 4), qmp.CircuitDictionary("dct+haar", 4)):
        found = qmp.Sweep(atoms, search=search, memory=memory)._search
        probe = found.largest_probes()[0]
        assert probe.degree > 2 * size.COUNTED_DEGREE
        assert size.counted_size(found, probe) == size._counted(found, probe)


def test_a_dictionary_is_not_sent_to_a_form_that_refuses_it():
    for name, length, has_circuit in [
        ("dct", 2**14, True),
        ("dct", 10**4, False),
        ("gabor", 2**14, False),
    ]:
        with pytest.raises(qmp.TooLargeError) as refusal:
            qmp.make_dictionary(name, length)
        assert ("CircuitDictionary" in str(refusal.value)) == has_circuit
    with pytest.raises(ValueError, match="make_dictionary, on shorter frames"):
        qmp.CircuitDictionary("gabor", 2**14)


def random_request(rng, engine):
    """A problem and options that go together, on the engine or on a device."""

    def one_of(*options):
        return options[rng.integers(len(options))]

    request = {
        "name": one_of("dct+haar", "identity+walsh", "chirp"),
        "length": one_of(4, 16, 256),
        "computed": one_of(False, True),
        "engine": engine,
        "xi": one_of(1e-6, 0.003, 0.1),
        "search": one_of("durr-hoyer", "durr-hoyer", "adaptive", "weighted", "sampling"),
        "memory": one_of("bucket-brigade", "qrom", "rotations"),
    }
    if request["name"] == "chirp" and request["length"] > 16:
        request["computed"] = True
    if request["search"] == "durr-hoyer":
        request |= one_of({}, {"test": "swap"}, {"boost": "median", "copies": 5}, {"phase_bits": 9})
    if request["memory"] != "rotations":
        request |= one_of({}, {}, {"angle_bits": 8})
    if engine == "device":
        request |= {"engine": "auto", "backend": "fake_jakarta"}
        if one_of(False, True):  # as the command has it by default
            request = {name: request[name] for name in ("name", "length", "computed", "backend")}
    return request


def pieces_of_advice(refusal):
    advice = " ".join(refusal.split()).partition("; try ")[2]
    assert advice, refusal
    return [] if advice == "a smaller problem" else re.split(r"(?<!,) or ", advice)


def pursue(name, length, computed, backend=None, **options):
    atoms = (qmp.CircuitDictionary if computed else qmp.make_dictionary)(name, length)
    if backend:
        options = {"search": "sampling", "memory": "rotations"} | options
    qmp.matching_pursuit(np.ones(length), atoms, 1, backend=backend and FakeJakartaV2(), **options)


def following_in_python(request, advice):
    changes = dict(re.findall(r'(\w+)="([\w-]+)"', advice))
    changes |= {name: int(value) for name, value in re.findall(r"(\w\w+)=(\d+)", advice)}
    if found := re.search(r"such as ([\d.e-]+)", advice):
        changes["xi"] = float(found[1])
    if found := re.search(r'CircuitDictionary\("(.+?)", (\d+)', advice):
        changes |= {"name": found[1], "length": int(found[2]), "computed": True}
    if found := re.search(r"stored atoms at n=(\d+), m=(\d+)", advice):
        changes |= {"name": f"random:{found[2]}", "length": int(found[1]), "computed": False}
    dropped = re.findall(r"\w+", advice.partition("the default")[2])
    dropped += ["backend"] * ("no backend" in advice)
    return {name: value for name, value in (request | changes).items() if name not in dropped}


@pytest.mark.usefixtures("no_circuits")
@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "device", *CIRCUIT_ENGINES])
def test_whatever_a_refusal_advises_is_accepted(engine):
    rng, followed = np.random.default_rng(35), 0
    for _ in range(24):
        request = random_request(rng, engine)
        try:
            pursue(**request)
        except qmp.TooLargeError as refusal:
            for advice in pieces_of_advice(str(refusal)):
                pursue(**following_in_python(request, advice))
                followed += 1
    assert followed


def as_flags(request):
    names = {"name": "dictionary", "length": "frame"}
    flags = {f"--{names.get(k, k).replace('_', '-')}": v for k, v in request.items() if v}
    return flags | ({"--computed": ""} if request["computed"] else {})


def following_in_flags(flags, advice):
    lists = re.findall(r"\bno (--[\w-]+(?:, --[\w-]+)*)", advice)
    dropped = [flag for each in lists for flag in each.split(", ")]
    changes = dict(re.findall(r"(--[\w-]+)(?: (?!--)([\w+.-]+))?", advice))
    assert changes, f"no flag in {advice!r}"
    return {flag: value for flag, value in (flags | changes).items() if flag not in dropped}


@pytest.mark.usefixtures("no_circuits")
@pytest.mark.slow
@pytest.mark.parametrize("engine", ["device", *CIRCUIT_ENGINES])
def test_whatever_the_command_advises_is_accepted(engine, qmp_command):
    np.savetxt("beat.csv", pywt.data.ecg()[64:320])

    def encode(flags, code=0):
        words = " ".join(f"{flag} {value}" for flag, value in flags.items())
        return qmp_command(f"encode beat.csv --max-atoms 1 --json {words}", code).err

    rng, followed = np.random.default_rng(53), 0
    requests = [random_request(rng, engine) for _ in range(12)]
    if engine == "device":
        requests += [
            {"name": "dct+haar", "length": 256, "computed": False, "backend": "fake_jakarta"}
        ]
    for request in requests:
        try:
            pursue(**request)
        except qmp.TooLargeError:
            for advice in pieces_of_advice(encode(as_flags(request), code=1)):
                encode(following_in_flags(as_flags(request), advice))
                followed += 1
    assert followed
