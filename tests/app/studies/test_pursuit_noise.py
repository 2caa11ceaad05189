"""The study of a pursuit under noise: its signals, its counts and its rule for a break."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from reference import allowed

import qmp_circuits as qmp
from qmp_circuits._app.studies import pursuit_noise as study

LEVELS = np.array([1.0, 10.0, 100.0])


def rows_with_breaks(breaks, signals):
    """Rows in which each memory passes half a guess's chance at so many errors."""
    rows = []
    for task in study.tasks(False, 0):
        share = study.CHANCE * task["errors"] / (task["errors"] + breaks[task["memory"]])
        found = {"signals": signals, "wrong": round(share * signals), "engine": "sparse"}
        found |= {"gates": 1e6, "memory_gates": 1e5, "error_rate": task["errors"] / 1e6}
        found |= {"residual": share, "standard_error": 0.01, "classical_residual": 0.1}
        rows.append(task | found)
    return rows


def test_only_the_best_atom_keeps_the_promise_and_no_index_is_favoured():
    problems = [study.problem(0, number) for number in range(200)]
    for atoms, signal, best in problems:
        sizes = abs(atoms.T @ signal) / np.linalg.norm(atoms, axis=0) / np.linalg.norm(signal)
        assert np.flatnonzero(sizes >= sizes.max() - 2 * study.XI).tolist() == [best]
    # Otherwise a broken search that leans to one index would do better than a guess.
    assert np.bincount([each.best for each in problems]).max() <= allowed(200, 1 / study.M)


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        ([0, study.CHANCE, study.CHANCE], 10**0.5),
        ([0, study.BROKEN, study.CHANCE], 10),
        ([0.5, 0.1, 0.575], 1000**0.5),  # the first two are pooled at 0.3
        ([0, 0.1, 0.4], np.inf),
        ([0.5, 0.6, 0.9], 0),
    ],
)
def test_a_break_is_where_the_rising_curve_reaches_half_a_guess(shares, expected):
    assert study.breaking_point(LEVELS, np.array(shares)) == pytest.approx(expected)


def test_the_report_finds_a_known_break_and_claims_no_resilience_among_equals(monkeypatch):
    monkeypatch.setattr(study, "REDRAWS", 200)
    breaks = {"bucket-brigade": 30, "unary": 30, "qrom": 30, "select-swap": 1e6}
    report = study.report(rows_with_breaks(breaks, 1600))
    table = {(row["noisy"], row["search"], row["memory"]): row for row in report.rows()}
    assert table["all gates", "weighted", "qrom"]["breaks at"] == "3.0e-05"
    assert table["memory", "weighted", "qrom"]["breaks at"] == "3.0e-04"
    assert table["memory", "weighted", "select-swap"]["breaks at"] == ">1.0e-03"
    assert str(report).count("does not show") == 2


@pytest.mark.parametrize(("signals", "verdict"), [(1600, "shows"), (3, "does not show")])
def test_resilience_shows_only_with_enough_signals(signals, verdict):
    breaks = {"bucket-brigade": 60, "unary": 30, "qrom": 30, "select-swap": 30}
    assert study.resilience(rows_with_breaks(breaks, signals), "weighted").startswith(verdict)


@pytest.mark.parametrize("search", study.SEARCHES)
def test_the_gates_that_set_the_rate_are_those_that_the_circuits_have(search):
    circuits = study.choose(study.problem(0, 0), search, "qrom", None, 0).circuits()
    gates, memory_gates = study.gates_in_a_sweep(0, search, "qrom", 1)
    assert gates == sum(qmp.count_resources(circuit).total_gates for circuit in circuits)
    assert gates / 2 < memory_gates < gates


@pytest.mark.slow
@pytest.mark.parametrize("search", study.SEARCHES)
def test_a_lone_sweep_repeats_a_noisy_pursuits_first(search):
    given, noise = study.problem(0, 0), {"memory": 1e-3, "rest": 1e-3}
    runs = [study.pursue(given, search, "select-swap", noise, seed) for seed in range(14)]
    alone = [study.choose(given, search, "select-swap", noise, seed).atom for seed in range(14)]
    assert [atom for atom, _ in runs] == alone
    moved = {atom for atom, residual in runs if residual < 0.999}
    assert len(moved) > 1


@pytest.mark.slow
def test_noise_turns_right_atoms_into_guesses():
    clean = study.measure(0, "weighted", "select-swap", "none", 0, 12)
    noisy = study.measure(0, "weighted", "select-swap", "all gates", 100, 12)
    assert clean["wrong"] <= allowed(12, study.DELTA / study.STEPS) < noisy["wrong"]
    assert clean["residual"] < clean["classical_residual"] + study.XI < noisy["residual"]
    assert noisy["error_rate"] == 100 / noisy["gates"]


@pytest.mark.slow
def test_the_command_writes_every_curve_and_resumes_to_the_same_report(qmp_command, monkeypatch):
    tasks = [task | {"signals": 2} for task in study.tasks(True, 0) if task["errors"] <= 10]
    monkeypatch.setattr(study, "STUDY", replace(study.STUDY, tasks=lambda *_: tasks))
    out = qmp_command("reproduce pursuit-noise --quick").out
    table = list(csv.DictReader(Path("results/pursuit-noise-quick.csv").read_text().splitlines()))
    assert len(table) == 24 and Path("results/pursuit-noise-quick.png").exists()
    for row in table:
        gates = row["memory_gates" if row["noisy"] == "memory" else "gates"]
        assert float(row["error_rate"]) * float(gates) == pytest.approx(int(row["errors"]))
    assert "measured and reset" in " ".join(out.split())
    monkeypatch.setattr(study, "STUDY", replace(study.STUDY, measure=None))
    assert qmp_command("reproduce pursuit-noise --quick").out == out
