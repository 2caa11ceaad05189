"""`compare_resources`: each row is what the functions for one problem give."""

import numpy as np
import pytest
from qiskit import QuantumCircuit

import qmp_circuits as qmp

FIGURES = {"calls": "loader_calls", "Toffolis": "toffolis", "rotations": "rotations"}
FIGURES |= {"T count": "t_count", "gates": "total_gates", "depth": "depth"}
ATOMS = qmp.make_dictionary("random:12", 8)


def lookup(words, word_bits):
    address = list(range((len(words) - 1).bit_length()))
    query = QuantumCircuit(len(address) + word_bits)
    for number, word in enumerate(words):
        for bit in (bit for bit in range(word_bits) if word >> bit & 1):
            query.mcx(address, len(address) + bit, ctrl_state=number)
    return query


def assert_row_is(row, cost):
    assert {name: row[name] for name in FIGURES} == {
        k: getattr(cost, v) for k, v in FIGURES.items()
    }


def test_rows_of_the_papers_search_are_its_mean_sweeps():
    shared = {"test": "overlap", "uncompute": "measured", "t_per_toffoli": 4}
    table = qmp.compare_resources(n=[4, 8], xi=[0.3, 0.1], memory=["qrom", "rotations"], **shared)
    assert len(table.rows()) == 8 and table.varied == ["n", "xi", "memory"]
    for row in table.rows():
        options = {"xi": row["xi"], "memory": row["memory"], **shared}
        alone = qmp.estimate_resources(row["n"], 2 * row["n"], **options).parts["sweep-mean"]
        assert_row_is(row, alone)
        assert (row["m"], row["qubits"], row["method"]) == (
            2 * row["n"],
            alone.qubits,
            "expectation",
        )


@pytest.mark.parametrize("phase", [0, 1j])
@pytest.mark.parametrize("search", ["adaptive", "weighted", "sampling"])
def test_other_rows_are_means_of_seeded_sweeps(search, phase, rng):
    signals = rng.normal(size=(2, 8)) + phase * rng.normal(size=(2, 8))
    options = {"search": search, "xi": 0.2, "memory": "rotations"}
    (row,) = qmp.compare_resources(ATOMS, signals, sweeps=4, seed=7, **options).rows()
    sweep = qmp.Sweep(ATOMS, **options)
    costs = [sweep.select(signals[k % 2], "analytic", 7 + k).resources for k in range(4)]
    for figure, name in FIGURES.items():
        values = [getattr(cost, name) for cost in costs]
        assert row[figure] == pytest.approx(np.mean(values))
        assert row[f"{figure} error"] == pytest.approx(np.std(values, ddof=1) / 2)
    assert row["qubits"] == max(cost.qubits for cost in costs)
    assert row["method"] == "mean of 4 analytic sweeps, your signals"


def test_the_calls_of_the_papers_search_grow_as_its_formula():
    table = qmp.compare_resources(n=2, m=[2**20, 2**30, 2**40], memory="rotations", xi=0.1)
    assert table.slopes() == [{"against": "m", "slope": pytest.approx(0.5, abs=0.06)}]
    table = qmp.compare_resources(n=2, m=64, memory="rotations", xi=[0.16, 0.04, 0.01])
    assert table.slopes() == [{"against": "xi", "slope": pytest.approx(-1, abs=0.05)}]


def test_where_sweeps_cannot_run_the_row_is_marked_and_not_fitted():
    table = qmp.compare_resources(n=[8, 2**14], search="weighted", memory="rotations", xi=0.3)
    small, large = table.rows()
    assert "the paper's kind" in small["method"] and small["calls error"] > 0
    assert large["method"].startswith("only a part") and large["calls error"] is None
    assert_row_is(
        large, qmp.estimate_resources(2**14, 2**15, search="weighted", memory="rotations", xi=0.3)
    )
    assert table.slopes() == [] and "only a part" in str(table)


