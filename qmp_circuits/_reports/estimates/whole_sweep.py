"""The figures of one whole sweep: from its budget if that is fixed, and otherwise by running it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._algorithms.dictionaries.dictionary import Dictionary
from ..._algorithms.dictionaries.named import make_dictionary
from ..._algorithms.dictionaries.operands import Operands
from ..._algorithms.engines.choice import engine_for
from ..._algorithms.engines.layout import SweepLedger
from ..._algorithms.options import described
from ..._algorithms.searches.budgets import FixedDraws
from ..._algorithms.searches.search import Search
from ..._algorithms.sizing.plan import SYNTHESIS_SHARE
from ..._circuits.loading.tree import Tree
from ..._machines.counting.clifford_t import T_PER_TOFFOLI
from ..._machines.counting.conventions import Conventions
from ..._machines.counting.cost import Cost
from ..._shared import checks
from ..._shared.checks import Numbers
from ..._shared.errors import TooLargeError, Words, words_of
from ..._shared.progress import report
from .budget import Rules, SweepBudget
from .estimate import estimate_resources
from .problem import search_to_cost
from .residuals import papers_residual

Row = dict[str, Any]

FIGURES = {
    "calls": "loader_calls",
    "qubits": "qubits",
    "Toffolis": "toffolis",
    "rotations": "rotations",
    "T count": "t_count",
    "gates": "total_gates",
    "depth": "depth",
}
EXPECTATION, BOUND, PART = "expectation", "upper bound", "only a part: one certificate"
# Past these, a dozen sweeps would take minutes.
MAX_RUN_ENTRIES, MAX_RUN_ATOMS = 2**24, 2**20


class Trials(NamedTuple):
    """Sweep k has the seed ``seed + k``, and takes the signals in turn, if there are any."""

    signals: Sequence[Numbers]
    sweeps: int
    seed: int


def whole_sweep(atoms: Any, m: int | None, options: Row, trials: Trials) -> Row:
    """`atoms` and `m` are the first two arguments of `estimate_resources`.

    Beside its figures, the row has the "test" that the search uses, and the whole "cost".
    """
    asked = options.copy()
    per_toffoli = asked.pop("t_per_toffoli", T_PER_TOFFOLI)
    how = Conventions.of(**{name: asked.pop(name) for name in Conventions._fields if name in asked})
    rules = Rules(per_toffoli, how, None)
    search, _ = search_to_cost(atoms, m, **asked)
    test = {"test": described(search).get("test")}
    if search.draws is not None:
        budget = search.budget()
        assert isinstance(budget, FixedDraws)
        return test | _row([SweepBudget(budget, search, rules).total(mean=True)], EXPECTATION)
    try:
        return test | _mean_sweep(*_with_data(atoms, m, asked, trials.seed), rules, trials)
    except _CannotRunError as obstacle:
        estimate = estimate_resources(atoms, m, **options)
        widest = max(part.qubits for part in estimate.parts.values())
        row = _row([estimate], BOUND if "sweep" in estimate.parts else PART)
        reasons = ["no sweeps were run, as " + words_of(obstacle), row.get("reason")]
        return test | row | {"qubits": widest, "reason": Words("; ").join(filter(None, reasons))}


class _CannotRunError(Exception):
    pass


def _with_data(atoms: Any, m: int | None, options: Row, seed: int) -> tuple[Search, Dictionary]:
    """The same search, over random atoms if only their sizes were given."""
    search, dictionary = search_to_cost(atoms, m, **options)
    length, count = dictionary.shape
    if not search.settings.memory.has_formula and search.settings.own_search is None:
        raise _CannotRunError("the analytic engine would ignore your memory")
    if count > MAX_RUN_ATOMS:
        raise _CannotRunError(f"there are more than {MAX_RUN_ATOMS:,} atoms")
    if isinstance(dictionary, Dictionary):
        return search, dictionary
    if length * count > MAX_RUN_ENTRIES:
        raise _CannotRunError(f"n m is past {MAX_RUN_ENTRIES:,}")
    random = make_dictionary(f"random:{count}:{seed % 2**32}", length)
    if dictionary.is_complex:
        random = random + 1j * make_dictionary(f"random:{count}:{(seed + 1) % 2**32}", length)
    return _with_data(random, None, options, seed)


def _mean_sweep(search: Search, dictionary: Dictionary, rules: Rules, trials: Trials) -> Row:
    settings = search.settings
    try:
        engine = engine_for("analytic" if settings.own_search is None else "sparse", None, search)
    except TooLargeError as error:
        raise _CannotRunError(words_of(error)) from None
    costs = []
    for number in range(trials.sweeps):
        report("running sweeps", number, trials.sweeps)
        operands = Operands(
            dictionary, _residual(search, dictionary, trials, number), settings.memory
        )
        found = engine.sweep(search, operands, np.random.default_rng(trials.seed + number))
        cost = SweepLedger(search).add_probes(found.probes, operands).cost(rules.how)
        t_count = cost.t_gates(rules.per_toffoli, SYNTHESIS_SHARE * settings.delta)
        costs.append(replace(cost, t_count=t_count))
    kind = "your signals" if trials.signals else "the paper's kind"
    return _row(costs, f"mean of {trials.sweeps} {engine.name} sweeps, {kind}")


def _residual(search: Search, dictionary: Dictionary, trials: Trials, number: int) -> Tree:
    if trials.signals:
        signal = trials.signals[number % len(trials.signals)]
    else:
        rng = np.random.default_rng([trials.seed, number, *dictionary.shape])
        signal = papers_residual(dictionary, search.outline.is_complex, rng)
    entries, _ = checks.scaled_signal(signal, dictionary.shape, "signal")
    return Tree.of(entries.astype(complex) if search.outline.residual.is_complex else entries.real)


def _row(costs: Sequence[Cost], method: str) -> Row:
    """Means and their standard errors; but the qubits are those of the widest circuit."""
    row: Row = {}
    errors: Row = {}
    for figure, attribute in FIGURES.items():
        values = [getattr(cost, attribute) for cost in costs]
        if figure == "qubits" or len(values) == 1:
            row[figure] = max(values)
        else:
            row[figure] = sum(values) / len(values)
            errors[f"{figure} error"] = float(
                np.std(np.array(values, float), ddof=1) / len(values) ** 0.5
            )
    if any(cost.many_controls for cost in costs):
        row["reason"] = (
            "too few Toffolis: gates with many controls count as rotations; see expand_controls"
        )
    return row | errors | {"method": method, "cost": mean_cost(costs)}


def mean_cost(costs: Sequence[Cost]) -> Cost:
    """To the nearest gate, on the qubits of the widest."""
    if len(costs) == 1:
        return costs[0]
    means: Row = {
        name: round(sum(getattr(cost, name) for cost in costs) / len(costs))
        for name in ("depth", "queries", "t_count", "loader_calls")
    }
    gates = sum((Counter(cost.gates) for cost in costs), Counter[str]())
    means["gates"] = {name: round(count / len(costs)) for name, count in gates.items()}
    return replace(max(costs, key=lambda cost: cost.qubits), **means)
