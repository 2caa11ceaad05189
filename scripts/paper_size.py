"""Run and count the circuit at the paper's size, from its real gates. Exit 1 if a target is missed.

Times are in "demos": that of `qmp demo` at commit af6870e, which is taken from git and measured in
the same run. Each part runs in a process of its own. All of them take about ten minutes.
"""

import argparse
import resource
import sys

import numpy as np
from measuring import QMP, finish, released_demo, report, run

import qmp_circuits as qmp
from qmp_circuits._blocks import CSWAP

N, M, XI = 100, 512, 0.01
RNG = np.random.default_rng(0)
DICTIONARY, RESIDUAL = RNG.normal(size=(N, M)), RNG.normal(size=N)


def sweep(test: str = "overlap") -> float:
    """How far the chosen atom and its value are from the best, as a share of what is promised."""
    best = qmp.Sweep(DICTIONARY, XI, test=test).select(RESIDUAL, "aer", seed=0)
    z = RESIDUAL @ DICTIONARY / np.linalg.norm(DICTIONARY, axis=0)
    errors = abs(best.value - z[best.atom]), (abs(z).max() - abs(z[best.atom])) / 2
    return max(errors) / XI / np.linalg.norm(RESIDUAL)


def hadamard() -> float:
    return sweep("hadamard")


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
            routers = [index for index, (gate, _) in enumerate(gates) if gate is CSWAP]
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


# What each part returns, the most that this may be, and the most demos that it may take.
PARTS = {
    sweep: ("share of the promised error", 1, 6),
    hadamard: ("share of the promised error", 1, None),
    agreement: ("aer less analytic", 1e-8, None),
    fault: ("faults unnoticed", 0, None),
    count: ("difference from the estimate", 0, 2),
    creep: ("MiB added", 20, None),
}


def main() -> None:
    parts = {part.__name__: part for part in PARTS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(parts)}; by default all")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        print(float(parts[arguments.parts[0]]()))
        return
    demo = released_demo()
    report(f"qmp demo, against {demo:.1f} s", run([*QMP, "demo"])[0] / demo, 1 / 3, "demos")
    for name in arguments.parts or parts:
        meaning, most, demos = PARTS[parts[name]]
        seconds, peak, output = run([sys.executable, __file__, name, "--child"])
        report(f"{name}: {meaning}", float(output), most, "")
        report(f"{name}: {seconds:.0f} s", seconds / demo, demos or np.inf, "demos")
        report(f"{name}: peak memory", peak, 4096, "MiB")
    finish()


if __name__ == "__main__":
    main()
