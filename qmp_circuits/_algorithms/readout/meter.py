"""A read-out's only way to learn of the state. It keeps the record, and holds to the budget."""

from math import pi

import numpy as np

from .circuits import Job
from .engines import Engine, Shots

MOST_CALLS = 2**31 - 1


class OverBudgetError(Exception):
    """The next job would take more runs of the user's circuit than are left."""


class Meter:
    """Call it to run a job.

    Attributes:
        jobs: Each job that ran, with its shots.
        runs: Of the user's circuit or its inverse, so far.
        most_runs: The budget, which the caller may raise.
    """

    def __init__(
        self, engine: Engine, max_calls: int | None, most_runs: int, rng: np.random.Generator
    ) -> None:
        self._engine, self._rng = engine, rng
        self.max_calls = MOST_CALLS if max_calls is None else min(max_calls, MOST_CALLS)
        self.bases, self.most_runs = engine.atoms.union.bases, most_runs
        self.jobs: list[tuple[Job, int]] = []
        self.runs = 0

    def __call__(self, job: Job, shots: int) -> Shots:
        if self.runs + job.calls * self._engine.shots_run(shots) > self.most_runs:
            raise OverBudgetError
        found = self._engine.run(job, shots, self._rng)
        self.jobs.append((job, found.shots))
        self.runs += job.calls * found.shots
        return found

    def calls_for(self, angle: float, turn: float = pi / 2) -> int:
        """The most calls, an odd number, that take this angle no farther than `turn`."""
        most = int(min(turn / angle, self.max_calls))
        return max(1, (most - 1) | 1)
