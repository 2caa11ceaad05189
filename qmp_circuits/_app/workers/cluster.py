"""The workers of a Dask cluster."""

import asyncio
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress
from time import monotonic
from typing import Any

from ..._shared.errors import RefusalError, Words
from .worker import run_pickled

CONNECT_SECONDS = 10
ANSWER_SECONDS = 30  # for a scheduler that is busy
RESTART_SECONDS = 30  # for a worker to come back, once there are none
RECOUNT_SECONDS = 1
CLOSE_SECONDS = 2


class Cluster:
    """The `Workers` of --scheduler. Workers may join and leave while the work goes on."""

    def __init__(self, function: bytes, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            cause = Words("a scheduler", "--scheduler") + " needs Dask"
            raise RefusalError(
                cause, "in the project's folder, run pip install '.[cluster]'"
            ) from None

        class ClosedByUs(Client):
            def __del__(self) -> None:
                """Dask's finalizer hangs, and then fails, after an interrupted connection."""

        self._function, self._address = function, address
        try:
            self._client = ClosedByUs(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ValueError(f"no Dask scheduler answers at {address}: {error}") from None
        with ExitStack() as on_failure:
            on_failure.callback(self.close)
            try:
                self._client.wait_for_workers(1, CONNECT_SECONDS)
            except TimeoutError:
                raise ValueError(f"the Dask scheduler at {address} has no workers") from None
            on_failure.pop_all()
        self._threads, self._counted, self._staffed = 1, 0.0, monotonic()

    def submit(self, task: object) -> Future:
        if (loop := self._client.loop) is None:
            raise self._lost()
        ours: Future = Future()
        theirs = self._client.submit(run_pickled, self._function, task, pure=False)
        loop.add_callback(_fetch, theirs, ours)
        return ours

    def count(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        if monotonic() - self._counted > RECOUNT_SECONDS:
            self._threads, self._counted = self._ask_for_threads(), monotonic()
            if self._threads:
                self._staffed = self._counted
            elif self._counted - self._staffed > RESTART_SECONDS:
                raise ConnectionError(f"the Dask scheduler at {self._address} has lost its workers")
        return max(self._threads, 1)

    def explain(self, error: Exception) -> OSError | None:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        if isinstance(error, KilledWorker):
            return ChildProcessError(
                "Dask's workers kept dying on one task; they may need more memory"
            )
        # A fetch can find the connection closed before the client has noticed.
        if isinstance(error, CancelledError | CommClosedError) or self._client.status != "running":
            return self._lost()
        return None

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(CLOSE_SECONDS)

    def _ask_for_threads(self) -> int:
        client = self._client
        try:
            threads = client.sync(client.scheduler.ncores, callback_timeout=ANSWER_SECONDS)
        except OSError as error:
            raise self._lost() from error
        return sum(threads.values())

    def _lost(self) -> OSError:
        return ConnectionError(f"the connection to the Dask scheduler at {self._address} was lost")


async def _fetch(theirs: Any, ours: Future) -> None:
    """Fetch a result as soon as it exists, so that a lost scheduler does not take it along.

    Dask's `get_executor` does this too, but mistakes a result for an error if its worker is lost
    just after the fetch, and never answers if the fetch itself raises.
    """
    try:
        ours.set_result(await theirs)
    except asyncio.CancelledError:  # the client is closing
        ours.set_exception(CancelledError())
    except BaseException as error:
        ours.set_exception(error)
