"""The adaptive search. Each statistical bound fails a right search one time in 1,000 at most.

scripts/searches.py runs every family 1,000 times at the paper's size.
"""

import json
import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import allowed, flat, keeps_promise, with_products
from scipy.stats import chisquare

import qmp_circuits as qmp
from qmp_circuits._algorithms.engines import ENGINES
from qmp_circuits._algorithms.searches import race
from qmp_circuits._app.studies.synthetic import residuals

SKEWED = np.array([[1, 0, 0.6, -0.8], [0, 1, 0.8, 0.6]])
XI = 0.05
FAMILIES = {
    "needle over a crowd": [-0.4001, *[0.3] * 63],
    "needle over a few decoys": [0.6001, *[0.5] * 3, *[0.0] * 60],
    "needle over zeros": [0.1001, *[0.0] * 63],
    "needle at one": [-1.0, *[0.8999] * 63],
    "all equal": [0.3] * 64,
    "all zero": [0.0] * 64,
    "ladder": np.linspace(0.2, 0.35, 64),
}


def broken(family, delta, trials, rng):
    dictionary, residual = with_products(rng.permutation(FAMILIES[family]), 8, rng)
    sweep = qmp.Sweep(dictionary, XI, delta, search="adaptive")
    chosen = (sweep.select(residual, "analytic", seed) for seed in range(trials))
    return sum(not keeps_promise(each, dictionary, residual, XI) for each in chosen)


@pytest.mark.slow
def test_the_papers_residuals_keep_the_promise_in_few_calls():
    calls, failures = [], 0
    for dictionary, met in residuals(100, 512, 17, signals=6, seed=[0, 0]):
        sweep = qmp.Sweep(dictionary, 0.01, 0.01, search="adaptive")
        for residual in met:
            best = sweep.select(residual, "analytic", len(calls))
            calls.append(best.loader_calls)
            failures += not keeps_promise(best, dictionary, residual, 0.01)
    assert failures <= allowed(len(calls), 0.01)
    assert np.mean(calls) < 16_000


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("delta", "rate", "trials"),
    [(0.01, 0.01, 25), (0.4, 0.04, 40), pytest.param(0.4, 0.04, 400, marks=pytest.mark.slow)],
)
@pytest.mark.slow
def test_hard_instances_keep_the_promise(family, delta, rate, trials, rng):
    """At delta=0.4 the worst family fails 3% of sweeps, so the bound is for 4%, not for delta."""
    assert broken(family, delta, trials, rng) <= allowed(trials, rate)


@pytest.mark.slow
@pytest.mark.parametrize(("delta", "rate"), [(0.02, 0.01), (0.4, 0.2)])
def test_the_certificate_alone_keeps_the_promise_unless_it_is_cut_short(
    delta, rate, monkeypatch, rng
):
    """Alone, it fails 15% of sweeps at delta=0.4, so the bounds are for half of delta."""
    monkeypatch.setattr(race.Race, "hunt", lambda _: None)  # hunts would hide a weak certificate
    assert broken("needle over zeros", delta, 100, rng) <= allowed(100, rate)
    rounds = race.fixed_point_rounds
    monkeypatch.setattr(race, "fixed_point_rounds", lambda *need: rounds(*need) // 6)
    assert broken("needle over zeros", delta, 100, rng) > allowed(100, delta)


@given(st.integers(1, 9), st.integers(1, 20), st.floats(0.01, 0.95))
def test_any_small_problem_keeps_the_promise(n, m, xi):
    rng = np.random.default_rng([n, m])
    dictionary, residual = rng.normal(size=(n, m)), rng.normal(size=n)
    best = qmp.Sweep(dictionary, xi, 1e-6, search="adaptive").select(residual, "analytic", 0)
    assert keeps_promise(best, dictionary, residual, xi)


def filter_probe(sweep, rounds, seen, miss):
    return replace(sweep._probe(0.8, rounds), degree=4, seen=seen, miss=miss)


CIRCUITS = {"filter": (0, (), None), "seen": (2, (2, 0), None), "certificate": (2, (1,), 0.1)}


@pytest.mark.parametrize("circuit", CIRCUITS)
@pytest.mark.parametrize(
    ("shape", "memory"), [((2, 4), "bucket-brigade"), ((3, 3), "qrom"), ((2, 3), "unary")]
)
def test_the_three_engines_agree(circuit, shape, memory, rng):
    sweep = qmp.Sweep(rng.normal(size=shape), search="adaptive", angle_bits=3, memory=memory)
    probe, operands = (
        filter_probe(sweep, *CIRCUITS[circuit]),
        sweep._operands([2, 1, 1][: shape[0]]),
    )
    gates, aer, analytic = (
        ENGINES[name]().distribution(probe, operands[0]) for name in ("gates", "aer", "analytic")
    )
    assert gates.sum() == pytest.approx(1)
    assert np.abs(gates - aer).max() < 1e-8 > np.abs(aer - analytic).max()


@pytest.mark.parametrize("circuit", CIRCUITS)
def test_analytic_draws_follow_its_distribution(circuit, rng):
    sweep = qmp.Sweep(SKEWED, search="adaptive")
    probe, (operands, _) = filter_probe(sweep, *CIRCUITS[circuit]), sweep._operands([2, 1])
    unseen = [atom for atom in range(4) if atom not in probe.seen]
    chances = probe.distribution(operands)[unseen, 0]
    finds = [probe.find(probe.draw(operands, rng)) for _ in range(3000)]
    counts = [finds.count(atom) for atom in [*unseen, None]]
    assert chisquare(counts, 3000 * np.append(chances, 1 - chances.sum())).pvalue > 1e-3


@pytest.mark.slow
def test_a_whole_pursuit_runs_on_unfolded_gates():
    options = {"xi": 0.5, "delta": 0.2, "search": "adaptive", "seed": 0}
    result = qmp.matching_pursuit([3, 4.5], SKEWED, 2, engine="gates", **options)
    assert (result.engine, result.guaranteed) == ("gates", True)
    assert result.residual_norm < 0.5 * np.hypot(3, 4.5)
    assert result.steps == qmp.matching_pursuit([3, 4.5], SKEWED, 2, engine="aer", **options).steps


@pytest.mark.parametrize("engine", ["aer", "analytic"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"variant": "single"},
        {"refit": True},
        *({"memory": name} for name in ("unary", "qrom", "select-swap")),
    ],
    ids=str,
)
def test_every_variant_and_memory_runs_a_pursuit(engine, options):
    options = options | {"xi": 0.2, "search": "adaptive", "engine": engine, "seed": 0}
    result = qmp.matching_pursuit([0, -8, 3], np.eye(3), 2, **options)
    assert (result.atoms, result.settings["search"]) == ([1, 2], "adaptive")
    assert result.coefficients == pytest.approx([0, -8, 3], abs=0.2 * np.hypot(8, 3))
    assert qmp.matching_pursuit([0, -8, 3], np.eye(3), **result.settings).steps == result.steps


