"""The three ways to get the outcomes of a read-out's circuits."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from functools import cache, cached_property
from math import asin, sin
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveProbabilitiesDict

from ..._circuits.blocks import Block, Placed, Program, Wires
from ..._machines.counting.count import GateCounter
from ..._machines.devices.device import Device
from ..._machines.devices.jobs import run_job
from ..._machines.devices.translation import to_aer
from ..._shared import checks
from ..._shared.checks import Floats, Integers, Numbers, TooLargeError
from ..._shared.statistics import binomial
from ..dictionaries.computed import MAX_PRODUCTS, ComputedDictionary
from .circuits import Job, by_atom, program_of, scale_of
from .sum_of_atoms import Code

if TYPE_CHECKING:
    from ..._machines.sparse.branches import Branches

MAX_SIMULATED_QUBITS = 22  # of data
MAX_STATEVECTOR_QUBITS = 20  # in all; past this, Aer's matrix product states are the better bet
MAX_GATES = 2_000_000


class Shots(NamedTuple):
    """How many ran, and how often each place of the basis came up with a zero flag.

    A job with no basis has only the place 0.
    """

    shots: int
    hits: Counter[int]


class Engine(ABC):
    name: str
    is_exact = True
    may_take_real_shots = False
    least_norm = 1e-4  # a fainter state takes more calls than gates can be run for

    def __init__(self, source: Block, atoms: ComputedDictionary, device: Device | None) -> None:
        self.source, self.atoms, self.device = source, atoms, device
        self._check()

    @abstractmethod
    def chances(self, job: Job) -> tuple[Integers, Floats]:
        """Places, and the chance of each together with a zero flag."""

    def run(self, job: Job, shots: int, rng: np.random.Generator) -> Shots:
        places, chances = self.chances(job)
        if not (hits := binomial(rng, shots, chances.sum())):
            return Shots(shots, Counter())
        shares = chances / chances.sum()
        if hits < len(places):
            return Shots(shots, Counter(rng.choice(places, hits, p=shares).tolist()))
        counts = zip(places.tolist(), rng.multinomial(hits, shares).tolist(), strict=True)
        return Shots(shots, +Counter(dict(counts)))

    def shots_for(self, asked: int) -> int:
        """A backend may run more."""
        if self.device is None:
            return asked
        return self.device.shots_run(max(asked, self.device.least_shots))

    def program(self, job: Job) -> Program:
        return program_of(job, self.source, self.atoms.union)

    def _check(self) -> None:
        if self.device is not None:
            raise ValueError(f'the {self.name} engine takes no backend; use engine="gates"')
        if (qubits := self.atoms.union.data_bits) > MAX_SIMULATED_QUBITS:
            raise TooLargeError(
                f"the {self.name} engine holds the state, and {qubits} qubits of data are past its "
                f'limit of {MAX_SIMULATED_QUBITS}; try engine="gates"'
            )


class Analytic(Engine):
    """It simulates the user's circuit once, and has a formula for all the rest."""

    name = "analytic"
    least_norm = 1e-9

    def _check(self) -> None:
        super()._check()
        if self.atoms.shape[1] > MAX_PRODUCTS:
            raise TooLargeError(
                f"the analytic engine holds an inner product for each atom, and its limit is "
                f'{MAX_PRODUCTS:,}; try engine="gates"'
            )
        self._atoms_of = cache(self.atoms.union.atoms_of)
        self._latest: tuple[Code, Floats] | None = None

    @cached_property
    def state(self) -> Numbers:
        from ..._machines.sparse.branches import Branches  # Numba loads slowly

        steps, width = list(self.source.steps()), self.source.num_qubits
        branches = Branches.basis_state(width)
        # A table of 2**20 rotations would take a quarter of an hour, gate by gate.
        if steps and (vector := getattr(steps[0][0], "exact_vector", None)) is not None:
            branches = Branches.of_vector(width, steps.pop(0)[1], vector)
        kept = _run_to_zero_flag(branches, steps, self.source.registers["flag"])
        state = np.zeros(self.atoms.shape[0], complex)
        state[branches.words(self.source.registers["data"])[0, kept]] = branches.amplitudes[kept, 0]
        return checks.simplest(state)

    def chances(self, job: Job) -> tuple[Integers, Floats]:
        if self._latest is None or self._latest[0] != job.code:
            residual = self.state - self.atoms.combine(by_atom(job.code, self.atoms.union))
            self._latest = job.code, abs(self.atoms.products(residual) / scale_of(job.code)) ** 2
        chances = self._latest[1][self._atoms_of(job.basis or 0)]
        amplified = sin(job.calls * asin(min(1.0, (plain := chances.sum()) ** 0.5))) ** 2
        if job.basis is None or not plain:
            return np.zeros(1, np.int64), np.array([amplified])
        return np.arange(len(chances)), chances * (amplified / plain)


