"""Run any gates on many inputs at once, holding only the basis states that some input reaches."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import ControlledGate, Gate
from qiskit.quantum_info import Operator

from ..._shared.errors import TooLargeError
from .block import Block
from .steps import Placed, Wires, is_reversible_under_controls
from .walk import opened

Array = NDArray[Any]

MAX_AMPLITUDES = 2**26
DUST = 1e-15  # a basis state is dropped if no input leaves more than this on it


class Amplitudes:
    """Row k is the basis state ``states[k]``, and each column is one input.

    Workspace is mostly a function of the other qubits, so it adds few rows however wide it is.
    Bits of a state above the gates' qubits never change, so they keep further inputs apart.
    """

    def __init__(self, states: Array, amplitudes: Array, width: int) -> None:
        self.states = states.astype(np.int64 if width < 63 else object)
        self.amplitudes = amplitudes

    def bits(self, wires: Wires) -> Array:
        """The number that these qubits hold, in each row."""
        start = np.zeros(len(self.states), np.int64)
        places = enumerate(wires)
        return sum(((self.states >> q & 1).astype(np.int64) << k for k, q in places), start)

    def run(self, steps: Iterable[Placed]) -> None:
        for gate, wires in opened(steps):
            if gate.name in ("x", "swap") or is_reversible_under_controls(gate):
                self._permute(gate, wires)
            else:
                self._multiply(matrix_of(gate), wires)

    def _permute(self, gate: Gate, wires: Wires) -> None:
        active, name = np.ones(len(self.states), bool), gate.name
        if isinstance(gate, ControlledGate):
            active = self.bits(wires[: gate.num_ctrl_qubits]) == gate.ctrl_state
            wires, name = wires[gate.num_ctrl_qubits :], gate.base_gate.name
        if name == "z":
            self.amplitudes = self.amplitudes * (1 - 2 * (active & self.bits(wires)))[:, None]
            return
        if name == "swap":
            active &= self.bits(wires[:1]) != self.bits(wires[1:])
        self.states[active] ^= sum(1 << wire for wire in wires)

    def _multiply(self, matrix: Array, wires: Wires) -> None:
        local = self.bits(wires)
        if np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()):
            self.amplitudes = self.amplitudes * matrix.diagonal()[local, None]
            return
        spread = spread_over(wires, self.states.dtype)
        rests, groups = np.unique(self.states ^ spread[local], return_inverse=True)
        columns = self.amplitudes.shape[1]
        check_amplitudes(len(rests) * columns * 2)
        gathered = np.zeros((len(matrix), len(rests), columns), self.amplitudes.dtype)
        gathered[local, groups] = self.amplitudes
        result = (matrix @ gathered.reshape(len(matrix), -1)).reshape(-1, columns)
        kept = np.abs(result).max(axis=1) > DUST
        self.states, self.amplitudes = (spread[:, None] | rests).ravel()[kept], result[kept]


def matrix_of(gate: Gate) -> Array:
    """Real, if it can be."""
    matrix = gate.to_matrix() if hasattr(gate, "__array__") else Operator(gate).data
    return np.real_if_close(matrix)


def spread_over(wires: Wires, dtype: Any = object) -> Array:
    """Entry k is the basis state that holds k on these qubits."""
    states = np.zeros(1, dtype)
    for wire in wires:
        states = np.concatenate([states, states | 1 << wire])
    return states


def check_amplitudes(count: int) -> None:
    if count > MAX_AMPLITUDES:
        raise TooLargeError(
            f"following these gates takes {count:,} amplitudes, and the limit is "
            f"{MAX_AMPLITUDES:,}",
            "try a smaller dictionary",
        )


def action_of(block: Block, controls: Wires, data: Wires, vectors: Array) -> Array:
    """What the block makes of each column of `vectors` on `data`, for each value of `controls`.

    The shape is (values, rows, columns). It is an error if any other qubit than `data` changes.
    """
    values, (rows, columns) = 2 ** len(controls), vectors.shape
    check_amplitudes(values * rows * columns)
    width = block.num_qubits + len(controls)
    dtype, copies = np.int64 if width < 63 else object, range(block.num_qubits, width)
    # A copy of the controls, above the block's qubits, remembers where each row began.
    origins = spread_over(controls, dtype) | spread_over(copies, dtype)
    used = np.flatnonzero(vectors.any(axis=1))
    starts = (origins[:, None] | spread_over(data, dtype)[used]).ravel()
    state = Amplitudes(starts, np.tile(vectors[used], (values, 1)), width)
    state.run(block.steps())

    value, row = state.bits(copies), state.bits(data)
    right = state.states == origins[value] | spread_over(data, dtype)[row]
    if np.abs(state.amplitudes[~right]).max(initial=0) > 1e-9:
        moved = np.abs(state.amplitudes[state.bits(controls) != value]).max(initial=0) > 1e-9
        raise StrayError("it changes its address" if moved else "it leaves its workspace dirty")
    result = np.zeros((values, rows, columns), state.amplitudes.dtype)
    result[value[right], row[right]] = state.amplitudes[right]
    return (
        result.real.copy() if np.abs(result.imag).max() <= 1e-12 * np.abs(result).max() else result
    )


class StrayError(ValueError):
    """A block changed a qubit that it should have handed back as it was."""
