"""What runs inside a worker. It imports little, so that a new process soon watches its parent."""

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import psutil
from threadpoolctl import ThreadpoolController

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

WATCH_SECONDS = 0.2


def on_one_thread(function: Callable[[Task], Outcome], task: Task) -> Outcome:
    # BLAS rounds differently with more threads, and their number would follow the workers'.
    with _thread_pools().limit(limits=1, user_api="blas"):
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
def _thread_pools() -> Any:
    return ThreadpoolController()
