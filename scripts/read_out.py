"""Hold the read-out to its targets. Exit 1 if one is missed.

Name the parts to run: runs, wide, gates. By default it runs them all.
"""

import sys
from functools import cache

import numpy as np
from measuring import finish, report, run

import qmp_circuits as qmp
from qmp_circuits._app.studies.read_out import state_of

SEEDS = 10
# A spike and two Walsh functions. The true error comes from their overlaps, with no array.
WIDE = """
import sys, numpy as np, qmp_circuits as qmp
qubits = int(sys.argv[1])
n = 2**qubits
atoms = qmp.CircuitDictionary("identity+walsh", n)
planted = {123_456_789 % n: 0.8, n + 987_654_321 % n: -0.5, n + 5: 0.33}
gate = qmp.SumOfAtoms(atoms, planted)
reading = qmp.read_out(gate, atoms, 0.1, max_calls=1, engine="gates", seed=0)

def overlap(a, b):
    if (a < n) == (b < n):
        return a == b
    return (-1) ** (a & b & (n - 1)).bit_count() / n**0.5

def norm(code):
    return abs(sum(np.conj(code[a]) * code[b] * overlap(a, b) for a in code for b in code)) ** 0.5

found = dict(zip(reading.atoms, reading.weights * gate.scale))
left = {atom: planted.get(atom, 0) - found.get(atom, 0) for atom in planted | found}
print(reading.error, norm(left) / norm(planted))
"""


@cache
def mean_runs(name: str, qubits: int, error: float) -> float:
    """On the analytic engine. A reading that proves too little has missed, whatever it cost."""
    solver = qmp.Loader(state_of(name, qubits), memory="rotations")
    readings = [qmp.read_out(solver, "dct+db4", error, seed=seed) for seed in range(SEEDS)]
    return float(np.mean([each.runs if each.error <= error else np.inf for each in readings]))


def runs() -> None:
    for name, error, most in (("shock", 0.01, 5e5), ("shock", 1e-3, 1e7), ("heartbeat", 1e-3, 5e7)):
        report(f"the {name}, 14 qubits, error {error}", mean_runs(name, 14, error), most, "runs")
    for name in ("shock", "heartbeat"):
        growth = mean_runs(name, 20, 0.01) / mean_runs(name, 14, 0.01)
        report(f"the {name}'s runs at 20 qubits over those at 14, error 0.01", growth, 1.5, "x")


def wide(qubits: int = 30) -> None:
    seconds, peak, output = run([sys.executable, "-c", WIDE, str(qubits)])
    bound, error = map(float, output.split())
    report(f"three atoms on {qubits} qubits, on Aer's matrix product states", seconds, 300, "s")
    report("    peak memory", peak, 2048, "MiB")
    report("    proved error", bound, 0.1, "")
    report("    true error", error, bound, "")


def gates() -> None:
    atoms, rng = qmp.CircuitDictionary("dct+db4", 2**20), np.random.default_rng(0)
    counts = []
    for _ in range(SEEDS):
        chosen = rng.choice(atoms.shape[1], 64, replace=False).tolist()
        weights = rng.normal(size=(64, 2)) @ [1, 1j]
        gate = qmp.SumOfAtoms(atoms, dict(zip(chosen, weights, strict=True)))
        counts.append(qmp.count_resources(gate).total_gates)
    report("a sum of 64 atoms of dct+db4 on 20 qubits, at worst", max(counts), 20_000, "gates")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (runs, wide, gates)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"no part is called {', '.join(sorted(unknown))}; choose from {', '.join(parts)}")
    for name in sys.argv[1:] or parts:
        parts[name]()
    finish()
