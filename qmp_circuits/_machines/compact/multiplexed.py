"""The gate that a compact circuit has in place of a memory lookup."""

from functools import cached_property
from typing import Any

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import DiagonalGate, MCPhaseGate, UnitaryGate

from ..._circuits.blocks import Placed, X
from ..._circuits.blocks.steps import GlobalPhase
from ..folding.multiplexer import Multiplexer

MAX_DIAGONAL_QUBITS = 8  # past this, a phase on one state is written as that


class Multiplexed(Gate):
    """Aer's own instruction: one matrix on the first qubits for each value of the others.

    Users get its `steps` instead. When Aer drops an idle qubit from a circuit, it runs a
    multiplexer on the wrong ones, or crashes. Our own machine drops none.
    """

    def __init__(self, matrices: Any, label: str | None = None) -> None:
        width = (len(matrices) * len(matrices[0])).bit_length() - 1
        super().__init__("multiplexer", width, list(np.ascontiguousarray(matrices, complex)), label)

    def validate_parameter(self, parameter: Any) -> Any:
        return parameter

    def inverse(self, annotated: bool = False) -> "Multiplexed":
        return Multiplexed(np.conj(self.params).swapaxes(1, 2), self.label)

    @cached_property
    def steps(self) -> list[Placed]:
        matrices = np.array(self.params)
        targets, qubits = len(matrices[0]).bit_length() - 1, tuple(range(self.num_qubits))
        return _by_diagonals(matrices, qubits[:targets], qubits[targets:])


def _by_diagonals(
    matrices: Any, targets: tuple[int, ...], controls: tuple[int, ...]
) -> list[Placed]:
    """One diagonal, if the matrices share a basis of eigenvectors, as turns and lookups do."""
    from scipy.linalg import cossin, schur  # it would slow every start

    mixed = np.tensordot(np.random.default_rng(0).normal(size=len(matrices)), matrices, 1)
    _, basis = schur(mixed, output="complex")
    turned = basis.conj().T @ matrices @ basis
    entries = turned.diagonal(axis1=1, axis2=2)
    if np.allclose(turned, entries[:, None] * np.eye(len(basis)), rtol=0, atol=1e-14):
        phases = DiagonalGate((entries / abs(entries)).ravel().tolist()), targets + controls
        if not targets:
            return [phases]
        change = UnitaryGate(basis, "basis", check_input=False)
        return [(UnitaryGate(basis.conj().T, "basis", False), targets), phases, (change, targets)]
    # Otherwise each is a turn of its top qubit, between two matrices for each value of that qubit.
    half, (*lower, top) = len(basis) // 2, targets
    after, angles, before = zip(
        *(cossin(m, half, half, separate=True) for m in matrices), strict=True
    )
    cos, sin = np.cos(angles).ravel(), np.sin(angles).ravel()
    turns = np.moveaxis(np.array([[cos, -sin], [sin, cos]]), 2, 0)
    return [
        *_by_diagonals(np.concatenate(before), (*lower,), (top, *controls)),
        *_by_diagonals(turns, (top,), (*lower, *controls)),
        *_by_diagonals(np.concatenate(after), (*lower,), (top, *controls)),
    ]


def steps_of(action: Multiplexer, label: str | None = None) -> list[Placed]:
    """As instructions that Aer knows."""
    matrices, targets, controls = action
    if targets and controls:
        return [(Multiplexed(matrices, label), targets + controls)]
    if targets:
        return [(UnitaryGate(matrices[0], label, check_input=False), targets)]
    entries = matrices.ravel().astype(complex)
    usual = entries[np.argsort(np.angle(entries))[len(entries) // 2]]
    odd = np.flatnonzero(entries != usual)
    if len(odd) > 1 or (len(odd) and len(controls) <= MAX_DIAGONAL_QUBITS):
        return [(DiagonalGate(entries.tolist()), controls)]
    steps: list[Placed] = [(GlobalPhase(np.angle(usual)), ())]
    for state in odd.tolist():
        steps += phase_on(state, float(np.angle(entries[state] / usual)), controls)
    return steps


def phase_on(state: int, angle: float, qubits: Any) -> list[Placed]:
    """Give one basis state a phase."""
    flips: list[Placed] = [(X, (q,)) for place, q in enumerate(qubits) if not state >> place & 1]
    return [*flips, (MCPhaseGate(angle, len(qubits) - 1), qubits), *flips]
