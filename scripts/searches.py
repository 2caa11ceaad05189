"""Measure the searches: their calls, their promise, their growth, and their runs on Aer.

Exit 1 if a target is missed. All parts together take about half an hour.
"""

import argparse
import sys
import time
from collections import Counter

import numpy as np
import problems
import pywt
from measuring import UNTUNED_AER, finish, report, run, run_released
from problems import XI, M, N, mean_calls, papers_residuals, sweeps, with_products

import qmp_circuits as qmp
from qmp_circuits._app.studies import chirps
from qmp_circuits._app.studies.synthetic import NOISE, pursue_batch, residuals

SWEEPS = 1000
LOOPS = ("adaptive", "weighted")
LEAN = {"search": "weighted", "memory": "rotations"}


def calls(searches: list[str]) -> None:
    for search in (name for name in searches if name in LOOPS):
        chosen, broken = sweeps(papers_residuals(), search, memory="select-swap")
        each, most = (
            [best.loader_calls for best in chosen],
            9000 if search == "weighted" else 20_000,
        )
        report(f"{search}: mean calls on {len(chosen):,} residuals", np.mean(each), most, "")
        report("    promises broken", broken, 0.01 * len(chosen), "")
        print(f"    median {np.median(each):,.0f}, most {max(each):,}")
        toffolis = np.mean([best.resources.toffolis for best in chosen])
        report("    Toffolis with select-swap", toffolis, 2e7 if search == "weighted" else 7e7, "")
        _where_they_go(chosen)


def _where_they_go(chosen: list) -> None:
    runs, spent, toffolis = Counter(), Counter(), Counter()
    for best in chosen:
        for row, cost in zip(best.record.rows(), best.record.costs(), strict=True):
            runs[row["circuit"]] += 1 / len(chosen)
            spent[row["circuit"]] += row["calls"] / len(chosen)
            toffolis[row["circuit"]] += cost.toffolis / len(chosen)
    for kind, share in spent.most_common():
        figures = f"{runs[kind]:6.1f} circuits,{share:7,.0f} calls, {toffolis[kind]:.2g} Toffolis"
        print(f"    {kind:12}{figures}")


def heartbeats(_: list[str]) -> None:
    computed = qmp.CircuitDictionary("dct+db4", 256)
    named = {name: qmp.make_dictionary(name, 256) for name in ("dct+db4", "dct:4", "gabor")}
    for name, atoms in (named | {"dct+db4, computed": computed}).items():
        old, new = (mean_calls(problems.heartbeats(atoms) * 3, search) for search in LOOPS)
        report(f"{name}: weighted {new:,} over adaptive {old:,}", new / old, 0.5, "x")
    beat = pywt.data.ecg()[64:320]
    runs = [
        qmp.matching_pursuit(beat, computed, 16, engine="analytic", seed=k, **LEAN)
        for k in range(5)
    ]
    gates = sum(each.resources.total_gates for each in runs) / sum(len(each.steps) for each in runs)
    report("the README's heartbeat, gates a sweep", gates, 2e7, "")
    report("    qubits", max(each.resources.qubits for each in runs), 45, "")


def promise(searches: list[str]) -> None:
    for search in searches:
        for name, case in problems.hard_families().items():
            for delta in (0.01, 0.4):
                chosen, broken = sweeps([case] * SWEEPS, search, delta=delta)
                report(f"{search}, {name}, delta={delta}: broken", broken, delta * SWEEPS, "")
                most = 400_000 if search in LOOPS else np.inf
                report("    mean calls", np.mean([best.loader_calls for best in chosen]), most, "")


def complex_promise(_: list[str]) -> None:
    """The hard family whose needle is nearest to 2 xi, with a random phase on every atom."""
    atoms, residual = with_products([0.4001, *[0.3] * 63], 16)
    case = atoms * np.exp(2j * np.pi * np.random.default_rng(0).random(64)), 1j * residual
    for search in ("durr-hoyer", *LOOPS, "sampling"):
        for delta in (0.01, 0.4):
            broken = sweeps([case] * SWEEPS, search, 0.05, delta=delta)[1]
            report(f"{search}, complex, delta={delta}: broken", broken, delta * SWEEPS, "")


