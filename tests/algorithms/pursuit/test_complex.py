"""Complex signals and atoms, against NumPy, PyLops and a simulator that shares no code."""

import numpy as np
import pylops
import pytest
from agreement import engines_gap
from hypothesis import given
from hypothesis import strategies as st
from qiskit.circuit.library import QFTGate
from qiskit.quantum_info import Operator, Statevector
from reference import allowed, assert_loads, changes_or_fails, flat, keeps_promise, unit

import qmp_circuits as qmp
from qmp_circuits._app.studies import chirps
from qmp_circuits._circuits.loading.rotations import PhaseTable
from qmp_circuits._circuits.transforms.union import Renumber
from qmp_circuits._circuits.transforms.waves import Waves

MEMORIES = ["bucket-brigade", "unary", "qrom", "select-swap", "rotations"]
SEARCHES = ["durr-hoyer", "adaptive", "weighted", "sampling"]
ROTATIONS = {"memory": "rotations"}


def noise(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ [1, 1j]


@pytest.mark.parametrize("memory", MEMORIES)
def test_a_loader_gives_its_phases(memory, rng):
    vectors = noise(rng, 3, 2)
    loader = qmp.Loader(vectors, 3, memory)
    expected = unit(vectors) if memory == "rotations" else qmp.Tree(vectors).amplitudes(3)
    assert_loads(loader, expected, rng)
    assert_loads(loader.controlled, expected, rng)


@given(st.integers(1, 20), st.integers(2, 12))
def test_rounding_stays_within_its_bound(n, bits):
    vector = unit(noise(np.random.default_rng([n, bits]), n))
    outline = qmp.Sweep(np.eye(n))._complex_search.outline
    error = np.linalg.norm(qmp.Tree(vector).amplitudes(bits)[:n] - vector)
    assert error <= outline.residual.rounding_error(bits)


def test_a_tree_becomes_complex_when_an_entry_does():
    tree = qmp.Tree([3, -4, 0])
    tree.update([2], [12j])
    assert tree.norm == 13 and tree.amplitudes(40)[:3] * 13 == pytest.approx([3, -4, 12j])


def test_the_named_atoms_are_their_formulas():
    t = np.arange(6)[:, None]
    waves = np.exp(2j * np.pi * t * np.arange(18) / 18) / np.sqrt(6)
    assert qmp.make_dictionary("fourier:3", 6) == pytest.approx(waves)
    chirp = np.exp(2j * np.pi * (2 * (t / 6) - (t / 6) ** 2 + 2 * (t / 6) ** 3)) / np.sqrt(6)
    assert qmp.make_dictionary("chirp:3", 6)[:, [2 + 5 * 6 + 2 * 36]] == pytest.approx(chirp)
    assert qmp.CircuitDictionary("chirp", 8).describe(2 + 7 * 8) == "chirp, 2 cycles, down 2"


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("fourier", 8),
        ("fourier:4", 4),
        ("chirp", 8),
        ("chirp:3", 4),
        ("identity+fourier:2+chirp", 4),
        ("dct+chirp+fourier:4", 2),
        ("fourier:2+haar", (2, 4)),
        ("chirp", (4, 2)),
    ],
)
def test_computed_waves_match_the_stored_ones_phases_included(name, size, rng):
    atoms, stored = qmp.CircuitDictionary(name, size), qmp.make_dictionary(name, size)
    assert_loads(atoms.gate, stored, rng)
    assert_loads(atoms.gate.controlled, stored, rng)
    sweep, residual = (
        qmp.Sweep(atoms, search="weighted", **ROTATIONS),
        unit(noise(rng, len(stored))),
    )
    products, (n, m) = residual @ stored.conj(), stored.shape
    assert sweep._dictionary.products(residual) == pytest.approx(products)
    start = Statevector(flat(sweep.circuit(residual))).data[:m]
    assert start == pytest.approx(products * np.sqrt(n / m))
    for atom in rng.choice(m, 3).tolist():
        assert_loads(sweep._dictionary.loader(0, atom).controlled, stored[:, [atom]], rng)


def test_hadamard_tests_give_both_parts(rng):
    atom, residual = unit(noise(rng, 4)), unit(noise(rng, 4))
    loaders = [qmp.Loader(vector, **ROTATIONS) for vector in (atom, residual)]
    tests = (qmp.HadamardTest(*loaders, imaginary=part) for part in (False, True))
    parts = [2 * Statevector(test).probabilities(test.registers["flag"])[0] - 1 for test in tests]
    assert complex(*parts) == pytest.approx(np.vdot(atom, residual))


