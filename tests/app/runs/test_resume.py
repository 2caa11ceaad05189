"""A run that stops early saves its frames, and --resume goes on from them."""

import json
import os
import shutil
import signal
import tempfile
from pathlib import Path

import numpy as np
import pytest
from running_command import posix_only, wait_until

import qmp_circuits as qmp
from qmp_circuits._algorithms.pursuit.pursuit import Pursuit
from qmp_circuits._app.runs import saved_frames, stopping
from qmp_circuits._app.runs.job import Job
from qmp_circuits._app.runs.repeating import Repeating

LINE = "encode signal.npy --frame 4 --max-atoms 2 --xi 0.3 --engine analytic"
SPARE = "qmp-interrupted.json"


@pytest.fixture(autouse=True)
def inputs(qmp_command, rng):
    for name, shape in {"signal": 24, "other": 24, "atoms": (4, 7), "more": (4, 7)}.items():
        np.save(name, rng.normal(size=shape))


def ctrl_c():
    raise KeyboardInterrupt


@pytest.fixture
def stopped(qmp_command, monkeypatch):
    """Run a command, with a fault once `after` more frames are finished."""

    def run(line, after=2, fault=ctrl_c, code=130):
        pursue, calls = Pursuit.run, iter(range(1000))

        def faulty(*arguments):
            if next(calls) == after:
                fault()
            return pursue(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(Pursuit, "run", faulty)
            return qmp_command(line, code)

    return run


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    "flags",
    ["", "--json", "-o out.json --reconstruction back.npy", "--dictionary atoms.npy -o out.json"],
)
def test_a_run_with_no_seed_stopped_twice_ends_as_an_unbroken_one(flags, qmp_command, stopped):
    path = "out.json" if "-o" in flags else SPARE
    stopped(f"{LINE} {flags}")
    seed = qmp.load_result(path).settings["seed"]
    assert "4 of 6 frames were finished" in stopped(f"{LINE} {flags} --resume").err
    resumed = qmp_command(f"{LINE} {flags} --resume")
    assert f"going on from the 4 of 6 frames in {path}" in resumed.err
    written = files()
    assert SPARE not in written
    assert qmp_command(f"{LINE} {flags} --seed {seed}").out == resumed.out
    assert files() == written


def test_frames_beside_an_older_result_are_found_and_then_replace_it(qmp_command, stopped):
    qmp_command(f"{LINE} -o out.json")
    older = files()["out.json"]
    stopped(f"{LINE} -o out.json")
    assert files()["out.json"] == older
    saved = qmp.load_result("out-2.json")
    qmp_command(f"{LINE} -o out.json --resume")
    assert qmp.load_result("out.json").results[:2] == saved.results
    assert not Path("out-2.json").exists()


def test_each_run_in_a_folder_finds_its_own_frames(qmp_command, stopped):
    other = LINE.replace("signal", "other")
    stopped(other, after=3)
    stopped(LINE)
    assert "2 of 6 frames in qmp-interrupted-2.json" in qmp_command(f"{LINE} --resume").err
    assert f"3 of 6 frames in {SPARE}" in qmp_command(f"{other} --resume").err


def test_gaps_between_saved_frames_are_filled(qmp_command):
    whole = qmp_command(f"{LINE} --seed 1 --json").out
    stored = json.loads(whole) | {"complete": False}
    Path(SPARE).write_text(json.dumps(stored | {"results": stored["results"][1::2]}))
    assert qmp_command(f"{LINE} --json --resume").out == whole


def interrupt_the_last_frame(path):
    stored = json.loads(Path(path).read_text())
    stored["results"][-1]["stop_reason"] = "interrupted"
    Path(path).write_text(json.dumps(stored))


def test_the_frame_that_replaces_an_interrupted_one_is_saved_at_once(stopped, monkeypatch):
    stopped(LINE, after=3)
    interrupt_the_last_frame(SPARE)
    saves, on_disk = [], []

    def idle_timer(save, _seconds):
        saves.append(save)
        return Repeating(save, 3600)

    def save_once_and_stop():
        saves[0]()
        on_disk.extend(code.index for code in qmp.load_result(SPARE).finished)
        ctrl_c()

    monkeypatch.setattr(saved_frames, "Repeating", idle_timer)
    stopped(f"{LINE} --resume", after=1, fault=save_once_and_stop)
    assert on_disk == [0, 1, 2]


def test_an_interrupted_frame_does_not_count_in_the_choice_of_a_file(qmp_command, stopped):
    stopped(LINE, after=3)
    shutil.copy(SPARE, "qmp-interrupted-2.json")
    interrupt_the_last_frame(SPARE)
    assert "3 of 6 frames in qmp-interrupted-2.json" in qmp_command(f"{LINE} --resume").err


def test_resume_clears_up_after_a_killed_save_even_if_it_writes_nothing(qmp_command):
    leftover = Path(f".qmp-{'0' * 16}.tmp")
    leftover.write_text("{")
    os.utime(leftover, (1e9, 1e9))
    qmp_command(f"{LINE} --resume")
    assert not leftover.exists()


