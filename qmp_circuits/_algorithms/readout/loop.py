"""Matching pursuit on a state: choose some atoms, weigh them, and stop once the error is proved.

The numbers here affect only the cost.
"""

from collections.abc import Callable
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from ..._shared.checks import Floats, Numbers
from .bound import Bounds
from .meter import Meter, OverBudgetError
from .sample import Sample
from .sum_of_atoms import Code, Weights

FEWEST_SHOTS, GROWTH = 12, 0.25  # a batch adds this share to the shots so far
TOP_COUNT = 16  # an atom stands out once it has come up so often
TAKEN_SHARE, LEAST_COUNT = 0.18, 2  # of the top count
MOST_HITS = 2**15  # in one basis, with no atom standing out
NUDGE_SHOTS, CAPPED_NUDGE_SHOTS = 0.5, 2  # over those of the choice
WEIGHING_LOSS = 0.5  # what is left of an atom, in counts
CAPPED_GAIN = 40  # the counts of an atom as large as the error, where calls are capped
USUAL_MISFIT, SURE_OF_COMPLEX = 3, 15  # of real weights, in squared standard errors
COMPLEX_SHOTS = 1.5  # of a nudge, over those for real weights
MARGIN = 0.86  # of the error, below which a proof is worth trying
RUNS_AFTER_DOUBLING = 14  # over the shots so far: for both nudges, and a look at what they gave
STATE_SPREAD, LAST_SPREAD = 0.03, 0.1
STAGES_BEFORE_COMPLEX, STAGES_WITHOUT_GAIN = 3, 25
KEPT_FOR_LAST_BOUND = 0.1  # of the budget


class Goal(NamedTuple):
    error: float
    delta: float
    max_atoms: int
    max_runs: int
    least_norm: float  # of a state that is looked for


class Choice(NamedTuple):
    """Some places of one basis, with their rough |z|, which `shots` gave at this `gain`."""

    basis: int
    places: list[int]
    sizes: Floats
    shots: int
    gain: float


