"""Spreading independent tasks over cores or a cluster, with results that do not depend on it.

The tasks are submitted one by one. joblib's `Parallel` groups them, and after a fault it drops
those that have finished but have not yet been handed over.
"""

import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import chain, islice
from typing import Any, Protocol

from joblib import effective_n_jobs

from .cluster import Cluster
from .processes import Processes
from .worker import Outcome, Task, on_one_thread

CHECK_SECONDS = 0.5
TASKS_PER_WORKER = 2  # one runs and one waits; no more fit in loky's queue


class Workers(Protocol):
    def submit(self, task: Any) -> Future: ...

    def count(self) -> int:
        """How many tasks can run at once. It raises if the workers are lost."""

    def explain(self, error: Exception) -> OSError | None:
        """The error in plain words, if it came from the workers and not from a task."""

    def close(self) -> None:
        """Abandon the tasks that are left."""


def spread(
    function: Callable[[Task], Outcome],
    tasks: Iterable[Task],
    keep: Callable[[Outcome], object],
    jobs: int = 1,
    scheduler: str | None = None,
) -> None:
    """Hand each outcome to `keep` as soon as it is ready.

    Whatever ends the work, every outcome that has arrived is kept before the exception goes on.
    If `keep` itself was interrupted, it gets that outcome a second time.
    """
    tasks = iter(tasks)
    first = list(islice(tasks, effective_n_jobs(jobs)))  # no more processes than tasks
    tasks = chain(first, tasks)
    if not first:
        return
    if scheduler is None and len(first) == 1:
        _work_here(function, tasks, keep)
        return
    pickled = pickle.dumps(function)
    workers = Processes(pickled, len(first)) if scheduler is None else Cluster(pickled, scheduler)
    try:
        _work_on(workers, tasks, keep)
    except Exception as error:
        if plain := workers.explain(error):
            raise plain from error
        raise
    finally:
        workers.close()


def _work_here(
    function: Callable[[Task], Outcome], tasks: Iterator[Task], keep: Callable[[Outcome], object]
) -> None:
    for task in tasks:
        outcome = on_one_thread(function, task)
        try:
            keep(outcome)
        except KeyboardInterrupt:
            keep(outcome)
            raise


def _work_on(workers: Workers, tasks: Iterator[Any], keep: Callable[[Any], object]) -> None:
    pending: set[Future] = set()
    try:
        while True:
            room = TASKS_PER_WORKER * workers.count() - len(pending)
            for task in islice(tasks, max(room, 0)):
                pending.add(workers.submit(task))
            if not pending:
                return
            for future in wait(pending, CHECK_SECONDS, FIRST_COMPLETED).done:
                keep(future.result())
                pending.remove(future)
    finally:
        for future in pending:
            if future.done() and not future.cancelled() and future.exception() is None:
                keep(future.result())
