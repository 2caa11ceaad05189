"""Measure the targets of `clifford_t`, start-up included. Exit 1 on a miss."""

import sys

from measuring import finish, report, run

ROUND = """
import sys, qmp_circuits as qmp
n, m, xi, turns = int(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]), sys.argv[4]
atoms = qmp.make_dictionary(f"random:{m}", n)
circuit = qmp.Sweep(atoms, xi).circuit(3 * atoms[:, 2] - atoms[:, 5], 0.8, 1)
cost = qmp.count_resources(qmp.clifford_t(circuit, 1e-3, turns=turns))
price = qmp.count_resources(circuit, turns=turns).t_gates() if n < 100 else 0
print(f"{cost.t_gates():,} T, T depth {cost.t_depth:,}" + f", priced {price:,}" * bool(price))
"""

if __name__ == "__main__":
    for size, target in (((4, 8, 0.1), 10), ((100, 512, 0.01), 120)):
        for turns in ("rotations", "adder"):
            seconds, peak, output = run([sys.executable, "-c", ROUND, *map(str, size), turns])
            report(f"n={size[0]}, {turns}: {output.strip()}", seconds, target, "s")
            report("    peak memory", peak, 2048, "MiB")
    finish()
