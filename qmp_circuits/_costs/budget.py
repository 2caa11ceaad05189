"""What a search may spend, part by part, worked out with no data."""

from typing import NamedTuple

from .._blocks import Block
from .._blocks.setup import core_of
from .._searches.adaptive import Adaptive
from .._searches.durr_hoyer import DurrHoyer
from .._searches.filters import Filter
from .._searches.probe import Probe
from .._searches.search import Batches, Search
from .._sizing.adaptive import even
from .._sizing.plan import SYNTHESIS_SHARE
from .clifford_t import Compilation
from .cost import BOUND, MEAN, MEAN_BOUND, Cost, Ledger, labelled
from .layout import Layout, layout_of
from .resources import Resources, in_sequence

ASSUMED_THRESHOLD = 0.5
FALL = 6  # a filter of degree d falls to nearly zero within FALL / d of its threshold


class Rules(NamedTuple):
    """How to count: the T gates of a Toffoli, and whether an AND is erased by measuring."""

    per_toffoli: int
    measured: bool


class SweepBudget:
    """The paper's search draws a fixed number of circuits, so a whole sweep has a bound."""

    def __init__(self, search: DurrHoyer, signed: bool, rules: Rules) -> None:
        self._search, self._plan = search, search.plan
        self._layout, per_toffoli = layout_of(search, rules.measured), rules.per_toffoli
        named = {name: p.costliest() for name, p in search.named_probes(signed).items()}
        self._probe, self._draws = named["preparation"], len(self._plan.schedule)
        self._circuits = {
            name: (p, self._draws if p is self._probe else 1) for name, p in named.items()
        }
        self._most_rounds = sum(self._plan.schedule) - self._draws
        error = SYNTHESIS_SHARE * search.settings.delta
        self.compilation = Compilation.of(self._sum(self._most_rounds).gates, error, per_toffoli)

    def parts(self) -> dict[str, Cost]:
        layout, named = self._layout, self._probe.blocks(self._layout)
        estimator, _ = self._probe.program(layout).steps[-1]
        once, per_round = layout.uses(estimator), layout.uses(named["round"])
        uses = {b: self._draws * once[b] + self._most_rounds * per_round[b] for b in named.values()}
        costs = _block_costs(layout, named, self.compilation, uses)
        for name, (probe, times) in self._circuits.items():
            base = layout.circuits(probe, 1, 0)
            costs[name] = labelled(base, probe.calls, self.compilation, uses=times)
        costs["round"] = costs.pop("round")
        return costs

    def longest(self) -> Ledger:
        ledger = Ledger(self._search, self._search.settings.delta)
        for probe, times in self._circuits.values():
            ledger.add_many(probe, times, self._most_rounds if probe is self._probe else 0)
        return ledger

    def total(self, mean: bool = False, repeats: int = 1) -> Cost:
        # Rounds are uniform, so on average two sweeps have the most rounds that one can have.
        sweeps = 2 if mean else 1
        calls = sweeps * sum(probe.calls * times for probe, times in self._circuits.values())
        calls += self._plan.loader_calls(0, self._most_rounds)
        summed = self._sum(repeats * self._most_rounds, repeats * sweeps)
        gates = {name: count // sweeps for name, count in summed.gates.items()}
        each = Resources(summed.qubits, gates, summed.depth // sweeps, summed.queries // sweeps)
        status = (MEAN, MEAN_BOUND) if mean else (BOUND, BOUND)
        return labelled(each, repeats * calls // sweeps, self.compilation, status)

    def _sum(self, rounds: int, sweeps: int = 1) -> Resources:
        count, once = self._layout.circuits, self._circuits.values()
        terms = [(count(probe, 1, 0), sweeps * times) for probe, times in once]
        return in_sequence(*terms, (count(self._probe, 0, 1), rounds))


def certificate_at(search: Adaptive, gap: float) -> Filter:
    """The first certificate of an adaptive sweep whose other atoms lie `gap` below the best."""
    first, most = search.plan.degrees
    degree = min(max(even(FALL / (gap + 2 * search.plan.precision)), first), most)
    return search.certificate_at(ASSUMED_THRESHOLD, degree)


def circuit_costs(
    search: Search, circuits: dict[str, Probe], rules: Rules
) -> tuple[dict[str, Cost], Compilation]:
    """For a search whose sweeps depend on the data: these circuits, and the last one's blocks."""
    layout, (*_, last) = layout_of(search, rules.measured), circuits.values()
    whole = {name: layout.circuits(probe, 1, probe.rounds) for name, probe in circuits.items()}
    gates = in_sequence(*((part, 1) for part in whole.values())).gates
    compilation = Compilation.of(gates, SYNTHESIS_SHARE * search.settings.delta, rules.per_toffoli)
    costs = _block_costs(layout, last.costliest().blocks(layout), compilation, {})
    costs |= {name: labelled(whole[name], circuits[name].calls, compilation) for name in whole}
    return costs, compilation


def batch_costs(
    search: Search, batches: Batches, signed: bool, rules: Rules
) -> tuple[dict[str, Cost], Compilation]:
    """For a search that runs a few circuits for many shots: each circuit, and the longest sweep."""
    layout, named = layout_of(search, rules.measured), search.named_probes(signed)
    most = [(layout.circuits(probe, probe.shots, 0), times) for probe, times in batches.circuits]
    sweep, calls = in_sequence(*most), sum(p.calls * times for p, times in batches.circuits)
    compilation = Compilation.of(
        sweep.gates, SYNTHESIS_SHARE * search.settings.delta, rules.per_toffoli
    )
    costs = _block_costs(layout, named["preparation"].blocks(layout), compilation, {})
    costs |= {name: labelled(layout.circuits(p, 1, 0), 1, compilation) for name, p in named.items()}
    return costs | {"sweep": labelled(sweep, calls, compilation, (BOUND, BOUND))}, compilation


def _block_costs(
    layout: Layout, named: dict[str, Block], compilation: Compilation, uses: dict[Block, int]
) -> dict[str, Cost]:
    call = named["transform"] if "transform" in named else core_of(named["dictionary-loader"])
    return {
        name: labelled(
            layout.count(block), layout.uses(block)[call], compilation, uses=uses.get(block) or None
        )
        for name, block in named.items()
    }
