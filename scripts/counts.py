"""Print the figures in the docs that are counts, and so do not depend on the machine."""

import sys
from math import ceil, log2

import numpy as np
import problems
import pywt
from problems import XI, M, N

import qmp_circuits as qmp
from qmp_circuits._reports.estimates.comparison import costs_of
from qmp_circuits._reports.estimates.whole_sweep import mean_cost
from qmp_circuits._shared.display import format_value

SETTINGS = [
    {"test": "overlap"},
    {"test": "hadamard"},
    {"test": "swap"},
    {"boost": "median"},
    {"boost": "none"},
]
SWAP = {"memory": "select-swap"}
IDEAS = {
    "Textbook: Hadamard test, median, bucket brigade": {"boost": "median"},
    "A window in place of the median (the default)": {},
    "And the overlap test": {"test": "overlap"},
    "The same with `qrom`": {"test": "overlap", "memory": "qrom"},
    "The same with `select-swap`": {"test": "overlap", **SWAP},
    "The adaptive search, with the bucket brigade": {"search": "adaptive"},
    "The adaptive search, with `select-swap`": {"search": "adaptive", **SWAP},
    "The weighted search, with `select-swap`": {"search": "weighted", **SWAP},
    "The same with measured uncomputation": {"search": "weighted", "uncompute": "measured", **SWAP},
}
IDEAS["And with adders, at 4 T a Toffoli"] = [*IDEAS.values()][-1] | {
    "turns": "adder",
    "t_per_toffoli": 4,
}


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
    atoms = np.vstack([products, rest * np.sqrt(1 - products**2) / np.linalg.norm(rest, axis=0)])
    for options in SETTINGS:
        kinds = [(atoms, r) for r in rng.normal(size=(1000, N))], [(atoms, np.eye(N)[0])] * 1000
        broken = [problems.sweeps(cases, "durr-hoyer", **options)[1] for cases in kinds]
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
    batches = [problems.papers_residuals(batches=[batch]) for batch in range(10)]
    for idea, options in IDEAS.items():
        costs, calls = [], []
        for cases in batches:  # each has its own dictionary, and counts once for each residual
            atoms, residuals = zip(*cases, strict=True)
            table = qmp.compare_resources(atoms[0], residuals, seed=len(costs), xi=XI, **options)
            costs += costs_of(table) * len(cases)
            calls += [table.rows()[0]["calls"]] * len(cases)
        cost = mean_cost(costs)
        qubits, time, _ = qmp.estimate_physical(cost).facts().values()
        counts = [
            round(np.mean(calls)),
            cost.toffolis,
            cost.t_count,
            cost.total_gates,
            cost.depth,
            cost.qubits,
        ]
        cells = [format_value(count, 10**6) for count in [*counts, qubits]]
        print("|", " | ".join([idea, *cells, time]), "|")


def heartbeat() -> None:
    """A pursuit of 16 atoms may take 160 sweeps, which share its delta."""
    atoms, beat = qmp.make_dictionary("dct+db4", 256), pywt.data.ecg()[64:320].astype(float)
    residuals = [residual for _, residual in problems.pursued(atoms, [beat], 16)]
    options = {"search": ["adaptive", "weighted"], "memory": ["select-swap", "rotations"]}
    options |= {"computed": [False, True], "delta": 0.01 / 160, "sweeps": 80}
    print(qmp.compare_resources("dct+db4", residuals, **options))


def exponents() -> None:
    print("Exponents of the expected calls, by least squares on logarithms")
    for sizes in (
        {"m": 2 ** np.arange(6, 17), "xi": 0.04},
        {"m": 2 ** np.arange(10, 41, 3), "xi": XI},
        {"m": M, "xi": 0.16 / 2 ** np.arange(5)},
    ):
        table = qmp.compare_resources(n=8, test=["overlap", "hadamard", "swap"], **sizes)
        print(
            table.facts(), f"from {table.rows()[0][table.varied[0]]}", *table.slopes(), sep="\n  "
        )


if __name__ == "__main__":
    parts = {
        part.__name__: part for part in (memories, loaders, sweeps, ideas, heartbeat, exponents)
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
