"""What a search is. It learns only by measuring probes, so it runs alike on every engine."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._checks import Floats
from .._dictionaries.operands import Outline
from .._sizing.plan import make_plan
from .._sizing.settings import Settings
from .probe import Outcome, Probe


class Measure(Protocol):
    """A search's only way to learn of the data."""

    def __call__(self, probe: Probe) -> Outcome:
        """Run a probe's circuit once."""

    def counts(self, probes: Sequence[Probe]) -> list[Floats]:
        """Run these together, for the shots that they all ask for: counts by [atom, reading]."""


class Batches(NamedTuple):
    """At most so many batches. `circuits` has how many are like each probe, with all its shots."""

    most: int
    circuits: list[tuple[Probe, int]]


class Search(ABC):
    """A way to find the best atom for operands of this outline. It is never given the data."""

    default_test = "hadamard"
    needs_singular_value = False

    def __init__(self, outline: Outline, settings: Settings) -> None:
        self.outline, self.settings = outline, settings
        self.length, self.atoms = outline.dictionary.shape

    @staticmethod
    def check(settings: Settings) -> None:
        """Refuse the options that have no meaning for this search."""
        if settings.copies is not None and settings.boost != "median":
            raise ValueError(f'copies is for boost="median", but boost is "{settings.boost}"')

    @staticmethod
    def refuse(settings: Settings, **reasons: str) -> None:
        """Refuse each of these options, for its reason, unless it was left as it is."""
        usual = Settings(test="overlap")
        for name, reason in reasons.items():
            if (given := getattr(settings, name)) != getattr(usual, name):
                raise ValueError(
                    f'{name}={given!r} has no meaning with search="{settings.search}": {reason}. '
                    'Leave it out, or use search="durr-hoyer"'
                )

    @cached_property
    def plan(self) -> Any:
        """The widths, worked out on first use, as baselines need none. By default, a `Plan`."""
        return make_plan(self.outline, self.atoms, self.settings)

    @property
    def dearest_atom(self) -> int:
        """The atom whose estimate stands for any atom's, before the search has run."""
        return self.outline.dictionary.costliest(None)

    @property
    def draws(self) -> int | None:
        """The most circuits in a sweep, if that is known in advance."""
        return None

    @abstractmethod
    def run(self, measure: Measure, rng: np.random.Generator, signed: bool) -> tuple[int, complex]:
        """The best atom and its z / |r|, which may lack its sign or phase unless `signed`."""

    @abstractmethod
    def probe(self, threshold: float | None, rounds: int) -> Probe:
        """The search's main circuit, which amplifies the atoms above a threshold."""

    def named_probes(self, signed: bool, threshold: float | None = None) -> dict[str, Probe]:
        """The whole circuits that users can ask for by name."""
        return {"preparation": self.probe(threshold, 0)}

    def batches(self, signed: bool) -> Batches | None:
        """The most that a sweep runs, if it sends its circuits in batches of many shots."""
        return None

    @abstractmethod
    def largest_probes(self, signed: bool) -> list[Probe]:
        """The largest circuit of each kind that `run` may ask for, the main one first."""
