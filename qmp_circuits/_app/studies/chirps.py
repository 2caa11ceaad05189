"""Chirps in the break-even study: the weighted search among n**2 computed atoms, and its rivals."""

from math import sqrt

import numpy as np
from matplotlib.axes import Axes

from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
from ..._algorithms.pursuit.pursuit import matching_pursuit
from ..._algorithms.sweep.sweep import Sweep
from ..._reports.estimates.estimate import estimate_resources
from .classical_chirps import exhaustive_multiplications, lag_sweep
from .runner import Row

XI, DELTA, WEIGHTS, NOISE = 0.05, 0.01, (1.0, 0.7, 0.5), 0.5
SIGNALS = 4
LARGEST, LARGEST_QUICK = 2**12, 2**8  # a sweep holds at most 2**24 inner products
OPTIONS: Row = {"xi": XI, "delta": DELTA, "search": "weighted"}
# Each figure, the memory that suits it best for the residual, and the attribute that holds it.
FIGURES = {"gates": ("rotations", "total_gates"), "t": ("qrom", "t_count")}
# Programs may read the first group, but in an older file it describes an older search. So the
# report reads only the second.
COLUMNS = (
    *("chirp_calls", *(f"chirp_{k}_{x}" for k in FIGURES for x in ("per_call", "qubits"))),
    *(f"chirp_sweep_{x}" for x in ("calls", "gates", "t", "gates_qubits", "t_qubits")),
    *("chirp_exhaustive", "chirp_lag_sweep"),
)
CONTENDERS = {"chirp_sweep_gates": "our gates, chirps", "chirp_sweep_t": "our T gates, chirps"}
RIVALS = {
    "chirp_exhaustive": "classical, exhaustive search",
    "chirp_lag_sweep": "classical, lag sweep",
}


def residuals(atoms: CircuitDictionary, seed: int) -> list[np.ndarray]:
    """Three chirps in complex noise of norm NOISE, and what two classical steps leave of them."""
    (n, m), rng = atoms.shape, np.random.default_rng([seed, len(atoms)])
    signal = rng.normal(size=(n, 2)) @ [1, 1j] * NOISE / sqrt(2 * n)
    for weight, atom in zip(WEIGHTS, rng.choice(m, len(WEIGHTS), replace=False), strict=True):
        signal += weight * np.exp(2j * np.pi * rng.random()) * atoms.atom(atom)
    steps = (matching_pursuit(signal, atoms, max_iterations=k, engine="classical") for k in (1, 2))
    return [signal, *(result.residual for result in steps)]


def measure(n: int, largest: int) -> Row:
    """The mean cost of a sweep, by the circuit and by its rivals. 0 is for not measured."""
    row = dict.fromkeys(COLUMNS, 0.0)
    if n > largest:
        return row
    atoms = CircuitDictionary("chirp", n)
    met = [residual for seed in range(SIGNALS) for residual in residuals(atoms, seed)]
    sweep = Sweep(atoms, memory="rotations", **OPTIONS)
    calls = np.mean([sweep.select(r, "analytic", seed).loader_calls for seed, r in enumerate(met)])
    row["chirp_calls"] = row["chirp_sweep_calls"] = float(calls)
    for figure, (memory, name) in FIGURES.items():
        estimate = estimate_resources(atoms, complex_data=True, memory=memory, **OPTIONS)
        per_call = getattr(estimate, name) / estimate.loader_calls
        qubits = max(part.qubits for part in estimate.parts.values())
        row[f"chirp_{figure}_per_call"] = per_call
        row[f"chirp_sweep_{figure}"] = float(calls * per_call)
        row[f"chirp_{figure}_qubits"] = row[f"chirp_sweep_{figure}_qubits"] = qubits
    rng = np.random.default_rng(n)
    spent = [lag_sweep(residual, XI, DELTA, rng).multiplications for residual in met]
    row["chirp_lag_sweep"] = float(np.mean(spent))
    row["chirp_exhaustive"] = exhaustive_multiplications(n)
    return row


def measured(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["chirp_sweep_calls"]]


def plot(axes: Axes, rows: list[Row]) -> None:
    points = measured(rows)
    sizes = [float(row["n"]) for row in points]
    styles = ("k--", "ks-", "C4o-", "C5o-")
    for (column, label), style in zip((RIVALS | CONTENDERS).items(), styles, strict=True):
        axes.plot(sizes, [row[column] for row in points], style, markersize=4, label=label)
    axes.set_xscale("log", base=2)
    axes.set(xlabel="signal length n", ylabel="multiplications or gates", yscale="log")
    axes.set_title(f"One weighted sweep of n² computed chirps, ξ={XI}")
    axes.legend()
