"""The pursuit's noise study: at what error rate does a sweep choose the wrong atom?"""

from functools import cache
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import isotonic_regression
from scipy.stats import binomtest

from ..._algorithms.pursuit.pursuit import matching_pursuit
from ..._algorithms.sweep.results import Selection
from ..._algorithms.sweep.sweep import Sweep
from ..._circuits.blocks.entry import program_of
from ..._circuits.loading.memory import queries
from ..._machines.noise import MODEL
from ..._machines.sparse.tables import Tables
from ..._reports.drawing.figures import new_figure
from ..._shared.checks import Floats
from ..._shared.display import Report
from .runner import Row, Study

N, M, XI, DELTA = 4, 8, 0.2, 0.1
WEIGHTS = (1.0, 0.5)
STEPS = len(WEIGHTS)
CHANCE = 1 - 1 / M
BROKEN = CHANCE / 2
EVERYWHERE, IN_MEMORY = "all gates", "memory"
SEARCHES: dict[str, dict[str, Any]] = {"durr-hoyer": {"test": "overlap"}, "weighted": {}}
# Rates are set by the errors that they put in a sweep, so that no time goes far from a break.
ERRORS = {"durr-hoyer": (10, 30, 100, 300), "weighted": (1, 3, 10, 30, 100)}
QUICK_ERRORS = {"durr-hoyer": (10, 100), "weighted": (2, 20)}
SIGNALS, QUICK_SIGNALS = 30, 4
REDRAWS, SURE = 2000, 0.95


class Case(NamedTuple):
    atoms: Floats
    signal: Floats
    best: int


def problem(seed: int, number: int, n: int = N, m: int = M) -> Case:
    """Random atoms, and a unit signal whose best atom is the only one that keeps the promise."""
    rng = np.random.default_rng([seed, number])
    while True:
        atoms = rng.normal(size=(n, m))
        atoms /= np.linalg.norm(atoms, axis=0)
        signal = atoms[:, rng.choice(m, STEPS, replace=False)] @ WEIGHTS
        signal /= np.linalg.norm(signal)
        sizes = abs(signal @ atoms)
        second, first = np.sort(sizes)[-2:]
        if first - second > 2 * XI:
            return Case(atoms, signal, int(sizes.argmax()))


def tasks(quick: bool, seed: int) -> list[Row]:
    levels, signals = (QUICK_ERRORS, QUICK_SIGNALS) if quick else (ERRORS, SIGNALS)
    found: list[Row] = []
    for search in SEARCHES:
        noises = [("none", 0)]
        noises += [(noisy, each) for noisy in (EVERYWHERE, IN_MEMORY) for each in levels[search]]
        found += [
            {"seed": seed, "search": search, "memory": memory, "noisy": noisy}
            | {"errors": errors, "signals": signals}
            for memory in queries()
            for noisy, errors in noises
        ]
    return found


def measure(seed: int, search: str, memory: str, noisy: str, errors: int, signals: int) -> Row:
    gates, memory_gates = gates_in_a_sweep(seed, search, memory, signals)
    rate = errors / (memory_gates if noisy == IN_MEMORY else gates)
    noise = {"memory": rate, "rest": 0.0 if noisy == IN_MEMORY else rate}
    # All points share their problems, but no two share their errors.
    rng = np.random.default_rng([seed, crc32(f"{search} {memory} {noisy} {errors}".encode())])
    problems = [problem(seed, number) for number in range(signals)]
    wrong, residuals = 0, []
    for each in problems:
        run_seed = int(rng.integers(2**32))
        if noisy == IN_MEMORY:  # one sweep answers the question about the memories
            atom, residual = choose(each, search, memory, noise, run_seed).atom, np.nan
        else:
            atom, residual = pursue(each, search, memory, noise, run_seed)
        wrong += atom != each.best
        residuals.append(residual)
    classical = [
        matching_pursuit(each.signal, each.atoms, max_iterations=STEPS, engine="classical")
        for each in problems
    ]
    return {
        "engine": "sparse",
        "error_rate": rate,
        "gates": gates,
        "memory_gates": memory_gates,
        "wrong": wrong,
        "residual": float(np.mean(residuals)),
        "standard_error": float(np.std(residuals, ddof=1) / signals**0.5),
        "classical_residual": float(np.mean([result.residual_norm for result in classical])),
    }


