"""Multiplexers, which are what folded blocks become, and their algebra."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Matrices = NDArray[Any]  # real where the gates allow, else complex


class Multiplexer(NamedTuple):
    """Apply ``matrices[c]`` to `targets` when `controls` read c. With no targets it is diagonal."""

    matrices: Matrices
    targets: tuple[int, ...]
    controls: tuple[int, ...]

    def on(self, wires: Sequence[int] | Mapping[int, int]) -> "Multiplexer":
        targets, controls = [wires[q] for q in self.targets], [wires[q] for q in self.controls]
        return Multiplexer(self.matrices, tuple(targets), tuple(controls))

    def inverse(self) -> "Multiplexer":
        return self._replace(matrices=self.matrices.conj().swapaxes(1, 2))

    def with_controls_in_order(self) -> "Multiplexer":
        controls, count = tuple(sorted(self.controls)), len(self.controls)
        if controls == self.controls:
            return self
        axes = [count - 1 - self.controls.index(qubit) for qubit in reversed(controls)]
        tensor = self.matrices.reshape([2] * count + [-1]).transpose([*axes, count])
        return Multiplexer(tensor.reshape(self.matrices.shape), self.targets, controls)


def diagonal(entries: Matrices, qubits: Sequence[int]) -> Multiplexer:
    return Multiplexer(entries.reshape(-1, 1, 1), (), tuple(qubits))


def apply(factors: Sequence[Multiplexer], qubits: Sequence[int], vectors: Matrices) -> Matrices:
    """Apply factors in order. The last axis counts the vectors; the rest index `qubits`."""
    axis = {qubit: index for index, qubit in enumerate(reversed(qubits))}
    tensor = vectors.reshape([2] * len(axis) + [-1])
    for matrices, targets, controls in factors:
        front = [axis[qubit] for qubit in reversed(targets + controls)]
        if not targets:
            entries = matrices.reshape([2] * len(front)).transpose(np.argsort(front))
            tensor = tensor * entries.reshape([2 if a in front else 1 for a in range(tensor.ndim)])
            continue
        order = front + [index for index in range(tensor.ndim) if index not in front]
        gathered = tensor.transpose(order)
        applied = matrices @ gathered.reshape(*matrices.shape[:2], -1)
        tensor = applied.reshape(gathered.shape).transpose(np.argsort(order))
    return tensor.reshape(vectors.shape)


def multiply(factors: Sequence[Multiplexer]) -> Multiplexer:
    """One multiplexer that does what these do, in order."""
    targets = sorted({qubit for factor in factors for qubit in factor.targets})
    controls = sorted({qubit for factor in factors for qubit in factor.controls} - {*targets})
    identity = np.tile(np.eye(2 ** len(targets)), (2 ** len(controls), 1, 1))
    return Multiplexer(apply(factors, targets + controls, identity), (*targets,), (*controls,))
