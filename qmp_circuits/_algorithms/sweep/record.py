"""The circuits that a sweep ran, and what each of them gave."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit

from ..._circuits.blocks import Program
from ..._circuits.search.oracle import Objective
from ..._machines.counting.cost import Cost
from ..._machines.noise import Noise, noise_notes
from ..._shared.checks import Floats
from ..._shared.display import Tabular
from ..dictionaries.operands import Operands
from ..engines.choice import engine_for
from ..engines.engine import Found, RawCounts
from ..engines.layout import SweepLedger
from ..searches.durr_hoyer import DurrHoyer
from ..searches.probe import Probe
from ..searches.search import Search
from ..sizing.settings import promise_notes

COLUMNS = (
    "circuit",
    "start",
    "threshold",
    "degree",
    "phase bits",
    "rounds",
    "shots",
    "calls",
    "atom",
    "value",
)


class Terms(NamedTuple):
    """What a picture of a search calls things."""

    item: str
    value: str
    scaled: str
    calls: str


@dataclass(frozen=True, repr=False)
class Record(Tabular):
    """A table with a row for each circuit. Thresholds and values are shares of |r|."""

    _engine: str
    _found: Found
    _operands: Operands
    _search: Search
    _noise: Noise | None = None
    terms = Terms("atom", "z", "z / |r|", "loader calls")

    def __repr__(self) -> str:
        return str(self)

    @cached_property
    def resources(self) -> Cost:
        return self.ledger.cost()

    @property
    def ledger(self) -> SweepLedger:
        return self._ledger_of(self._found.probes)

    def costs(self) -> Iterator[Cost]:
        """Of each circuit in turn."""
        return (self._ledger_of([probe]).cost() for probe in self._found.probes)

    def _ledger_of(self, probes: Iterable[Probe]) -> SweepLedger:
        return SweepLedger(self._search).add_probes(probes, self._operands)

    @property
    def objective(self) -> Objective:
        return self._search.settings.objective

    def programs(self) -> Iterator[Program]:
        return (probe.program(self._operands) for probe in self._found.probes)

    def circuits(self) -> Iterator[QuantumCircuit]:
        return (program.circuit() for program in self.programs())

    @property
    def items(self) -> int:
        return self._search.atoms

    def chances(self) -> tuple[str, list[list[Floats]]]:
        """An engine's name, and what it gives for each atom's chance in each circuit of the paper's
        search, before any round and after each."""
        if not isinstance(self._search, DurrHoyer):
            raise ValueError(
                'only the paper\'s search, "durr-hoyer", has rounds to show one by one'
            )
        name = "sparse" if self._engine in ("sparse", "gates") else "aer"
        engine = engine_for(name, None, self._search)

        def after(probe: Probe, rounds: int) -> Floats:
            return engine.distribution(replace(probe, rounds=rounds), self._operands).sum(axis=1)

        probes = [probe for probe in self._found.probes if probe.kind == "search"]
        return name, [[after(each, k) for k in range(each.rounds + 1)] for each in probes]

    def counts(self) -> list[dict[Any, int] | None]:
        """For each circuit: how often each value was measured, or None if it was a single draw.

        A sample of one basis gives atoms, and a Hadamard test gives its flag. A sample of stored
        atoms gives pairs of an atom and 0 for a zero flag, or 1 for any other. Your own circuits
        give what `measure` gave.
        """
        pairs = zip(self._found.probes, self._found.raw_counts, strict=True)
        return [None if raw is None else _by_value(probe, raw) for probe, raw in pairs]

    def describe(self, atom: int) -> str:
        return self._search.outline.dictionary.describe(atom)

    def facts(self) -> dict[str, object]:
        calls, draws = self._found.counts()[0], len(self._found.probes)
        return {"engine": self._engine, "circuits": draws, "loader calls": calls}

    def notes(self) -> list[str]:
        return ["Thresholds and values are shares of the residual's norm.", *self.caveats()]

    def caveats(self) -> list[str]:
        if not self._found.probes:
            return []
        return promise_notes(self._search.settings.xi) + noise_notes(self._noise)

    def records(self) -> list[dict[str, object]]:
        ran = zip(self._found.probes, self._found.outcomes, strict=True)
        rows = [{"rounds": p.rounds, "calls": p.calls} | p.describe(outcome) for p, outcome in ran]
        used = [name for name in COLUMNS if any(name in row for row in rows)]
        return [{name: row.get(name) for name in used} for row in rows]


def _by_value(probe: Probe, raw: RawCounts) -> dict[Any, int]:
    cells = zip(*(column.tolist() for column in raw), strict=True)
    return dict(
        sorted((probe.measured_value(row, reading), times) for row, reading, times in cells)
    )