def growth(searches: list[str]) -> None:
    for search in (name for name in searches if name in LOOPS):
        found = {m: mean_calls(papers_residuals(m=m)[::3], search) for m in (128, 512, 2048, 8192)}
        print(f"{search}, by m: {found}")
        exponent = np.log(found[8192] / found[512]) / np.log(16)
        report("    exponent from 512 to 8,192", exponent, 0.6 if search == "weighted" else 1, "")
        by_xi = {xi: mean_calls(papers_residuals()[::3], search, xi) for xi in (0.1, 1e-3, 1e-4)}
        print(f"{search}, by xi: {by_xi}")
        gaps = {gap: [with_products([0.3 + gap, *[0.3] * 511])] * 100 for gap in (0.32, 0.08, 0.02)}
        print(
            f"{search}, by the gap above 511 equals:",
            {g: mean_calls(c, search) for g, c in gaps.items()},
        )


def million_chirps(_: list[str]) -> None:
    seconds, peak, _ = child("million")
    report(f"a million chirps, three sweeps in {seconds:.0f} s: peak memory", peak, 2048, "MiB")


def three_chirps(_: list[str]) -> None:
    atoms = qmp.CircuitDictionary("chirp", 256)
    cases = [(atoms, residual) for seed in range(20) for residual in chirps.residuals(atoms, seed)]
    chosen, broken = sweeps(cases, "weighted", 0.05)
    exact = [qmp.Sweep(atoms).select(residual, "classical").atom for _, residual in cases]
    same = sum(best.atom == atom for best, atom in zip(chosen, exact, strict=True))
    print(
        f"{same} of {len(cases)} sweeps chose the best atom itself, and {broken} broke the promise"
    )
    report("chirps at n=256: weighted calls", np.mean([b.loader_calls for b in chosen]), 12_000, "")
    print(f"    adaptive calls {mean_calls(cases[:12], 'adaptive', 0.05):,}")


def large_chirps(_: list[str]) -> None:
    """The crossover study's own sweeps. The largest hold 2**24 inner products each."""
    for n in (2**8, 2**10, 2**12):
        mean = chirps.measure(n, chirps.LARGEST)["chirp_sweep_calls"]
        report(f"chirps at n={n:,}: weighted calls", mean, 30_000, "")


def large_union(_: list[str]) -> None:
    """Two bases at any n, so the calls should not grow with it."""
    for n in (2**8, 2**12, 2**16):
        atoms = qmp.CircuitDictionary("dct+db4", n)
        cases = [residual for seed in range(20) for residual in planted(atoms, seed)]
        sweep = qmp.Sweep(atoms, 0.05, **LEAN)
        chosen = [sweep.select(residual, "analytic", seed) for seed, residual in enumerate(cases)]
        broken = 0
        for best, residual in zip(chosen, cases, strict=True):
            z, slack = atoms.atom(best.atom) @ residual, 0.05 * np.linalg.norm(residual)
            largest = abs(sweep.select(residual, "classical").value)
            broken += abs(best.value - z) > slack or abs(z) < largest - 2 * slack
        mean = np.mean([best.loader_calls for best in chosen])
        report(f"dct+db4 at n={n:,}: weighted calls", mean, 30_000, "")
        report("    promises broken", broken, np.ceil(0.01 * len(cases)), "")


def planted(atoms: qmp.CircuitDictionary, seed: int) -> list[np.ndarray]:
    """Three real atoms in noise, sized as the chirps are, and what two classical steps leave."""
    (n, m), rng = atoms.shape, np.random.default_rng(seed)
    signal = rng.normal(size=n) * chirps.NOISE / n**0.5
    for weight, atom in zip(chirps.WEIGHTS, rng.choice(m, 3, replace=False), strict=True):
        signal += weight * atoms.atom(atom)
    runs = (
        qmp.matching_pursuit(signal, atoms, max_iterations=k, engine="classical") for k in (1, 2)
    )
    return [signal, *(result.residual for result in runs)]


