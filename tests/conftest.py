import gc
import shutil
import signal
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from distributed import LocalCluster
from hypothesis import settings
from threadpoolctl import threadpool_limits

from qmp_circuits._app.cli.app import main
from qmp_circuits._app.runs.stopping import SIGNALS

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


def pytest_collection_finish():
    gc.freeze()  # or each full collection would visit every module and test again
    threadpool_limits(1, "blas")  # its idle threads spin, on the other worker's core


@pytest.fixture
def rng():
    return np.random.default_rng(2022)


@pytest.fixture(autouse=True)
def _same_width(monkeypatch):
    """Tables fit the terminal, and the tests must not depend on the one that they run in."""
    monkeypatch.setenv("COLUMNS", "100")


@pytest.fixture
def qmp_command(capsys, monkeypatch, tmp_path):
    """Run `qmp` in this process, in an empty folder. An exception that escapes fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        monkeypatch.setattr(sys, "argv", ["qmp", *line.split()])
        handlers = {number: signal.getsignal(number) for number in SIGNALS}
        try:
            with pytest.raises(SystemExit) as stop:
                main()
        finally:  # a command that a signal has stopped ignores all later ones
            for number, handler in handlers.items():
                signal.signal(number, handler)
        out, err = capsys.readouterr()
        assert (stop.value.code or 0) == code, err
        return SimpleNamespace(out=out, err=err)

    return run


@pytest.fixture(scope="session")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(dashboard_address=None, **options) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("needs Chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        yield browser
        browser.close()
