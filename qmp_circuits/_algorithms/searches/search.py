"""What a search is. It learns only by measuring probes, so it runs alike on every engine."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ..._circuits.blocks import Program
from ..._circuits.estimation.inner_product import HadamardTest, InnerProductTest
from ..._circuits.loading.base import BaseLoader
from ..._shared.checks import Floats
from ..dictionaries.operands import Outline
from ..sizing.plan import make_plan
from ..sizing.settings import Settings
from .budgets import Batches, Budget, OpenEnded
from .probe import Outcome, Probe


class Measure(Protocol):
    """A search's only way to learn of the data."""

    def __call__(self, probe: Probe) -> Outcome:
        """Run a probe's circuit once."""

    def loaders(self, angle_bits: int, atom: int | None) -> tuple[BaseLoader, BaseLoader]:
        """For a search that builds its circuits itself."""

    def check(self, program: Program) -> None:
        """Refuse such a circuit if it is too large, which no one could know before it was built."""

    def counts(self, probes: Sequence[Probe]) -> list[Floats]:
        """Run these together, for the shots that they all ask for: counts by [atom, reading]."""


class Search(ABC):
    """A way to find the best atom for operands of this outline. It is never given the data."""

    name: str
    is_proved = False  # whether the manual proves its promise
    default_test: type[InnerProductTest] = HadamardTest
    refuses: dict[str, str] = {}  # the options that have no meaning for it, each with the reason
    amplifies = True  # whether its main circuit takes a threshold and rounds
    needs_singular_value = False
    takes_gap = False  # whether its cost depends on how far the other atoms lie below the best

    def __init__(self, outline: Outline, settings: Settings) -> None:
        self.outline, self.settings = outline, settings
        self.length, self.atoms = outline.dictionary.shape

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
    def run(self, measure: Measure, rng: np.random.Generator) -> tuple[int, complex]:
        """The best atom and its z / |r|, which has its sign or phase if the settings need it."""

    @abstractmethod
    def probe(self, threshold: float | None, rounds: int) -> Probe:
        """The search's main circuit, which amplifies the atoms above a threshold."""

    def named_probes(self, threshold: float | None = None) -> dict[str, Probe]:
        """The whole circuits that users can ask for by name."""
        return {"preparation": self.probe(threshold, 0)}

    def budget(self, gap: float | None = None) -> Budget:
        return OpenEnded(self.named_probes(), {})

    def batches(self) -> Batches | None:
        """The most that a sweep runs, if it sends its circuits in batches of many shots."""
        return None

    @abstractmethod
    def largest_probes(self) -> list[Probe]:
        """The largest circuit of each kind that `run` may ask for, the main one first."""