def short_probes(sweep, residual):
    search = sweep._search_of(sweep._operands(residual)[0])
    return list(search.named_probes(0.8).values())


@pytest.mark.parametrize("memory", MEMORIES)
def test_the_three_engines_agree_with_every_memory(memory, rng):
    bits = {} if memory == "rotations" else {"angle_bits": 2}
    sweep = qmp.Sweep(noise(rng, 2, 2), phase_bits=2, memory=memory, **bits)
    _, *parts = short_probes(sweep, residual := noise(rng, 2))
    for probe in (sweep._probe(0.5, 1, sweep._complex_search), *parts):
        assert engines_gap(sweep, residual, probe) < 1e-8


@pytest.mark.parametrize("search", SEARCHES[1:])
@pytest.mark.parametrize("name", ["identity+fourier:2", "chirp", None])
def test_the_three_engines_agree_in_every_search(search, name, rng):
    atoms = qmp.CircuitDictionary(name, 2 + 2 * (name == "chirp")) if name else noise(rng, 2, 5)
    sweep, residual = (
        qmp.Sweep(atoms, 0.95, 0.9, search=search, **ROTATIONS),
        noise(rng, len(atoms)),
    )
    for probe in short_probes(sweep, residual):
        assert engines_gap(sweep, residual, probe) < 1e-8


@pytest.mark.parametrize(
    ("kind", "dropped"), [(PhaseTable, 0), (PhaseTable, 1), (Waves, 1), (Waves, 5), (Renumber, 1)]
)
def test_a_dropped_gate_changes_the_folded_run_or_fails_it(kind, dropped, monkeypatch, rng):
    residual, build = noise(rng, 4), kind.steps

    def run():
        sweep = qmp.Sweep(qmp.CircuitDictionary("fourier:2", 4), phase_bits=4, **ROTATIONS)
        return sweep.distribution(residual, engine="aer")

    right = run()
    monkeypatch.setattr(
        kind, "steps", lambda s: [g for k, g in enumerate(build(s)) if k != dropped]
    )
    changes_or_fails(run, right)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("which", ["atoms", "residual", "both"])
def test_the_promise_holds_on_the_complex_value(search, which, rng):
    """The worst search fails about 1% of these sweeps, so the bound is for 2%, not for delta."""
    atoms = rng.normal(size=(6, 24)) if which == "residual" else noise(rng, 6, 24)
    residuals = rng.normal(size=(30, 6)) if which == "atoms" else noise(rng, 30, 6)
    sweep = qmp.Sweep(atoms, 0.05, 0.1, search=search)
    kept = [
        keeps_promise(sweep.select(r, "analytic", k), atoms, r, 0.05)
        for k, r in enumerate(residuals)
    ]
    assert kept.count(False) <= allowed(30, 0.02)


@pytest.mark.parametrize("memory", ["select-swap", "rotations", "bucket-brigade"])
@pytest.mark.parametrize("search", ["durr-hoyer", "weighted"])
def test_costs_are_those_of_the_gates_that_ran(search, memory, rng):
    for atoms in (noise(rng, 4, 3), qmp.CircuitDictionary("chirp", 4)):
        best = qmp.Sweep(atoms, 0.8, 0.5, search=search, memory=memory).select(
            noise(rng, 4), "analytic", 0
        )
        counted, cost = (
            [qmp.count_resources(circuit) for circuit in best.circuits()],
            best.resources,
        )
        for figure, total in (("toffolis", sum), ("rotations", sum), ("qubits", max)):
            assert getattr(cost, figure) == total(getattr(each, figure) for each in counted)
        assert cost.total_gates >= sum(each.total_gates for each in counted)


@pytest.mark.parametrize("search", SEARCHES)
def test_refit_is_the_orthogonal_pursuit_of_pylops(search, rng):
    atoms = unit(noise(rng, 48, 96))
    signal = atoms[:, [5, 60, 33]] @ [4j, -2 + 1j, 1] + 0.01 * noise(rng, 48)
    operator = pylops.MatrixMult(atoms, dtype=complex)
    theirs = pylops.optimization.sparsity.omp(operator, signal, 3, niter_inner=200, sigma=0)[0]
    ours = qmp.matching_pursuit(
        signal, atoms, 3, refit=True, search=search, engine="analytic", seed=0
    )
    assert ours.atoms == [5, 60, 33] and ours.coefficients == pytest.approx(theirs, abs=1e-6)


