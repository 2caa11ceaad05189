"""The circuits that a search of a table ran, and what each of them gave."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from qiskit.circuit import QuantumCircuit

from ..._circuits.blocks import Program
from ..._circuits.search.oracle import Objective, score
from ..._machines.counting.cost import Cost
from ..._machines.ledger import Ledger, Listing
from ..._machines.noise import Noise, noise_notes
from ..._machines.sparse.machine import SparseMachine
from ..._shared.checks import Floats
from ..._shared.display import Tabular
from ..sizing.plan import SYNTHESIS_SHARE
from ..sweep.record import Terms
from .table import Draw, Table


@dataclass(frozen=True, repr=False)
class TableRecord(Tabular):
    """It offers what a sweep's record does. Its atoms are the table's entries."""

    _engine: str
    _table: Table
    _delta: float
    _noise: Noise | None
    _ran: list[tuple[Draw, tuple[int, int] | None]]
    terms = Terms("entry", "value", "value", "queries")

    def __repr__(self) -> str:
        return str(self)

    @property
    def objective(self) -> Objective:
        return self._table.objective

    @cached_property
    def resources(self) -> Cost:
        return self.ledger.cost()

    @property
    def ledger(self) -> Ledger:
        return self._ledger_of(draw for draw, _ in self._ran)

    def costs(self) -> Iterator[Cost]:
        return (self._ledger_of([draw]).cost() for draw, _ in self._ran)

    def _ledger_of(self, draws: Iterable[Draw]) -> Ledger:
        ledger = Ledger(SYNTHESIS_SHARE * self._delta, self._about)
        for draw in draws:
            shape = Listing("search", draw, partial(self._table.program, draw))
            ledger.add(shape, 1, draw.rounds, draw.queries)
        return ledger

    def _about(self) -> dict[str, object]:
        table = self._table
        about: dict[str, object] = {"words": len(table.words), "word_bits": table.word_bits}
        return about | {"objective": table.objective, "memory": table.memory.given}

    def programs(self) -> Iterator[Program]:
        return (self._table.program(draw) for draw, _ in self._ran)

    def circuits(self) -> Iterator[QuantumCircuit]:
        return (program.circuit() for program in self.programs())

    @property
    def items(self) -> int:
        return len(self._table.words)

    def chances(self) -> tuple[str, list[list[Floats]]]:
        machine, table = SparseMachine(), self._table

        def after(draw: Draw, rounds: int) -> Floats:
            chances = machine.chances(table.program(draw._replace(rounds=rounds)))
            return chances.reshape(-1, 2**table.word_bits).sum(axis=1)[: self.items]

        return machine.name, [[after(d, k) for k in range(d.rounds + 1)] for d, _ in self._ran]

    def counts(self) -> list[None]:
        return [None] * len(self._ran)

    def describe(self, atom: int) -> str:
        return ""

    def facts(self) -> dict[str, object]:
        queries = sum(draw.queries for draw, _ in self._ran)
        return {"engine": self._engine, "circuits": len(self._ran), "queries": queries}

    def notes(self) -> list[str]:
        return self.caveats()

    def caveats(self) -> list[str]:
        notes = ["The atom is an index of the table, and a loader call is a query of it."]
        if (step := self._table.step) != 1:
            notes.append(f"Values were rounded to multiples of {step:.3g}.")
        return notes + noise_notes(self._noise)

    def records(self) -> list[dict[str, object]]:
        return [self._row(draw, found) for draw, found in self._ran]

    def _row(self, draw: Draw, found: Any) -> dict[str, object]:
        step, objective, threshold = self._table.step, self.objective, None
        if draw.best is not None:
            threshold = step * (abs(draw.best) if objective == "abs" else draw.best)
            if found and score(found[1], objective) <= score(draw.best, objective):
                found = None
        row = {"circuit": "search", "threshold": threshold, "rounds": draw.rounds}
        atom, value = (found[0], step * found[1]) if found else (None, None)
        return row | {"calls": draw.queries, "atom": atom, "value": value}