@pytest.mark.parametrize(
    "option",
    [
        {"test": "hadamard"},
        {"test": "swap"},
        {"boost": "none"},
        {"boost": "median", "copies": 3},
        {"phase_bits": 5},
        {"consistent": True},
        {"shift_seed": 1},
    ],
    ids=str,
)
def test_an_option_with_no_meaning_is_refused(option):
    with pytest.raises(ValueError, match=f"{next(iter(option))}=.* no meaning"):
        qmp.Sweep(SKEWED, search="adaptive", **option)


@pytest.mark.parametrize("search", ["durr-hoyer", "adaptive"])
def test_a_selection_hands_out_the_circuits_that_ran_and_a_record_of_them(search):
    sweep = qmp.Sweep(SKEWED, 0.5, 0.2, search=search, test="overlap")
    best = sweep.select([3, -1], "aer", seed=1)
    rows, circuits = best.record.rows(), list(best.circuits())
    assert len(rows) == len(circuits) == best.draws
    # Each call has one rotation for each angle bit, in the atom's loader and in the residual's.
    for row, circuit in zip(rows[:-1], circuits, strict=False):
        assert flat(circuit).count_ops()["cry"] == 2 * sweep.angle_bits * row["calls"]
    assert sum(row["calls"] for row in rows) == best.loader_calls
    assert (rows[-1]["circuit"], rows[-1]["atom"]) == ("sign", best.atom)
    assert "<th>rounds</th>" in best.record._repr_html_()


def test_a_selection_is_still_plain_data():
    best = qmp.Sweep(SKEWED, search="adaptive").select([3, -1], "analytic", seed=1)
    assert json.loads(json.dumps(vars(best))) == asdict(best)
    assert pickle.loads(pickle.dumps(best)).record.rows() == best.record.rows()
    assert list(qmp.Sweep(SKEWED).select([3, -1], "classical").circuits()) == []


def test_the_coder_and_the_command_take_the_search(qmp_command):
    coder = qmp.QuantumSparseCoder("identity", max_atoms=1, search="adaptive", random_state=0)
    assert coder.fit_transform([[0, 5, 1]])[0] == pytest.approx([0, 5, 0], abs=0.3)
    np.save("x.npy", [0, 5, 1])
    assert "adaptive" in qmp_command("encode x.npy --search adaptive --engine analytic").out
    assert "turn" in qmp_command("circuit filter --search adaptive --xi 0.5").out
    assert "no meaning" in qmp_command("encode x.npy --search adaptive --test swap", 1).err


def test_auto_allows_for_the_steepest_filter():
    crowded = qmp.Sweep(qmp.make_dictionary("random:4096", 2), 0.01, search="adaptive")
    assert crowded.select([1, 0.3], seed=0).engine == "analytic"
    assert qmp.Sweep(np.eye(4), search="adaptive").select([1, 0, 3, 0], seed=0).engine == "aer"


def test_copies_are_refused_with_no_advice_to_use_a_median():
    with pytest.raises(ValueError, match="copies=3 has no meaning"):
        qmp.Sweep(np.eye(2), search="adaptive", copies=3)
