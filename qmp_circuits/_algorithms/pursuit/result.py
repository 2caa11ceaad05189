"""What a pursuit returns."""

from dataclasses import dataclass, field
from functools import cached_property
from math import hypot
from os import PathLike
from typing import Any

from ..._machines.counting.cost import Cost
from ..._machines.noise import as_noise, noise_notes
from ..._shared.attached import Attached
from ..._shared.checks import Numbers
from ..._shared.display import Tabular
from ..._shared.public import Public
from ..dictionaries.fingerprint import Fingerprint
from ..dictionaries.operands import Operands
from ..engines import ENGINES
from ..engines.layout import SweepLedger
from ..searches.probe import Probe
from ..searches.search import Search
from ..sizing.settings import promise_notes


@dataclass(frozen=True)
class Step(Public):
    """One accepted iteration.

    Attributes:
        atom: The column that was chosen.
        value: The multiple of that atom, at unit length, that was taken from the residual. With
            `refit`, its exact inner product with the residual before the refit.
        residual_norm: The residual's norm after the step.
        loader_calls: Calls of the dictionary's loader or its inverse; 0 for a baseline engine.
        draws: The shots that were measured.
        rounds: Their Grover rounds, in total.
        tree_updates: The nodes of the residual's tree that were recomputed.
    """

    atom: int
    value: Any  # a float, or complex
    residual_norm: float
    loader_calls: int
    draws: int
    rounds: int
    tree_updates: int


@dataclass(frozen=True)
class Ran:
    """The circuits of a pursuit's sweeps, a rejected one included."""

    search: Search
    delta: float
    sweeps: list[tuple[Operands | None, tuple[Probe, ...]]]  # operands only for a user's memory
    fingerprint: Fingerprint | None = None  # of stored atoms; the search holds computed ones
    atoms: Any = None  # a `CircuitDictionary`, or those stored atoms that are in use, by number
    backend: str | None = None
    moves: list[dict[int, complex]] = field(default_factory=list)  # each step's new coefficients

    @cached_property
    def resources(self) -> Cost:
        return self.ledger.cost()

    @property
    def ledger(self) -> SweepLedger:
        ledger = SweepLedger(self.search, self.delta)
        for operands, probes in self.sweeps:
            ledger.add_probes(probes, operands)
        return ledger


@dataclass(frozen=True, eq=False)
class Result(Tabular, Attached):
    """A sparse code: ``dictionary @ coefficients + residual`` is the signal.

    For a real signal over complex atoms, take the real part of that product.

    Attributes:
        coefficients: Shape (m,), for the atoms as given.
        residual: Shape (n,).
        steps: One `Step` for each accepted iteration.
        stop_reason: "tol", "exact" (only rounding error is left), "max_atoms", "max_iterations",
            "stalled" (a step did not shrink the residual, and was rejected), "none_positive" (with
            `positive`, the best atom's value was not, so none is above 2 xi |r|), or "interrupted"
            (in the `result` of an exception).
        engine: The engine that ran.
        guaranteed: Whether every sweep keeps its promise, with probability 1 - delta in all.
        loader_calls: The total over all sweeps, a rejected one included.
        settings: Keyword arguments, with the seed, that make `matching_pursuit` repeat this run.
            A `backend` and a `pass_manager` are not among them, and must be passed again.
    """

    coefficients: Numbers
    residual: Numbers
    steps: tuple[Step, ...]
    stop_reason: str
    engine: str
    guaranteed: bool
    loader_calls: int
    settings: dict[str, Any]

    @property
    def atoms(self) -> list[int]:
        """The atoms in use, in the order of their first choice."""
        chosen = dict.fromkeys(step.atom for step in self.steps)
        return [j for j in chosen if self.coefficients[j] or not self.settings.get("positive")]

    @property
    def residual_norm(self) -> float:
        """The norm of the final residual."""
        return hypot(*abs(self.residual))

    @property
    def resources(self) -> Cost:
        """What the circuits of all sweeps cost together. It is worked out when first asked for."""
        return self.attachment.resources

    def save(self, path: str | PathLike[str]) -> None:
        """Write the JSON file that ``qmp encode`` writes, which `load_result` opens.

        It holds the atoms in use or their dictionary's name, and not the residual.

        Args:
            path: It gets the whole file, or is left as it was.
        """
        from ..._reports.saved.result_file import save_pursuit

        save_pursuit(self, path)

    def facts(self) -> dict[str, object]:
        return {
            "engine": self.engine,
            "guaranteed": self.guaranteed,
            "atoms": len(self.atoms),
            "residual norm": self.residual_norm,
            "stop reason": self.stop_reason,
            "loader calls": self.loader_calls,
        }

    def notes(self) -> list[str]:
        return notes_on(self.settings)

    def records(self) -> list[dict[str, object]]:
        rows: list[dict[str, object]] = []
        for number, step in enumerate(self.steps, 1):
            what = self.is_attached and self.attachment.search.outline.dictionary.describe(
                step.atom
            )
            row = {"step": number, "atom": step.atom} | ({"what": what} if what else {})
            rows.append(row | {name.replace("_", " "): v for name, v in vars(step).items()})
        return rows


def notes_on(settings: dict[str, Any]) -> list[str]:
    """What to know of a pursuit that ran with these settings."""
    engine = ENGINES.get(settings.get("engine", ""))
    notes = promise_notes(settings["xi"]) if engine and engine.estimates else []
    return notes + noise_notes(as_noise(settings.get("noise")))