def test_a_senseless_combination_is_a_row_with_its_reason():
    options = {"computed": [True, False], "search": ["durr-hoyer", "sampling"], "test": "swap"}
    table = qmp.compare_resources("dct", n=[4, 6], xi=0.4, **options)
    reasons = [row["reason"] for row in table.rows()]
    assert [reason is None for reason in reasons] == [1, 1, 0, 0, 0, 1, 0, 0]
    assert "no meaning" in reasons[2] and "power of two" in reasons[4]
    assert table.rows()[2]["Toffolis"] is None and "refused" in str(table)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "give n"),
        ({"n": []}, "n is an empty list"),
        ({"n": 4, "signals": np.zeros(4)}, "signal 0 is zero"),
        ({"n": range(1, 200), "m": range(1, 200)}, "the limit is 10,000"),
    ],
)
def test_bad_input_is_refused_as_a_whole(arguments, words):
    with pytest.raises(ValueError, match=words):
        qmp.compare_resources(**arguments)


def test_an_estimate_takes_an_array_a_sweep_and_refit():
    options = {"xi": 0.2, "test": "overlap", "memory": "qrom"}
    by_size = qmp.estimate_resources(8, 12, **options)
    assert qmp.estimate_resources(ATOMS, **options) == by_size
    assert qmp.estimate_resources(qmp.Sweep(ATOMS, **options)) == by_size
    refit = qmp.estimate_resources(ATOMS, refit=True, **options)
    assert (
        refit.parts
        == qmp.estimate_resources(8, 12, variant="single", **options).parts
        != by_size.parts
    )
    largest = qmp.estimate_resources(ATOMS, search="weighted").settings["singular_value"]
    assert largest == pytest.approx(np.linalg.norm(ATOMS, 2), abs=0.01)
    with pytest.raises(ValueError, match="leave out xi"):
        qmp.estimate_resources(qmp.Sweep(ATOMS), xi=0.1)


def test_a_users_memory_is_built_and_counted():
    def own(words, word_bits):
        return qmp.QROM(words, word_bits)

    ours, theirs = qmp.compare_resources(n=4, m=8, xi=0.3, memory=["qrom", own]).rows()
    assert theirs["memory"] == "own" and theirs["Toffolis"] == ours["Toffolis"]
    assert qmp.estimate_resources(4, 8, xi=0.3, memory=own).status["gates.cx"] == "for random words"
    with pytest.raises(qmp.TooLargeError, match="the limit is 4,096"):
        qmp.estimate_resources(128, 128, memory=own)


def test_every_report_warns_that_many_controls_add_no_toffolis():
    best = qmp.Sweep(np.eye(4), 0.3, memory=lookup).select([1, 2, -9, 0], seed=0)
    reports = [
        best.resources,
        qmp.estimate_resources(4, 4, xi=0.3, memory=lookup),
        qmp.breakdown(best),
    ]
    reports.append(qmp.compare_resources(n=4, m=4, xi=0.3, memory=lookup))
    assert all("expand_controls" in str(report) for report in reports)


def test_rows_show_that_searches_differ_in_their_default_test():
    table = qmp.compare_resources(n=4, xi=0.3, search=["durr-hoyer", "adaptive", "no"], sweeps=2)
    assert [row["test"] for row in table.rows()] == ["hadamard", "overlap", None]


def test_two_functions_of_one_name_are_two_curves():
    memories = [lambda words, bits: qmp.QROM(words, bits), lambda *both: qmp.UnaryQRAM(*both)]
    table = qmp.compare_resources(n=[2, 4], xi=0.4, memory=memories)
    assert len(table.slopes("qubits")) == 2


@pytest.mark.parametrize("kind", [KeyboardInterrupt, RuntimeError])
def test_the_finished_rows_outlive_ctrl_c_or_a_fault(kind):
    def failing(words, word_bits):
        raise kind

    with pytest.raises((kind, ValueError)) as caught:
        qmp.compare_resources(n=2, xi=0.4, memory=["qrom", failing, "unary"])
    kept = caught.value.result
    assert kept.rows() == qmp.compare_resources(n=2, xi=0.4, memory="qrom").rows()
    assert kept.unfinished == 2 and "after 1 of 3 rows" in " ".join(kept.notes())
