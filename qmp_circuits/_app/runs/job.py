"""Encoding a problem with a progress bar."""

import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._algorithms.engines.layout import SweepLedger
from ..._algorithms.pursuit.pursuit import KEPT_NOTE, Pursuit, as_classical, counting_atoms
from ..._algorithms.pursuit.result import Result, Step
from ..._machines.counting.conventions import PLAIN, Conventions
from ..._machines.devices.fake_devices import fake_device
from ..._reports.saved.encoding import Code, Encoding, Spent, code_of
from ..._reports.saved.frames import Framing
from ..._shared.checks import Numbers, integer_seed
from ..._shared.progress import progress_bar
from .batch import Batch, Task
from .stopping import uninterrupted


@dataclass(frozen=True)
class Material:
    values: Numbers
    framing: Framing
    atoms: Any  # an array, or a CircuitDictionary
    origin: dict[str, Any]  # the dictionary's name, or its file
    input: dict[str, Any]


class Job:
    """Its settings are checked at once, before any work. Its finished frames outlast a fault."""

    def __init__(
        self, problem: Material, seed: int | None, backend: str | None = None, **options: Any
    ) -> None:
        self.problem, self._seed, self._backend = problem, integer_seed(seed), backend
        device = None if backend is None else fake_device(backend)
        self._batch = Batch(
            problem.atoms, len(problem.framing), problem.values, backend=device, **options
        )
        self._unfinished: Code | None = None  # what a device had found when it was stopped
        self.pursuit = self._batch.pursuit
        self._codes: dict[int, Code] = {}
        self.ledger = SweepLedger(self.pursuit.search, self.pursuit.settings["delta"])
        self._spent_before: Spent | None = Spent()
        self._keeping = threading.Lock()  # another thread saves the frames as they come

    def adopt(self, earlier: Encoding, spent: Spent | None) -> None:
        """Take over the seed and the frames of an earlier run of this job."""
        self._seed, self._spent_before = integer_seed(earlier.settings["seed"]), spent
        self._codes = {code.index: code for code in earlier.finished}

    def run(self, jobs: int = 1, scheduler: str | None = None) -> Encoding:
        """Encode the frames that are not yet finished."""
        pursuit, frames = self.pursuit, len(self.problem.framing)
        missing = [index for index in range(frames) if index not in self._codes]
        if frames == len(missing) == 1 and scheduler is None:
            atoms = pursuit.settings["max_atoms"]
            with progress_bar(f"{pursuit.engine.name} engine, atoms", atoms) as done:
                self._run_alone(0, counting_atoms(done))
        elif missing:
            with progress_bar(f"{pursuit.engine.name} engine, frames", frames) as done:

                def keep(outcome: tuple[int, Result]) -> None:
                    self._keep(*outcome)
                    done(len(self._codes))

                done(len(self._codes))
                if self._backend:
                    for index in missing:
                        self._run_alone(index)
                        done(len(self._codes))
                else:
                    self._batch.run_frames(map(self._task, missing), keep, jobs, scheduler)
        return self.finished()

    @property
    def frames_finished(self) -> int:
        return len(self._codes)

    def finished(self) -> Encoding:
        """The frames that are finished so far."""
        codes = [self._codes[index] for index in sorted(self._codes)]
        return self._encoding([*codes, *filter(None, [self._unfinished])], self.pursuit)

    def spent(self, how: Conventions = PLAIN) -> Spent | None:
        """What their circuits cost, unless frames of unknown cost were adopted."""
        # What was saved is counted by the default conventions.
        if self._spent_before is None or (how != PLAIN and self._spent_before != Spent()):
            return None
        cost = self.ledger.cost(how)
        own = Spent(cost.qubits, cost.toffolis, cost.rotations, cost.total_gates)
        return self._spent_before + own

    def snapshot(self) -> tuple[Encoding, Spent | None]:
        """The finished frames and the cost of exactly those, for a thread that watches the run."""
        spent = None
        with self._keeping:
            with suppress(Exception):  # the frames matter more than their cost
                spent = self.spent()
            return self.finished(), spent

    def classical(self, ours: Encoding) -> Encoding:
        """Classical matching pursuit on the same frames, with the same stopping rule."""
        batch = Batch(
            self.problem.atoms,
            1,
            self.problem.values,
            **as_classical(self.pursuit.settings),
        )
        results = batch.run(self._task(code.index) for code in ours.results)
        codes = [code_of(result, index, self.problem.framing) for index, result in results]
        return self._encoding(codes, batch.pursuit)

    def _run_alone(self, index: int, callback: Callable[[Step], object] | None = None) -> None:
        """Run one frame in this process. Device time is dear, so its atoms outlast a fault."""
        _, signal, seed = self._task(index)
        try:
            self._keep(index, self.pursuit.run(signal, seed, callback))
        except BaseException as fault:
            if self._backend and (found := getattr(fault, "result", None)):
                self._unfinished = code_of(found, index, self.problem.framing)
                fault.__notes__.remove(KEPT_NOTE)
            raise

    def _task(self, index: int) -> Task:
        return index, self.problem.framing.cut(self.problem.values, index), self._seed + index

    def _keep(self, index: int, result: Result) -> None:
        with (
            uninterrupted(),
            self._keeping,
        ):  # the sum must count exactly the frames that are kept
            if index not in self._codes:
                self._codes[index] = code_of(result, index, self.problem.framing)
                sweeps = result.attachment.sweeps
                self.ledger.add_probes(probe for _, probes in sweeps for probe in probes)

    @cached_property
    def _input(self) -> dict[str, Any]:
        return self.problem.input | {"sha256": _digest(self.problem.values)}

    @cached_property
    def _origin(self) -> dict[str, Any]:
        # A name is enough for named atoms, whose last digits may differ between machines.
        origin = self.problem.origin
        return origin | ({"sha256": _digest(self.problem.atoms)} if "file" in origin else {})

    def _encoding(self, codes: list[Code], pursuit: Pursuit) -> Encoding:
        problem, dictionary = self.problem, dict(self._origin)
        if "file" in dictionary:
            used = sorted({atom for code in codes for atom in code.atoms})
            dictionary["vectors"] = {str(atom): problem.atoms[:, atom].tolist() for atom in used}
        return Encoding(
            results=codes,
            settings=pursuit.settings | {"seed": self._seed},
            guaranteed=pursuit.guaranteed,
            complete=len(codes) == len(problem.framing) and self._unfinished is None,
            input=self._input,
            shape=list(problem.framing.shape),
            frame=list(problem.framing.frame),
            dictionary=dictionary,
            backend=self._backend,
            complex_signal=pursuit.complex_signal,
        )


def _digest(matrix: Numbers) -> str:
    return hashlib.sha256(
        np.ascontiguousarray(matrix, dtype="<c16" if np.iscomplexobj(matrix) else "<f8").data
    ).hexdigest()
