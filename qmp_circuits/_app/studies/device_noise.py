"""The device study: how does a pursuit's error grow with the error of two-qubit gates?"""

import io
from contextlib import redirect_stderr

import numpy as np
from matplotlib.figure import Figure

from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
from ..._algorithms.pursuit.pursuit import matching_pursuit
from ..._machines.devices.fake_devices import depolarizing_aer
from ..._reports.drawing.figures import new_figure
from ..._shared.display import Report
from .runner import Row, Study

WEIGHTS = (1.0, -0.6, 0.35)
XI, DELTA = 0.15, 0.1
# The deeper searches take a noisy shot of thousands of gates for each circuit, so they stay small.
SIZES = {"sampling": (8, 32, 64), "weighted": (8,), "adaptive": (4,)}
RATES: tuple[float, ...] = (1e-5, 1e-4, 1e-3, 1e-2, 3e-2, 1e-1, 3e-1)


def tasks(quick: bool, seed: int) -> list[Row]:
    sizes, rates, signals = SIZES, RATES, 6
    if quick:
        sizes, rates, signals = {"sampling": (8, 16)}, (1e-3, 3e-2, 3e-1), 2
    return [
        {"seed": seed, "search": search, "n": n, "error_rate": rate, "signals": signals}
        for search, lengths in sizes.items()
        for n in lengths
        for rate in rates
    ]


def measure(seed: int, search: str, n: int, error_rate: float, signals: int) -> Row:
    atoms, rng = CircuitDictionary("identity+walsh", n), np.random.default_rng([seed, n])
    options: Row = {"xi": XI, "delta": DELTA, "search": search, "memory": "rotations"}
    options |= {"max_atoms": len(WEIGHTS), "max_iterations": len(WEIGHTS), "variant": "single"}
    device, errors = depolarizing_aer(error_rate), []
    for _ in range(signals):
        planted = zip(WEIGHTS, rng.choice(2 * n, len(WEIGHTS), replace=False), strict=True)
        signal = np.sum([weight * atoms.atom(atom) for weight, atom in planted], axis=0)
        with redirect_stderr(io.StringIO()):  # simulated shots cost nothing, so need no notice
            ours = matching_pursuit(signal, atoms, backend=device, seed=rng, **options)
        exact = matching_pursuit(signal, atoms, engine="classical", **options)
        errors.append(np.array([ours.residual_norm, exact.residual_norm]) / np.linalg.norm(signal))
    (error, classical), (spread, _) = np.mean(errors, axis=0), np.std(errors, axis=0, ddof=1)
    found = {"error": error, "standard_error": spread / signals**0.5, "classical_error": classical}
    return {"engine": ours.engine} | {name: float(value) for name, value in found.items()}


def report(rows: list[Row]) -> Report:
    table: dict[object, dict[str, object]] = {"classical": {"error rate": "classical"}}
    for row in rows:
        line = table.setdefault(row["error_rate"], {"error rate": f"{row['error_rate']:g}"})
        line[_label(row)] = f"{row['error']:.2f} ± {row['standard_error']:.2f}"
        table["classical"][_label(row)] = f"{row['classical_error']:.2f}"
    facts: dict[str, object] = {
        "problem": f"three planted atoms of identity+walsh; xi={XI}, delta={DELTA}, single variant",
        "noise": "depolarising, after each CX; any two qubits can interact; all else is perfect",
        "error": "the residual's norm after three steps, over the signal's",
        "engine": f"{rows[0]['engine']}, {rows[0]['signals']} signals; ± is one standard error",
    }
    return Report(facts, list(table.values()))


def plot(rows: list[Row]) -> Figure:
    figure, (axes,) = new_figure()
    for label in dict.fromkeys(map(_label, rows)):
        columns = ("error_rate", "error", "standard_error")
        rate, error, spread = (
            [row[name] for row in rows if _label(row) == label] for name in columns
        )
        style = "-" if label.startswith("sampling") else "--"
        axes.errorbar(rate, error, spread, linestyle=style, marker=".", capsize=3, label=label)
    axes.set(xscale="log", xlabel="error rate of a two-qubit gate", ylim=(0, 1.05))
    axes.set(ylabel="residual, relative to the signal", title="Three planted atoms, under noise")
    axes.legend()
    return figure


def _label(row: Row) -> str:
    return f"{row['search']} n={row['n']}"


STUDY = Study(tasks, measure, report, plot)
