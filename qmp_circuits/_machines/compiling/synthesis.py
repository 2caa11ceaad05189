"""One Z rotation as Clifford and T gates, by Ross and Selinger's method, which Qiskit has."""

from functools import lru_cache, reduce

import numpy as np
from qiskit.circuit.library import RZGate
from qiskit.synthesis import gridsynth_rz

from ..._circuits.blocks import H, X
from ..._circuits.blocks.block import Gadget
from .rules import S, T

GATES = {gate.name: gate for gate in (H, S, T, X)}
MATRICES = {name: gate.to_matrix() for name, gate in GATES.items()}
ROUNDING = 2e-13  # of a product of some hundred matrices, in floats


@lru_cache(maxsize=1024)
def synthesised(angle: float, error: float) -> tuple[Gadget, float]:
    """Gates, and the global phase with which they are within `error` of RZ(angle)."""
    circuit = gridsynth_rz(angle, error)
    names, phase = [each.name for each in circuit.data], float(circuit.global_phase)
    product = reduce(np.matmul, (MATRICES[name] for name in reversed(names)), np.eye(2))
    if (
        np.linalg.norm(np.exp(1j * phase) * product - RZGate(angle).to_matrix(), 2)
        > error + ROUNDING
    ):
        raise ValueError(f"Qiskit's gridsynth gave wrong gates for the angle {angle!r}")
    return Gadget("rz", f"Rz({angle:.3g})", [(GATES[name], (0,)) for name in names]), phase
