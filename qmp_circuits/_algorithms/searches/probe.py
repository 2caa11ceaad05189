"""A probe: one circuit that a search asks for, described without any data."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._circuits.blocks import Block, Program, bits_for
from ..._shared.checks import Floats
from ..dictionaries.operands import Loaders, Operands

Outcome = tuple[int, int] | None  # (atom, reading), or None if it is of no use to the search


@dataclass(frozen=True)
class Probe(ABC):
    """It knows its gates, for the engines that run them, and its outcomes in closed form."""

    rounds: int  # of amplitude amplification
    # Probes that differ only in this are one circuit, which is built and transpiled once.
    shots: int = field(default=1, compare=False, kw_only=True)
    # For an engine's limits: how many circuits like this one are run, as one for each basis is.
    alike: int = field(default=1, compare=False, kw_only=True)
    is_built = False  # whether its gates were built already, and so are counted as they are
    is_compared = False  # whether its counts are held against those of others in its batch

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """The atoms and the readings that a measurement can give."""

    @property
    @abstractmethod
    def calls(self) -> int:
        """Calls of the atoms' loader or its inverse, over all shots."""

    @abstractmethod
    def size(self) -> dict[str, int]:
        """The figures that engines set limits on."""

    def batches(self) -> list[int]:
        """The shots of each job, if a sweep sends it in as many as it may."""
        return [self.shots]

    def costliest(self) -> "Probe":
        """With no rounds, a probe whose blocks have the same Toffolis and rotations as this one's,
        and no fewer gates. Many probes share it, so it is counted only once."""
        return replace(self, rounds=0, shots=1)

    @property
    def kind(self) -> str:
        """What a record and a breakdown call its circuit."""
        return type(self).__name__.lower()

    def describe(self, outcome: Outcome) -> dict[str, object]:
        """Its row in the record of a sweep."""
        return {"circuit": self.kind, "atom": outcome and outcome[0]}

    def measured_value(self, row: int, reading: int) -> Any:
        """What a cell of its table of counts is called in a record."""
        return row, reading

    @abstractmethod
    def program(self, operands: Loaders) -> Program:
        """The gates. The reading is the low part of what is measured, and the atom the high."""

    def blocks(self, operands: Loaders) -> dict[str, Block]:
        """The blocks that users can draw and cost, innermost first. The last is one "round"."""
        return {}

    def tabulate(self, chances: Floats) -> Floats:
        """From the distribution of the measured qubits to P[atom, reading]."""
        return chances.reshape(-1, self.shape[1])

    @abstractmethod
    def distribution(self, operands: Operands) -> Floats:
        """P[atom, reading], in closed form."""

    def draw(self, operands: Operands, rng: np.random.Generator) -> Outcome:
        return draw_from(self.distribution(operands), rng)


def zero_or_not(chances: Floats, atoms: int) -> Floats:
    """P[atom, 0] is the chance that all qubits measured below the atom's are zero."""
    table = chances.reshape(2 ** bits_for(atoms), -1)
    return np.stack([table[:, 0], table[:, 1:].sum(axis=1)], axis=1)


def draw_from(table: Floats, rng: np.random.Generator) -> tuple[int, int]:
    chances = table.ravel()
    return divmod(int(rng.choice(table.size, p=chances / chances.sum())), table.shape[1])
