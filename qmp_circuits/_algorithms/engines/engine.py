"""What an engine is: its limits, and a way to get the outcomes of a probe."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._circuits.blocks import Program
from ..._circuits.loading.base import BaseLoader
from ..._machines.machine import Machine, Random, Size, excess
from ..._machines.noise import Noise
from ..._shared.checks import Floats, Integers
from ..._shared.errors import TooLargeError, option
from ..._shared.progress import report
from ..dictionaries.computed import MAX_PRODUCTS
from ..dictionaries.operands import Operands
from ..searches.probe import Outcome, Probe, draw_from
from ..searches.search import Search
from .size import COUNTED, counted_size, plain_size

DISTRIBUTION_SHOTS = 1024  # where a distribution is not exact


class RawCounts(NamedTuple):
    """The cells of a table of counts that are not zero."""

    rows: Integers
    readings: Integers
    times: Integers


class Found(NamedTuple):
    """The best atom, its inner product with the residual, and the circuits that were run."""

    atom: int
    value: complex
    probes: tuple[Probe, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    raw_counts: tuple[RawCounts | None, ...] = ()  # of the circuits that ran for many shots

    def counts(self) -> tuple[int, int, int]:
        """Loader calls, draws and rounds."""
        probes = self.probes
        return (
            sum(p.calls for p in probes),
            sum(p.shots for p in probes),
            sum(p.rounds for p in probes),
        )


class Engine:
    """A new engine needs a `name`, `limits` on the figures in `size.py`, and a `distribution`."""

    name: str
    limits: Size
    machine: Machine  # of an engine that `runs_gates`
    computes = ""  # what really runs, for a summary
    has_circuits = True  # False for a baseline, which runs no search
    runs_gates = False  # whether its outcomes come from the circuit's gates
    estimates = True  # whether its inner products have errors
    is_exact = False  # whether its outcomes follow the circuit's own distribution
    runs_any_circuit = False  # whether it runs those that a user's own search builds
    takes_backend = takes_noise = False

    def __init__(self, backend: Any = None, noise: Noise | None = None) -> None:
        self.backend, self.noise = backend, noise

    def distribution(self, probe: Probe, operands: Operands) -> Floats:
        """P[atom, reading] when the probe's circuit is measured. By default, its closed form."""
        return probe.distribution(operands)

    def draw(self, probe: Probe, operands: Operands, rng: Random) -> Outcome:
        """One measurement."""
        return draw_from(self.distribution(probe, operands), rng)

    def shares(self, probe: Probe, operands: Operands, shots: int, rng: Random) -> Floats:
        """The distribution as `shots` measurements show it."""
        (counts,) = self.counts([replace(probe, shots=shots)], operands, rng)
        return counts[: probe.shape[0]] / counts.sum()

    def zeros(self, probes: Iterable[Probe], operands: Operands, shots: int, rng: Random) -> Floats:
        """For each probe, the share of `shots` measurements that read zero."""
        chances = np.array([self.distribution(probe, operands)[0, 0] for probe in probes])
        return rng.binomial(shots, chances.clip(0, 1)) / shots

    def counts(self, probes: Sequence[Probe], operands: Operands, rng: Random) -> list[Floats]:
        """How often each outcome comes up, in the shots that these probes all ask for."""
        found = []
        for probe in probes:
            table = self.distribution(probe, operands)
            counts = rng.multinomial(probe.shots, table.ravel() / table.sum())
            found.append(counts.reshape(table.shape).astype(float))
        return found

    def sweep(self, search: Search, operands: Operands, rng: Random) -> Found:
        meter = _Meter(self, search, operands, rng)
        atom, value = search.run(meter, rng)
        value *= float(operands.residual.norm)
        return Found(
            atom, value, tuple(meter.probes), tuple(meter.outcomes), tuple(meter.raw_counts)
        )

    def excess(self, search: Search, probe: Probe) -> str:
        """The limits that this circuit goes past, in words."""
        size = plain_size(probe)
        if not search.settings.memory.has_formula and (over := excess(size, self.limits)):
            return over  # counting a user's memory would build it
        if COUNTED & self.limits.keys():
            size |= counted_size(search, probe)
        return excess(size, self.limits_for(size))

    def is_slow(self, search: Search, probe: Probe) -> bool:
        """Whether a sweep of such circuits takes more than minutes, and so is not advised."""
        return False

    def limits_for(self, size: Size) -> Size:
        """The limits that hold for a circuit of this size."""
        return self.limits


class Analytic(Engine):
    name = "analytic"
    computes = "no circuit runs; NumPy draws each outcome from its exact distribution"
    is_exact = True
    limits = {"phase bits": 22, "inner products": MAX_PRODUCTS}

    def draw(self, probe: Probe, operands: Operands, rng: Random) -> Outcome:
        return probe.draw(operands, rng)


class _Meter:
    """What a search measures with. It keeps the record of what ran."""

    def __init__(self, engine: Engine, search: Search, operands: Operands, rng: Random) -> None:
        self._engine, self._search, self._operands, self._rng = engine, search, operands, rng
        self.probes: list[Probe] = []
        self.outcomes: list[Outcome] = []
        self.raw_counts: list[RawCounts | None] = []

    def loaders(self, angle_bits: int, atom: int | None) -> tuple[BaseLoader, BaseLoader]:
        return self._operands.loaders(angle_bits, atom)

    def check(self, program: Program) -> None:
        if over := self._engine.machine.excess(program):
            raise TooLargeError(
                f"your circuit is too large for the {self._engine.name} engine: it has {over}",
                option(memory="rotations") + " gives the narrowest loaders",
            )

    def __call__(self, probe: Probe) -> Outcome:
        report("searching, circuits", len(self.probes), self._search.draws)
        self.probes.append(probe)
        self.raw_counts.append(None)
        self.outcomes.append(self._engine.draw(probe, self._operands, self._rng))
        return self.outcomes[-1]

    def counts(self, probes: Sequence[Probe]) -> list[Floats]:
        report("searching, circuits", len(self.probes), self._search.draws)
        tables = self._engine.counts(probes, self._operands, self._rng)
        for probe, table in zip(probes, tables, strict=True):
            row = int(table[: probe.shape[0], 0].argmax())
            self.probes.append(replace(probe, shots=int(table.sum())))
            self.outcomes.append((row, int(table[row, 0])))
            cells = np.nonzero(table)
            self.raw_counts.append(RawCounts(cells[0], cells[1], table[cells].astype(np.int64)))
        return tables
