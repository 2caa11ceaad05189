"""Reports say no more than is true, and a step is taken only as far as its estimate allows."""

import re
from pathlib import Path

import numpy as np
import pytest

import qmp_circuits as qmp
from qmp_circuits._algorithms.engines import choice
from qmp_circuits._algorithms.pursuit.moves import _weight_of_pair

EMPTY = "the promise about the atom is empty"
THIN = np.array([np.sqrt(1 - 4e-4), 0.02j, 0])
DOCS = Path(__file__).resolve().parents[3] / "docs"
COARSE = 0.9


def advice(page, words):
    """The number that follows these words in the manual."""
    text = " ".join((DOCS / page).read_text(encoding="utf-8").split())
    (number,) = re.findall(re.escape(words) + r" (\d*\.?\d+)", text)
    return float(number)


def test_a_valid_estimate_of_a_thin_atom_never_lengthens_the_residual():
    residual, xi = np.array([0.8, 0.6, 0]), 0.05
    errors = xi * np.outer([0.3, 0.9, 1], np.exp(2j * np.pi * np.arange(24) / 24)).ravel()
    for error in errors:
        weight = _weight_of_pair(THIN, np.vdot(THIN, residual) + error, xi)
        assert np.linalg.norm(residual - (weight * THIN).real) < 0.61


def test_a_thin_atom_never_stalls_a_first_step():
    runs = (
        qmp.matching_pursuit([0.8, 0.6, 0], THIN[:, None], 1, engine="uniform", seed=seed)
        for seed in range(300)
    )
    assert {run.stop_reason for run in runs} == {"max_atoms"}


@pytest.mark.parametrize("xi", [0.49, 0.5])
def test_every_report_says_when_the_promise_is_empty(xi, qmp_command):
    sweep = qmp.Sweep(np.eye(2), xi)
    best = sweep.select([3, 4], "analytic", 0)
    result = qmp.matching_pursuit([3, 4], np.eye(2), 1, xi=xi, engine="analytic", seed=0)
    np.savetxt("signal.csv", [3, 4, 1, 5])
    reports = [sweep, best, best.record, result, qmp.estimate_resources(2, 2, xi=xi)]
    reports.append(qmp_command(f"encode signal.csv --xi {xi} --engine analytic -o run.json").out)
    reports += [qmp.load_result("run.json"), qmp_command(f"resources -n 2 -m 2 --xi {xi}").out]
    assert [EMPTY in " ".join(str(each).split()) for each in reports] == [xi >= 0.5] * 8


def test_exact_inner_products_have_no_use_for_xi():
    assert EMPTY not in str(qmp.matching_pursuit([3, 4], np.eye(2), xi=0.6, engine="classical"))


def test_the_manual_gives_the_xi_at_which_the_promise_becomes_empty():
    def is_the_limit(xi):
        return [EMPTY in str(qmp.Sweep(np.eye(2), each)) for each in (xi - 1e-6, xi)] == [0, 1]

    assert is_the_limit(advice("command.md", "Keep it below"))
    assert not is_the_limit(COARSE)


def test_the_advised_xi_tells_neighbouring_chirps_apart():
    """Where only the planted chirp keeps the promise, delta = 0.01 allows more than 3 misses
    in 40 sweeps with a chance below 0.001."""
    chirps, xi = qmp.CircuitDictionary("chirp", 32), advice("dictionaries.md", "keep `xi` at")
    planted = np.random.default_rng(0).choice(32**2, 40, replace=False)

    def misses(xi):
        sweep = qmp.Sweep(chirps, xi, 0.01, search="weighted", memory="rotations")
        return sum(sweep.select(chirps.atom(j), "analytic", int(j)).atom != j for j in planted)

    atoms = np.array([chirps.atom(j) for j in range(32**2)])
    nearest = np.sort(abs(atoms[planted].conj() @ atoms.T))[:, -2].max()
    assert nearest < 1 - 2 * xi
    assert nearest <= advice("dictionaries.md", "overlap by up to") + 0.005
    assert misses(xi) <= 3 < misses(COARSE)


def test_no_refusal_advises_an_empty_promise(monkeypatch):
    def advised(atoms):
        with pytest.raises(qmp.TooLargeError) as refusal:
            qmp.Sweep(qmp.make_dictionary(f"random:{atoms}", 4), 0.1).select([1, 2, 3, 4], "gates")
        return [float(xi) for xi in re.findall(r"xi \(such as (.+?)\)", str(refusal.value))]

    limit = advice("command.md", "Keep it below")
    (xi,) = advised(4)
    assert 0.1 < xi < limit
    assert advised(8) == []
    # Those 8 atoms would fit at a coarser xi, so the check above can fail.
    monkeypatch.setattr(choice, "LARGER_XI", (*choice.LARGER_XI, COARSE))
    assert advised(8) == [COARSE]


@pytest.mark.parametrize(
    ("engine", "words"), [("aer", "NumPy works out each block"), ("analytic", "no circuit runs")]
)
def test_the_summary_says_what_the_engine_computed(engine, words, qmp_command):
    np.savetxt("signal.csv", [3, 4, 1, 5])
    assert words in qmp_command(f"encode signal.csv --xi 0.3 --engine {engine}").out


def test_the_weighted_search_finds_a_strong_atom_of_a_long_signal_in_few_calls(rng):
    """The promise at the default xi of 0.05 must hold in all 12 sweeps. A coarse xi breaks it."""
    atoms, signals = qmp.CircuitDictionary("dct+db4", 2**13), []
    for _ in range(12):
        planted = rng.choice(2**14, 12, replace=False)
        signal = sum(0.8**k * atoms.atom(atom) for k, atom in enumerate(planted))
        signal += rng.normal(size=2**13) / 2**7.5
        signals.append(signal / np.linalg.norm(signal))

    def broken_and_calls(**options):
        sweep = qmp.Sweep(atoms, search="weighted", memory="rotations", **options)
        broken, calls = 0, []
        for seed, signal in enumerate(signals):
            best, exact = sweep.select(signal, "analytic", seed), sweep.select(signal, "classical")
            z = atoms.atom(best.atom) @ signal
            broken += abs(best.value - z) > 0.05 or abs(z) < abs(exact.value) - 2 * 0.05
            calls.append(best.loader_calls)
        return broken, np.mean(calls)

    broken, calls = broken_and_calls()
    assert broken == 0 and calls < 1800
    assert broken_and_calls(xi=COARSE)[0] > 3
