"""Measure the adaptive search: its calls, its promise, its growth, and its runs on Aer.

Exit 1 if a target is missed. All parts together take about half an hour.
"""

import argparse
import sys
import time
from collections import Counter
from itertools import islice

import numpy as np
from measuring import finish, report, run

import qmp_circuits as qmp
from qmp_circuits._experiments.synthetic import NOISE, pursue_batch, residuals

N, M, XI, SWEEPS = 100, 512, 0.01, 1000
FAMILIES = {
    "one just over 2 xi above 511 equals": [0.3201, *[0.3] * 511],
    "one just over 2 xi above 511 zeros": [0.0201, *[0.0] * 511],
    "one just over 2 xi above 3 decoys": [-0.5201, *[0.5] * 3, *[0.0] * 508],
    "one just over 2 xi above a ladder": [0.3201, *np.linspace(0.29, 0.3, 511)],
    "one half a xi above 511 equals": [0.305, *[0.3] * 511],
    "a ladder over 4 xi": np.linspace(0.3, 0.34, 512),
    "all equal": [0.3] * 512,
}


def with_products(products: list[float], n: int = N) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    z, rest = rng.permutation(products), rng.normal(size=(n - 1, len(products)))
    return np.vstack([z, rest * np.sqrt(1 - z**2) / np.linalg.norm(rest, axis=0)]), np.eye(n)[0]


def papers_residuals(n: int = N, m: int = M) -> list[tuple[np.ndarray, np.ndarray]]:
    """Those of the first six signals in each of the sparsity study's first ten batches."""
    batches = (islice(residuals(n, m, 17, 100, [0, batch]), 6) for batch in range(10))
    return [(atoms, r) for batch in batches for atoms, met in batch for r in met]


def sweeps(cases: list, xi: float = XI, delta: float = 0.01, **options: str) -> tuple[list, int]:
    """The selections, and how many of them break the promise."""
    chosen, broken, last = [], 0, None
    for seed, (atoms, residual) in enumerate(cases):
        if atoms is not last:
            last, sweep = atoms, qmp.Sweep(atoms, xi, delta, search="adaptive", **options)
        best = sweep.select(residual, "analytic", seed)
        z, slack = residual @ atoms, xi * np.linalg.norm(residual)
        wrong = abs(best.value - z[best.atom]) > slack
        broken += wrong or abs(z[best.atom]) < abs(z).max() - 2 * slack
        chosen.append(best)
    return chosen, broken


def mean_calls(cases: list, xi: float = XI) -> int:
    return round(np.mean([best.loader_calls for best in sweeps(cases, xi)[0]]))


def calls() -> None:
    chosen, broken = sweeps(papers_residuals())
    each = [best.loader_calls for best in chosen]
    report(f"mean calls on {len(chosen):,} of the paper's residuals", np.mean(each), 20_000, "")
    report("    promises broken", broken, 0.01 * len(chosen), "")
    print(f"    median {np.median(each):,.0f}, most {max(each):,}")
    spent, runs = Counter(), Counter()
    for row in (row for best in chosen for row in best.record.rows()):
        spent[row["circuit"]] += row["calls"] / len(chosen)
        runs[row["circuit"]] += 1 / len(chosen)
    for kind, share in spent.most_common():
        print(f"    {kind:12}{runs[kind]:6.1f} circuits,{share:7,.0f} calls")


def promise() -> None:
    for name, products in FAMILIES.items():
        for delta in (0.01, 0.4):
            chosen, broken = sweeps([with_products(products)] * SWEEPS, delta=delta)
            report(f"{name}, delta={delta}: broken", broken, delta * SWEEPS, "")
            report("    mean calls", np.mean([best.loader_calls for best in chosen]), 400_000, "")


def growth() -> None:
    for m in (128, 512, 2048, 8192):
        print(f"the paper's residuals, m={m}: {mean_calls(papers_residuals(m=m)[::3]):,}")
    for xi in (0.1, 0.01, 0.001, 0.0001):
        print(f"the paper's residuals, xi={xi}: {mean_calls(papers_residuals()[::3], xi):,}")
    for gap in (0.32, 0.16, 0.08, 0.04, 0.02):
        cases = [with_products([0.3 + gap, *[0.3] * 511])] * 100
        print(f"one atom {gap} above 511 equals: {mean_calls(cases):,}")


def atoms() -> None:
    for engine in ("classical", "analytic", "analytic/adaptive"):
        batches = [pursue_batch(N, M, 17, 100, [0, k], engine, "double") for k in range(5)]
        used = [len(result.atoms) for batch in batches for result in batch]
        print(f"{engine:18} {np.mean(used):.2f} ± {np.std(used) / len(used) ** 0.5:.2f} atoms")


def speed() -> None:
    def seconds(search: str) -> float:
        cases = papers_residuals()[:100]
        sweep = qmp.Sweep(cases[0][0], XI, search=search)
        for _ in range(2):  # the first pass prepares the dictionary and the windows
            start = time.perf_counter()
            for seed, (_, residual) in enumerate(cases):
                sweep.select(residual, "analytic", seed + int(1e6 * start))
        return (time.perf_counter() - start) / len(cases)

    ours, papers = seconds("adaptive"), seconds("durr-hoyer")
    report(f"analytic sweep, {1000 * ours:.1f} ms, over the paper's search", ours / papers, 10, "x")
    report("    peak memory at n=1,000, m=5,120", child("large")[1], 2048, "MiB")


def aer() -> None:
    seconds, peak, output = child("signal")
    report(f"a whole signal on aer, {output.strip()}", seconds, 115, "s")
    report("    peak memory", peak, 4096, "MiB")


def child(name: str) -> tuple[float, float, str]:
    return run([sys.executable, __file__, name])


def large() -> None:
    dictionary, met = next(residuals(1000, 5120, 17, 1, [0, 0]))
    print(mean_calls([(dictionary, residual) for residual in met]))


def signal() -> None:
    dictionary, met = next(residuals(N, M, 17, 100, [0, 0]))
    options = {"xi": XI, "search": "adaptive", "engine": "aer", "seed": 0}
    result = qmp.matching_pursuit(met[0], dictionary, tol=NOISE * N**0.5, **options)
    print(f"{len(result.atoms)} atoms, {len(result.steps)} sweeps, to {result.stop_reason}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (calls, promise, growth, atoms, speed, aer)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(parts)}; by default all")
    for name in parser.parse_args().parts or parts:
        (parts | {"large": large, "signal": signal})[name]()
    finish()
