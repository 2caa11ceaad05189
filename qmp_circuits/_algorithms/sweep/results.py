"""What a sweep returns."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from qiskit.circuit import QuantumCircuit

from ..._machines.counting.cost import Cost
from ..._shared.attached import Attached
from ..._shared.checks import Floats
from ..._shared.display import Tabular
from .record import Record


@dataclass(frozen=True)
class Selection(Tabular, Attached):
    """The atom that one sweep chose, or the entry that `find_maximum` found, and what that cost.

    Attributes:
        atom: A column of the dictionary.
        value: The estimate of its inner product with the residual, for the atom at unit length.
            It is complex if either of them is.
        engine: The engine that ran.
        guaranteed: Whether the sweep's promise covers this result.
        loader_calls: Calls of the dictionary's loader or its inverse, over all circuits run.
        draws: The shots that were measured. Only the sampling search takes several of a circuit.
        rounds: Their Grover rounds, in total.
    """

    atom: int
    value: Any  # a float, or complex
    engine: str
    guaranteed: bool
    loader_calls: int = 0
    draws: int = 0
    rounds: int = 0

    @property
    def record(self) -> Record:
        """A table of each circuit's threshold, degree and rounds, and what it found.

        Its `counts()` gives the raw counts of each circuit that ran for many shots.
        """
        return self.attachment

    @property
    def resources(self) -> Cost:
        """What the circuits that were run cost in all. It is worked out when first asked for."""
        return self.record.resources

    def circuits(self) -> Iterator[QuantumCircuit]:
        """The unmeasured circuits that this sweep ran, in order. A baseline engine ran none."""
        return self.record.circuits()

    def facts(self) -> dict[str, object]:
        facts = {name.replace("_", " "): value for name, value in asdict(self).items()}
        what = self.is_attached and self.record.describe(self.atom)
        return {"atom": self.atom, "what": what} | facts if what else facts

    def notes(self) -> list[str]:
        return self.record.caveats() if self.is_attached else []


@dataclass(frozen=True, eq=False)
class ShotEstimates(Tabular):
    """Inner products from repeating the test alone, with no amplitude estimation.

    Attributes:
        values: Shape (m,): z for the Hadamard test, |z| for the others.
        engine: The engine that ran.
        loader_calls: One for each shot of each atom.
    """

    values: Floats
    engine: str
    loader_calls: int

    def facts(self) -> dict[str, object]:
        return {"engine": self.engine, "loader calls": self.loader_calls}

    def records(self) -> list[dict[str, object]]:
        return [{"atom": atom, "value": value} for atom, value in enumerate(self.values.tolist())]
