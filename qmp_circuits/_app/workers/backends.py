"""Spreading tasks over whichever backend the user has set for joblib."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import MultiprocessingBackend, get_active_backend

from .worker import Outcome, Task, on_one_thread, one_blas_thread

TASKS_PER_WORKER = 256  # in a group, whose outcomes are all held in memory at once


def through_joblib(
    function: Callable[[Task], Outcome], tasks: Iterable[Task], jobs: int | None, *, may_fork: bool
) -> Iterator[Outcome]:
    """Yield the outcomes, in any order.

    Unless `may_fork`, loky's fresh processes stand in for those of the multiprocessing backend.
    """
    calls = (delayed(on_one_thread)(function, task) for task in tasks)
    backend, _ = get_active_backend()
    # A backend's threads share this process's limit, and only one thread is allowed to set it.
    with one_blas_thread:
        if isinstance(backend, MultiprocessingBackend) and not may_fork:
            yield from Parallel(effective_n_jobs(jobs), "loky", "generator_unordered")(calls)
        elif backend.supports_return_generator:
            yield from Parallel(jobs, return_as="generator_unordered")(calls)
        else:
            size = TASKS_PER_WORKER * effective_n_jobs(jobs)
            with Parallel(jobs) as workers:
                while group := list(islice(calls, size)):
                    yield from workers(group)
