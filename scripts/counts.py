"""Print the figures in the docs that are counts, and so do not depend on the machine."""

import sys
from collections import Counter
from dataclasses import replace
from math import ceil, log2

import numpy as np
import problems

import qmp_circuits as qmp
from qmp_circuits._display import format_value

N, M, XI = 100, 512, 0.01
SETTINGS = [
    {"test": "overlap"},
    {"test": "hadamard"},
    {"test": "swap"},
    {"boost": "median"},
    {"boost": "none"},
]


def memories() -> None:
    print("One query of 256 random words of 8 bits")
    words = np.random.default_rng(0).integers(256, size=256)
    for design in (qmp.BucketBrigadeQRAM, qmp.UnaryQRAM, qmp.QROM):
        cost = qmp.count_resources(design(words, 8))
        sizes = f"{cost.qubits} qubits, {cost.toffolis} Toffolis, {cost.total_gates} gates"
        print(f"  {design.__name__:18}{sizes}, depth {cost.depth}")


def loaders() -> None:
    print("One call of all atoms")
    for name, n in (
        *((name, 256) for name in ("dct", "haar", "db4", "dct+db4", "chirp")),
        ("dct+db4", 2**20),
    ):
        cost = qmp.count_resources(qmp.CircuitDictionary(name, n))
        print(f"  {name}, n={n}:", cost.qubits, cost.toffolis, cost.rotations, cost.total_gates)
    for memory in ("select-swap", "rotations"):
        cost = qmp.estimate_resources(256, 512, search="adaptive", memory=memory).parts[
            "dictionary-loader"
        ]
        print(f"  stored, {memory}:", cost.qubits, cost.toffolis, cost.rotations, cost.total_gates)


def sweeps() -> None:
    """Half the sweeps are random; half have one atom just over 2 xi above a crowd of equals."""
    print(f"Sweeps at n={N}, m={M}, xi={XI}, delta=0.01: loader calls, and broken promises")
    rng = np.random.default_rng(0)
    products = rng.permutation([0.3201, *[0.3] * (M - 1)])
    rest = rng.normal(size=(N - 1, M))
    dictionary = np.vstack(
        [products, rest * np.sqrt(1 - products**2) / np.linalg.norm(rest, axis=0)]
    )
    for options in SETTINGS:
        sweep, broken = qmp.Sweep(dictionary, XI, **options), []
        for residuals in (rng.normal(size=(1000, N)), np.tile(np.eye(N)[0], (1000, 1))):
            broken.append(
                sum(breaks(sweep, dictionary, r, seed) for seed, r in enumerate(residuals))
            )
        cost = qmp.estimate_resources(N, M, xi=XI, **options)
        widths = {name: cost.settings[name] for name in ("phase_bits", "angle_bits", "copies")}
        mean = cost.parts["sweep-mean"].loader_calls
        print(f"  {options} {widths} mean {mean:,}, most {cost.loader_calls:,}")
        print(f"      broken of 1,000: {broken[0]} on random residuals, {broken[1]} on the crowd")
    rounds = ceil(log2(1 / 0.01)) * (22.5 * M**0.5 + 1.4 * log2(M) ** 2)
    one = qmp.estimate_resources(N, M, xi=XI, boost="median").parts["preparation"].loader_calls
    print(f"  the median with Dürr and Høyer's budget, repeated 7 times: {2 * rounds * one:,.0f}")


def ideas() -> None:
    """From the textbook construction to our best, as a Markdown table of mean sweeps."""

    def planned(**options: str) -> qmp.Cost:
        return qmp.estimate_resources(N, M, xi=XI, **options).parts["sweep-mean"]

    def measured(search: str, uncompute: str = "unitary", **options: str) -> qmp.Cost:
        chosen, _ = problems.sweeps(cases, search, **options)
        costs = [qmp.count_resources(best, uncompute=uncompute) for best in chosen]
        gates = sum((Counter(cost.gates) for cost in costs), Counter())
        figures = ("depth", "queries", "t_count", "loader_calls")
        means = {name: round(np.mean([getattr(c, name) for c in costs])) for name in figures}
        means["gates"] = {name: count // len(costs) for name, count in gates.items()}
        return replace(max(costs, key=lambda cost: cost.qubits), **means)

    cases = problems.papers_residuals()
    for idea, cost in {
        "Textbook: Hadamard test, median, bucket brigade": planned(boost="median"),
        "A window in place of the median (the default)": planned(),
        "And the overlap test": planned(test="overlap"),
        "The same with `qrom`": planned(test="overlap", memory="qrom"),
        "The same with `select-swap`": planned(test="overlap", memory="select-swap"),
        "The adaptive search, with the bucket brigade": measured("adaptive"),
        "The adaptive search, with `select-swap`": measured("adaptive", memory="select-swap"),
        "The weighted search, with `select-swap`": measured("weighted", memory="select-swap"),
        "The same with measured uncomputation": measured(
            "weighted", "measured", memory="select-swap"
        ),
    }.items():
        qubits, time, _ = qmp.estimate_physical(cost).facts().values()
        counts = (
            cost.loader_calls,
            cost.toffolis,
            cost.total_gates,
            cost.depth,
            cost.qubits,
            qubits,
        )
        print(
            f"| {idea} |", " | ".join(format_value(count, 10**6) for count in counts), f"| {time} |"
        )


def breaks(sweep: qmp.Sweep, dictionary: np.ndarray, residual: np.ndarray, seed: int) -> bool:
    chosen, z = sweep.select(residual, "analytic", seed), residual @ dictionary
    slack = XI * np.linalg.norm(residual)
    return (
        abs(chosen.value - z[chosen.atom]) > slack or abs(z[chosen.atom]) < abs(z).max() - 2 * slack
    )


def exponents() -> None:
    print("Exponents of the mean calls in 30 analytic sweeps, by least squares on logarithms")
    rng = np.random.default_rng(0)

    def calls(m: int, xi: float, test: str) -> float:
        sweep = qmp.Sweep(rng.normal(size=(8, m)), xi, test=test)
        return np.mean([sweep.select(np.ones(8), "analytic", k).loader_calls for k in range(30)])

    def slope(sizes: np.ndarray, counts: list[float]) -> float:
        return np.polyfit(np.log(sizes), np.log(counts), 1)[0]

    atoms, errors = 2 ** np.arange(6, 17), 0.16 / 2 ** np.arange(5)
    for test in ("overlap", "hadamard", "swap"):
        in_m = slope(atoms, [calls(m, 0.04, test) for m in atoms])
        in_xi = slope(1 / errors, [calls(M, xi, test) for xi in errors])
        print(f"  {test:9} m^{in_m:.2f} for m = 2^6..2^16, (1/xi)^{in_xi:.2f} for xi = 0.16..0.01")
    large = 2 ** np.arange(10, 41, 3)
    means = [qmp.estimate_resources(2, m, xi=XI, iterations=1).parts["sweep-mean"] for m in large]
    in_m = slope(large, [mean.loader_calls for mean in means])
    print(f"  the exact expectation, Hadamard test: m^{in_m:.2f} for m = 2^10..2^40")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (memories, loaders, sweeps, ideas, exponents)}
    for name in sys.argv[1:] or parts:
        parts[name]()