def pursue(
    given: Case, search: str, memory: str, noise: dict[str, float], seed: int
) -> tuple[int, float]:
    """The atom that a pursuit's first sweep chose, and the norm of its final residual."""
    options: Row = {"search": search, "memory": memory, **SEARCHES[search]}
    options |= {"xi": XI, "delta": DELTA, "engine": "sparse", "noise": noise, "seed": seed}
    result = matching_pursuit(given.signal, given.atoms, max_iterations=STEPS, **options)
    if result.steps:
        return result.steps[0].atom, result.residual_norm
    # A result leaves out a rejected step. The same seed repeats its sweep.
    return choose(given, search, memory, noise, seed).atom, result.residual_norm


def choose(
    given: Case, search: Any, memory: Any, noise: dict[str, float] | None, seed: int
) -> Selection:
    """That first sweep alone."""
    sweep = Sweep(given.atoms, XI, DELTA / STEPS, search=search, memory=memory, **SEARCHES[search])
    return sweep.select(given.signal, "sparse", seed, noise=noise)


@cache
def gates_in_a_sweep(
    seed: int, search: str, memory: str, signals: int, n: int = N, m: int = M
) -> tuple[float, float]:
    """The mean gates that noise could hit in a noiseless first sweep: all, and the memory's."""
    gates = memory_gates = 0
    for number in range(signals):
        tables = Tables()
        for circuit in choose(problem(seed, number, n, m), search, memory, None, number).circuits():
            table = tables.add(program_of(circuit).steps)
            gates += table.gates
            memory_gates += table.memory_gates
    return gates / signals, memory_gates / signals


def breaking_point(levels: Floats, shares: Floats, broken: float = BROKEN) -> float:
    """Where the share of wrong atoms reaches `broken`; 0 or infinity if outside the levels.

    The shares are first made to rise, by least squares, and then joined on a logarithmic axis.
    """
    rising = isotonic_regression(shares).x
    if rising[0] > broken:
        return 0.0
    if rising[-1] <= broken:
        return np.inf
    above = int(np.argmax(rising > broken))
    pair = slice(above - 1, above + 1)
    return float(np.exp(np.interp(broken, rising[pair], np.log(levels[pair]))))


def redrawn_breaks(curve: list[Row], rng: np.random.Generator, broken: float = BROKEN) -> Floats:
    """Breaking points that the counts allow: each chance is drawn from its Jeffreys posterior."""
    wrong, levels = _column(curve, "wrong"), _column(curve, "errors")
    right = _column(curve, "signals") - wrong
    redrawn = rng.beta(wrong + 0.5, right + 0.5, (REDRAWS, len(curve)))
    return np.array([breaking_point(levels, shares, broken) for shares in redrawn])


def break_with_interval(curve: list[Row], broken: float = BROKEN) -> list[float]:
    """In errors a sweep."""
    shares = _column(curve, "wrong") / _column(curve, "signals")
    redrawn = redrawn_breaks(curve, np.random.default_rng(0), broken)
    ends = np.quantile(redrawn, [(1 - SURE) / 2, (1 + SURE) / 2], method="nearest")
    return [breaking_point(_column(curve, "errors"), shares, broken), *ends]


def resilience(rows: list[Row], search: str) -> str:
    """Whether the bucket brigade outlasts more errors in its memory than `unary` and `qrom` do."""
    curves, rng = _curves(rows, IN_MEMORY), np.random.default_rng(0)
    rivals = [redrawn_breaks(curves[search, memory], rng) for memory in ("unary", "qrom")]
    ahead = np.mean(redrawn_breaks(curves[search, "bucket-brigade"], rng) > np.max(rivals, axis=0))
    verdict = "shows" if ahead >= SURE else "does not show"
    return (
        f"{verdict}; the bucket brigade outlasts more errors in its memory than both unary and "
        f"qrom in {ahead:.0%} of redraws, and {SURE:.0%} are needed"
    )


def report(rows: list[Row]) -> Report:
    clean = [row for row in rows if not row["errors"]]
    facts: dict[str, object] = {
        "problem": f"{rows[0]['signals']} signals, each of two random atoms; n={N}, m={M}, "
        f"xi={XI}, delta={DELTA}; {STEPS} steps of the double variant",
        "wrong atom": "the first sweep misses the best atom, which leads by more than 2 xi; "
        f"a guess is wrong {CHANCE:.1%} of the time",
        "classical": f"residual {rows[0]['classical_residual']:.2f} of the signal",
    }
    for search in SEARCHES:
        own = [row for row in clean if row["search"] == search]
        wrong, runs = (sum(row[name] for row in own) for name in ("wrong", "signals"))
        residual = np.mean([row["residual"] for row in own])
        facts[f"noiseless {search}"] = f"{wrong} wrong of {runs}; residual {residual:.2f}"
    facts |= {f"resilience, {name}": resilience(rows, name) for name in SEARCHES}
    facts |= {
        "breaks": f"where {BROKEN:.1%} of atoms are wrong, interpolated; {SURE:.0%} intervals",
        "errors": "that rate times the noisy gates, which are those of a mean noiseless sweep",
        "noise": MODEL,
        "engine": rows[0]["engine"],
    }
    table = [
        _summary(curve)
        for noisy in (EVERYWHERE, IN_MEMORY)
        for curve in _curves(rows, noisy).values()
    ]
    return Report(facts, table)