def test_resume_starts_afresh_if_nothing_is_saved_and_repeats_no_finished_run(
    qmp_command, monkeypatch
):
    qmp_command(f"{LINE.replace('signal', 'other')} -o out-2.json")  # only its name is alike
    assert "starts afresh" in qmp_command(f"{LINE} -o out.json --resume").err
    written = files()
    monkeypatch.setattr(Job, "_keep", lambda *_: pytest.fail("a frame ran again"))
    assert "all circuits  not known" in qmp_command(f"{LINE} -o out.json --resume").out
    assert files() == written


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("signal.npy", "other.npy"), "other samples, read from signal.npy"),
        (("--xi 0.3", "--xi 0.2"), "--xi 0.3, not 0.2"),
        (("--seed 1", "--seed 2"), "--seed 1, not 2"),
        (("--seed 1", "--refit"), "--refit off, not on"),
        (("analytic", "uniform"), "--engine analytic, not uniform"),
        (("--frame 4", "--frame 7"), "--frame 4, not 7"),
        (("atoms.npy", "dct"), "other atoms, from atoms.npy"),
        (("atoms.npy", "more.npy"), "other atoms, from atoms.npy"),
    ],
)
def test_another_run_is_refused_and_nothing_is_written(change, message, qmp_command, stopped):
    line = f"{LINE} --dictionary atoms.npy --seed 1 -o out.json --reconstruction back.npy"
    stopped(line)
    before = files()
    assert message in qmp_command(f"{line.replace(*change)} --resume", code=1).err
    assert files() == before


def test_the_input_is_known_by_its_samples_and_not_by_its_name(qmp_command, stopped):
    stopped(LINE)
    Path("signal.npy").rename("moved.npy")
    Path("other.npy").rename("signal.npy")
    assert "other samples" in qmp_command(f"{LINE} --resume", code=1).err
    assert "going on" in qmp_command(f"{LINE.replace('signal', 'moved')} --resume").err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (('"sha256"', '"absent"'), "an earlier release saved it"),
        (('"index": 1', '"index": 0'), "damaged"),
        (('"index": 1', '"index": 6'), "damaged"),
        (('"toffolis": ', '"toffolis": -'), "damaged"),
        (("{", ""), "not JSON"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(change, message, qmp_command, stopped):
    stopped(LINE)
    Path(SPARE).write_text(Path(SPARE).read_text().replace(*change))
    before = files()
    assert message in qmp_command(f"{LINE} --resume", code=1).err
    assert files() == before


def test_an_error_in_one_frame_names_it_and_keeps_the_others(qmp_command):
    np.save("signal.npy", np.load("signal.npy") * np.repeat([1, 1, 1, 1e300, 1, 1], 4))
    np.save("atoms.npy", 1e-100 * np.load("atoms.npy"))
    *_, reason, kept = qmp_command(f"{LINE} --dictionary atoms.npy", code=1).err.splitlines()
    assert "does not fit in a float" in reason and reason.endswith("(in frame 3)")
    assert kept.startswith("3 of 6 frames were finished")
    assert [code.index for code in qmp.load_result(SPARE).results] == [0, 1, 2]


def test_an_unexpected_error_gets_a_line_too(stopped):
    err = stopped(LINE, fault=lambda: 1 / 0, code=1).err
    assert "error: ZeroDivisionError: division by zero (in frame 2)" in err
    assert len(qmp.load_result(SPARE).results) == 2


def test_ctrl_c_during_the_classical_comparison_keeps_every_frame(qmp_command, stopped):
    assert "6 of 6 frames were finished" in stopped(f"{LINE} --seed 1", after=8).err
    assert qmp_command(f"{LINE} --resume").out == qmp_command(f"{LINE} --seed 1").out


def test_an_output_folder_that_vanishes_loses_no_frame(qmp_command, stopped):
    Path("disk").mkdir()
    line = f"{LINE} -o disk/out.json"
    err = stopped(line, fault=lambda: shutil.rmtree("disk"), code=1).err
    assert "cannot write" in err and f"6 of 6 frames were finished, and are in {SPARE}" in err
    saved = qmp.load_result(SPARE)
    Path("disk").mkdir()
    qmp_command(f"{line} --resume")
    assert qmp.load_result("disk/out.json") == saved


@posix_only
def test_frames_go_to_the_temporary_folder_as_a_last_resort(stopped, tmp_path, monkeypatch):
    Path("gone").mkdir()
    monkeypatch.chdir("gone")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def lose_the_folder():
        (tmp_path / "gone").rmdir()
        ctrl_c()

    err = stopped(LINE.replace("signal", "../signal"), fault=lose_the_folder).err
    assert f"are in {tmp_path / SPARE}" in err
    assert len(qmp.load_result(tmp_path / SPARE).results) == 2


@pytest.mark.parametrize("is_kept", [True, False])
def test_a_signal_whose_exception_is_swallowed_is_raised_again(stopped, monkeypatch, is_kept):
    """One that is gone, as after a finalizer, does not wait for the usual repeat."""
    monkeypatch.setattr(stopping, "REPEAT_SECONDS", 0.05 if is_kept else 1e9)
    kept = []

    def swallow_it():
        try:
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt as interrupt:
            kept.extend([interrupt] * is_kept)
        wait_until(lambda: False, "it was raised again")

    assert "SIGTERM: 2 of 6 frames" in stopped(LINE, fault=swallow_it, code=143).err


@posix_only
def test_a_hangup_is_ignored_under_nohup(stopped):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        run = stopped(f"{LINE} --json", fault=lambda: signal.raise_signal(signal.SIGHUP), code=0)
    finally:
        signal.signal(signal.SIGHUP, before)
    assert json.loads(run.out)["complete"]
