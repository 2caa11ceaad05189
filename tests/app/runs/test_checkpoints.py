"""A run saves its frames as it goes, so that even SIGKILL loses only the latest."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from running_command import GIVE_UP_SECONDS, own_group, posix_only, wait_until

import qmp_circuits as qmp
from qmp_circuits._algorithms.pursuit.pursuit import Pursuit
from qmp_circuits._app.cli import summary
from qmp_circuits._app.runs import repeating
from qmp_circuits._app.runs.growing_file import GrowingFile
from qmp_circuits._app.runs.job import Job
from qmp_circuits._reports.saved.encoding import Code

LINE = "encode signal.npy --frame 4 --max-atoms 2 --xi 0.3 --engine analytic"
SPARE = "qmp-interrupted.json"

# The command, with a fourth frame that never ends.
STUCK = """
import itertools, threading
from qmp_circuits._app.cli.app import main
from qmp_circuits._algorithms.pursuit.pursuit import Pursuit
from qmp_circuits._app.runs import saved_frames

run, calls = Pursuit.run, itertools.count()
Pursuit.run = lambda *given: threading.Event().wait() if next(calls) == 3 else run(*given)
saved_frames.SAVE_SECONDS = 0.01
main()
"""


@pytest.fixture(autouse=True)
def inputs(qmp_command, rng):
    np.save("signal.npy", rng.normal(size=24))
    np.save("atoms.npy", rng.normal(size=(4, 7)))


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """The regular saves run on a made-up clock, where a pause of any length really takes 5 ms."""
    time = SimpleNamespace(now=0.0)

    class Hurried(threading.Event):
        def wait(self, seconds):
            is_set = super().wait(0.005)
            time.now += seconds
            return is_set

    hurried = SimpleNamespace(Event=Hurried, Thread=threading.Thread)
    monkeypatch.setattr(repeating, "threading", hurried)
    monkeypatch.setattr(repeating, "monotonic", lambda: time.now)
    return time


def frames_in(path):
    with suppress(FileNotFoundError):
        if text := Path(path).read_text():  # an empty file only holds the name
            return len(json.loads(text)["results"])
    return 0


@pytest.fixture
def watched(qmp_command, monkeypatch):
    """Run a command, and call `before` with the number of each frame that it starts."""

    def run(line, before, code=0):
        pursue, calls = Pursuit.run, iter(range(1000))

        def slow(*arguments):
            if (number := next(calls)) < 6:  # the rest are the classical comparison's
                before(number)
            return pursue(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(Pursuit, "run", slow)
            return qmp_command(line, code)

    return run


def saved_in(path):
    return lambda count: wait_until(lambda: frames_in(path) == count, f"{count} frames were saved")


def names():
    return {path.name for path in Path().iterdir()} - {"signal.npy", "atoms.npy"}


@posix_only
def test_a_run_killed_during_a_long_frame_resumes_as_an_unbroken_one(qmp_command):
    line = f"{LINE} --dictionary atoms.npy -o out.json"
    with own_group([sys.executable, "-c", STUCK, *line.split()], stderr=subprocess.DEVNULL) as run:
        saved_in("out.json")(3)
        run.kill()
        assert run.wait(GIVE_UP_SECONDS) == -signal.SIGKILL
    seed = qmp.load_result("out.json").settings["seed"]
    resumed = qmp_command(f"{line} --resume")
    assert "going on from the 3 of 6 frames in out.json" in resumed.err
    written = Path("out.json").read_bytes()
    assert qmp_command(f"{line} --seed {seed}").out == resumed.out  # with the cost of all circuits
    assert Path("out.json").read_bytes() == written


@pytest.mark.parametrize("seconds_to_save", [0, 14])
def test_a_finished_frame_is_on_disk_within_30_seconds(
    seconds_to_save, clock, watched, monkeypatch
):
    save, finished_at, saved_at = GrowingFile.save, {}, {}

    def slow_save(file, encoding, *rest):
        clock.now += seconds_to_save
        saved_at.setdefault(len(encoding.results), clock.now)
        save(file, encoding, *rest)

    def note_and_wait(count):
        finished_at[count] = clock.now
        saved_in(SPARE)(count)

    monkeypatch.setattr(GrowingFile, "save", slow_save)
    watched(LINE, note_and_wait)
    assert max(saved_at[count] - finished_at[count] for count in range(1, 6)) <= 30


@pytest.mark.parametrize(("flags", "path"), [("", SPARE), ("-o out.json", "out.json")])
def test_a_run_that_ends_well_leaves_only_its_outputs(flags, path, watched, qmp_command):
    out = watched(f"{LINE} --seed 1 --json {flags}", saved_in(path)).out
    assert names() == {path} - {SPARE}
    assert not flags or Path(path).read_text() == out


def test_an_older_result_stays_whole_until_the_new_one_is(watched, qmp_command):
    qmp_command(f"{LINE} --seed 1 -o out.json")
    older = Path("out.json").read_bytes()

    def check(count):
        saved_in("out-2.json")(count)
        assert Path("out.json").read_bytes() == older

    watched(f"{LINE} --seed 2 -o out.json", check)
    assert names() == {"out.json"} and qmp.load_result("out.json").settings["seed"] == 2


def test_ctrl_c_adds_to_the_file_of_the_regular_saves(watched):
    def interrupt(count):
        if count == 4:
            raise KeyboardInterrupt
        saved_in(SPARE)(count)

    assert f"4 of 6 frames were finished, and are in {SPARE};" in watched(LINE, interrupt, 130).err
    assert names() == {SPARE} and frames_in(SPARE) == 4


def test_all_frames_are_saved_before_the_classical_comparison(watched, monkeypatch):
    classical, seen = Job.classical, []

    def noting(job, ours):
        seen.append(frames_in(SPARE))
        return classical(job, ours)

    monkeypatch.setattr(Job, "classical", noting)
    watched(LINE, saved_in(SPARE))
    assert seen == [6] and not names()


def test_a_reader_that_leaves_early_leaves_no_file_of_frames(watched, monkeypatch):
    def leave(*_):
        raise BrokenPipeError

    monkeypatch.setattr(summary, "show_summary", leave)
    watched(LINE, saved_in(SPARE), code=1)
    assert not names()


def test_saves_print_each_frame_and_atom_once_and_write_ordinary_json(watched, monkeypatch):
    dumps, printed, texts = json.dumps, [], []

    def noting(value, **options):
        printed.append(value)
        return dumps(value, **options)

    def read(count):
        saved_in(SPARE)(count)
        texts.extend(path.read_text() for path in Path().glob(SPARE))

    monkeypatch.setattr(json, "dumps", noting)
    watched(f"{LINE} --dictionary atoms.npy", read)
    assert [value.index for value in printed if isinstance(value, Code)] == list(range(6))
    columns = np.load("atoms.npy").T.tolist()
    assert max(map(printed.count, columns)) == 1
    assert len(texts) == 5 and all(text == dumps(json.loads(text)) + "\n" for text in texts)


def test_a_name_that_was_claimed_but_never_written_does_not_block_resume(qmp_command):
    Path("out.json").touch()
    assert "starts afresh" in qmp_command(f"{LINE} -o out.json --resume").err
    assert qmp.load_result("out.json").complete


def test_a_full_disk_gets_one_warning_and_the_run_goes_on(watched, monkeypatch, tmp_path):
    tries = []

    def full(descriptor):
        tries.append(descriptor)
        raise OSError("No space left on device")

    def wait_for_several_saves(count):
        wait_until(lambda: count < 3 or len(tries) > 6, "several saves had failed")

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(os, "fsync", full)
    run = watched(f"{LINE} --json", wait_for_several_saves)
    assert run.err.count("warning: no folder can take the finished frames") == 1
    assert json.loads(run.out)["complete"] and not names()
