"""What the benchmarks share: timing a process, and holding a figure against its target."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

QMP = [sys.executable, "-m", "qmp_circuits"]
ROOT = Path(__file__).resolve().parent.parent
RELEASE = "b839e04"
UNTUNED_AER = "643657f"  # the aer engine's targets are ratios to this release

missed: list[str] = []


def run(
    command: list[str], folder: str | None = None, environment: dict[str, str] | None = None
) -> tuple[float, float, str]:
    """Seconds, peak MiB and output."""
    start = time.perf_counter()
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        cwd=folder,
        env=environment,
    ) as job:
        output = job.stdout.read() if job.stdout else ""
        _, status, usage = os.wait4(job.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return time.perf_counter() - start, usage.ru_maxrss / unit, output


@contextmanager
def released(commit: str = RELEASE) -> Iterator[Callable[[list[str]], tuple[float, float, str]]]:
    """As `run`, but the process imports the package as it was at this commit, taken from git."""
    archive = subprocess.check_output(["git", "archive", commit, "qmp_circuits"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        compileall.compile_dir(folder, quiet=1)  # as pip does when it installs
        # The path comes before an installed copy, and the folder is not the checkout.
        yield partial(run, folder=folder, environment=os.environ | {"PYTHONPATH": folder})


def run_released(command: list[str], commit: str = RELEASE) -> tuple[float, float, str]:
    with released(commit) as run_there:
        return run_there(command)


def report(name: str, measured: float, target: float, unit: str) -> None:
    print(f"{name:64}{measured:10.5g} {unit:5} at most {target:g}", flush=True)
    if measured > target:
        missed.append(name)


def finish() -> None:
    sys.exit(f"missed: {'; '.join(missed)}" if missed else 0)
