"""The weighted search: the adaptive loop, started from amplitudes in proportion to z.

docs/searches.md proves its promise. The numbers here affect only the cost.
"""

from functools import cached_property
from math import log, sqrt

from ..._circuits.search.polynomial import Shape
from ..dictionaries.operands import Outline
from ..sizing.adaptive import WeightedPlan
from ..sizing.settings import Settings
from .adaptive import Adaptive
from .filters import Filter, StartAlone
from .probe import Probe
from .race import Tuning
from .starts import AmplifiedStart, Start, TransformStart

# The fainter the atom sought, the more weight lies below it, and the deeper the stop band must be.
TAPER, TAPER_GROWTH = 1.4, 0.39  # for each factor e by which its amplitude is below 1
LEAD_PER_TAPER, LEAD = 0.2, 0.79

# In a long signal, the best atom stands far above what random atoms reach, and millions of weak
# atoms leak through a shallow stop band. So the hunts start high, and the stop band is deeper.
LONGEST_SHORT_SIGNAL = 256
LONG_GUESS_FALL, LONG_TAPER_GROWTH = 0.6, 0.75


class Weighted(Adaptive):
    name = "weighted"
    needs_singular_value = True
    tuning = Tuning(
        degree_growth=0.38,
        rarity=0.6,
        crowd_growth=0.3,
        crowd=16,
        degree_fall=1.1,
        rounds_growth=1.6,
        most_rounds=0.47,
        bins_per_degree=7,
        certificate_degree=1.8,
        guess=1.7,
        largest_guess=0.45,
        guess_fall=0.75,
        opens_at_random=False,
    )

    def __init__(self, outline: Outline, settings: Settings) -> None:
        super().__init__(outline, settings)
        self._taper_growth = TAPER_GROWTH
        if self.length > LONGEST_SHORT_SIGNAL:
            self.tuning = self.tuning._replace(guess=None, guess_fall=LONG_GUESS_FALL)
            self._taper_growth = LONG_TAPER_GROWTH

    @cached_property
    def plan(self) -> WeightedPlan:
        return WeightedPlan(self.outline, self.settings)

    def filter(self, threshold: float, degree: int) -> Filter:
        """From whichever start gives an atom at the threshold the most amplitude for each call."""
        start = max(
            (Start(self.outline), self._weighted_start(degree)),
            key=lambda each: sqrt(each.least_weight(threshold)) / (each.calls + degree),
        )
        taper = TAPER - self._taper_growth * log(start.least_weight(threshold)) / 2
        shape = Shape(taper, LEAD + LEAD_PER_TAPER * taper)
        return Filter(0, self.plan, start, threshold, degree, polynomial_shape=shape)

    def probe(self, threshold: float | None, rounds: int) -> Probe:
        if threshold is None:
            return StartAlone(0, self.plan, self._weighted_start(self.plan.degrees[0]))
        return super().probe(threshold, rounds)

    def named_probes(self, threshold: float | None = None) -> dict[str, Probe]:
        return {"start": self.probe(None, 0)} | super().named_probes(threshold)

    def _weighted_start(self, degree: int) -> Start:
        if self.outline.dictionary.union is not None:
            return TransformStart(self.outline)
        return AmplifiedStart.before(self.outline, degree)