class StatePursuit:
    """One run.

    Attributes:
        code: The atoms so far.
        error: A proved bound on their error, as a share of the state's norm.
        norm: Proved bounds on the state's norm.
        history: After each stage, the runs so far, the atoms, and a guess at the error.
    """

    def __init__(self, meter: Meter, goal: Goal, has_flags: bool, is_complex: bool) -> None:
        self._meter, self._goal, self._has_flags = meter, goal, has_flags
        self._bounds = Bounds(meter, goal.delta)
        self._doubt_of_real = inf if is_complex else 0.0
        self.code: Code = {}
        self.error, self.norm = 1.0, (0.0, 1.0)
        self.history: list[tuple[int, int, float]] = []

    @property
    def atoms(self) -> int:
        return sum(map(len, self.code.values()))

    def run(self, report: Callable[[int], object]) -> str:
        """Return why it stopped."""
        self._meter.most_runs = int(self._goal.max_runs * (1 - KEPT_FOR_LAST_BOUND))
        least = most = 1.0
        if self._has_flags:
            least, _, most = self._bounds.narrow({}, STATE_SPREAD, negligible=self._goal.least_norm)
        self.norm = least, most
        if not least:
            return "no state" if most <= self._goal.least_norm else "max_runs"
        try:
            reason = self._pursue(least, most, report)
        except OverBudgetError:
            reason = "max_runs"
        if reason != "error" and self.code:
            self._meter.most_runs = self._goal.max_runs
            self.error = (
                self._bounds.narrow(self.code, LAST_SPREAD, self._goal.error * least).high / least
            )
        return "error" if self.error <= self._goal.error else reason

    def _pursue(self, state_norm: float, at_most: float, report: Callable[[int], object]) -> str:
        allowed = self._goal.error * state_norm
        lowest, idle_stages = inf, 0
        while True:
            sample = Sample(self._meter, self.code, at_most)
            choice = self._choose(sample, allowed, may_stop=True)
            if choice is None and sample.norm() < MARGIN * allowed:
                proved = self._bounds.narrow(self.code, (1 - MARGIN) / 2, allowed)
                if proved.high <= allowed:
                    self.error = proved.high / state_norm
                    self.history.append((self._meter.runs, self.atoms, proved.guess / state_norm))
                    return "error"
                sample = Sample(self._meter, self.code, proved.high)
                choice = self._choose(sample, allowed, may_stop=False)
            self.history.append((self._meter.runs, self.atoms, sample.norm() / state_norm))
            if choice is None:
                return "not sparse"
            idle_stages = 0 if sample.norm() < 0.97 * lowest else idle_stages + 1
            if not idle_stages:
                lowest = sample.norm()
            elif idle_stages == STAGES_BEFORE_COMPLEX:
                self._doubt_of_real = inf  # real weights cannot take an imaginary residual
            elif idle_stages == STAGES_WITHOUT_GAIN:
                return "stalled"
            if not (choice := self._within_max_atoms(choice)).places:
                return "max_atoms"
            self.code = _added(self.code, choice.basis, self._weigh(choice, sample.norm(1)))
            self.error, at_most = inf, 1.1 * sample.norm(2)
            report(self.atoms)

    def _choose(self, sample: Sample, allowed: float, may_stop: bool) -> Choice | None:
        """Take more shots until an atom stands out, or the residual looks small enough."""
        shots = 0
        while True:
            batch = max(FEWEST_SHOTS, ceil(GROWTH * shots))
            sample.take(range(self._meter.bases), batch)
            shots += batch
            if may_stop and self.code and sample.norm(1) < MARGIN * allowed:
                return None
            basis = self._best_basis(sample)
            counts = sample.counts[basis]
            if (top := max(counts.values(), default=0)) >= TOP_COUNT:
                break
            if counts.total() > MOST_HITS:
                return None
        if sample.is_capped:
            return self._choose_all(sample, allowed, shots)
        return _choice(sample, basis, max(LEAST_COUNT, TAKEN_SHARE * top), shots)

    def _choose_all(self, sample: Sample, allowed: float, shots: int) -> Choice:
        """Without amplification a stage costs as much at the start as at the end. So this one
        takes shots enough for the end, and every atom that they show."""
        while True:
            basis = self._best_basis(sample)
            is_enough = sample.gain(basis) * allowed**2 > CAPPED_GAIN
            runs = shots * sample.calls * (self._meter.bases + RUNS_AFTER_DOUBLING)
            is_last = self._meter.runs + runs > self._meter.most_runs
            if is_enough or is_last or _left_after(sample, basis) < (allowed / 2) ** 2:
                return _choice(sample, basis, LEAST_COUNT + 1, shots)
            sample.take(range(self._meter.bases), shots)
            shots *= 2

    def _best_basis(self, sample: Sample) -> int:
        return min(range(self._meter.bases), key=lambda basis: _left_after(sample, basis))

    def _within_max_atoms(self, choice: Choice) -> Choice:
        """Leave out the smallest new atoms. With no room for any, all that counts is used up."""
        known, room = self.code.get(choice.basis, {}), self._goal.max_atoms - self.atoms
        new = [place for place in choice.places if place not in known]
        if new and not room and choice.places[0] not in known:
            return choice._replace(places=[])
        kept = np.isin(choice.places, new[room:], invert=True)
        return choice._replace(
            places=np.array(choice.places)[kept].tolist(), sizes=choice.sizes[kept]
        )

    def _weigh(self, choice: Choice, norm: float) -> Weights:
        """Nudge the residual by each atom's own size. That doubles a z, or cancels it."""
        sizes = choice.sizes
        along, gain = self._nudged(choice, 1, norm)
        variance = (1 / gain + 1 / choice.gain) / 4
        misfit = np.minimum(abs(along - 2 * sizes), along) ** 2 / variance
        self._doubt_of_real = max(0.0, self._doubt_of_real + float(np.sum(misfit - USUAL_MISFIT)))
        weights: Numbers
        if self._doubt_of_real < SURE_OF_COMPLEX:
            weights = sizes * np.tanh(sizes * (along - sizes) / variance)
        else:
            self._doubt_of_real = inf
            across, _ = self._nudged(choice, 1j, norm)
            # |z + e|**2 = |z|**2 + |e|**2 + 2 Re(conj(e) z)
            direction = (along**2 + 1j * across**2) / (2 * sizes**2) - (1 + 1j)
            weights = sizes * direction / np.maximum(1, abs(direction))
        pairs = zip(choice.places, weights.tolist(), sizes, strict=True)
        return {place: weight for place, weight, size in pairs if abs(weight) > size / 3}

    def _nudged(self, choice: Choice, phase: complex, norm: float) -> tuple[Floats, float]:
        """Each chosen |z + e|, where e is its size with this phase, and the gain behind them."""
        nudge = dict(zip(choice.places, (-phase * choice.sizes).tolist(), strict=True))
        at_most = np.sqrt(norm**2 + 3 * np.sum(choice.sizes**2))
        sample = Sample(self._meter, _added(self.code, choice.basis, nudge), at_most)
        shots = choice.shots * (CAPPED_NUDGE_SHOTS if sample.is_capped else NUDGE_SHOTS)
        if self._doubt_of_real == inf:
            shots *= COMPLEX_SHOTS
        sample.take([choice.basis], max(FEWEST_SHOTS, ceil(shots)))
        counts, gain = sample.counts[choice.basis], sample.gain(choice.basis)
        return np.sqrt(np.array([counts[place] for place in choice.places]) / gain), gain


def _choice(sample: Sample, basis: int, least: float, shots: int) -> Choice:
    """The places that came up so often, the commonest first."""
    counts = {place: n for place, n in sample.counts[basis].most_common() if n >= least}
    gain = sample.gain(basis)
    sizes = np.sqrt((np.array([*counts.values()]) - 0.5) / gain)
    return Choice(basis, [*counts], sizes, shots, gain)


def _left_after(sample: Sample, basis: int) -> float:
    """A guess at the squared residual, once this basis's frequent atoms have been taken."""
    counts = sample.counts[basis]
    left = sum(count if count <= LEAST_COUNT else WEIGHING_LOSS for count in counts.values())
    return sample.norm() ** 2 * (left + 1) / (counts.total() + 1)


def _added(code: Code, basis: int, weights: Weights) -> Code:
    """A new code, as the meter keeps the old one."""
    own = code.get(basis, {})
    summed = own | {place: own.get(place, 0) + weight for place, weight in weights.items()}
    changed = code | {basis: {place: weight for place, weight in summed.items() if weight}}
    return {basis: own for basis, own in changed.items() if own}