@given(
    st.integers(0, 8), st.floats(0, 6.3), st.sampled_from([{"variant": "single"}, {"refit": True}])
)
def test_a_cosine_of_any_phase_is_one_atom(cycles, phase, options):
    signal = np.cos(2 * np.pi * cycles * np.arange(16) / 16 + phase)
    atoms = qmp.CircuitDictionary("fourier", 16)
    result = qmp.matching_pursuit(signal, atoms, tol=1e-9, engine="analytic", seed=0, **options)
    assert len(result.atoms) <= 1 and result.residual_norm < 1e-9
    assert result.residual.dtype == float


@pytest.mark.parametrize("name", ["fourier:4", "chirp"])
def test_a_real_signal_loses_its_projection_on_the_pair(name, rng):
    atoms = qmp.make_dictionary(name, 8)
    for signal in (rng.normal(size=8), np.linspace(1, 2, 8)):  # the second picks a nearly real atom
        result = qmp.matching_pursuit(signal, atoms, max_iterations=1, engine="classical")
        assert abs(atoms[:, result.atoms[0]] @ result.residual) < 1e-12
        noisy = qmp.matching_pursuit(signal, atoms, 4, engine="analytic", seed=0)
        assert (atoms @ noisy.coefficients).real + noisy.residual == pytest.approx(signal)


def test_an_atom_and_its_conjugate_count_once():
    signal, atoms = np.cos(np.pi * np.arange(8) / 2 + 1), qmp.make_dictionary("fourier", 8)
    result = qmp.matching_pursuit(signal, atoms, max_iterations=6, engine="analytic", seed=0)
    assert len(result.steps) > 3 and len(result.atoms) == 1 and result.residual_norm < 1e-3


def test_three_chirps_in_noise_are_found_in_few_calls():
    atoms = qmp.CircuitDictionary("chirp", 256)
    sweep, met = qmp.Sweep(atoms, 0.05, search="weighted"), chirps.residuals(atoms, 0)
    chosen = [sweep.select(residual, "analytic", 0) for residual in met]
    assert [best.atom for best in chosen] == [sweep.select(r, "classical").atom for r in met]
    assert np.mean([best.loader_calls for best in chosen]) < 12_000


def test_a_users_complex_basis_runs_on_aer():
    atoms = qmp.CircuitDictionary([QFTGate(2)], 4)
    assert np.asarray(atoms) == pytest.approx(Operator(QFTGate(2)).data)
    result = qmp.matching_pursuit(2j * atoms.atom(3), atoms, 1, xi=0.1, engine="aer", seed=0)
    assert result.coefficients == pytest.approx([0, 0, 0, 2j], abs=0.2)


@pytest.mark.parametrize("scale", [1e-310, 1e300])
def test_any_scale_works(scale):
    result = qmp.matching_pursuit([3j * scale, scale], 1j * np.eye(2), engine="classical")
    assert result.coefficients == pytest.approx([3 * scale, -1j * scale], rel=1e-9, abs=0)


def test_what_cannot_take_complex_data_says_so():
    with pytest.raises(ValueError, match="real part"):
        qmp.Sweep(np.eye(2), test="hadamard").select([1j, 0])
    with pytest.raises(ValueError, match="NaN"):
        qmp.Sweep(np.eye(2)).select([complex(1, np.nan), 0])
    for dictionary in ("fourier", 1j * np.eye(4), qmp.CircuitDictionary("chirp", 4)):
        with pytest.raises(ValueError, match="Complex data not supported"):
            qmp.QuantumSparseCoder(dictionary).fit(np.ones((1, 4)))


def test_the_map_puts_a_chirp_where_it_is():
    atoms = qmp.CircuitDictionary("chirp", 64)
    result = qmp.matching_pursuit(atoms.atom(54 + 64 * 12), atoms, 1, engine="classical")
    axes = qmp.plot(result, atoms, "time-frequency", rate=6400).axes[0]
    level, (_, end, low, high) = axes.images[0].get_array(), axes.images[0].get_extent()
    for share in (0.25, 0.75):  # it starts at -10 cycles, which is -1,000 Hz, and rises by 24
        peak = (level[:, int(share * level.shape[1])].argmax() + 0.5) / len(level)
        assert low + peak * (high - low) == pytest.approx(-1000 + 2400 * share, abs=40)
    assert (end, axes.get_ylabel()) == (0.01, "frequency (Hz)")
    labels = qmp.plot(result, atoms).axes[2].get_yticklabels()
    assert "-10 cycles" in labels[0].get_text()
    with pytest.raises(ValueError, match="pass the dictionary"):
        qmp.plot(result)
