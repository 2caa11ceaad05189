"""Running `qmp` as a real process, and watching it as a user would."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

QMP = [sys.executable, "-m", "qmp_circuits"]
GIVE_UP_SECONDS = 120

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and process groups")


def wait_until(condition, what):
    deadline = time.monotonic() + GIVE_UP_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.005)
    return found


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def is_worker(process):
    with suppress(psutil.NoSuchProcess):
        return "LokyProcess" in " ".join(process.cmdline())
    return False


@contextmanager
def own_group(arguments, **options):
    """Start a process as a terminal would, and leave nothing of its group behind."""
    # A test run in the background ignores these signals, and its children would inherit that.
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGHUP)}
    for number in before:
        signal.signal(number, signal.default_int_handler)
    try:
        process = subprocess.Popen(arguments, start_new_session=True, **options)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    with process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def started(line, **environment):
    """Its progress bar is live, as on a terminal, so a test can see how far it is."""
    Path("temporary").mkdir()
    environment["TMPDIR"] = str(Path("temporary").resolve())
    environment = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": "100"} | environment
    with (
        Path("stdout.txt").open("wb") as out,
        Path("stderr.txt").open("wb") as err,
        own_group([*QMP, *line.split()], stdout=out, stderr=err, env=environment) as process,
    ):
        yield Running(process)


class Running:
    def __init__(self, process):
        self.process, self._family = process, set()

    @property
    def err(self):
        text = Path("stderr.txt").read_text(encoding="utf-8", errors="replace")
        return re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", text)

    def shown_as_done(self):
        return max(map(int, re.findall(r" (\d+)/\d+ ", self.err)), default=0)

    def wait_until(self, condition, what):
        def holds():
            assert self.process.poll() is None, self.err
            return condition()

        found = wait_until(holds, what)
        self.workers()
        return found

    def wait_for_progress(self, count):
        self.wait_until(lambda: self.shown_as_done() >= count, f"{count} tasks were done")

    def workers(self):
        self._family |= set(psutil.Process(self.process.pid).children(recursive=True))
        return list(filter(is_worker, self._family))

    def signal_group(self, number):
        os.killpg(self.process.pid, number)

    def ended(self, code):
        """Its messages, once it and all of its processes have gone with no traceback."""
        assert self.process.wait(GIVE_UP_SECONDS) == code, self.err
        wait_until(lambda: not any(map(is_alive, self._family)), "its workers had ended")
        assert not list(Path("temporary").glob("qmp-*"))
        printed = self.err + Path("stdout.txt").read_text(encoding="utf-8")
        assert "Traceback" not in printed, printed
        return [line for line in self.err.splitlines() if line and not re.search(r"\d/\d+ ", line)]
