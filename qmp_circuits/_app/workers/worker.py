"""What runs inside a worker. It imports little, so that a new process soon watches its parent."""

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import psutil
from threadpoolctl import ThreadpoolController

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

WATCH_SECONDS = 0.2


class _OneBlasThread:
    """A limit for the whole process, which must last until the last of its tasks has ended."""

    def __init__(self) -> None:
        self._lock, self._tasks = threading.Lock(), 0
        self._limit = ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._tasks:
                self._limit.enter_context(_blas(per_thread=False).limit(limits=1))
            self._tasks += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._tasks -= 1
            if not self._tasks:
                self._limit.close()


one_blas_thread = _OneBlasThread()


def on_one_thread(function: Callable[[Task], Outcome], task: Task) -> Outcome:
    # BLAS rounds differently with more threads, and their number would follow the workers'.
    with one_blas_thread, _blas(per_thread=True).limit(limits=1):
        return function(task)


def run_pickled(function: bytes, task: object) -> Any:
    """As bytes, the function passes through Dask's scheduler without its imports."""
    return on_one_thread(pickle.loads(function), task)


def run_from_file(function: Path, task: object) -> Any:
    return on_one_thread(_load(function), task)


def watch_parent(parent: int, function: Path) -> None:
    """Leave Ctrl-C to the parent, and end with it: after SIGKILL it cannot end its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows could not block it from the start
    threading.Thread(target=_end_with, args=(parent, function), daemon=True).start()


@cache
def _load(function: Path) -> Callable[[object], Any]:
    return pickle.loads(function.read_bytes())


def _end_with(parent: int, function: Path) -> None:
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(WATCH_SECONDS)
    with suppress(OSError):
        function.unlink()
    os._exit(1)


@cache
def _blas(per_thread: bool) -> Any:
    """The libraries that have a limit for each thread, as under OpenMP, or the others."""
    found = ThreadpoolController().select(user_api="blas")
    paths = [
        library["filepath"]
        for library in found.info()
        if (library.get("threading_layer") == "openmp") == per_thread
    ]
    return found.select(filepath=paths)
