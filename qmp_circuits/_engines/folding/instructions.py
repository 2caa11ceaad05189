"""From multiplexers to the quickest of Aer's own instructions, up to a global phase."""

from collections.abc import Sequence

import numpy as np
from qiskit.circuit import CircuitInstruction, Instruction, QuantumCircuit
from qiskit.circuit.library import MCPhaseGate, PauliGate

from ..._blocks import H, Wires
from .multiplexer import Multiplexer, multiply

Native = tuple[Instruction, Wires]

# Aer's time goes by passes over the state, so neighbours are fused while they stay this small.
FUSED_QUBITS, FUSED_TARGETS = range(12, 15), 2
LEAST_REUSE = 7  # a larger multiplexer pays only if each matrix meets 2**7 blocks of the state


def to_instructions(factors: Sequence[Multiplexer], width: int) -> list[Native]:
    """For a state of `width` qubits."""
    most = min(max(width - LEAST_REUSE, FUSED_QUBITS[0]), FUSED_QUBITS[-1])
    for place, factor in enumerate(factors):
        entries = factor.matrices.ravel()
        wide = not factor.targets and len(factor.controls) > most
        if wide and (entries[1:] == -entries[0]).all():
            before, after = [*factors[:place]], [*factors[place + 1 :]]
            middle = _around_reflection(before, factor.controls, after)
            return [*to_instructions(before, width), *middle, *to_instructions(after, width)]
    groups: list[list[Multiplexer]] = []
    for factor in factors:
        if groups and _fuses([*groups[-1], factor], most):
            groups[-1].append(factor)
        else:
            groups.append([factor])
    return [_as_native(multiply(group) if group[1:] else group[0]) for group in groups]


def extend(job: QuantumCircuit, natives: Sequence[Native]) -> None:
    qubits = job.qubits
    for instruction, wires in natives:
        job._append(CircuitInstruction(instruction, [qubits[q] for q in wires]))  # noqa: SLF001


def _around_reflection(
    before: list[Multiplexer], qubits: Wires, after: list[Multiplexer]
) -> list[Native]:
    """A reflection about zero changes one amplitude. So an H on both sides of it cancels wherever
    the qubits without one are not all zero, and Aer can skip nearly all of the state.

    Those H gates are taken from `before` and `after`.
    """
    turned: list[int] = []
    while before and after and _is_h(before[-1]) and _is_h(after[0]):
        (qubit,) = after[0].targets
        if before[-1].targets != (qubit,) or qubit in turned or {*qubits} <= {*turned, qubit}:
            break
        turned.append(qubit)
        del before[-1], after[0]
    flip, rest = (PauliGate("X" * len(qubits)), qubits), [q for q in qubits if q not in turned]
    # Between the flips an H is X H X, which is this U gate up to a sign that comes twice.
    turns = [_native("mcu", [-np.pi / 2, 0.0, np.pi, 0.0], [*rest, qubit]) for qubit in turned]
    return [flip, *turns, (MCPhaseGate(np.pi, len(qubits) - 1), qubits), *turns, flip]


def _is_h(factor: Multiplexer) -> bool:
    return np.array_equal(factor.matrices, [H.to_matrix()])


def _fuses(group: list[Multiplexer], most_qubits: int) -> bool:
    targets = {qubit for factor in group for qubit in factor.targets}
    qubits = targets.union(*(factor.controls for factor in group))
    return len(targets) <= FUSED_TARGETS and len(qubits) <= most_qubits


def _as_native(factor: Multiplexer) -> Native:
    matrices, targets, controls = factor
    if targets:
        # Aer misreads a matrix that is a strided view.
        params = list(np.ascontiguousarray(matrices, dtype=complex))
        return _native("multiplexer" if controls else "unitary", params, targets + controls)
    return _native("diagonal", matrices.ravel().astype(complex).tolist(), controls)


def _native(name: str, params: list, qubits: Wires) -> Native:
    # Qiskit's classes would check every matrix again, and UCGate takes only one target.
    instruction = Instruction(name, len(qubits), 0, [])
    instruction.params.extend(params)
    return instruction, qubits
