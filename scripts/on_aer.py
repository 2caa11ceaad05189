"""Measure the targets of aer-compact and gates. Name the parts, or none for all."""

import json
import sys

import numpy as np
from measuring import QMP, finish, report, run, run_released

SIGNALS = 5
FROM_THE_START = "b839e04"  # its gates engine ran every circuit of a sweep from the zero state

PURSUIT = """
import json, sys, numpy as np, qmp_circuits as qmp
n, m, atoms, seed, options = map(json.loads, sys.argv[1:])
rng = np.random.default_rng(seed)
dictionary, signal = rng.normal(size=(n, m)), rng.normal(size=n)
result = qmp.matching_pursuit(signal, dictionary, atoms, seed=seed, **options)
assert result.guaranteed
print(len(result.steps))
"""


def pursuit(n: int, m: int, atoms: int, seed: int, **options: object) -> list[str]:
    return [sys.executable, "-c", PURSUIT, *map(json.dumps, (n, m, atoms, seed, options))]


def compact(n: int, m: int, atoms: int, target: float, **options: object) -> None:
    runs = [run(pursuit(n, m, atoms, k, engine="aer-compact", **options)) for k in range(SIGNALS)]
    print(f"seconds {[round(each[0]) for each in runs]}, sweeps {[int(each[2]) for each in runs]}")
    name = f"aer-compact, {atoms} atoms at n={n}, m={m}, {options}"
    report(name, float(np.mean([seconds for seconds, _, _ in runs])), target, "s")


def routers() -> None:
    command = pursuit(4, 4, 2, 0, engine="gates", xi=0.3, test="overlap")
    now, before = run(command)[0], run_released(command, FROM_THE_START)[0]
    print(f"seconds {now:.0f}, and {before:.0f} with each circuit from its start")
    report("gates, 2 atoms at n=4, m=4, over running each circuit anew", now / before, 0.5, "")


def demo() -> None:
    print(
        f"qmp demo --engine aer-compact: {run([*QMP, 'demo', '--engine', 'aer-compact'])[0]:.0f} s"
    )


PARTS = {
    "small": lambda: compact(4, 8, 3, 20, xi=0.1),
    "larger": lambda: compact(8, 16, 3, 120, xi=0.1),
    "swap": lambda: compact(4, 8, 2, 240, xi=0.2, test="swap"),
    "routers": routers,
    "demo": demo,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
    finish()
