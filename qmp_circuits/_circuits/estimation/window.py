"""The phase register's starting state: a Kaiser window, which keeps wild estimates rare."""

from collections.abc import Iterator

import numpy as np
from scipy.special import i0

from ..._shared.checks import Floats
from ..._shared.errors import TooLargeError
from ..blocks import Block, Formula, H, Placed
from ..loading.rotations import RotationTable
from ..loading.tree import Tree

MAX_WINDOW_BITS = 20


def kaiser(size: int, beta: float) -> Floats:
    """The Kaiser window at the middles of `size` cells, as a unit vector. Flat if beta is 0."""
    position = (2 * np.arange(size) + 1 - size) / size
    window = i0(beta * np.sqrt(1 - position**2))
    return window / np.linalg.norm(window)


class Window(Block):
    """``|0> -> sum_k kaiser[k] |k>``, by a tree of rotations that depends on no data.

    Qiskit's StatePreparation is not used: it is silently wrong for some tiny amplitudes.
    """

    def __init__(self, bits: int, beta: float) -> None:
        self._beta = beta
        super().__init__("window", "window", {"state": bits}, beta)

    def steps(self) -> Iterator[Placed]:
        state = self.registers["state"]
        if not self._beta:
            yield from ((H, (qubit,)) for qubit in state)
            return
        if len(state) > MAX_WINDOW_BITS:
            raise TooLargeError(
                f"a window on {len(state)} qubits takes {2 ** len(state):,} rotations, and the "
                f"limit for building gates is {MAX_WINDOW_BITS} qubits",
                "try a larger xi",
            )
        levels = Tree(kaiser(2 ** len(state), self._beta)).angles()
        for angles, target in zip(levels, reversed(state), strict=True):
            yield RotationTable(angles).on(address=state[target + 1 :], target=[target])

    def formula(self) -> Formula | None:
        size = 2**self.num_qubits
        return Formula({"ry": size - 1, "cx": size - 2}, 2 * size - 3) if self._beta else None