def atoms(_: list[str]) -> None:
    for engine in ("classical", "analytic", "analytic/adaptive"):
        batches = [pursue_batch(N, M, 17, 100, [0, k], engine, "double") for k in range(5)]
        used = [len(result.atoms) for batch in batches for result in batch]
        print(f"{engine:18} {np.mean(used):.2f} ± {np.std(used) / len(used) ** 0.5:.2f} atoms")


def speed(_: list[str]) -> None:
    def seconds(search: str) -> float:
        cases = papers_residuals()[:100]
        sweep = qmp.Sweep(cases[0][0], XI, search=search)
        for _ in range(2):  # the first pass prepares the dictionary and the windows
            start = time.perf_counter()
            for seed, (_, residual) in enumerate(cases):
                sweep.select(residual, "analytic", seed + int(1e6 * start))
        return (time.perf_counter() - start) / len(cases)

    papers = seconds("durr-hoyer")
    for search in LOOPS:
        ours = seconds(search)
        report(
            f"analytic {search} sweep, {1000 * ours:.1f} ms, over the paper's",
            ours / papers,
            10,
            "x",
        )
    report("    peak memory at n=1,000, m=5,120", child("large")[1], 2048, "MiB")


SIGNAL = f"""
import qmp_circuits as qmp
from qmp_circuits._app.studies.synthetic import residuals
dictionary, met = next(residuals({N}, {M}, 17, 100, [0, 0]))
options = dict(tol={NOISE * N**0.5}, xi={XI}, search="SEARCH", engine="aer", seed=0)
print(len(qmp.matching_pursuit(met[0], dictionary, **options).steps), "sweeps")
"""


def aer(_: list[str]) -> None:
    command = [sys.executable, "-c"]
    before, _, _ = run_released([*command, SIGNAL.replace("SEARCH", "adaptive")], UNTUNED_AER)
    seconds, peak, output = run([*command, SIGNAL.replace("SEARCH", "weighted")])
    name = f"a whole signal on aer, {output.strip()}: {seconds:.0f} s over {before:.0f} s"
    report(name, seconds / before, 0.6, "x")
    report("    peak memory", peak, 4096, "MiB")


def gates(_: list[str]) -> None:
    start, beat = time.perf_counter(), pywt.data.ecg()[182:198]
    atoms = qmp.CircuitDictionary("dct+haar", 16)
    result = qmp.matching_pursuit(beat, atoms, 3, xi=0.1, engine="gates", seed=0, **LEAN)
    name = f"the demo on gates: atoms {result.atoms}, {result.resources.total_gates:,} gates"
    report(name, time.perf_counter() - start, 300, "s")


def child(name: str) -> tuple[float, float, str]:
    return run([sys.executable, __file__, name])


def large(_: list[str]) -> None:
    dictionary, met = next(residuals(1000, 5120, 17, 1, [0, 0]))
    print(mean_calls([(dictionary, residual) for residual in met], "adaptive"))


def million(_: list[str]) -> None:
    atoms = qmp.CircuitDictionary("chirp", 1024)
    print(qmp.matching_pursuit(chirps.residuals(atoms, 0)[0], atoms, 3, seed=0, **LEAN))


if __name__ == "__main__":
    # A child's peak memory starts at its parent's, so those parts come first.
    shown = (million_chirps, aer, speed, gates, calls, heartbeats, growth, three_chirps, atoms)
    shown += (large_chirps, large_union, promise, complex_promise)
    parts = {part.__name__: part for part in shown}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(parts)}; by default all")
    parser.add_argument("--search", action="append", help="for calls, promise and growth")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        (parts | {"large": large, "million": million})[name](
            arguments.search or [*LOOPS, "sampling"]
        )
    finish()
