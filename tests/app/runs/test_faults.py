"""Each fault strikes a real process, and every frame that it had shown as finished must survive."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import wait
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster
from running_command import (
    GIVE_UP_SECONDS,
    QMP,
    is_alive,
    is_worker,
    own_group,
    posix_only,
    started,
    wait_until,
)

import qmp_circuits as qmp
from qmp_circuits._algorithms.pursuit.pursuit import Pursuit
from qmp_circuits._app.runs import job
from qmp_circuits._app.studies import qram_noise, runner
from qmp_circuits._app.workers import cluster
from qmp_circuits._app.workers.parallel import spread
from qmp_circuits._app.workers.processes import Processes
from qmp_circuits._reports.saved.encoding import code_of

pytestmark = posix_only

FRAMES = 200_000  # so many that no run ends before its fault
SETTINGS = "--frame 4 --max-atoms 1 --engine uniform --seed 3"
LONG = f"encode long.npy {SETTINGS}"
SHORT = f"encode short.npy {SETTINGS} --json"


@pytest.fixture(autouse=True)
def signals(qmp_command, rng):
    np.save("long.npy", rng.normal(size=4 * FRAMES))
    np.save("short.npy", rng.normal(size=4))


@pytest.fixture
def assert_saved(qmp_command):
    def check(run, message, path="qmp-interrupted.json"):
        saved = qmp.load_result(path)
        assert not saved.complete and len(saved.results) >= run.shown_as_done() > 0
        assert f"{len(saved.results):,} of {FRAMES:,} frames were finished, and are in {path}" in (
            message
        )
        np.save("start.npy", np.load("long.npy")[: 4 * (saved.results[-1].index + 1)])
        qmp_command(f"encode start.npy {SETTINGS} -o unbroken.json --json")
        unbroken = qmp.load_result("unbroken.json").results
        assert saved.results == [unbroken[code.index] for code in saved.results]

    return check


@pytest.mark.slow
def test_a_killed_worker(assert_saved):
    with started(f"{LONG} --jobs 2 -o out.json") as run:
        run.wait_for_progress(5)
        run.workers()[0].kill()
        reason, kept = run.ended(1)
    assert reason.startswith("error: a worker process was killed")
    assert_saved(run, kept, "out.json")


@pytest.mark.slow
def test_ctrl_c_again_and_again_20_ms_apart(assert_saved):
    with started(f"{LONG} --jobs 2 --json") as run:
        run.wait_for_progress(5)
        while run.process.poll() is None:  # so one strikes each stage of the way out
            run.signal_group(signal.SIGINT)
            time.sleep(0.02)
        (message,) = run.ended(130)
    assert_saved(run, message)
    assert qmp.load_result("stdout.txt") == qmp.load_result("qmp-interrupted.json")


@pytest.mark.slow
def test_sigterm(assert_saved):
    with started(LONG) as run:
        run.wait_for_progress(5)
        run.process.terminate()
        (message,) = run.ended(143)
    assert message.startswith("interrupted by SIGTERM")
    assert_saved(run, message)


@pytest.mark.slow
def test_a_closed_terminal_gets_no_message_but_the_frames_are_saved():
    window, terminal = os.openpty()
    options = {"stdout": terminal, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with own_group([*QMP, *LONG.split(), "--json"], **options) as process:
        os.close(terminal)
        shown = b""
        while not (counts := [int(n) for n in re.findall(rb"([1-9]\d*)/%d" % FRAMES, shown)]):
            shown += os.read(window, 4096)
        os.close(window)
        process.send_signal(signal.SIGHUP)
        assert process.wait(GIVE_UP_SECONDS) == 129
    assert len(qmp.load_result("qmp-interrupted.json").results) >= max(counts)


@pytest.mark.slow
def test_no_worker_outlives_sigkill():
    with started(f"{LONG} --jobs 2", PYTHONPROFILEIMPORTTIME="1") as run:
        # A worker imports this module with its first frame, as the command did before it.
        run.wait_until(
            lambda: run.err.count(" qmp_circuits._shared.checks\n") == 3, "both were busy"
        )
        workers = run.workers()
        run.process.kill()
        # Until it is waited for, the command lingers as a zombie, which must not fool them.
        wait_until(lambda: not any(map(is_alive, workers)), "the workers had ended")
        run.ended(-signal.SIGKILL)
    assert len(workers) == 2


@pytest.mark.parametrize("module", ["typer", "numpy"])
def test_ctrl_c_during_an_import_is_quiet(module):
    with started(LONG, PYTHONPROFILEIMPORTTIME="1") as run:
        run.wait_until(lambda: f" {module}." in run.err, f"{module} was being imported")
        run.signal_group(signal.SIGINT)
        lines = run.ended(130)
    assert [line for line in lines if not line.startswith("import time:")] == []


@pytest.mark.slow
def test_ctrl_c_while_the_workers_start_is_quiet():
    with started(f"{LONG} --jobs 2") as run:
        run.wait_until(run.workers, "a worker existed")
        run.signal_group(signal.SIGINT)
        assert run.ended(130) == ["interrupted: 0 of 200,000 frames were finished"]
    assert not Path("qmp-interrupted.json").exists()


def test_a_study_keeps_its_rows_when_a_worker_is_killed(qmp_command, monkeypatch):
    write, written = runner._write, []
    others = set(psutil.Process().children())

    def write_and_kill_a_worker(path, rows):
        if not written:
            new = set(psutil.Process().children()) - others
            victim = next(filter(is_worker, new))
            victim.kill()
            wait_until(lambda: not is_alive(victim), "the worker had died")
        write(path, rows)
        written[:] = rows

    # The real measurement would have each worker import for several seconds.
    monkeypatch.setattr(qram_noise, "STUDY", replace(qram_noise.STUDY, measure=dict))
    monkeypatch.setattr(runner, "_write", write_and_kill_a_worker)
    *_, reason, kept = qmp_command("reproduce qram-noise --quick --jobs 2", code=1).err.splitlines()
    assert reason.startswith("error: a worker process was killed")
    assert kept == "finished rows are in results/qram-noise-quick.csv; the same command resumes"
    lines = Path("results/qram-noise-quick.csv").read_text().splitlines()
    assert 0 < len(written) == len(lines) - 1 < 24


@pytest.mark.slow
def test_a_cluster_of_one_thread_does_the_work_until_it_is_lost(
    qmp_command, assert_saved, monkeypatch
):
    dask, quiet = [sys.executable, "-m", "dask"], {"stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        listen = ["scheduler", *local, "--port", "0", "--scheduler-file", "scheduler.json"]
        scheduler = stack.enter_context(own_group([*dask, *listen], **quiet))
        address = wait_until(scheduler_address, "the scheduler was listening")
        join = ["worker", address, *local, "--nthreads", "1", "--no-nanny"]
        stack.enter_context(own_group([*dask, *join], **quiet))

        alone = qmp_command(SHORT).out
        with Client(address) as client, monkeypatch.context() as patch:
            client.wait_for_workers(1, GIVE_UP_SECONDS)
            patch.setattr(Pursuit, "run", lambda *_: pytest.fail("a frame ran in the client"))
            assert qmp_command(f"{SHORT} --scheduler {address}").out == alone

        with started(f"{LONG} --scheduler {address}") as run:
            run.wait_for_progress(5)
            scheduler.kill()
            reason, kept = run.ended(1)
    assert reason == f"error: the connection to the Dask scheduler at {address} was lost"
    assert_saved(run, kept)


def scheduler_address():
    with suppress(FileNotFoundError, ValueError):  # not yet written, or not whole
        return json.loads(Path("scheduler.json").read_text())["address"]
    return None


def test_a_cluster_that_loses_all_its_workers_is_given_up(qmp_command, monkeypatch):
    monkeypatch.setattr(cluster, "RESTART_SECONDS", 0)
    options = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "protocol": "tcp://"}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **options) as running:
        kept = []

        def keep_and_lose_the_worker(result, index, framing):
            kept.append(index)
            if len(kept) == 3:
                running.scale(0)
            return code_of(result, index, framing)

        monkeypatch.setattr(job, "code_of", keep_and_lose_the_worker)
        err = qmp_command(f"{LONG} --scheduler {running.scheduler_address}", code=1).err
    assert "has lost its workers" in err
    assert [code.index for code in qmp.load_result("qmp-interrupted.json").results] == sorted(kept)


@pytest.mark.slow
def test_ctrl_c_while_a_scheduler_does_not_answer_is_quiet():
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        started(f"{LONG} --scheduler tcp://127.0.0.1:{silent.getsockname()[1]}") as run,
    ):
        silent.settimeout(GIVE_UP_SECONDS)
        with silent.accept()[0]:
            run.signal_group(signal.SIGINT)
            assert run.ended(130) == ["interrupted: 0 of 200,000 frames were finished"]


def test_outcomes_that_have_arrived_are_kept_although_the_work_is_interrupted(monkeypatch):
    kept, futures, submit = set(), [], Processes.submit

    def recording(self, task):
        futures.append(submit(self, task))
        return futures[-1]

    def tasks():
        yield from "abc"
        assert not wait(futures, GIVE_UP_SECONDS).not_done and not kept
        raise KeyboardInterrupt

    monkeypatch.setattr(Processes, "submit", recording)
    with pytest.raises(KeyboardInterrupt):
        spread(str.upper, tasks(), kept.add, jobs=2)
    assert kept == {"A", "B", "C"}
