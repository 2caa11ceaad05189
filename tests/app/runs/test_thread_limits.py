"""BLAS rounds differently with more threads, so every task must be held to one."""

import os
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

from qmp_circuits._app.workers.parallel import spread


def test_no_threadpoolctl_that_is_blind_to_numpy_2s_blas_is_allowed():
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]
    allowed = {each.name: each.specifier for each in map(Requirement, project["dependencies"])}
    assert "3.4.0" not in allowed["threadpoolctl"]


def test_workers_start_with_one_thread_for_the_blas_of_macos(monkeypatch):
    monkeypatch.delenv("VECLIB_MAXIMUM_THREADS", raising=False)
    monkeypatch.setattr("qmp_circuits._app.workers.processes.cpu_count", lambda: 8)
    seen = []
    spread(os.getenv, ["VECLIB_MAXIMUM_THREADS"] * 2, seen.append, jobs=2)
    assert seen == ["1", "1"]
