"""The study of noise over size: what it measures, and what it concludes from given counts."""

import pytest

import qmp_circuits as qmp
from qmp_circuits._app.studies import noise_scaling as study


def curve(memory, gates, wrong):
    return [
        {"words": 64, "memory": memory, "errors": errors, "signals": 100, "wrong": each}
        | {"gates": gates, "engine": "sparse"}
        for errors, each in zip((1, 10, 100), wrong, strict=True)
    ]


def test_it_ranks_by_rate_and_only_where_the_intervals_part():
    rows = [
        *curve("bucket-brigade", 1e6, (0, 47, 94)),
        *curve("unary", 1e7, (0, 47, 94)),
        *curve("qrom", 1.1e6, (0, 47, 94)),
        *curve("select-swap", 1e4, (20, 90, 94)),  # it bears fewer errors, but a higher rate
    ]
    assert study.breaks(rows)[64]["bucket-brigade"][0] == pytest.approx(1e-5, rel=0.02)
    (row,) = study.report(rows).rows()
    assert (row["it beats"], row["it loses to"]) == ("unary", "select-swap")


def test_each_break_has_300_sweeps_up_to_1024_words():
    own = [t for t in study.tasks(False, 0) if (t["words"], t["memory"]) == (1024, "qrom")]
    assert sum(task["signals"] for task in own) >= 300


@pytest.mark.slow
def test_many_errors_break_a_sweep_and_few_do_not():
    few, many = (study.measure(0, 16, "select-swap", errors, 12)["wrong"] for errors in (1, 200))
    assert few <= 4 and many >= 7


@pytest.mark.slow
def test_the_study_runs_and_resumes(tmp_path, monkeypatch):
    monkeypatch.setattr(study, "QUICK_SIZES", (16,))
    first, second = (qmp.reproduce("noise-scaling", quick=True, output=tmp_path) for _ in range(2))
    assert first.measurements == second.measurements and len(first.measurements) == 12
