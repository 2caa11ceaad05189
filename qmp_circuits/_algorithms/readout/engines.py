"""The outcomes of a read-out's circuits: from a machine, or from their closed form."""

from collections import Counter
from functools import cache, cached_property
from math import asin, sin
from typing import NamedTuple

import numpy as np

from ..._circuits.blocks import Block, Program
from ..._machines.compact.machine import CompactMachine
from ..._machines.devices.device import Device
from ..._machines.machine import Machine, check_takes, drawn
from ..._machines.named import MACHINES
from ..._machines.noise import Noise
from ..._machines.sparse.machine import SparseMachine
from ..._shared import checks
from ..._shared.checks import Floats, Numbers
from ..._shared.errors import TooLargeError
from ..._shared.statistics import binomial
from ..dictionaries.computed import MAX_PRODUCTS, ComputedDictionary
from .circuits import Job, by_atom, program_of, scale_of
from .sum_of_atoms import Code

MAX_SIMULATED_QUBITS = 22  # of data
SMALLER = 'try a smaller max_calls, the dictionary "identity+walsh", or engine="analytic"'


class Shots(NamedTuple):
    """How many ran, and how often each place of the basis came up with a zero flag.

    A job with no basis has only the place 0.
    """

    shots: int
    hits: Counter[int]


class OnMachine:
    least_norm = 1e-4  # a fainter state takes more calls than gates can be run for

    def __init__(self, source: Block, atoms: ComputedDictionary, machine: Machine) -> None:
        self.source, self.atoms, self._machine = source, atoms, machine
        self.name, self.is_exact, self.shots_run = machine.name, machine.is_exact, machine.shots_run
        self.may_take_real_shots = machine.takes_backend or not machine.is_exact

    def run(self, job: Job, shots: int, rng: np.random.Generator) -> Shots:
        program = program_of(job, self.source, self.atoms.union)
        # No two jobs begin alike, so each gets a machine with an empty cache.
        machine = type(self._machine)(self._machine.device, self._machine.noise)
        try:
            (counts,) = machine.counts([program], shots, rng)
        except TooLargeError as refusal:
            raise TooLargeError(refusal.cause, SMALLER) from None
        flags = len(program.registers["flag"])
        hits = {number >> flags: times for number, times in counts.items() if not number % 2**flags}
        return Shots(counts.total(), Counter(hits))


class Analytic:
    """It simulates the user's circuit once, and has a formula for all the rest."""

    name, least_norm, is_exact = "analytic", 1e-9, True
    takes_backend = takes_noise = may_take_real_shots = False

    def __init__(self, source: Block, atoms: ComputedDictionary) -> None:
        if atoms.shape[1] > MAX_PRODUCTS:
            cause = "the analytic engine holds an inner product for each atom, and its limit is "
            raise TooLargeError(f"{cause}{MAX_PRODUCTS:,}", 'try engine="gates"')
        self.source, self.atoms, self._atoms_of = source, atoms, cache(atoms.union.atoms_of)
        self._latest: tuple[Code, Floats] | None = None

    def shots_run(self, shots: int) -> int:
        return shots

    def run(self, job: Job, shots: int, rng: np.random.Generator) -> Shots:
        chances = self.chances(job)
        if not (hits := binomial(rng, shots, chances.sum())):
            return Shots(shots, Counter())
        if hits < len(chances):
            places = rng.choice(len(chances), hits, p=chances / chances.sum())
            return Shots(shots, Counter(places.tolist()))
        return Shots(shots, drawn(chances, hits, rng))

    def chances(self, job: Job) -> Floats:
        """Of each place, together with a zero flag."""
        if self._latest is None or self._latest[0] != job.code:
            residual = self._state - self.atoms.combine(by_atom(job.code, self.atoms.union))
            self._latest = job.code, abs(self.atoms.products(residual) / scale_of(job.code)) ** 2
        chances = self._latest[1][self._atoms_of(job.basis or 0)]
        amplified = sin(job.calls * asin(min(1.0, (plain := chances.sum()) ** 0.5))) ** 2
        if job.basis is None or not plain:
            return np.array([amplified])
        return chances * (amplified / plain)

    @cached_property
    def _state(self) -> Numbers:
        machine, steps, first = SparseMachine(), list(self.source.steps()), None
        # A table of 2**20 rotations would take a quarter of an hour, gate by gate.
        if steps and (vector := getattr(steps[0][0], "exact_vector", None)) is not None:
            first = machine.start(self.source.num_qubits, steps.pop(0)[1], vector)
        branches = machine.run(Program(self.source.registers, steps), first)
        return checks.simplest(branches.vector(*self.source.registers.values()))


Engine = OnMachine | Analytic


def engine_for(
    name: str, source: Block, atoms: ComputedDictionary, device: Device | None, noise: Noise | None
) -> Engine:
    """For "auto", it is `analytic` if it can hold the state, and otherwise `gates`."""
    is_held = (qubits := atoms.union.data_bits) <= MAX_SIMULATED_QUBITS
    if (
        checks.choice(name, "engine", ["auto", "gates", "sparse", "analytic", CompactMachine.name])
        == "auto"
    ):
        fits = is_held and atoms.shape[1] <= MAX_PRODUCTS
        name = "analytic" if fits and device is None else "gates"
        if noise is not None:
            name = "sparse"
    check_takes(MACHINES.get(name, Analytic), device, noise)
    if name != "gates" and not is_held:
        raise TooLargeError(
            f"the {name} engine holds the state, and {qubits} qubits of data are past its limit of "
            f"{MAX_SIMULATED_QUBITS}",
            'try engine="gates"',
        )
    if name in MACHINES:
        return OnMachine(source, atoms, MACHINES[name](device, noise))
    return Analytic(source, atoms)
