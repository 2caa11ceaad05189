"""The paper's run-time figure: its operation counts, at measured numbers of iterations."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..._reports.drawing.figures import new_figure
from ..._shared.display import Report
from .operations import classical_operations, paper_operations
from .runner import Row, Study
from .synthetic import ADAPTIVE, ASSUMPTIONS, DELTA, XI, pursue_batch

CURVES = {
    "classical, k n m": ("classical", "operations"),
    "quantum, the paper's formula": ("analytic", "operations"),
    "loader calls, the paper's search": ("analytic", "loader_calls"),
    "loader calls, adaptive search": (ADAPTIVE, "loader_calls"),
}


def tasks(quick: bool, seed: int) -> list[Row]:
    sizes, signals = (
        ((25, 50, 100, 200), 4) if quick else ((25, 50, 75, *range(100, 1001, 100)), 20)
    )
    return [
        {"seed": seed, "n": n, "signals": signals, "engine": engine}
        for n in sizes
        for engine in ("classical", "analytic", ADAPTIVE)
    ]


def measure(seed: int, n: int, signals: int, engine: str) -> Row:
    results = pursue_batch(n, 2 * n, n // 5, signals, [seed, n], engine, "double")
    iterations = [len(result.steps) for result in results]
    if engine == "classical":
        operations = [k * classical_operations(n, 2 * n) for k in iterations]
    else:
        operations = [k * paper_operations(n, 2 * n, max(k, 1), XI, DELTA) for k in iterations]
    samples: dict[str, list[Any]] = {
        "iterations": iterations,
        "operations": operations,
        "loader_calls": [result.loader_calls for result in results],
    }
    row = {name: float(np.mean(sample)) for name, sample in samples.items()}
    return row | {f"{name}_sd": float(np.std(sample, ddof=1)) for name, sample in samples.items()}


def report(rows: list[Row]) -> Report:
    table: list[dict[str, object]] = [
        {
            "n": classical["n"],
            "k, classical": f"{classical['iterations']:.1f} ± {classical['iterations_sd']:.1f}",
            "k, analytic": f"{quantum['iterations']:.1f} ± {quantum['iterations_sd']:.1f}",
            "k, adaptive": f"{adaptive['iterations']:.1f} ± {adaptive['iterations_sd']:.1f}",
            "k n m": classical["operations"],
            "paper's formula": quantum["operations"],
            "calls": quantum["loader_calls"],
            "calls, adaptive": adaptive["loader_calls"],
        }
        for classical, quantum, adaptive in zip(rows[0::3], rows[1::3], rows[2::3], strict=True)
    ]
    facts: dict[str, object] = {
        "problem": f"m = 2n, n/5 atoms, xi={XI}, delta={DELTA}, double-error",
        "signals": f"{rows[0]['signals']} for each n; ± is one standard deviation",
        "assumed": ASSUMPTIONS,
        "note": "These are counts of operations, not times.",
    }
    return Report(facts, table)


def plot(rows: list[Row]) -> Figure:
    figure, (axes,) = new_figure()
    for label, (engine, column) in CURVES.items():
        points = [(r["n"], r[column], r[f"{column}_sd"]) for r in rows if r["engine"] == engine]
        sizes, means, deviations = zip(*points, strict=True)
        axes.errorbar(sizes, means, deviations, marker=".", capsize=3, label=label)
    axes.set(xlabel="signal length n", ylabel="operations in a pursuit", yscale="log")
    axes.set_title(f"Operations at the measured iterations k, m = 2n, ξ={XI}")
    axes.legend()
    return figure


STUDY = Study(tasks, measure, report, plot)
