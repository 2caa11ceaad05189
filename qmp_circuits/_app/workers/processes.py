"""Worker processes on this machine. They last no longer than the work."""

import os
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from ..._shared.errors import flag
from .worker import run_from_file, watch_parent

QUEUE_SECONDS = 2
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")
# threadpoolctl cannot hold macOS's BLAS to one thread during a task, so workers start that way.
ONE_APPLE_THREAD = {"VECLIB_MAXIMUM_THREADS": "1"}


class Processes:
    """The `Workers` of --jobs. Unlike Python's pool, loky does not rerun the caller's script."""

    def __init__(self, function: bytes, count: int) -> None:
        self._count, threads = count, str(max(cpu_count() // count, 1))
        limits = dict.fromkeys(THREAD_LIMITS, threads) | ONE_APPLE_THREAD
        self._launcher = ThreadPoolExecutor(1)
        self._latest: Future | None = None
        # The function holds the dictionary. Sent with each task, it would be slow; sent with the
        # start-up arguments, it would block for ever if a worker died before reading it.
        descriptor, name = tempfile.mkstemp(prefix="qmp-")
        self._file = Path(name)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(function)
            if sys.platform != "win32":
                self._launch(resource_tracker.ensure_running)  # alone, as it unblocks SIGINT
            self._pool = self._launch(
                ProcessPoolExecutor,
                count,
                initializer=watch_parent,
                initargs=(os.getpid(), self._file),
                env={name: os.environ.get(name, limit) for name, limit in limits.items()},
            )
        except BaseException:
            self._file.unlink()
            raise

    def submit(self, task: object) -> Future:
        def hand_over() -> Future:
            self._latest = self._pool.submit(run_from_file, self._file, task)
            return self._latest

        return self._launch(hand_over)

    def count(self) -> int:
        return self._count

    def explain(self, error: Exception) -> OSError | None:
        if not isinstance(error, BrokenExecutor | BrokenPipeError):
            return None
        return ChildProcessError(
            "a worker process was killed or crashed; if memory ran out, use fewer " + flag("jobs")
        )

    def close(self) -> None:
        try:
            self._launcher.shutdown()
            # loky crashes if it is shut down before it has queued every task that it was given.
            latest, deadline = self._latest, time.monotonic() + QUEUE_SECONDS
            while (
                latest and not (latest.running() or latest.done()) and time.monotonic() < deadline
            ):
                time.sleep(0.001)
        finally:  # a slow way out is interrupted again, and must still end the workers
            # Waiting would hang if a worker had died halfway through sending its result.
            self._pool.shutdown(wait=False, kill_workers=True)
            with suppress(OSError):  # Windows refuses while a worker is reading it
                self._file.unlink()

    def _launch(self, step: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Take a step that may start processes, on a thread where Ctrl-C cannot cut it short."""

        def with_signals_blocked() -> Any:
            # A terminal signals all of a command's processes, and each would print a traceback.
            # They inherit this thread's mask, so only the parent answers.
            if sys.platform != "win32":
                signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGHUP])
            return step(*arguments, **options)

        return self._launcher.submit(with_signals_blocked).result()
