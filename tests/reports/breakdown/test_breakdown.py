"""The tree of blocks, and its text."""

import re
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

import qmp_circuits as qmp

PAPER = {"xi": 0.01, "test": "overlap"}


def assert_totals(tree, cost, t_gates):
    whole, *_ = rows = tree.rows()
    figures = [whole[name] for name in ("Toffolis", "rotations", "gates", "depth", "T gates")]
    assert figures == [cost.toffolis, cost.rotations, cost.total_gates, cost.depth, t_gates]
    for place, parent in enumerate(rows):
        below = []
        for row in rows[place + 1 :]:
            if row["level"] <= parent["level"]:
                break
            below += [row["gates"]] * (row["level"] == parent["level"] + 1)
        assert sum(below) <= parent["gates"]


@pytest.mark.parametrize("uncompute", ["unitary", "measured"])
def test_a_circuits_tree_adds_up_to_its_count(uncompute, rng):
    sweep = qmp.Sweep(rng.normal(size=(4, 8)), phase_bits=8, memory="qrom", test="overlap")
    circuit = sweep.circuit(np.ones(4), 0.5, 3)
    tree, cost = (
        qmp.breakdown(circuit, uncompute=uncompute),
        qmp.count_resources(circuit, uncompute=uncompute),
    )
    assert_totals(tree, cost, cost.t_gates())
    rows = tree.rows()
    assert sum(row["uses"] for row in rows if row["block"] == "load atom") == 7 * 255
    assert sum(row["uses"] for row in rows if row["block"] == "qrom") == cost.queries
    assert not any("^" in row["block"] or row["block"] == "estimator†" for row in rows)
    loader = qmp.count_resources(sweep.block("dictionary-loader", np.ones(4)), uncompute=uncompute)
    assert max(row["depth"] for row in rows if row["block"] == "load atom") == loader.depth


def test_powers_collapse():
    query = qmp.QROM(range(4), 2)
    assert "qrom, times 64" in str(qmp.breakdown(query.power(64)))
    assert qmp.breakdown(query.power(-(10**30))).rows()[1]["uses"] == 10**30


@pytest.mark.parametrize("search", ["durr-hoyer", "adaptive", "weighted", "sampling"])
def test_runs_and_estimates_add_up(search, rng):
    atoms, options = rng.normal(size=(4, 8)), {"xi": 0.3, "search": search}
    best = qmp.Sweep(atoms, **options).select(np.ones(4), "analytic", 0)
    result = qmp.matching_pursuit(np.ones(4), atoms, 2, engine="analytic", seed=0, **options)
    estimate = qmp.estimate_resources(4, 8, t_per_toffoli=4, uncompute="measured", **options)
    for subject, cost in ((best, best.resources), (result, result.resources), (estimate, estimate)):
        assert_totals(qmp.breakdown(subject), cost, cost.t_count)
    assert sum(row["uses"] for row in qmp.breakdown(best).rows() if row["level"] == 1) == best.draws


def test_the_papers_sweep_fits_a_screen_and_points_at_the_memory(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = str(qmp.breakdown(qmp.estimate_resources(100, 512, **PAPER))).splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80
    assert "99.8%: bucket-brigade, in atom level" in lines[1] + lines[2]


def test_a_gate_with_no_t_rule_still_has_a_tree():
    circuit = QuantumCircuit(1)
    circuit.append(Gate("opaque", 1, []), [0])
    assert qmp.breakdown(circuit).rows()[0]["gates"] == 1
    with pytest.raises(ValueError, match="keeps no blocks"):
        qmp.breakdown(qmp.count_resources(circuit))
    with pytest.raises(ValueError, match=r"\.html"):
        qmp.breakdown(circuit).save("costs.png")


def test_the_commands_give_the_tree_and_the_page(qmp_command):
    np.save("x.npy", [1, 2, 3, 5])
    for command in ("resources -n 4 -m 8", "circuit", "encode x.npy --engine analytic --seed 0"):
        run = qmp_command(f"{command} --breakdown --chart c.html --uncompute measured")
        assert "most Toffolis" in run.out and "icicle" in Path("c.html").read_text("utf-8")
        Path("c.html").unlink()
    assert "--chart" in qmp_command("resources -n 4 -m 8 --breakdown --json", 1).err


def test_the_terminal_is_tidy(qmp_command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    printed = qmp_command("resources -n 100 -m 512 --xi 0.01").out
    assert max(map(len, printed.splitlines())) <= 80
    assert len(printed.split("\n\n")[-1].splitlines()) <= 5
    toffolis = [row[4] for row in map(str.split, printed.split("\n\n")[1].splitlines()[4:9])]
    assert not any("," in cell for cell in toffolis)
    np.save("x.npy", np.eye(1024)[233])
    printed = qmp_command(
        "encode x.npy --dictionary dct+identity --computed --max-atoms 1 --seed 0"
    ).out
    assert re.search(r"^1257 ", printed, re.MULTILINE) and not re.search(r"(,\d{3}){3}", printed)
    assert "<bool>" not in qmp_command("encode --help").out + qmp_command("--help").out