class Sparse(Engine):
    name = "sparse"

    def chances(self, job: Job) -> tuple[Integers, Floats]:
        from ..._machines.sparse.branches import Branches  # Numba loads slowly

        program = self.program(job)
        branches = Branches.basis_state(program.width)
        kept = _run_to_zero_flag(branches, program.steps, program.registers["flag"])
        data = () if job.basis is None else program.registers["data"]
        places, where = np.unique(
            branches.words(data)[0, kept].astype(np.int64), return_inverse=True
        )
        return places, np.asarray(np.bincount(where, branches.chances()[kept], len(places)), float)


class Gates(Engine):
    """Exact chances from Aer's statevector if the circuit is narrow, and otherwise real shots."""

    name = "gates"
    may_take_real_shots = True

    def _check(self) -> None:
        self.is_exact = self.device is None or self.device.is_ideal_aer

    def program(self, job: Job) -> Program:
        program = super().program(job)
        counted = GateCounter(formulas=True).of_steps(program.width, program.steps)
        if (gates := counted.gates.total()) > MAX_GATES:
            raise TooLargeError(
                f"a circuit with {job.calls} calls of yours has {gates:,} gates, and the limit for "
                f'the gates engine is {MAX_GATES:,}; try a smaller max_calls, or engine="analytic"'
            )
        if self.device is not None and program.width > (self.device.width or program.width):
            raise TooLargeError(
                f"the residual's circuit has {program.width} qubits, and the backend has "
                f'{self.device.width}; "identity+walsh" is the dictionary that needs the fewest'
            )
        return program

    def chances(self, job: Job) -> tuple[Integers, Floats]:
        return self._exact(self.program(job))

    def run(self, job: Job, shots: int, rng: np.random.Generator) -> Shots:
        if self.device is None and super().program(job).width <= MAX_STATEVECTOR_QUBITS:
            return super().run(job, shots, rng)
        program = self.program(job)
        device = self.device or Device(AerSimulator(method="matrix_product_state"), None)
        # The user's circuit alone may have no gate that a noise model acts on.
        circuit = device.prepare(program, check_noise=bool(job.code))
        (outcomes,) = device.outcomes([circuit], max(shots, device.least_shots), rng)
        return Shots(outcomes.total(), Counter(_with_zero_flag(outcomes, program)))

    def _exact(self, program: Program) -> tuple[Integers, Floats]:
        aer = AerSimulator(method="statevector", max_parallel_threads=1, zero_threshold=1e-20)
        circuit = to_aer(program.circuit(), aer, None)
        circuit.append(SaveProbabilitiesDict(len(program.measured)), program.measured)
        found = _with_zero_flag(run_job(aer, circuit).data()["probabilities_dict"], program)
        return np.array([*found], np.int64), np.array([*found.values()], float).clip(0)


def _run_to_zero_flag(branches: "Branches", steps: Sequence[Placed], flag: Wires) -> Any:
    """Run the steps on these branches, and give the mask of those whose flag then reads zero."""
    from ..._machines.sparse.simulator import Simulator  # Numba loads slowly

    simulator = Simulator()
    simulator.run(simulator.load(steps), branches)
    branches.to_z_basis()
    return ~branches.words(flag).any(axis=0)


def _with_zero_flag(outcomes: Any, program: Program) -> dict[int, Any]:
    flags = len(program.registers["flag"])
    return {number >> flags: each for number, each in outcomes.items() if not number % 2**flags}


ENGINES = {engine.name: engine for engine in (Gates, Sparse, Analytic)}


def engine_for(
    name: str, source: Block, atoms: ComputedDictionary, device: Device | None
) -> Engine:
    """For "auto", it is `analytic` if it can hold the state, and otherwise `gates`."""
    if checks.choice(name, "engine", ["auto", *ENGINES]) in ENGINES:
        return ENGINES[name](source, atoms, device)
    fits = atoms.union.data_bits <= MAX_SIMULATED_QUBITS and atoms.shape[1] <= MAX_PRODUCTS
    return (Analytic if fits and device is None else Gates)(source, atoms, device)
