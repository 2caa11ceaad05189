"""The read-out study: the runs of a solver that it takes to learn its state, by each method."""

from collections.abc import Callable
from math import sqrt

import numpy as np
import pywt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
from ..._algorithms.readout.read_out import read_out
from ..._circuits.loading.loader import Loader
from ..._reports.drawing.figures import new_figure
from ..._shared.checks import Floats
from ..._shared.display import Report
from . import plain_read_outs as plain
from .runner import Row, Study

DICTIONARY, DELTA = "dct+db4", 0.01
GROWN_STATE, GROWN_ERROR = "shock", 0.01  # for the runs against the qubits
SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "bump": lambda t: np.exp(-(((t - 0.4) / 0.08) ** 2)),
    "shock": lambda t: t - (1 + np.tanh(2000 * (t - 0.47))) / 2,
    "heartbeat": lambda t: np.interp(t, np.linspace(0, 1, 256), pywt.data.ecg()[64:320]),
}
MAX_CALLS = {"runs": None, "capped_runs": 1}
# Each column of runs, with its name and its line.
METHODS = {
    "runs": ("read_out", "C0o-"),
    "capped_runs": ("max_calls=1", "C0o:"),
    "histogram": ("histogram", "k--"),
    "merged_bins": ("merged bins", "C7v-"),
    "lowest_cosines": ("lowest cosines", "C1s-"),
    "best_basis": ("best basis", "C2^-"),
}
REMARKS = (
    "The rivals are formulas. Each is given every sign, and its best bin width, number of cosines, "
    "or basis and atoms. It reaches the error as a root mean square, and proves nothing.",
    "A rival's shot runs the solver once. Ours runs it up to `deepest` times, under a control, "
    "and each time prepares the atoms so far as well.",
)


def state_of(name: str, qubits: int) -> Floats:
    values = SHAPES[name]((np.arange(2**qubits) + 0.5) / 2**qubits)
    return values / np.linalg.norm(values)


def tasks(quick: bool, seed: int) -> list[Row]:
    if quick:
        usual, readings, sizes, errors = 10, 2, range(8, 13, 2), [0.1, 0.01]
    else:
        usual, readings, sizes, errors = 14, 10, range(8, 21, 2), [0.1, 0.03, 0.01, 0.003, 0.001]
    points = [(state, usual, error) for state in SHAPES for error in errors]
    points += [(GROWN_STATE, qubits, GROWN_ERROR) for qubits in sizes if qubits != usual]
    return [
        {"seed": seed, "state": state, "qubits": qubits, "error": error, "readings": readings}
        for state, qubits, error in points
    ]


def measure(seed: int, state: str, qubits: int, error: float, readings: int) -> Row:
    vector, rng = state_of(state, qubits), np.random.default_rng([seed, qubits])
    solver, row = Loader(vector, memory="rotations"), Row()
    for column, max_calls in MAX_CALLS.items():
        found = [
            read_out(solver, DICTIONARY, error, DELTA, max_calls=max_calls, seed=rng)
            for _ in range(readings)
        ]
        runs = [reading.runs for reading in found]
        errors = [np.linalg.norm(each.values(np.arange(len(vector))) - vector) for each in found]
        row |= {
            "engine": found[0].engine,
            column: float(np.mean(runs)),
            f"{column}_standard_error": float(np.std(runs, ddof=1)) / sqrt(readings),
            f"{column}_reached": sum(reading.stop_reason == "error" for reading in found),
            f"{column}_worst_error": float(max(errors)),
        }
        if max_calls is None:
            row["atoms"] = float(np.mean([len(reading.atoms) for reading in found]))
            row["deepest"] = int(np.max([each.facts()["most runs in one shot"] for each in found]))
    return row | rivals(vector, error)


def rivals(vector: Floats, error: float) -> Row:
    cosines, wavelets = np.split(
        CircuitDictionary(DICTIONARY, len(vector)).inside.products(vector).real, 2
    )
    bases = vector, cosines, wavelets
    return {
        "histogram": plain.shots_for(plain.histogram, vector, error),
        "merged_bins": plain.shots_for(plain.merged_bins, vector, error),
        "lowest_cosines": plain.shots_for(plain.lowest_modes, cosines, error),
        "best_basis": min(plain.shots_for(plain.best_atoms, basis, error) for basis in bases),
    }


def report(rows: list[Row]) -> Report:
    table = [
        {name: row[name] for name in ("state", "qubits", "error")}
        | {label: _rounded(row[column]) for column, (label, _) in METHODS.items()}
        | {"deepest": row["deepest"]}
        for row in rows
    ]
    total = len(MAX_CALLS) * sum(row["readings"] for row in rows)
    pairs = [(row, column) for row in rows for column in MAX_CALLS]
    reached = sum(row[f"{column}_reached"] for row, column in pairs)
    worst = max(row[f"{column}_worst_error"] / row["error"] for row, column in pairs)
    facts: dict[str, object] = {
        "counted": f"runs of the solver; ours are means of {rows[0]['readings']} readings",
        "engine": f"{rows[0]['engine']}, over {DICTIONARY}, with delta {DELTA}",
        "proved their error": f"{reached} of {total} readings",
        "worst true error": f"{worst:.2f} of the error asked for",
    }
    return Report(facts, table, REMARKS)


def plot(rows: list[Row]) -> Figure:
    figure, (*by_state, by_qubits) = new_figure(2, 2)
    usual = rows[0]["qubits"]
    for axes, state in zip(by_state, SHAPES, strict=True):
        _lines(axes, [r for r in rows if (r["state"], r["qubits"]) == (state, usual)], "error")
        axes.set(xscale="log", title=f"The {state}, on {usual} qubits")
        axes.invert_xaxis()
    grown = [row for row in rows if (row["state"], row["error"]) == (GROWN_STATE, GROWN_ERROR)]
    _lines(by_qubits, grown, "qubits")
    by_qubits.set_xticks([row["qubits"] for row in grown])
    by_qubits.set_title(f"The {GROWN_STATE}, to the error {GROWN_ERROR}")
    legend = by_qubits.get_legend_handles_labels()
    figure.legend(*legend, loc="outside lower center", ncols=len(METHODS))
    return figure


def _lines(axes: Axes, rows: list[Row], across: str) -> None:
    rows = sorted(rows, key=lambda row: row[across])
    for column, (label, style) in METHODS.items():
        places, runs = ([row[name] for row in rows] for name in (across, column))
        bars = [row[f"{column}_standard_error"] for row in rows] if column in MAX_CALLS else None
        axes.errorbar(places, runs, bars, fmt=style, markersize=4, label=label)
    axes.set(xlabel=across, ylabel="runs of the solver", yscale="log")


def _rounded(runs: float) -> str:
    return f"{runs:.1e}".replace("e+0", "e").replace("e+", "e")


STUDY = Study(tasks, measure, report, plot)
