"""Multiplexed rotations, after Mottonen and others: a table of exact angles, with no memory."""

from collections.abc import Iterator

import numpy as np
from qiskit.circuit.library import RYGate

from ..._blocks import CX, Block, Formula, Placed, bits_for
from ..._checks import Floats, TooLargeError

MAX_ANGLES = 2**19


class RotationTable(Block):
    """Turn the target by ``angles[address]``: one RY and one CX an entry, in Gray-code order.

    A control is one more address bit, under whose zero every angle is zero.
    """

    def __init__(self, angles: Floats, controlled: bool = False, label: str = "RY table") -> None:
        self._angles = angles = np.pad(angles, (0, 2 ** bits_for(len(angles)) - len(angles)))
        sizes = {"control": int(controlled), "address": bits_for(len(angles)), "target": 1}
        super().__init__("rotations", label, sizes, angles)

    def as_level(self, controlled: bool, label: str) -> "RotationTable":
        return RotationTable(self._angles, controlled, label)

    def steps(self) -> Iterator[Placed]:
        control, own, target = self.registers.values()
        angles = np.pad(self._angles, (len(control) * len(self._angles), 0))
        address, size = [*own, *control], len(angles)
        turns = 2 * walsh_transform(angles) / size
        gray = [index ^ index >> 1 for index in range(size)]
        for code, following in zip(gray, gray[1:] + gray[:1], strict=True):
            yield RYGate(float(turns[code])), target
            if address:
                yield CX, (address[(code ^ following).bit_length() - 1], *target)

    def formula(self) -> Formula:
        size = 2 ** (self.num_qubits - 1)
        flips = size if size > 1 else 0
        return Formula({"ry": size, "cx": flips}, size + flips)


def check_angles(count: int) -> None:
    if count > MAX_ANGLES:
        raise TooLargeError(
            f"a table of {count:,} rotations is past the limit of {MAX_ANGLES:,} for building "
            "gates; estimate_resources counts any size, and the analytic engine needs no gates"
        )


def walsh_transform(values: Floats) -> Floats:
    """Along the first axis, in Hadamard's order, and not normalised."""
    for _ in range(len(values).bit_length() - 1):
        even, odd = values[0::2], values[1::2]
        values = np.concatenate([even + odd, even - odd])
    return values
