"""What a search may spend, part by part, worked out with no data."""

from dataclasses import replace
from functools import singledispatch
from typing import Any, NamedTuple, cast

from ..._algorithms.engines.layout import Layout, SweepLedger, layout_of
from ..._algorithms.options import described
from ..._algorithms.searches.budgets import Batches, Budget, FixedDraws, OpenEnded
from ..._algorithms.searches.search import Search
from ..._algorithms.sizing.plan import SYNTHESIS_SHARE
from ..._circuits.blocks import Block
from ..._circuits.blocks.setup import core_of
from ..._machines.counting.clifford_t import Compilation
from ..._machines.counting.conventions import Conventions
from ..._machines.counting.cost import BOUND, MEAN, MEAN_BOUND, Cost, labelled
from ..._machines.counting.resources import Resources, in_sequence

MOST_DEFAULT_ITERATIONS = 10**6
ADDED_UP = ("depth", "queries", "many_controls")


class Rules(NamedTuple):
    """How to count."""

    per_toffoli: int  # T gates
    how: Conventions
    iterations: int | None  # the sweeps in a pursuit

    def compilation(self, total: Resources, search: Search) -> Compilation:
        error = SYNTHESIS_SHARE * search.settings.delta
        return Compilation.of(total.gates, error, self.per_toffoli)


class SweepBudget:
    """With a fixed number of draws, a whole sweep has a bound and a mean."""

    def __init__(self, budget: FixedDraws, search: Search, rules: Rules) -> None:
        self._search, self._layout = search, layout_of(search, rules.how)
        self._probe, self._draws = budget.circuits["preparation"], budget.draws
        self._circuits = {
            name: (probe, self._draws if probe is self._probe else 1)
            for name, probe in budget.circuits.items()
        }
        self._most_rounds, self._calls_per_round = budget.most_rounds, budget.calls_per_round
        self.compilation = rules.compilation(self._sum(self._most_rounds), search)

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

    def longest(self) -> SweepLedger:
        ledger = SweepLedger(self._search)
        for probe, times in self._circuits.values():
            ledger.add_like(probe, times, self._most_rounds if probe is self._probe else 0)
        return ledger

    def total(self, mean: bool = False, repeats: int = 1) -> Cost:
        # Rounds are uniform, so on average two sweeps have the most rounds that one can have.
        sweeps = 2 if mean else 1
        calls = sweeps * sum(probe.calls * times for probe, times in self._circuits.values())
        calls += self._calls_per_round * self._most_rounds
        summed = self._sum(repeats * self._most_rounds, repeats * sweeps)
        gates = {name: count // sweeps for name, count in summed.gates.items()}
        shared = {name: getattr(summed, name) // sweeps for name in ADDED_UP}
        each = replace(summed, gates=gates, **shared)
        status = (MEAN, MEAN_BOUND) if mean else (BOUND, BOUND)
        return labelled(each, repeats * calls // sweeps, self.compilation, status)

    def _sum(self, rounds: int, sweeps: int = 1) -> Resources:
        count, once = self._layout.circuits, self._circuits.values()
        terms = [(count(probe, 1, 0), sweeps * times) for probe, times in once]
        return in_sequence(*terms, (count(self._probe, 0, 1), rounds))


class Costed(NamedTuple):
    parts: dict[str, Cost]
    settings: dict[str, Any]  # those that were derived on the way
    compilation: Compilation
    ledger: SweepLedger  # of the circuits in the headline


@singledispatch
def cost_of(budget: Budget, search: Search, rules: Rules) -> Costed:
    """The parts of an estimate, which depend on the kind of budget."""
    raise TypeError(f"{type(budget).__name__} is no budget")


@cost_of.register
def _of_samples(budget: OpenEnded, search: Search, rules: Rules) -> Costed:
    """Its circuits, and the last one's blocks."""
    layout, circuits = layout_of(search, rules.how), budget.circuits
    *_, last = circuits.values()
    whole = {name: layout.circuits(probe, 1, probe.rounds) for name, probe in circuits.items()}
    compilation = rules.compilation(in_sequence(*((part, 1) for part in whole.values())), search)
    costs = _block_costs(layout, last.costliest().blocks(layout), compilation, {})
    costs |= {name: labelled(whole[name], circuits[name].calls, compilation) for name in whole}
    return Costed(costs, budget.assumed, compilation, SweepLedger(search).add_probes([last]))


@cost_of.register
def _of_batches(budget: Batches, search: Search, rules: Rules) -> Costed:
    """Each circuit, and the longest sweep."""
    layout, named = layout_of(search, rules.how), search.named_probes()
    most = [(layout.circuits(probe, probe.shots, 0), times) for probe, times in budget.circuits]
    sweep, calls = in_sequence(*most), sum(p.calls * times for p, times in budget.circuits)
    compilation, ledger = rules.compilation(sweep, search), SweepLedger(search)
    costs = _block_costs(layout, named["preparation"].blocks(layout), compilation, {})
    costs |= {name: labelled(layout.circuits(p, 1, 0), 1, compilation) for name, p in named.items()}
    costs["sweep"] = labelled(sweep, calls, compilation, (BOUND, BOUND))
    for probe, times in budget.circuits:
        ledger.add_like(probe, times * probe.shots)
    return Costed(costs, {"batches": budget.most}, compilation, ledger)


@cost_of.register
def _of_draws(budget: FixedDraws, search: Search, rules: Rules) -> Costed:
    """The blocks, a sweep, and a pursuit, whose sweeps share delta."""
    iterations = rules.iterations or min(max(1, search.length // 5), MOST_DEFAULT_ITERATIONS)
    settings = replace(search.settings, delta=search.settings.delta / iterations)
    in_pursuit = type(search)(search.outline, settings)
    sweep = SweepBudget(budget, search, rules)
    shared = SweepBudget(cast(FixedDraws, in_pursuit.budget()), in_pursuit, rules)
    parts = sweep.parts() | {
        "sweep": sweep.total(),
        "sweep-mean": sweep.total(mean=True),
        "pursuit": shared.total(repeats=iterations),
        "pursuit-mean": shared.total(mean=True, repeats=iterations),
    }
    widths = described(in_pursuit)
    derived = {f"pursuit_{name}": widths[name] for name in ("delta", "phase_bits", "draws")}
    return Costed(parts, {"iterations": iterations} | derived, sweep.compilation, sweep.longest())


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
