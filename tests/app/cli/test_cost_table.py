"""Lists in `qmp resources`, and repeated flags in every command."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import qmp_circuits as qmp
from qmp_circuits._reports.estimates import compare


def test_commas_and_repeats_give_the_librarys_table_in_every_form(qmp_command):
    line = (
        "resources -n 4,8 -n 16 -n 4 --xi 0.2 --memory qrom --memory unary --test overlap --refit"
    )
    options = {"memory": ["qrom", "unary"], "test": "overlap", "refit": True}
    expected = qmp.compare_resources(n=[4, 8, 16], xi=0.2, **options)
    run = qmp_command(f"{line} --json --plot t.svg --figure t-count")
    printed = json.loads(run.out)
    assert (printed["format_version"], run.err) == (1, "wrote t.svg\n")
    assert printed["slopes"]["calls"] == expected.slopes()
    assert "T count of one sweep" in Path("t.svg").read_text(encoding="utf-8")
    lines = csv.DictReader(qmp_command(f"{line} --csv").out.splitlines())
    text = qmp_command(line).out
    for row, record, cells in zip(expected.rows(), printed["rows"], lines, strict=True):
        assert row.items() <= record.items()
        assert (cells["format_version"], int(cells["Toffolis"])) == ("1", row["Toffolis"])
        assert f"{row['calls']:,}" in text


def test_signals_are_cut_into_whole_frames_for_each_length(qmp_command, rng):
    signal = np.append(np.zeros(8), rng.normal(size=18))
    np.save("signal.npy", signal)
    line = "resources --signal signal.npy -n 4,8 --dictionary dct --search adaptive --xi 0.2"
    run = qmp_command(f"{line} --sweeps 4 --seed 3 --json")
    assert "1/1" in run.err
    for n, record in zip([4, 8], json.loads(run.out)["rows"], strict=True):
        frames = signal[8:24].reshape(-1, n)
        table = qmp.compare_resources("dct", frames, search="adaptive", xi=0.2, sweeps=4, seed=3)
        assert table.rows()[0].items() <= record.items()


def test_users_text_stays_text_in_csv(qmp_command, rng):
    np.save("=a,b.npy", rng.normal(size=(6, 4)))
    np.save("@x.npy", rng.normal(size=(6, 4)))
    out = qmp_command("resources -n 4 --dictionary =a,b.npy --dictionary @x.npy --csv").out
    found = [
        (row["dictionary"], row["m"], row["search"]) for row in csv.DictReader(out.splitlines())
    ]
    assert found == [("'=a,b.npy", "6", "durr-hoyer"), ("'@x.npy", "6", "durr-hoyer")]


def test_a_table_of_refusals_is_printed_and_fails(qmp_command):
    run = qmp_command("resources -n 4 --xi 0.2,0.3 --copies 3 --json --plot t.png", code=1)
    assert [row["xi"] for row in json.loads(run.out)["rows"]] == [0.2, 0.3]
    assert "every row was refused" in run.err
    assert not Path("t.png").exists()


@pytest.mark.parametrize(
    ("line", "first", "last"),
    [
        ("circuit test", "-n 2", "-n 4"),
        ("circuit test", "--memory unary", "--memory qrom"),
        ("demo --engine analytic --max-atoms 1", "--seed 1", "--seed 2"),
        ("resources -n 4 -m 4", "--iterations 2", "--iterations 3"),
        ("resources -m 4 --iterations 2", "-n 8", "-n 4"),
    ],
)
def test_a_flag_that_cannot_use_two_values_says_which_it_took(line, first, last, qmp_command):
    once, twice = qmp_command(f"{line} {last} {last}"), qmp_command(f"{line} {first} {last}")
    flag, value = last.split()
    assert twice.out == once.out
    assert "more than once" not in once.err
    assert f"note: {flag} was given more than once" in twice.err
    assert f"taking the last, {value}\n" in twice.err


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        ("-n 4,x", 2, "-n"),
        ("-n 4,,8", 2, "empty"),
        ("-n 1,024", 2, "commas"),
        ("-m 4", 2, "length"),
        ("-n 4,8 --gap 0.1", 1, "--gap is for the blocks of one size"),
        ("-n 4,8 --figure calls", 1, "needs --plot"),
        ("-n 4,8 --plot t.bmp", 1, "cannot draw"),
        ("-n 4,8 --column 2", 1, "need --signal"),
    ],
)
def test_bad_lists_and_flags_are_refused(flags, code, words, qmp_command):
    assert words in qmp_command(f"resources {flags}", code=code).err


@pytest.mark.parametrize(
    "flags",
    [
        "--xi 0.1 --xi 7",
        "--xi 2,nan",
        "--xi 0.1,1e-9",
        "--delta 0.1,0",
        "-n 0",
        "-m 8,-1",
        "--search durr-hoyer,@x",
        "--test overlap,x",
        "--boost window,x",
        "--memory qrom,x",
        "--phase-bits 4,1",
        "--angle-bits 4,0",
        "--boost median --copies 3,0",
        "--consistent 0.1,2",
        "--consistent 0.1 --shift-seed 1,-1",
        "--variant double,x",
        "--t-per-toffoli 4,-1",
        "--uncompute x,unitary",
        "--dictionary dct,dct+x",
        "--computed --dictionary dct,dct:0",
    ],
)
def test_a_value_that_is_invalid_in_itself_is_refused_before_any_work(
    flags, qmp_command, monkeypatch
):
    monkeypatch.setattr(compare, "whole_sweep", lambda *_: pytest.fail("a row was costed"))
    run = qmp_command(f"resources -n 4 {flags} --json", code=1)
    assert not run.out and run.err.startswith("error: ") and "costed" not in run.err


@pytest.mark.parametrize("signal", ["", "--signal signal.npy"])
@pytest.mark.parametrize("finished", [0, 1, 2, 3])
def test_ctrl_c_keeps_the_finished_rows(finished, signal, qmp_command, monkeypatch):
    np.save("signal.npy", np.arange(1.0, 9))
    line = f"resources -n 4,8 --xi 0.2,0.3 {signal} --json"
    whole, cost, turns = json.loads(qmp_command(line).out), compare.whole_sweep, iter(range(9))

    def interrupted(*arguments):
        if next(turns) == finished:
            raise KeyboardInterrupt
        return cost(*arguments)

    monkeypatch.setattr(compare, "whole_sweep", interrupted)
    run = qmp_command(f"{line} --plot t.svg", code=130)
    assert Path("t.svg").exists() == bool(run.out) == bool(finished)
    if finished:
        kept = json.loads(run.out)
        assert kept["rows"] == whole["rows"][:finished]
        assert (kept["unfinished"], whole["unfinished"]) == (4 - finished, 0)
        assert f"interrupted; kept {finished} of 4 rows" in run.err
