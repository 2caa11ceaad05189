"""From (n, m, xi, delta) to register widths, a window and a budget. See docs/guarantee.md."""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import ceil
from typing import Any

import numpy as np

from ..._circuits.estimation.amplitude import MAX_PHASE_BITS
from ..._circuits.estimation.inner_product import HadamardTest
from ..dictionaries.operands import Outline
from .boosts import Design
from .leakage import check_rarity
from .scale import PhaseScale
from .schedule import search_schedule, wild_gain
from .settings import Settings

# Shares of delta. The last is spent only when rotations are compiled to Clifford+T.
SEARCH_SHARE, WILD_SHARE, SIGN_SHARE, SYNTHESIS_SHARE = 1 / 2, 1 / 4, 1 / 8, 1 / 8
# A phase bit doubles the cost and an angle bit adds a little, so the phase gets most of xi.
PHASE_SHARE = 15 / 16
DEFAULT_DISAGREEMENT = 0.1


@dataclass(frozen=True)
class Plan:
    """The shape of a sweep's circuit and of its search."""

    outline: Outline
    atoms: int  # all of the dictionary's, or one
    settings: Settings
    scale: PhaseScale
    angle_bits: int
    beta: float
    copies: int
    schedule: tuple[int, ...]
    disagreement: float | None

    @property
    def phase_bits(self) -> int:
        return self.scale.phase_bits

    def loader_calls(self, draws: int, rounds: int) -> int:
        """Calls of the dictionary's loader or its inverse. A round estimates twice."""
        return (draws + 2 * rounds) * self.copies * (2**self.phase_bits - 1)

    def describe(self, guaranteed: bool) -> dict[str, Any]:
        """The settings, and what follows from them."""
        asked = self.settings
        facts = {
            "n": self.outline.length,
            "m": self.atoms,
            **asked.shown("xi", "delta", "search", "test", "boost", "memory"),
            "phase_bits": self.phase_bits,
            "angle_bits": self.angle_bits,
            "beta": self.beta,
            "copies": self.copies,
            "draws": len(self.schedule),
            "most_rounds": max(self.schedule) - 1,
            "guaranteed": guaranteed,
        }
        facts |= {"objective": asked.objective} if asked.objective != "abs" else {}
        return facts | ({"disagreement": self.disagreement} if asked.consistent else {})

    def for_sign(self) -> "Plan":
        """For the Hadamard estimate of the winner alone, which gives back a lost sign."""
        xi, delta = self.settings.xi, self.settings.delta * SIGN_SHARE
        if self.outline.is_complex:  # one for each part, whose errors add in squares
            xi, delta = xi / 2**0.5, delta / 2
        return make_plan(
            self.outline, 1, replace(self.settings, test=HadamardTest, xi=xi, delta=delta)
        )


@lru_cache(maxsize=256)
def make_plan(outline: Outline, atoms: int, settings: Settings) -> Plan:
    wild = WILD_SHARE * settings.delta
    check_rarity(wild)
    schedule = search_schedule(atoms, (1 - wild) / atoms, SEARCH_SHARE * settings.delta)
    leakage = wild / wild_gain(schedule)
    check_rarity(leakage)
    design = _cheapest_design(settings, leakage)
    half_width = design.half_width
    scale = PhaseScale(settings.test, design.phase_bits, _cell(settings, half_width, leakage))
    # The atom and the residual are both rounded, and they get what the phase leaves of xi.
    angle_bits = outline.angle_bits_for(settings.xi - scale.error(half_width))
    disagreement = None
    if settings.consistent and settings.has_proved_widths:
        disagreement = _spread(half_width) / scale.cell + 2 * leakage
    scale = replace(scale, objective=settings.objective)
    shift = int(np.random.default_rng(settings.shift_seed).integers(scale.cell))
    return Plan(
        outline,
        atoms,
        settings,
        replace(scale, phase_bits=settings.phase_bits or scale.phase_bits, shift=shift),
        settings.angle_bits or angle_bits,
        design.beta,
        settings.copies or design.copies,
        schedule,
        disagreement,
    )


def _cheapest_design(settings: Settings, leakage: float) -> Design:
    def fewest_bits(half_width: float) -> int:
        cell = _cell(settings, half_width, leakage)
        for phase_bits in range(2, MAX_PHASE_BITS + 1):
            error = PhaseScale(settings.test, phase_bits, cell).error(half_width)
            if error <= PHASE_SHARE * settings.xi:
                return phase_bits
        raise ValueError(f"xi = {settings.xi:g} needs more than {MAX_PHASE_BITS} phase bits")

    designs = settings.boost.designs(fewest_bits, leakage)
    return min(designs, key=lambda design: design.copies * 2**design.phase_bits)


def _spread(half_width: float) -> int:
    """How many bins apart two estimates can be if neither is wild."""
    return ceil(2 * half_width) - 1


def _cell(settings: Settings, half_width: float, leakage: float) -> int:
    """A cell so wide that a random shift rarely puts an edge between two estimates."""
    if not settings.consistent:
        return 1
    allowed = DEFAULT_DISAGREEMENT if settings.consistent is True else settings.consistent
    if allowed <= 2 * leakage:
        raise ValueError(
            f"consistent = {allowed:g} is below {2 * leakage:.2g}, the chance that one of two "
            "estimates is wild; try a smaller delta"
        )
    return ceil(_spread(half_width) / (allowed - 2 * leakage))
