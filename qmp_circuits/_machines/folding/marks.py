"""Blocks that mark some states and give them a phase.

A filter has hundreds that differ in the angle alone. What they mark is worked out once.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..._circuits.blocks import Block, Listed, Z
from .multiplexer import Matrices, Multiplexer, diagonal

LOGIC = frozenset(("x", "cx", "ccx"))


class Marking(NamedTuple):
    """Logic gates around one phase gate.

    Attributes:
        logic: Equal for blocks that mark the same states.
        phases: Of the other states, and of those that are marked.
    """

    block: Block
    logic: Hashable
    phases: Matrices

    def negating(self) -> Block:
        """The same block with a Z for its phase gate."""
        steps = [(gate if gate.name in LOGIC else Z, wires) for gate, wires in self.block.steps()]
        return Listed(self.block.name.removeprefix("qmp_"), "mark", self.block.sizes(), steps)


def marking_of(block: Block) -> Marking | None:
    steps = list(block.steps())
    others = [gate for gate, _ in steps if gate.name not in LOGIC]
    if len(others) != 1 or others[0].name not in ("z", "p", "rz"):
        return None
    logic = tuple((gate.name if gate.name in LOGIC else "z", *wires) for gate, wires in steps)
    return Marking(block, logic, others[0].to_matrix().diagonal())


def marks_of(negating: Multiplexer) -> Multiplexer | None:
    """1 where an action negates, on just the qubits that matter; None if it does more than that."""
    signs = np.diagonal(negating.matrices, axis1=1, axis2=2)
    if np.abs(np.abs(signs.real) - 1).max() > 1e-12:
        return None
    qubits = [*negating.targets, *negating.controls]
    marks = (signs.real < 0).reshape([2] * len(qubits)).T  # an axis for each qubit, in order
    for axis in reversed(range(len(qubits))):
        if np.array_equal(marks.take(0, axis), marks.take(1, axis)) and qubits[1:]:
            marks = np.asarray(marks.take(0, axis))
            del qubits[axis]
    return diagonal(marks.T.astype(np.int8), qubits)
