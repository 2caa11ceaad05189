"""What a read-out returns."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit import QuantumCircuit

from ..._circuits.blocks import as_circuit
from ..._machines.counting.cost import Cost
from ..._machines.noise import as_noise, noise_notes
from ..._shared.attached import Attached
from ..._shared.checks import Numbers
from ..._shared.display import Tabular
from ..dictionaries.circuit_dictionary import CircuitDictionary
from ..dictionaries.computed import MAX_PRODUCTS, check_products
from .sum_of_atoms import SumOfAtoms, union_of

ATOMS_SHOWN = 10
REASONS = {
    "max_atoms": "The error that was asked for needs more than max_atoms atoms.",
    "max_runs": "The error that was asked for needs more than max_runs runs.",
    "not sparse": "No atom stands out in what is left, so it is not sparse in this dictionary.",
    "stalled": "The residual stopped falling: it is not sparse in these atoms, or it is noise.",
    "no state": "That branch never came up, so any state there is too faint for this engine. If "
    "your circuit succeeds on other values, give them in where=.",
    "interrupted": "It was interrupted, so no bound was proved.",
}
ENGINE_NOTES = {
    "analytic": "The analytic engine simulated your circuit once, and drew every shot from a "
    "formula. The runs are those that a quantum computer would make."
}
BASES_NOTE = (
    "This reading is over your own bases, which its file does not hold. For its values, plot and "
    "circuit, pass the same bases again: load_result(path, dictionary=bases)."
)
BRANCH_NOTE = (
    "Only the branch in which the other qubits are 0 was read, and it is not the whole state. If "
    "your circuit succeeds on other values, give them in where=."
)
UNPROVED_NOTE = "This run may have had noise, which the proof does not allow for."


class Ran(NamedTuple):
    """What a reading knows of its run, short of the circuits. So all of it can be saved."""

    dictionary: CircuitDictionary | None  # unless it was loaded without the user's own bases
    settings: dict[str, Any]
    history: list[tuple[int, int, float]]
    branch: str
    norm: tuple[float, float]
    deepest: int
    doubts: Sequence[str]
    cost: Cost | None = None  # of a loaded reading


@dataclass(frozen=True, eq=False)
class Reading(Tabular, Attached):
    """A state as a few atoms: ``sum_k weights[k] * atom(atoms[k])``.

    Attributes:
        atoms: Their numbers in the dictionary, the largest weight first.
        weights: Real, unless the state or the atoms were found to be complex.
        error: A bound on the distance from the state, as a share of the state's norm.
        runs: How often your circuit or its inverse ran, over all shots.
        guaranteed: Whether `error` is proved, with probability 1 - delta. It may be proved and yet
            larger than was asked for, and `stop_reason` then says why.
        stop_reason: "error" if the error asked for was reached. Otherwise "max_atoms", "max_runs",
            "not sparse", "stalled", "no state", or "interrupted" (in the `result` of an exception).
        engine: The engine that ran.
    """

    atoms: list[int]
    weights: Numbers
    error: float
    runs: int
    guaranteed: bool
    stop_reason: str
    engine: str
    _ran: Ran = field(repr=False)

    @property
    def settings(self) -> dict[str, Any]:
        """Keyword arguments, with the seed, that make `read_out` repeat this run.

        A `backend` and a `pass_manager` are not among them, and must be passed again.
        """
        return deepcopy(self._ran.settings)

    @property
    def dictionary(self) -> CircuitDictionary:
        """The `CircuitDictionary` that the atoms come from."""
        if self._ran.dictionary is None:
            raise ValueError(BASES_NOTE)
        return self._ran.dictionary

    def values(self, indices: ArrayLike) -> Numbers:
        """The state's own amplitudes at these indices, from the atoms. They are not rescaled.

        Args:
            indices: Integers from 0 to n - 1, in any shape. The answer has the same shape.
        """
        atoms, places = union_of(self.dictionary), np.asarray(indices)
        length = atoms.shape[0]
        if places.size and (
            places.dtype.kind not in "iu" or places.min() < 0 or places.max() >= length
        ):
            raise ValueError(f"indices must be integers from 0 to {length - 1}")
        flat, weights = places.astype(np.int64).ravel(), self._by_atom()
        if length <= min(8 * len(flat), MAX_PRODUCTS):  # a fast transform is then quicker
            return atoms.combine(weights)[flat].reshape(places.shape)
        terms = (weight * atoms.entries(atom, flat) for atom, weight in weights.items())
        return sum(terms, np.zeros(len(flat))).reshape(places.shape)

    def array(self) -> Numbers:
        """All of `values`, in the dictionary's shape: (n,), or a grid's (height, width)."""
        check_products(len(self.dictionary), "amplitudes", "ask values() for those that you need")
        return union_of(self.dictionary).combine(self._by_atom()).reshape(self.dictionary.sides)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a JSON file that `load_result` opens. It holds the costs, and not your circuit.

        Args:
            path: It gets the whole file, or is left as it was.
        """
        from ..._reports.saved.reading_file import save_reading

        save_reading(self, self._ran, path)

    def circuit(self) -> QuantumCircuit:
        """A circuit of one `SumOfAtoms`, which prepares this code on data, flag and work."""
        if not self.atoms:
            raise ValueError("this reading has no atoms, so there is no state to prepare")
        return as_circuit(SumOfAtoms(self.dictionary, self._by_atom()))

    @cached_property
    def resources(self) -> Cost:
        """What all shots cost together, your circuit included. It is counted on first use."""
        return self._ran.cost or self.attachment.ledger.cost()

    def stages(self) -> list[dict[str, object]]:
        """A record for each stage: the `runs` and `atoms` so far, and an unproved `error`."""
        return [
            dict(zip(("runs", "atoms", "error"), row, strict=True)) for row in self._ran.history
        ]

    def facts(self) -> dict[str, object]:
        least, most = self._ran.norm
        branch = {"branch": self._ran.branch, "its norm": f"{least:.3g} to {most:.3g}"}
        return {
            "engine": self.engine,
            "guaranteed": self.guaranteed,
            **(branch if self._ran.branch else {}),
            "atoms": len(self.atoms),
            "error, at most": self.error,
            "stop reason": self.stop_reason,
            "runs of your circuit": self.runs,
            "most runs in one shot": self._ran.deepest,
        }

    def rows(self) -> list[dict[str, object]]:
        """A record for each atom: its number, `what` it is, and its `weight`."""
        atoms = self._ran.dictionary
        return [
            {"atom": atom, "what": atoms.describe(atom) if atoms else "", "weight": weight}
            for atom, weight in self._by_atom().items()
        ]

    def records(self) -> list[dict[str, object]]:
        return self.rows()[:ATOMS_SHOWN]

    def notes(self) -> list[str]:
        notes = [REASONS.get(self.stop_reason), ENGINE_NOTES.get(self.engine)]
        notes += [BASES_NOTE] if self._ran.dictionary is None else []
        if not self._ran.settings["where"] and self._ran.norm[1] < 1 and self.atoms:
            notes.append(BRANCH_NOTE)
        notes[:0] = [f"Warning: {warning}" for warning in warnings_of(self)]
        if len(self.atoms) > ATOMS_SHOWN:
            notes.insert(0, f"{len(self.atoms) - ATOMS_SHOWN:,} smaller atoms are in rows().")
        if not self.guaranteed and self.stop_reason != "interrupted":
            doubts = self._ran.doubts
            notes += [f"Not guaranteed: {doubt}." for doubt in doubts] or [UNPROVED_NOTE]
        return [*filter(None, notes), *noise_notes(as_noise(self.settings["noise"]))]

    def _by_atom(self) -> dict[int, complex]:
        return dict(zip(self.atoms, self.weights.tolist(), strict=True))


def warnings_of(reading: Reading) -> list[str]:
    found, amplitudes = [], 2 ** len(reading.settings["qubits"])
    if reading.error >= 1 and reading.stop_reason != "interrupted":
        found.append(
            f"nothing is proved. This reading stopped early ({reading.stop_reason}) with a bound "
            f"of {reading.error:.3g}, so it may be no nearer the state than no atoms at all."
        )
    if len(reading.atoms) > amplitudes:
        found.append(
            f"this reading has {len(reading.atoms):,} atoms, but the state has only {amplitudes:,} "
            "amplitudes. One basis would describe it with fewer."
        )
    return found
