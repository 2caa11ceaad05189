"""Any orthogonal wavelet transform, from the lattice form of its filters.

Filters of 2L taps factor into L rotations of the lowest qubit, with a cyclic shift between each
two. Level k acts where the top k - 1 qubits are zero. PyWavelets calls dmey orthogonal, but its
filters are only roughly so, and no circuit gives those atoms exactly.
"""

from collections.abc import Iterator

import numpy as np
from qiskit.circuit.library import CRYGate, CZGate, RYGate

from ..._shared.checks import Floats
from ..arithmetic.logic import increment, permute
from ..blocks import AND, Block, Placed, X, Z, undo
from .transform import Transform

TOLERANCE = 1e-10  # PyWavelets gives its symlets to about 1e-11


class Lattice:
    """A pair of filters of 2L taps, as L rotations of neighbouring samples.

    Each rotation pairs the samples one place along from the one before.

    Attributes:
        angles: In the order of use.
        negates: Whether the detail coefficients change sign first.
        is_exact: Whether these give the filters back, as they do if the filters are orthonormal.
    """

    def __init__(self, low: Floats, high: Floats) -> None:
        taps = np.column_stack([low, high])
        angles, lost = [], 0.0
        while len(taps) > 2:
            angles.append(_outer_angle(taps[:2], taps[-2:]))
            taps = (_rotation(-angles[-1]) @ taps.reshape(-1, 2, 2)).reshape(-1, 2)
            lost, taps = max(lost, np.abs(taps[[0, -1]]).max()), taps[1:-1]
        self.angles = np.array([np.arctan2(taps[1, 0], taps[0, 0]), *angles[::-1]])
        self.negates = bool(np.linalg.det(taps) < 0)
        self.is_exact = bool(max(lost, np.abs(taps.T @ taps - np.eye(2)).max()) < TOLERANCE)


def _outer_angle(first: Floats, last: Floats) -> float:
    """The rotation that, undone, clears the first tap and the last.

    It is read from the heavier end, because the other may be little more than rounding error.
    """
    heavier = max(first, last, key=lambda end: float(np.linalg.norm(end)))
    x, y = np.linalg.svd(heavier)[0][:, 0]
    return float(np.arctan2(-x, y) if heavier is first else np.arctan2(y, x))


def _rotation(angle: float) -> Floats:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


class Wavelet(Transform):
    """The periodic inverse transform, with the coefficients in PyWavelets' order: coarse first."""

    def __init__(
        self, name: str, lattice: Lattice, levels: int, bits: int, controlled: bool
    ) -> None:
        self._levels = [
            WaveletLevel(lattice, level, bits - level, controlled or level > 0)
            for level in range(levels)
        ]
        # Each level's flag is a work qubit, unless it is the control or the top qubit itself.
        self._flags = [max(0, level - (not controlled)) for level in range(levels)]
        pairs = zip(self._flags, self._levels, strict=True)
        work = max(flags + len(level.registers["work"]) for flags, level in pairs)
        super().__init__(name, controlled, 0, bits, work, *self._levels)

    def steps(self) -> Iterator[Placed]:
        control, _, data, work = self.registers.values()
        # Level k acts where the top k qubits are zero. Its flag builds on that of the level before.
        flags, raising = [[*control]], list[list[Placed]]([[]])
        for level in range(1, len(self._levels)):
            flag = data[-level]
            raising.append([(X, (flag,))])
            if flags[-1]:
                flag = work[self._flags[level] - 1]
                raising[-1].append((AND, (*flags[-1], data[-level], flag)))
            flags.append([flag])
        yield from (step for steps in raising for step in steps)
        for level, block in reversed(list(enumerate(self._levels))):
            yield block.on(control=flags[level], data=data, work=work[self._flags[level] :])
            yield from undo(raising[level])


class WaveletLevel(Block):
    """From coarse coefficients, followed by as many details, to twice as many samples."""

    def __init__(self, lattice: Lattice, level: int, bits: int, controlled: bool) -> None:
        self._lattice = lattice
        work = max(0, bits - 2) if len(lattice.angles) > 1 else 0
        sizes = {"control": int(controlled), "data": bits, "work": work}
        identity = lattice.angles, lattice.negates
        super().__init__("wavelet_level", f"wavelet level {level + 1}", sizes, *identity)

    def steps(self) -> Iterator[Placed]:
        control, data, work = self.registers.values()
        lowest = (*control, data[0])
        yield from permute([len(data) - 1, *range(len(data) - 1)], data, control)  # interleave
        if self._lattice.negates:
            yield CZGate() if control else Z, lowest
        # The shifts go forth and back. So without the rotations they cancel, and need no control.
        angles = self._lattice.angles.tolist()
        forth = increment(data, work) if angles[1:] else []
        for stage, angle in enumerate(angles):
            turn = (CRYGate if control else RYGate)(2 * angle), lowest
            yield from (*forth, turn, *undo(forth)) if stage % 2 else (turn,)
