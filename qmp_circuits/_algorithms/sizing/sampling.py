"""The shots of the sampling search, and its shares of delta. docs/sampling.md has the proof."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor, log
from typing import Any

from ..dictionaries.operands import Outline
from .settings import Settings

# With the eighth that is kept for compiling rotations, these make one.
INTERVAL_SHARE, VALUE_SHARE = 3 / 4, 1 / 8
ROUNDING_SHARE = 0.25  # of xi
GROWTH = 4  # of the shots so far, with each batch
FEWEST_SHOTS = 500  # about, in a first batch: a job has a price of its own


@dataclass(frozen=True)
class SamplingPlan:
    outline: Outline
    settings: Settings
    disagreement = scale = None
    phase_bits = 0

    @property
    def atoms(self) -> int:
        return self.outline.atoms

    @cached_property
    def angle_bits(self) -> int:
        return self.settings.angle_bits or self._derived_angle_bits

    @cached_property
    def precision(self) -> float:
        """What the rounding of both vectors' angles leaves of xi."""
        return self.settings.xi - self.outline.rounding_error(self._derived_angle_bits)

    @property
    def dilution(self) -> int:
        """A shot gives atom j with the chance |z_j|**2 over this."""
        return self.atoms if self.outline.dictionary.union is None else 1

    @cached_property
    def stages(self) -> int:
        most = self._shots_for(INTERVAL_SHARE * self.settings.delta / (self.atoms + 1))
        return 1 + max(0, floor(log(most / FEWEST_SHOTS, GROWTH)))

    @property
    def stray(self) -> float:
        """The chance allowed that one end of one interval, after one batch, is wrong."""
        return INTERVAL_SHARE * self.settings.delta / (self.atoms + 1) / self.stages

    @cached_property
    def totals(self) -> list[int]:
        """A circuit's shots so far, after each batch. With the last, every interval is narrow."""
        most = self._shots_for(self.stray)
        return [ceil(most / GROWTH**later) for later in reversed(range(self.stages))]

    @property
    def value_shots(self) -> int:
        """For each Hadamard test, by Hoeffding's inequality. A complex value takes two."""
        parts = 1 + self.outline.is_complex
        stray = VALUE_SHARE * self.settings.delta / parts
        return ceil(2 * parts * log(2 / stray) / self.precision**2)

    def describe(self, guaranteed: bool) -> dict[str, Any]:
        asked = self.settings
        shown = asked.shown("xi", "delta", "search", "test", "memory")
        shots = {"first_shots": self.totals[0], "most_shots": self.totals[-1]}
        shots |= {"value_shots": self.value_shots, "angle_bits": self.angle_bits}
        return (
            {"n": self.outline.length, "m": self.atoms} | shown | shots | {"guaranteed": guaranteed}
        )

    @cached_property
    def _derived_angle_bits(self) -> int:
        return self.outline.angle_bits_for(ROUNDING_SHARE * self.settings.xi)

    def _shots_for(self, stray: float) -> int:
        return ceil(self.dilution * log(1 / stray) / self.precision**2)
