"""Many pursuits over one dictionary."""

import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ..._algorithms.pursuit.pursuit import Pursuit
from ..._algorithms.pursuit.result import Result
from ..._shared.checks import Numbers
from ..workers.backends import through_joblib
from ..workers.parallel import spread

Task = tuple[int, Numbers, int]  # a number to know it by, the signal, and its seed
Work = Callable[[Task], tuple[int, Result]]

_worker = threading.local()


def default_max_atoms(length: int) -> int:
    """For callers that give no stopping rule: an eighth of the samples, and at least four."""
    return max(min(length, 4), length // 8)


class Batch:
    """Checks its settings at once, and prepares the dictionary once in each worker."""

    def __init__(
        self, dictionary: Any, signals: int, example: Any = 0.0, /, **options: Any
    ) -> None:
        if options.get("max_atoms") is None and options.get("tol") is None:
            options["max_atoms"] = default_max_atoms(len(dictionary))
        self._dictionary = dictionary
        self.pursuit = Pursuit(dictionary, signals, example, **options)

    def run(self, tasks: Iterable[Task], jobs: int | None = None) -> Iterator[tuple[int, Result]]:
        """Yield (number, result), in any order, from whichever backend joblib is set to use."""
        with self._work() as work:
            # A forked process lacks the threads of Aer and Qiskit, and would wait for ever.
            may_fork = not self.pursuit.engine.runs_gates
            yield from through_joblib(work, tasks, jobs, may_fork=may_fork)

    def run_frames(
        self,
        tasks: Iterable[Task],
        keep: Callable[[tuple[int, Result]], object],
        jobs: int = 1,
        scheduler: str | None = None,
    ) -> None:
        """Hand each (number, result) to `keep`, as `spread` does, so that a fault loses none."""
        with self._work() as work:
            spread(partial(_naming_the_frame, work), tasks, keep, jobs, scheduler)

    @contextmanager
    def _work(self) -> Iterator[Work]:
        try:
            example = 1j if self.pursuit.complex_signal else 0.0
            make = partial(Pursuit, self._dictionary, 1, example, **self.pursuit.settings)
            yield partial(_pursue, uuid.uuid4(), make)
        finally:
            vars(_worker).clear()


def _naming_the_frame(work: Work, task: Task) -> tuple[int, Result]:
    try:
        return work(task)
    except Exception as error:
        error.add_note(f"in frame {task[0]}")
        raise


def _pursue(batch: uuid.UUID, make: Callable[[], Pursuit], task: Task) -> tuple[int, Result]:
    if getattr(_worker, "batch", None) != batch:
        _worker.pursuit, _worker.batch = make(), batch
    number, signal, seed = task
    return number, _worker.pursuit.run(signal, seed)
