"""The read-out study: the runs of a solver that it takes to learn its state, by each method."""

from collections.abc import Callable
from math import sqrt

import numpy as np
import pywt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
from ..._algorithms.readout.read_out import read_out
from ..._algorithms.readout.reading import Reading
from ..._algorithms.readout.sum_of_atoms import MAX_ATOMS, union_of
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
    "shock+wave": lambda t: _unit(SHAPES["shock"](t)) + _unit(np.cos(600 * np.pi * t)),
}
MIXED, MIXED_QUBITS = "shock+wave", 12  # it is sparse in the union, and in neither basis
MAX_CALLS = {"runs": None, "capped_runs": 1}
# Each column of runs, with its name and its line.
METHODS = {
    "runs": ("read_out", "C0o-"),
    "one_basis": ("one basis", "C9o-"),
    "capped_runs": ("max_calls=1", "C0o:"),
    "histogram": ("histogram", "k--"),
    "merged_bins": ("merged bins", "C7v-"),
    "lowest_cosines": ("lowest cosines", "C1s-"),
    "best_basis": ("best basis", "C2^-"),
    "estimation": ("known atoms", "C3d-"),
}
REMARKS = (
    "The rivals are formulas. Each is given every sign, and its best bin width, number of cosines, "
    "or basis and atoms. It reaches the error as a root mean square, and proves nothing.",
    '"One basis" is read_out over the better basis alone. "Known atoms" estimates the amplitude of '
    "each, at any depth. The other rivals run the solver once in a shot.",
    "We run it up to `deepest` times in a shot, under a control, and each time prepare the atoms "
    "so far as well. So one of our runs has several times the gates of one of theirs.",
)


def state_of(name: str, qubits: int) -> Floats:
    return _unit(SHAPES[name]((np.arange(2**qubits) + 0.5) / 2**qubits))


def _unit(values: Floats) -> Floats:
    return values / np.linalg.norm(values)


def tasks(quick: bool, seed: int) -> list[Row]:
    if quick:
        usual, readings, sizes, errors = 10, 2, range(8, 13, 2), [0.1, 0.01]
    else:
        usual, readings, sizes, errors = 14, 10, range(8, 21, 2), [0.1, 0.03, 0.01, 0.003, 0.001]
    widths = dict.fromkeys(SHAPES, usual) | {MIXED: MIXED_QUBITS}
    points = [(state, qubits, error) for state, qubits in widths.items() for error in errors]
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
        errors = [np.linalg.norm(each.values(np.arange(len(vector))) - vector) for each in found]
        row |= {
            "engine": found[0].engine,
            **_mean_runs(column, found),
            f"{column}_reached": sum(reading.stop_reason == "error" for reading in found),
            f"{column}_worst_error": float(max(errors)),
        }
        if max_calls is None:
            row["atoms"] = float(np.mean([len(reading.atoms) for reading in found]))
            row["deepest"] = int(np.max([each.facts()["most runs in one shot"] for each in found]))
    alone = [
        [read_out(solver, name, error, DELTA, max_atoms=MAX_ATOMS, seed=rng) for _ in found]
        for name in _likely_bases(vector, error)
    ]
    means = [_mean_runs("one_basis", own) for own in alone if all(r.error <= error for r in own)]
    return row | min(means, key=lambda mean: mean["one_basis"]) | rivals(vector, error)


def _mean_runs(column: str, readings: list[Reading]) -> Row:
    runs = [reading.runs for reading in readings]
    spread = float(np.std(runs, ddof=1)) / sqrt(len(runs))
    return {column: float(np.mean(runs)), f"{column}_standard_error": spread}


def _likely_bases(vector: Floats, error: float) -> list[str]:
    """A basis that needs several times the other's atoms is not worth the time of reading."""
    atoms = {}
    for name in DICTIONARY.split("+"):
        left = plain.tails(CircuitDictionary(name, len(vector)).inside.products(vector))
        atoms[name] = int(np.sum(left > error**2)) + 1
    return [name for name, count in atoms.items() if count <= 4 * min(atoms.values())]


def rivals(vector: Floats, error: float) -> Row:
    union = union_of(CircuitDictionary(DICTIONARY, len(vector)))
    cosines, wavelets = np.split(union.products(vector).real, 2)
    bases = vector, cosines, wavelets
    return {
        "histogram": plain.shots_for(plain.histogram, vector, error),
        "merged_bins": plain.shots_for(plain.merged_bins, vector, error),
        "lowest_cosines": plain.shots_for(plain.lowest_modes, cosines, error),
        "best_basis": min(plain.shots_for(plain.best_atoms, basis, error) for basis in bases),
        "estimation": plain.estimating_known_atoms(union, vector, error),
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
    figure, (*by_state, by_qubits, key) = new_figure(3, 2)
    for axes, state in zip(by_state, SHAPES, strict=True):
        usual = next(row["qubits"] for row in rows if row["state"] == state)
        _lines(axes, [r for r in rows if (r["state"], r["qubits"]) == (state, usual)], "error")
        axes.set(xscale="log", title=f"The {state}, on {usual} qubits")
        axes.invert_xaxis()
    grown = [row for row in rows if (row["state"], row["error"]) == (GROWN_STATE, GROWN_ERROR)]
    _lines(by_qubits, grown, "qubits")
    by_qubits.set_xticks([row["qubits"] for row in grown])
    by_qubits.set_title(f"The {GROWN_STATE}, to the error {GROWN_ERROR}")
    key.legend(*by_qubits.get_legend_handles_labels(), loc="center")
    key.set_axis_off()
    return figure


def _lines(axes: Axes, rows: list[Row], across: str) -> None:
    rows = sorted(rows, key=lambda row: row[across])
    for column, (label, style) in METHODS.items():
        places, runs = ([row[name] for row in rows] for name in (across, column))
        bars = [row.get(f"{column}_standard_error", np.nan) for row in rows]
        axes.errorbar(places, runs, bars, fmt=style, markersize=4, label=label)
    axes.set(xlabel=across, ylabel="runs of the solver", yscale="log")


def _rounded(runs: float) -> str:
    return f"{runs:.1e}".replace("e+0", "e").replace("e+", "e")


STUDY = Study(tasks, measure, report, plot, ("one_basis", "one_basis_standard_error", "estimation"))
