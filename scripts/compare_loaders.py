"""Load 256 numbers with 10-bit angles: our compiled gates, and two libraries' own cost models.

A Toffoli or an AND is 4 T gates, an erasure none, and every phase gradient or catalyst is given.
Install pennylane and qualtran first.
"""

from itertools import product

import numpy as np
import pennylane.estimator as pennylane
from qualtran.bloqs.state_preparation import StatePreparationViaRotations
from qualtran.resource_counting import QECGatesCost, get_cost_value

import qmp_circuits as qmp

BITS, QUBITS, ERROR = 10, 8, 1e-6
REAL, IMAGINARY = np.random.default_rng(0).normal(size=(2, 2**QUBITS))
VECTORS = {"real": REAL, "complex": REAL + 1j * IMAGINARY}

for kind, vector in VECTORS.items():
    loader = qmp.Loader(vector, BITS, "qrom")
    compiled = qmp.clifford_t(loader, ERROR, turns="adder")
    catalysts = qmp.count_resources(compiled.data[0].operation).t_gates()
    whole = qmp.count_resources(compiled, uncompute="measured")
    ands = qmp.count_resources(loader, uncompute="measured", turns="adder").toffolis
    plain = qmp.count_resources(qmp.clifford_t(loader, ERROR), uncompute="measured").t_gates()
    print(f"ours, {kind}: {ands} Toffolis, {whole.t_gates() - catalysts} T, {whole.qubits} qubits")
    print(f"    catalysts {catalysts} T; with rotations, {plain} T")

for kind, depth in product(("positive", "complex"), (1, 2, 4, 8)):
    # It stores ceil(log2(pi / precision)) bits. Its default is one word at a time.
    model = pennylane.QROMStatePreparation(
        QUBITS, np.pi / 2**BITS, kind == "positive", select_swap_depths=depth
    )
    cost = pennylane.estimate(model)
    toffolis = cost.gate_counts["Toffoli"]
    print(f"PennyLane, {kind}, swap depth {depth}:", end=" ")
    print(f"{toffolis} Toffolis, {4 * toffolis} T, {cost.total_wires} qubits")

for kind, vector in VECTORS.items():
    unit = tuple(vector / np.linalg.norm(vector))
    model = StatePreparationViaRotations(phase_bitsize=BITS, state_coefficients=unit)
    cost = get_cost_value(model, QECGatesCost()).total_t_and_ccz_count()
    print(f"Qualtran, {kind}: {cost['n_ccz']} Toffolis, {4 * cost['n_ccz'] + cost['n_t']} T")
