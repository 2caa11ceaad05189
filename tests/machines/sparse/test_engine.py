"""The `sparse` engine against the closed forms, and the stages of a sweep."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from agreement import engines_gap

import qmp_circuits as qmp
from qmp_circuits._circuits.memories.bucket_brigade import BucketBrigadeQRAM
from qmp_circuits._shared import progress

MEMORIES = ["bucket-brigade", "unary", "qrom", "select-swap", "rotations"]
SEARCHES = ["durr-hoyer", "adaptive", "weighted", "sampling"]
ATOMS = qmp.make_dictionary("random:6:1", 4)
RESIDUAL = np.array([3.0, -1, 4, 1])
UNIT = RESIDUAL / np.linalg.norm(RESIDUAL)


def gap(sweep, residual, threshold=0.5, rounds=2):
    ours, closed = (
        sweep.distribution(residual, threshold, rounds, e) for e in ("sparse", "analytic")
    )
    return np.abs(ours - closed).max()


@pytest.mark.parametrize("memory", MEMORIES)
@pytest.mark.parametrize("test", ["hadamard", "overlap", "swap"])
def test_the_papers_circuit_equals_its_closed_form(test, memory):
    assert gap(qmp.Sweep(ATOMS, test=test, memory=memory, phase_bits=5), RESIDUAL) < 1e-9


def test_at_the_derived_widths_and_with_a_median():
    assert gap(qmp.Sweep(qmp.make_dictionary("random:8", 4), 0.1), RESIDUAL) < 1e-9
    median = qmp.Sweep(ATOMS[:2, :3], boost="median", phase_bits=2, copies=3)
    assert gap(median, RESIDUAL[:2]) < 1e-9


@pytest.mark.parametrize("memory", MEMORIES)
@pytest.mark.parametrize("search", SEARCHES)
def test_every_circuit_of_every_search_on_complex_data(search, memory):
    sweep = qmp.Sweep(ATOMS + 1j * ATOMS[::-1], 0.45, search=search, memory=memory)
    for probe in sweep._search.named_probes(0.6).values():
        assert engines_gap(sweep, RESIDUAL + 1j, probe, ["sparse", "analytic"]) < 1e-9


@pytest.mark.parametrize("name", ["dct+db2", "identity+walsh+fourier", "chirp"])
@pytest.mark.parametrize("search", SEARCHES)
def test_computed_dictionaries(search, name):
    sweep = qmp.Sweep(qmp.CircuitDictionary(name, 4), 0.45, search=search)
    assert gap(sweep, RESIDUAL, *((None, 0) if search == "sampling" else (0.5, 1))) < 1e-9


@pytest.mark.parametrize("search", SEARCHES)
def test_a_pursuit_takes_the_steps_that_it_takes_on_aer(search):
    """The same seed draws from the same distributions, however the states were continued."""
    options = {"xi": 0.3, "search": search, "seed": 1, "max_iterations": 2}
    ours, folded = (
        qmp.matching_pursuit(RESIDUAL, ATOMS, engine=e, **options) for e in ("sparse", "aer")
    )
    assert (ours.engine, ours.guaranteed) == ("sparse", True)
    assert ours.atoms == folded.atoms and ours.loader_calls == folded.loader_calls


def test_one_dropped_router_gate_changes_the_result(monkeypatch):
    whole = BucketBrigadeQRAM.steps

    def steps(query):
        found = list(whole(query))
        routing = [place for place, (gate, _) in enumerate(found) if gate.name == "cswap"]
        if len(query.words) == 16:
            del found[routing[len(routing) // 2]]
        return found

    sweep = qmp.Sweep(ATOMS, test="overlap", phase_bits=2, angle_bits=2)
    assert gap(sweep, RESIDUAL, None, 0) < 1e-9
    monkeypatch.setattr(BucketBrigadeQRAM, "steps", steps)
    assert gap(sweep, RESIDUAL, None, 0) > 1e-3


def test_gates_points_here_and_sparse_has_limits_of_its_own():
    with pytest.raises(qmp.TooLargeError, match='engine="sparse"'):
        qmp.Sweep(ATOMS, 0.1).select(RESIDUAL, "gates")
    with pytest.raises(qmp.TooLargeError, match=r"branches \(limit 8,388,608\).*analytic"):
        qmp.Sweep(qmp.make_dictionary("random:512", 100), 0.01).select(np.ones(100), "sparse")


def test_a_long_run_reports_its_gates_and_can_be_stopped():
    def watch(stage, done, total):
        if "gates" in stage and 0 < done < total:
            raise KeyboardInterrupt

    token = progress._watcher.set(watch)
    try:
        with pytest.raises(KeyboardInterrupt):
            qmp.Sweep(qmp.make_dictionary("random:16", 8), 0.02).distribution(
                np.ones(8), engine="sparse"
            )
    finally:
        progress._watcher.reset(token)


def test_numba_is_loaded_only_for_the_sparse_engine():
    line = "import qmp_circuits as q, sys; q.Sweep([[1]]).select([1]); q.State; print(*sys.modules)"
    assert "numba" not in subprocess.check_output([sys.executable, "-c", line], text=True).split()


@pytest.mark.slow
def test_with_nowhere_to_cache_it_compiles_and_says_so(tmp_path):
    (tmp_path / "file").touch()
    nowhere = {"NUMBA_CACHE_DIR": str(tmp_path / "file" / "below")}
    nowhere["NUMBA_CACHE_LOCATOR_CLASSES"] = "UserProvidedCacheLocator"
    line = "import qmp_circuits as q; print(q.simulate(q.QROM([5, 6], 3)))"
    options = {"env": os.environ | nowhere, "text": True, "capture_output": True}
    run = subprocess.run([sys.executable, "-c", line], check=True, **options)
    assert "|word=5>" in run.stdout and run.stderr.count("compiling the sparse engine") == 1


@pytest.mark.parametrize("memory", ["bucket-brigade", "select-swap"])
def test_each_stage_leaves_the_state_that_its_caption_names(memory):
    sweep = qmp.Sweep(ATOMS, 0.3, memory=memory, angle_bits=12)
    stages = sweep.stages(RESIDUAL, threshold=0.5, rounds=2)
    states = {caption: qmp.simulate(circuit) for caption, circuit in stages.items()}
    uniform, fetched, loaded, tested, estimated, marked, *rounds = states.values()
    assert [*states][1::2] == ["the first angle fetched", "the test", "the oracle", "round 2"]
    assert uniform.amplitudes("atom") == pytest.approx([6**-0.5] * 6 + [0, 0])
    angles = {row["atom"]: row["work"] % 2**12 for row in fetched.rows()}
    assert [*angles.values()] == qmp.Tree(ATOMS).words(12)[0][0].tolist()
    if memory == "bucket-brigade":  # select-swap's row is still written
        pair = loaded.amplitudes("atom", "flag", "data")[:6] * 12**0.5
        assert np.abs(pair - np.stack([ATOMS.T, np.tile(UNIT, (6, 1))], axis=1)).max() < 2e-3
    zero = 6 * tested.probabilities("atom", "flag")[:6, 0]
    assert zero == pytest.approx((1 + UNIT @ ATOMS) / 2, abs=2e-3)
    signs = np.where(np.abs(sweep.values) > 0.5, -1, 1)[:, None, None]
    before, after = (s.amplitudes("atom", "estimate", "flag", "data") for s in (estimated, marked))
    assert np.abs(after - signs * before).max() < 1e-12
    for number, state in enumerate(rounds, 1):
        closed = sweep.distribution(RESIDUAL, 0.5, number, "analytic")
        assert np.abs(state.probabilities("atom", "estimate")[:6] - closed).max() < 1e-9


@pytest.mark.parametrize("atoms", [ATOMS, ATOMS[:, :1], qmp.CircuitDictionary("dct+haar", 4)])
@pytest.mark.parametrize("search", SEARCHES)
def test_the_last_stage_is_the_whole_circuit(search, atoms):
    sweep = qmp.Sweep(atoms, 0.4, search=search, memory="rotations")
    *_, last = sweep.stages(RESIDUAL, 0.5, 1).values()
    assert last == sweep.circuit(RESIDUAL, *((None, 0) if search == "sampling" else (0.5, 1)))


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_a_signal_inside_the_kernel_is_a_keyboard_interrupt():
    qmp.simulate(qmp.Loader([1, 2, 3], 4))
    endless = qmp.Loader(ATOMS, 8).power(2**23)
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.3)
            qmp.simulate(endless)
    finally:
        signal.signal(signal.SIGVTALRM, before)
