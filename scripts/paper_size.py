"""Run and count the circuit at the paper's size, from its real gates. Exit 1 if a target is missed.

The sweeps are also run by the last release, which is taken from git. Each part runs in a process of
its own. All of them take about a quarter of an hour.
"""

import argparse
import resource
import sys
from pathlib import Path

import numpy as np
from measuring import UNTUNED_AER, finish, report, run, run_released

import qmp_circuits as qmp
from qmp_circuits._app.studies.synthetic import residuals

N, M, XI = 100, 512, 0.01
SIGNALS = 5
CHILD = [sys.executable, str(Path(__file__).resolve()), "--child"]
RNG = np.random.default_rng(0)
DICTIONARY, RESIDUAL = RNG.normal(size=(N, M)), RNG.normal(size=N)


def sweep(signal: int, test: str = "overlap") -> float:
    """The first sweep of a signal of the paper's experiment.

    Returns how far the chosen atom and its value are from the best, as a share of what is promised.
    """
    dictionary, (residual, *_) = next(residuals(N, M, 17, 1, [0, signal]))
    best = qmp.Sweep(dictionary, XI, test=test).select(residual, "aer", seed=signal)
    z = residual @ dictionary / np.linalg.norm(dictionary, axis=0)
    errors = abs(best.value - z[best.atom]), (abs(z).max() - abs(z[best.atom])) / 2
    return max(errors) / XI / np.linalg.norm(residual)


def hadamard() -> float:
    return sweep(0, "hadamard")


def agreement(rounds: tuple[int, ...] = (0, 2)) -> float:
    built = qmp.Sweep(DICTIONARY, XI, test="overlap")
    tables = (
        [built.distribution(RESIDUAL, 0.2, k, e) for e in ("aer", "analytic")] for k in rounds
    )
    return max(np.abs(ours - exact).max() for ours, exact in tables)


def fault() -> float:
    """1 if a router gate that is dropped from the largest memory goes unnoticed."""
    build = qmp.BucketBrigadeQRAM.steps

    def steps(self: qmp.BucketBrigadeQRAM) -> list:
        gates = list(build(self))
        if len(self.registers["address"]) == 15:
            routers = [index for index, (gate, _) in enumerate(gates) if gate.name == "cswap"]
            del gates[routers[len(routers) // 2]]
        return gates

    qmp.BucketBrigadeQRAM.steps = steps
    try:
        return agreement((0,)) < 1e-8
    except ValueError as error:
        return "cannot fold" not in str(error)


def count() -> float:
    """The qubits and Toffolis by which the built circuit differs from the estimate."""
    built = qmp.count_resources(
        qmp.Sweep(DICTIONARY, XI, test="overlap").circuit(RESIDUAL, 0.2, 22)
    )
    parts = qmp.estimate_resources(N, M, xi=XI, test="overlap").parts
    toffolis = parts["preparation"].toffolis + 22 * parts["round"].toffolis
    return abs(built.qubits - parts["round"].qubits) + abs(built.toffolis - toffolis)


def creep() -> float:
    """The MiB by which 450 small sweeps raise the peak that 50 have reached."""
    small, peaks = qmp.Sweep(DICTIONARY[:4, :8], 0.2), []
    for repeats in (50, 450):
        for seed in range(repeats):
            small.select(RNG.normal(size=4), "aer", seed)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    return (peaks[1] - peaks[0]) / (2**20 if sys.platform == "darwin" else 2**10)


# What each part returns, and the most that this may be.
PARTS = {
    hadamard: ("share of the promised error", 1),
    agreement: ("aer less analytic", 1e-8),
    fault: ("faults unnoticed", 0),
    count: ("difference from the estimate", 0),
    creep: ("MiB added", 20),
}


def compare_sweeps(signals: int) -> None:
    """The two take turns, so that a change in the machine's speed reaches both."""
    ours, released = [], []
    for signal in range(signals):
        command = [*CHILD, "sweep", "--signal", str(signal)]
        released.append(run_released(command, UNTUNED_AER)[0])
        seconds, peak, output = run(command)
        ours.append(seconds)
        name = f"signal {signal}, {seconds:.0f} s against {released[-1]:.0f} s"
        report(f"{name}: share of the promised error", float(output), 1, "")
        report(f"{name}: peak memory", peak, 4096, "MiB")
    for name, times in (("this checkout", ours), (UNTUNED_AER, released)):
        print(f"{name}: mean {np.mean(times):.1f} s, from {min(times):.1f} to {max(times):.1f} s")
    report(
        f"sweep: mean time over that of {UNTUNED_AER}", np.mean(ours) / np.mean(released), 0.6, "x"
    )


def main() -> None:
    parts = {part.__name__: part for part in PARTS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"sweep, {', '.join(parts)}; by default all")
    parser.add_argument("--signals", type=int, default=SIGNALS, help="how many to sweep")
    parser.add_argument("--signal", type=int, help=argparse.SUPPRESS)
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        (name,) = arguments.parts
        print(float(sweep(arguments.signal) if name == "sweep" else parts[name]()))
        return
    for name in arguments.parts or ["sweep", *parts]:
        if name == "sweep":
            compare_sweeps(arguments.signals)
            continue
        meaning, most = PARTS[parts[name]]
        seconds, peak, output = run([*CHILD, name])
        report(f"{name}, {seconds:.0f} s: {meaning}", float(output), most, "")
        report(f"{name}: peak memory", peak, 4096, "MiB")
    finish()


if __name__ == "__main__":
    main()