def _summary(curve: list[Row]) -> dict[str, object]:
    first = curve[0]
    levels = _column(curve, "errors")
    gates = first["memory_gates" if first["noisy"] == IN_MEMORY else "gates"]
    point, low, high = break_with_interval(curve)
    errors = [_bounded(value, levels, 1, ".3g") for value in (point, low, high)]
    return {name: first[name] for name in ("noisy", "search", "memory")} | {
        "noisy gates": f"{gates:.1e}",
        "breaks at": _bounded(point, levels, 1 / gates, ".1e"),
        "errors a sweep": "{} ({} to {})".format(*errors),
    }


def _bounded(errors: float, levels: Floats, scale: float, style: str) -> str:
    """Outside the levels that were run, only a bound is known."""
    if errors == 0:
        return f"<{levels[0] * scale:{style}}"
    if errors == np.inf:
        return f">{levels[-1] * scale:{style}}"
    return f"{float(f'{errors * scale:.2g}'):{style}}"


def plot(rows: list[Row]) -> Figure:
    figure, (wrong, residual, in_memory, by_errors) = new_figure(2, 2)
    for curve in _curves(rows, EVERYWHERE).values():
        _plot_wrong(wrong, curve, "error_rate")
        columns = ("error_rate", "residual", "standard_error")
        rates, means, bars = (_column(curve, name) for name in columns)
        residual.errorbar(rates, means, bars, **_style(curve[0]))
    for curve in _curves(rows, IN_MEMORY).values():
        _plot_wrong(in_memory, curve, "error_rate")
        _plot_wrong(by_errors, curve, "errors")
    handles, labels = wrong.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=4)

    clean = [row for row in rows if not row["errors"]]
    clean_wrong = _column(clean, "wrong").sum() / _column(clean, "signals").sum()
    for axes in (wrong, in_memory, by_errors):
        _mark(axes, CHANCE, "a guess", "left")
        _mark(axes, BROKEN, "broken", "left")
        _mark(axes, clean_wrong, "noiseless", "right")
        axes.set(ylabel="chance of a wrong atom")
    _mark(residual, _column(clean, "residual").mean(), "noiseless", "right")
    residual.set(ylabel="final residual / signal")
    for axes in (wrong, residual):
        axes.set(title="Noise at all gates", xlabel="error rate of a gate")
    in_memory.set(title="Noise in the memory alone", xlabel="error rate of a memory's gate")
    by_errors.set(title="The same, by the number of errors", xlabel="errors in a mean sweep")
    for axes in (wrong, residual, in_memory, by_errors):
        axes.set(xscale="log", ylim=(-0.03, 1.03))
    return figure


def _plot_wrong(axes: Axes, curve: list[Row], against: str) -> None:
    """The bars are Wilson's intervals at one standard error, which do not vanish at 0 or 1."""
    shares = _column(curve, "wrong") / _column(curve, "signals")
    tests = [binomtest(row["wrong"], row["signals"]) for row in curve]
    ends = np.array([test.proportion_ci(0.6827, "wilson") for test in tests])
    axes.errorbar(_column(curve, against), shares, abs(ends.T - shares), **_style(curve[0]))


def _mark(axes: Axes, level: float, name: str, side: str) -> None:
    axes.axhline(level, color="grey", linestyle=":", linewidth=1)
    place = 0.01 if side == "left" else 0.99
    axes.text(place, level, name, transform=axes.get_yaxis_transform(), ha=side, va="bottom")


def _style(row: Row) -> Row:
    return {
        "label": f"{row['memory']}, {row['search']}",
        "color": f"C{list(queries()).index(row['memory'])}",
        "linestyle": "--" if row["search"] == "weighted" else "-",
        "marker": ".",
        "capsize": 2,
        "elinewidth": 0.6,
    }


def _curves(rows: list[Row], noisy: str) -> dict[tuple[str, str], list[Row]]:
    curves: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        if row["noisy"] == noisy:
            curves.setdefault((row["search"], row["memory"]), []).append(row)
    return curves


def _column(rows: list[Row], name: str) -> Floats:
    return np.array([row[name] for row in rows], dtype=float)


STUDY = Study(tasks, measure, report, plot)
