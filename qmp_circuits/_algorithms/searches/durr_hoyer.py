"""The paper's search for the maximum absolute value: Dürr and Høyer's, on a fixed schedule."""

import numpy as np

from .budgets import FixedDraws
from .estimates import Estimate, signed_estimates, signed_value
from .probe import Probe
from .search import Measure, Search


class DurrHoyer(Search):
    name = "durr-hoyer"
    is_proved = True

    @property
    def draws(self) -> int:
        return len(self.plan.schedule) + 1 + self.outline.is_complex  # the last may be the sign's

    def run(self, measure: Measure, rng: np.random.Generator) -> tuple[int, complex]:
        """Keep the largest estimate measured so far, and amplify those above it."""
        plan, atom, value, cutoff = self.plan, None, 0.0, None
        for rounds in rng.integers(plan.schedule).tolist():
            outcome = measure(Estimate(rounds, plan, cutoff))
            if outcome is None:
                continue
            measured = plan.scale.value(outcome[1])
            if atom is None or abs(measured) > abs(value):
                atom, value = outcome[0], measured
                cutoff = plan.scale.cutoff(abs(value))
        if atom is None:
            raise ValueError("the backend is so noisy that no measurement named an atom")
        if self._must_restore_sign:
            return atom, signed_value(plan.for_sign(), atom, measure)
        return atom, value

    def probe(self, threshold: float | None, rounds: int) -> Estimate:
        cutoff = 0 if threshold is None else self.plan.scale.cutoff(threshold)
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
