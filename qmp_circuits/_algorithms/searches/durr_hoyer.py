"""The paper's search for the maximum: Dürr and Høyer's, on a fixed schedule."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..._circuits.search.oracle import Objective, score
from .budgets import FixedDraws
from .estimates import Estimate, signed_estimates, signed_value
from .probe import Probe
from .search import Measure, Search


def climb(
    schedule: Sequence[int],
    draw: Callable[[int, Any], tuple[int, Any] | None],
    objective: Objective,
    rng: np.random.Generator,
) -> tuple[int, Any]:
    """Keep the best value measured so far. Each draw amplifies those that beat it."""
    atom, best = None, None
    for rounds in rng.integers(schedule).tolist():
        found = draw(rounds, best)
        if found and (best is None or score(found[1], objective) > score(best, objective)):
            atom, best = found
    if atom is None:
        raise ValueError("the backend is so noisy that no measurement named an atom")
    return atom, best


class DurrHoyer(Search):
    name = "durr-hoyer"
    is_proved = True

    @property
    def draws(self) -> int:
        return len(self.plan.schedule) + 1 + self.outline.is_complex  # the last may be the sign's

    def run(self, measure: Measure, rng: np.random.Generator) -> tuple[int, complex]:
        plan, scale = self.plan, self.plan.scale
        cutoff_at = cache(scale.cutoff)  # few draws raise the best value

        def draw(rounds: int, best: float | None) -> tuple[int, float] | None:
            cutoff = None if best is None else cutoff_at(score(best, scale.objective))
            outcome = measure(Estimate(rounds, plan, cutoff))
            return outcome and (outcome[0], scale.value(outcome[1]))

        atom, value = climb(plan.schedule, draw, scale.objective, rng)
        if self._must_restore_sign:
            return atom, signed_value(plan.for_sign(), atom, measure)
        return atom, value

    def probe(self, threshold: float | None, rounds: int) -> Estimate:
        scale = self.plan.scale
        cutoff = 0 if threshold is None else scale.cutoff(score(threshold, scale.objective))
        return Estimate(rounds, self.plan, cutoff)

    def named_probes(self, threshold: float | None = None) -> dict[str, Probe]:
        named = super().named_probes(threshold)
        if self._must_restore_sign:
            named |= signed_estimates(self.plan.for_sign(), self.dearest_atom)
        return named

    def budget(self, gap: float | None = None) -> FixedDraws:
        schedule = self.plan.schedule
        circuits = {name: probe.costliest() for name, probe in self.named_probes().items()}
        most_rounds = sum(schedule) - len(schedule)
        return FixedDraws(circuits, len(schedule), most_rounds, self.plan.loader_calls(0, 1))

    @property
    def _must_restore_sign(self) -> bool:
        return self.settings.needs_sign and not self.settings.test.keeps_sign

    def largest_probes(self) -> list[Probe]:
        _, *others = self.named_probes().values()
        return [self.probe(0.5, max(self.plan.schedule) - 1), *others]
