"""The gate that a compact circuit has in place of a memory lookup."""

from typing import Any

import numpy as np
from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import DiagonalGate, MCPhaseGate, UCRYGate, UCRZGate, UnitaryGate

from ..._circuits.blocks import Placed, X
from ..._circuits.blocks.steps import GlobalPhase
from ..folding.multiplexer import Multiplexer

MAX_DIAGONAL_QUBITS = 8  # past this, a phase on one state is written as that


class Multiplexed(Gate):
    """Aer's own instruction: one matrix on the first qubits for each value of the others.

    Qiskit's `UCGate` takes one target only, and its definition is wrong for some matrices.
    """

    def __init__(self, matrices: Any, label: str | None = None) -> None:
        width = (len(matrices) * len(matrices[0])).bit_length() - 1
        super().__init__("multiplexer", width, list(np.ascontiguousarray(matrices, complex)), label)

    def validate_parameter(self, parameter: Any) -> Any:
        return parameter

    def inverse(self, annotated: bool = False) -> "Multiplexed":
        return Multiplexed(np.conj(self.params).swapaxes(1, 2), self.label)

    def _define(self) -> None:
        circuit, matrices = QuantumCircuit(self.num_qubits), np.array(self.params)
        targets = matrices.shape[1].bit_length() - 1
        if targets == 1:  # a phase, and turns about Z, Y and Z
            phases = np.angle(np.linalg.det(matrices)) / 2
            upper, lower = (matrices[:, :, 0] * np.exp(-1j * phases)[:, None]).T
            circuit.append(UCRZGate((-np.angle(upper) - np.angle(lower)).tolist()), circuit.qubits)
            circuit.append(
                UCRYGate((2 * np.arctan2(abs(lower), abs(upper))).tolist()), circuit.qubits
            )
            circuit.append(UCRZGate((np.angle(lower) - np.angle(upper)).tolist()), circuit.qubits)
            circuit.append(DiagonalGate(np.exp(1j * phases).repeat(2).tolist()), circuit.qubits)
        else:
            controls = circuit.qubits[targets:]
            for value, matrix in enumerate(matrices):
                gate = UnitaryGate(matrix).control(len(controls), ctrl_state=value, annotated=True)
                circuit.append(gate, [*controls, *circuit.qubits[:targets]])
        self.definition = circuit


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
