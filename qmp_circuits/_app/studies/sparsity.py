"""The paper's first experiment: do errors in the inner products cost sparsity?"""

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import shapiro, wilcoxon

from ..._reports.drawing.figures import new_figure
from ..._shared.checks import Floats
from ..._shared.display import Report
from .runner import Row, Study
from .synthetic import ASSUMPTIONS, DELTA, XI, pursue_batch

N, M, ATOMS = 100, 512, 17
ENGINES, VARIANTS = ("uniform", "analytic"), ("single", "double")

PAPER = {
    "mean atoms, classical": 18,
    "mean atoms, single-error": 18,
    "mean atoms, double-error": 18,
    "ratio to classical, single-error": 1.0048,
    "ratio to classical, double-error": 1.0060,
    "Shapiro-Wilk p, single-error": 0.07854,
    "Shapiro-Wilk p, double-error": 0.37490,
    "Wilcoxon p, single against double": 0.34790,
}


def tasks(quick: bool, seed: int) -> list[Row]:
    batches, signals = (8, 8) if quick else (100, 100)
    methods = [("classical", "single"), *((e, v) for e in ENGINES for v in VARIANTS)]
    return [
        {"seed": seed, "batch": batch, "signals": signals, "engine": engine, "variant": variant}
        for batch in range(batches)
        for engine, variant in methods
    ]


def measure(seed: int, batch: int, signals: int, engine: str, variant: str) -> Row:
    results = pursue_batch(N, M, ATOMS, signals, [seed, batch], engine, variant)
    return {
        "mean_atoms": sum(len(result.atoms) for result in results) / signals,
        "mean_iterations": sum(len(result.steps) for result in results) / signals,
        "mean_loader_calls": sum(result.loader_calls for result in results) / signals,
        "missed_tolerance": sum(result.stop_reason != "tol" for result in results),
    }


def report(rows: list[Row]) -> Report:
    columns = {"paper": list(PAPER.values())} | {e: _figures(rows, e) for e in ENGINES}
    facts: dict[str, object] = {
        "problem": f"n={N}, m={M}, {ATOMS} atoms, xi={XI}, delta={DELTA}",
        "signals": f"{len(_atoms(rows, 'classical'))} batches of {rows[0]['signals']}",
        "assumed": ASSUMPTIONS,
        "runs that missed the tolerance": sum(row["missed_tolerance"] for row in rows),
    }
    table: list[dict[str, object]] = [
        {"figure": name} | {source: f"{values[i]:.5g}" for source, values in columns.items()}
        for i, name in enumerate(PAPER)
    ]
    return Report(facts, table)


def plot(rows: list[Row]) -> Figure:
    figure, (axes,) = new_figure()
    methods = [(engine, variant) for engine in ENGINES for variant in VARIANTS]
    ratios = [_atoms(rows, *method) / _atoms(rows, "classical") for method in methods]
    axes.boxplot(ratios, tick_labels=[f"{engine}\n{variant}-error" for engine, variant in methods])
    paper = [PAPER[f"ratio to classical, {variant}-error"] for _, variant in methods]
    axes.plot([1, 2, 3, 4], [ratio.mean() for ratio in ratios], "o", label="our mean")
    axes.plot([1, 2, 3, 4], paper, "kx", label="the paper's mean")
    axes.axhline(1, color="grey", linewidth=0.8)
    axes.set(ylabel="atoms used / classical, by batch", title=f"Sparsity at n={N}, m={M}, ξ={XI}")
    axes.legend()
    return figure


def _atoms(rows: list[Row], engine: str, variant: str = "single") -> Floats:
    return np.array(
        [r["mean_atoms"] for r in rows if (r["engine"], r["variant"]) == (engine, variant)]
    )


def _figures(rows: list[Row], engine: str) -> list[float]:
    """Ours, in the order of PAPER."""
    classical = _atoms(rows, "classical")
    quantum = [_atoms(rows, engine, variant) for variant in VARIANTS]
    ratios = [atoms / classical for atoms in quantum]
    return [
        *(sample.mean() for sample in (classical, *quantum, *ratios)),
        *(shapiro(ratio).pvalue if np.ptp(ratio) else np.nan for ratio in ratios),
        wilcoxon(*ratios).pvalue if np.any(ratios[0] != ratios[1]) else np.nan,
    ]


STUDY = Study(tasks, measure, report, plot)
