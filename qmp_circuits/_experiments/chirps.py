"""Chirps in the break-even study: the weighted search among n**2 computed atoms, against FFTs."""

from math import log2, sqrt

import numpy as np
from matplotlib.axes import Axes

from .._costs.estimate import estimate_resources
from .._dictionaries.circuit_dictionary import CircuitDictionary
from .._pursuit.pursuit import matching_pursuit
from .._sweep.sweep import Sweep
from .runner import Row

XI, DELTA, WEIGHTS, NOISE = 0.05, 0.01, (1.0, 0.7, 0.5), 0.5
SIGNALS, LARGEST_MEASURED, LARGEST = 4, 2**10, 2**30
OPTIONS: Row = {"xi": XI, "delta": DELTA, "search": "weighted"}
# Each figure, the memory that suits it best for the residual, and the attribute that holds it.
FIGURES = {"gates": ("rotations", "total_gates"), "t": ("qrom", "t_count")}
COLUMNS = ("chirp_calls", *(f"chirp_{k}_{x}" for k in FIGURES for x in ("per_call", "qubits")))
LABELS = {"gates": "our gates, chirps", "t": "our T gates, chirps"}


def residuals(atoms: CircuitDictionary, seed: int) -> list[np.ndarray]:
    """Three chirps in complex noise of norm NOISE, and what two classical steps leave of them."""
    (n, m), rng = atoms.shape, np.random.default_rng([seed, len(atoms)])
    signal = rng.normal(size=(n, 2)) @ [1, 1j] * NOISE / sqrt(2 * n)
    for weight, atom in zip(WEIGHTS, rng.choice(m, len(WEIGHTS), replace=False), strict=True):
        signal += weight * np.exp(2j * np.pi * rng.random()) * atoms.atom(atom)
    steps = (matching_pursuit(signal, atoms, max_iterations=k, engine="classical") for k in (1, 2))
    return [signal, *(result.residual for result in steps)]


def measure(n: int) -> Row:
    """A sweep's mean calls, where it can be simulated, and what a call costs. 0 is for unknown."""
    row = dict.fromkeys(COLUMNS, 0.0)
    if n > LARGEST:
        return row
    atoms = CircuitDictionary("chirp", n)
    for figure, (memory, name) in FIGURES.items():
        estimate = estimate_resources(atoms, complex_data=True, memory=memory, **OPTIONS)
        row[f"chirp_{figure}_per_call"] = getattr(estimate, name) / estimate.loader_calls
        row[f"chirp_{figure}_qubits"] = max(part.qubits for part in estimate.parts.values())
    if n <= LARGEST_MEASURED:
        sweep = Sweep(atoms, memory="rotations", **OPTIONS)
        met = [residual for seed in range(SIGNALS) for residual in residuals(atoms, seed)]
        calls = [sweep.select(r, "analytic", seed).loader_calls for seed, r in enumerate(met)]
        row["chirp_calls"] = float(np.mean(calls))
    return row


def bank_of_ffts(n: int) -> float:
    """Real multiplications: for each of n rates, a product, a radix-2 FFT, and n squared sizes."""
    return n * (4 * n + 2 * n * log2(n) + 2 * n)


def curves(rows: list[Row]) -> list[Row]:
    """Where calls were not measured, they follow a + b sqrt(n), fitted to those that were."""
    measured = [row for row in rows if row["chirp_calls"]]
    if len(measured) < 2:
        return []
    slope, base = np.polyfit(
        [sqrt(row["n"]) for row in measured], [row["chirp_calls"] for row in measured], 1
    )
    found = []
    for row in (row for row in rows if row["n"] <= LARGEST):
        calls = row["chirp_calls"] or base + slope * sqrt(row["n"])
        totals = {figure: calls * row[f"chirp_{figure}_per_call"] for figure in FIGURES}
        found.append(row | totals | {"bank": bank_of_ffts(row["n"])})
    return found


def plot(axes: Axes, rows: list[Row]) -> None:
    points = curves(rows)
    sizes, known = [float(row["n"]) for row in points], sum(bool(r["chirp_calls"]) for r in points)
    axes.plot(sizes, [row["bank"] for row in points], "k--", label="classical, a bank of FFTs")
    for colour, (figure, label) in enumerate(LABELS.items(), 4):
        values = [row[figure] for row in points]
        axes.plot(sizes[:known], values[:known], f"C{colour}o-", markersize=4, label=label)
        axes.plot(sizes[known - 1 :], values[known - 1 :], f"C{colour}:")
    axes.plot([], [], ":", color="grey", label="calls extrapolated")
    axes.set_xscale("log", base=2)
    axes.set(xlabel="signal length n", ylabel="multiplications or gates", yscale="log")
    axes.set_title(f"One weighted sweep of n² computed chirps, ξ={XI}")
    axes.legend()
