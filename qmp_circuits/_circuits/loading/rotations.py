"""Multiplexed rotations, after Mottonen and others: a table of exact angles, with no memory."""

from collections.abc import Iterator

import numpy as np
from qiskit.circuit.library import PhaseGate, RYGate, RZGate

from ..._shared.checks import Floats
from ..._shared.errors import TooLargeError
from ..blocks import CX, Block, Formula, Marked, Placed, Wires, X, bits_for

MAX_ANGLES = 2**19


class RotationTable(Block):
    """Turn the target by ``angles[address]``: one RY and one CX an entry, in Gray-code order.

    A control is one more address bit, under whose zero every angle is zero.
    """

    targets = 1

    def __init__(self, angles: Floats, controlled: bool = False, label: str = "RY table") -> None:
        self._angles = angles = np.pad(angles, (0, 2 ** bits_for(len(angles)) - len(angles)))
        sizes = {
            "control": int(controlled),
            "address": bits_for(len(angles)),
            "target": self.targets,
        }
        super().__init__("rotations", label, sizes, angles)

    def as_level(self, controlled: bool, label: str) -> "RotationTable":
        return type(self)(self._angles, controlled, label)

    def steps(self) -> Iterator[Placed]:
        control, address, (target,) = self.registers.values()
        return _multiplexed(RYGate, 2 * self._all_angles(), [*address, *control], target)

    def steps_to_control(self) -> list[Marked]:
        """Without the rotations, the CX and X gates cancel."""
        return [(gate, wires, bool(gate.params)) for gate, wires in self.steps()]

    def _all_angles(self) -> Floats:
        return np.pad(self._angles, (len(self.registers["control"]) * len(self._angles), 0))

    def formula(self) -> Formula:
        size = 2 ** (self.num_qubits - 1)
        flips = size if size > 1 else 0
        return Formula({"ry": size, "cx": flips}, size + flips)


class PhaseTable(RotationTable):
    """Give each address the phase ``angles[address]``, by a table of RZ gates on each qubit."""

    targets = 0

    def steps(self) -> Iterator[Placed]:
        control, address, _ = self.registers.values()
        (*lower, top), phases = [*address, *control], self._all_angles()
        for place, qubit in enumerate(lower):
            even, odd = phases[0::2], phases[1::2]
            yield from _multiplexed(RZGate, odd - even, [*lower[place + 1 :], top], qubit)
            phases = (even + odd) / 2
        for phase in reversed(phases.tolist()):  # what is common to all must be made of gates too
            yield from ((PhaseGate(phase), (top,)), (X, (top,)))

    def formula(self) -> Formula:
        size = 2**self.num_qubits - 2
        return Formula({"rz": size, "cx": size, "p": 2, "x": 2}, 2 * size + 4)


def _multiplexed(gate: type, angles: Floats, address: Wires, target: int) -> Iterator[Placed]:
    turns = walsh_transform(angles) / len(angles)
    gray = [index ^ index >> 1 for index in range(len(angles))]
    for code, following in zip(gray, gray[1:] + gray[:1], strict=True):
        yield gate(float(turns[code])), (target,)
        if address:
            yield CX, (address[(code ^ following).bit_length() - 1], target)


def check_angles(count: int) -> None:
    if count > MAX_ANGLES:
        raise TooLargeError(
            f"a table of {count:,} rotations is past the limit of {MAX_ANGLES:,} for building "
            "gates",
            "estimate_resources counts any size, and the analytic engine needs no gates",
        )


def walsh_transform(values: Floats) -> Floats:
    """Along the first axis, in Hadamard's order, and not normalised."""
    for _ in range(len(values).bit_length() - 1):
        even, odd = values[0::2], values[1::2]
        values = np.concatenate([even + odd, even - odd])
    return values
