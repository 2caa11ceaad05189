"""Multiplexed rotations: a table of angles, with no memory."""

from collections.abc import Iterator

import numpy as np
from qiskit.circuit.library import RYGate

from ..._blocks import CX, Block, Placed
from ..._checks import Floats


class RotationTable(Block):
    """Turn the target by ``angles[address]``: one RY and one CX an entry, in Gray-code order."""

    def __init__(self, angles: Floats) -> None:
        self._angles = angles
        sizes = {"address": len(angles).bit_length() - 1, "target": 1}
        super().__init__("rotations", "RY table", sizes, angles)

    def steps(self) -> Iterator[Placed]:
        address, target = self.registers.values()
        size = len(self._angles)
        turns = 2 * _walsh_transform(self._angles) / size
        gray = [index ^ index >> 1 for index in range(size)]
        for code, following in zip(gray, gray[1:] + gray[:1], strict=True):
            yield RYGate(float(turns[code])), target
            if address:
                yield CX, (address[(code ^ following).bit_length() - 1], *target)


def _walsh_transform(values: Floats) -> Floats:
    for _ in range(len(values).bit_length() - 1):
        even, odd = values[0::2], values[1::2]
        values = np.concatenate([even + odd, even - odd])
    return values
