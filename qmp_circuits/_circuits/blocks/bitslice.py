"""Run reversible gates on every input at once, with one integer a qubit and one bit an input."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import ControlledGate

from .block import Block
from .steps import CSWAP, SWAP, Placed, Wires, is_reversible_under_controls

BY_NAME = frozenset(("x", "z", "h", "cx", "ccx"))


class FoldError(ValueError):
    """A block's gates do not do what folding needs of them."""


class Slices:
    """For each input, a product of |0>, |1>, |+> and |-> states, and a sign.

    Bit i of ``in_x[q]`` says whether qubit q is in the X basis for input i, and bit i of
    ``value[q]`` whether it is then |1> or |->. A gate that would entangle qubits is an error.
    Only ``&`` and ``^`` are used, so any Boolean ring can stand in for the integers.
    """

    def __init__(self, value: list[Any], every: Any) -> None:
        self.value, self.every = value, every
        self.sign = every ^ every
        self.in_x = [self.sign] * len(value)

    @classmethod
    def every_input(cls, width: int, qubits: Sequence[int]) -> "Slices":
        """Input i holds the bits of i on `qubits`, and zero elsewhere."""
        value, inputs = [0] * width, 2 ** len(qubits)
        for place, qubit in enumerate(qubits):
            value[qubit] = repeat(((1 << 2**place) - 1) << 2**place, 2 ** (place + 1), inputs)
        return cls(value, (1 << inputs) - 1)

    @property
    def inputs(self) -> int:
        return self.every.bit_length()

    def unpack(self, bits: int) -> NDArray[np.uint8]:
        packed = np.frombuffer(bits.to_bytes(-(-self.inputs // 8), "little"), np.uint8)
        return np.unpackbits(packed, count=self.inputs, bitorder="little")

    def where_set(self, controls: Sequence[int]) -> Any:
        """The inputs for which all these qubits are |1>."""
        active = self.every
        for qubit in controls:
            if self.in_x[qubit]:
                raise FoldError("a gate is controlled by a qubit in superposition")
            active = active & self.value[qubit]
        return active

    def run(self, steps: Iterable[Placed]) -> None:
        value, in_x = self.value, self.in_x
        # Nine tenths of a large memory's time goes to the first two kinds, so they are inline.
        for gate, wires in steps:
            if gate is SWAP:
                a, b = wires
                value[a], value[b], in_x[a], in_x[b] = value[b], value[a], in_x[b], in_x[a]
            elif gate is CSWAP and not in_x[wires[0]]:
                control, a, b = wires
                for bits in (value, in_x):
                    if differ := value[control] & (bits[a] ^ bits[b]):
                        bits[a] ^= differ
                        bits[b] ^= differ
            elif isinstance(gate, Block):
                self._run_block(gate, wires)
            elif gate.name in BY_NAME or not is_reversible_under_controls(gate):
                self.apply(gate.name, wires)
            else:
                self._apply_controlled(gate, wires)

    def apply(self, name: str, wires: Sequence[int]) -> None:
        value, in_x = self.value, self.in_x
        if name == "cx":
            control, target = wires
            if not (kicked := in_x[control]):
                self._flip(target, value[control])
                return
            if kicked & in_x[target] != kicked:
                raise FoldError("a CX entangles two qubits")
            self._flip(target, value[control] ^ (value[control] & kicked))
            value[control] ^= kicked & value[target]
        elif name == "z":
            (qubit,) = wires
            self.sign ^= value[qubit] ^ (value[qubit] & in_x[qubit])
            value[qubit] ^= in_x[qubit]
        elif name in ("x", "ccx"):
            self._flip(wires[-1], self.where_set(wires[:-1]))
        elif name == "h":
            in_x[wires[0]] ^= self.every
        elif name in ("swap", "cswap"):
            self.where_set(wires[:-2])
            self.run([(CSWAP if wires[2:] else SWAP, wires)])
        else:
            raise FoldError(f"it has a '{name}' gate, which needs the engine sparse or gates")

    def _apply_controlled(self, gate: ControlledGate, wires: Wires) -> None:
        """X, Z or SWAP, under any number of open or closed controls."""
        count, name = gate.num_ctrl_qubits, gate.base_gate.name
        opened = [wires[place] for place in range(count) if not gate.ctrl_state >> place & 1]
        if name == "z":  # any of its qubits can be the target, and one in the X basis has to be
            wires = sorted(wires, key=lambda qubit: bool(self.in_x[qubit]))
        for qubit in opened:
            self._flip(qubit, self.every)
        active, (*_, a, b) = self.where_set(wires[:count]), wires
        if name == "x":
            self._flip(b, active)
        elif name == "z":
            self.sign ^= active & self.value[b] & (self.every ^ self.in_x[b])
            self.value[b] ^= active & self.in_x[b]
        else:
            for bits in (self.value, self.in_x):
                differ = active & (bits[a] ^ bits[b])
                bits[a], bits[b] = bits[a] ^ differ, bits[b] ^ differ
        for qubit in opened:
            self._flip(qubit, self.every)

    def _flip(self, qubit: int, active: Any) -> None:
        if kicked := active & self.in_x[qubit]:
            self.sign ^= kicked & self.value[qubit]
            active = active ^ kicked
        self.value[qubit] ^= active

    def _run_block(self, block: Block, wires: Wires) -> None:
        """Run a block on its own wires. Inputs that look alike to it are run only once."""
        both = [self.value[wire] for wire in wires] + [self.in_x[wire] for wire in wires]
        period = self.inputs
        while period > 1 and all(_halves_match(bits, period // 2) for bits in both if bits):
            period //= 2
            both = [bits >> period for bits in both]
        inner = Slices(both[: len(wires)], (1 << period) - 1)
        inner.in_x = both[len(wires) :]
        inner.run(block.steps())
        self.sign ^= repeat(inner.sign, period, self.inputs)
        for wire, value, in_x in zip(wires, inner.value, inner.in_x, strict=True):
            self.value[wire] = value and repeat(value, period, self.inputs)
            self.in_x[wire] = in_x and repeat(in_x, period, self.inputs)


def repeat(bits: int, period: int, length: int) -> int:
    while period < length:
        bits |= bits << period
        period *= 2
    return bits


def _halves_match(bits: int, half: int) -> bool:
    upper = bits >> half
    return bits == upper | upper << half
