"""Numba's cache, on a small copy of the engine's folder that compiles in a moment."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import qmp_circuits as qmp
from qmp_circuits._machines.sparse import compiling

KERNEL = """
from .codes import STEP
from .compiling import compiled

@compiled
def advance(x):
    return x + STEP
"""


@pytest.fixture
def run(tmp_path):
    (folder := tmp_path / "engine").mkdir()
    shutil.copy(compiling.__file__, folder)
    for name, text in {"__init__": "", "codes": "STEP = 1", "kernel": KERNEL}.items():
        (folder / f"{name}.py").write_text(text)

    def run(before=""):
        code = f"from engine.kernel import advance\n{before}\nprint(advance(0))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        line = [sys.executable, "-B", "-c", code]
        done = subprocess.run(line, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return int(done.stdout), "compiling" in done.stderr

    return run


@pytest.mark.slow
def test_the_cache_serves_until_any_source_changes(run, tmp_path):
    assert [run(), run()] == [(1, True), (1, False)]
    (tmp_path / "engine" / "codes.py").write_text("STEP = 2")
    assert run() == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(("files", "kept"), [("*.nbi", 0), ("*.nbi", 40), ("*.nbc", 100)])
def test_a_damaged_cache_is_made_anew(run, tmp_path, files, kept):
    run()
    (path,) = (tmp_path / "cache").rglob(files)
    path.write_bytes(path.read_bytes()[:kept])
    assert [run(), run()] == [(1, True), (1, False)]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a file's size")
def test_a_full_disk_only_loses_the_cache(run):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
    assert run(full) == (1, True)


def test_numba_still_has_the_private_parts_that_we_use():
    plain = numba.njit(lambda: 0)
    assert hasattr(plain, "_cache") and hasattr(numba.core.caching.FunctionCache, "_index_key")
    assert numba.njit(lambda: 1, _nrt=False)() == 1
    unwrapped = numba.njit(lambda: 2, no_cpython_wrapper=True, no_cfunc_wrapper=True)
    assert numba.njit(lambda: unwrapped())() == 2


def test_users_functions_with_no_module_still_compile():
    qmp.simulate(qmp.QROM([1, 0], 1))
    names = {}
    exec("def double(x): return 2 * x", names)
    assert numba.njit(names["double"])(2) == 4


def test_the_cache_watches_every_file_with_compiled_code():
    folder = Path(compiling.__file__).parent
    decorated = re.compile(r"^@(compiled|in_place|inlined|view)$", re.MULTILINE)
    compiled = {path.stem for path in folder.glob("*.py") if decorated.search(path.read_text())}
    assert "kernel" in compiled and compiled <= {*compiling.SOURCES}
