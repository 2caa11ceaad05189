"""Folding: replace a block by its action on the live qubits, worked out from its own gates.

Nothing here reads the data that a block was built from. So a wrong gate gives a wrong run or an
error, as it would on a device.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit import Gate

from ..._blocks import Block, Inverse
from ..._blocks.bitslice import FoldError, Slices, repeat
from ..._blocks.setup import Setup
from ..._checks import Floats
from ..._circuits.arithmetic.reflection import Reflection
from ..._circuits.estimation.median import Median
from ..._circuits.loading.loader import LoaderLevel, RowLevel
from ..._circuits.loading.rotations import RotationTable
from ..._circuits.search.amplification import ZeroPhase
from ..._circuits.search.filter import FlagTurn
from ..._circuits.search.oracle import MaxAbsOracle
from ..._progress import report
from .multiplexer import Multiplexer, diagonal
from .setups import with_rows, written_row

Key = tuple[Block, Setup | None]

# These use the workspace only inside themselves, and are run on every input at once.
SEALED = (
    LoaderLevel,
    RowLevel,
    Reflection,
    MaxAbsOracle,
    Median,
    RotationTable,
    FlagTurn,
    ZeroPhase,
)


class Folder:
    """Folds blocks, each once."""

    def __init__(self) -> None:
        self._folded: dict[Key, Any] = {}
        self._earlier: dict[Key, Any] = {}

    def next_problem(self) -> None:
        """Keep only the last problem's sealed blocks: the dictionary's are among them."""
        sealed = {key: kept for key, kept in self._folded.items() if isinstance(key[0], SEALED)}
        self._earlier, self._folded = sealed or self._earlier, {}

    def fold(self, gate: Gate, setup: Setup | None = None) -> list[Multiplexer]:
        """If the gate reads a row, `setup` is what wrote it."""
        if not isinstance(gate, Block):
            return [_standard(gate)]
        return self._recall((gate, setup), lambda: self._work_out(gate, setup))

    def _recall(self, key: Key, work_out: Callable[[], Any]) -> Any:
        if key not in self._folded:
            self._folded[key] = self._earlier.get(key) or work_out()
        return self._folded[key]

    def _work_out(self, block: Block, setup: Setup | None) -> list[Multiplexer]:
        if isinstance(block, Inverse):
            return [factor.inverse() for factor in reversed(self.fold(block.base, setup))]
        if isinstance(block, SEALED):
            row = self._recall((setup, None), lambda: written_row(setup)) if setup else []
            return _run_on_every_input(block, row)
        action, steps = [], list(block.steps())
        for done, (gate, wires, writer) in enumerate(with_rows(block.registers, steps, setup)):
            if isinstance(gate, LoaderLevel | RowLevel):
                report("folding a loader, levels", done, len(steps))
            action += [part.on(wires) for part in self.fold(gate, writer)]
        return sealed_off(block, action)


def sealed_off(block: Block, action: list[Multiplexer]) -> list[Multiplexer]:
    work, row = (block.registers.get(name, ()) for name in ("work", "row"))
    if any(q in work or q in row for part in action for q in part.targets + part.controls):
        raise FoldError(f"cannot fold {block.name}: it leaves its workspace dirty")
    return action


def _standard(gate: Gate) -> Multiplexer:
    matrix, qubits = np.real_if_close(gate.to_matrix()), tuple(range(gate.num_qubits))
    if np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()):
        return diagonal(matrix.diagonal(), qubits)
    return Multiplexer(matrix[None], qubits, ())


def _run_on_every_input(block: Block, written: list[int]) -> list[Multiplexer]:
    """A phase for each input, and for each target qubit a turn followed by a flip."""
    targets, row, work, control = (
        block.registers.get(name, range(0)) for name in ("target", "row", "work", "control")
    )
    # With the control as the top bit of an input, a query is run on only half of them.
    others = {*range(block.num_qubits)}.difference(targets, row, work, control)
    inputs = (*sorted(others), *control)
    state = Slices.every_input(block.num_qubits, inputs)
    for qubit, bits in zip(row, written, strict=True):  # the atom is the low part of an input
        state.value[qubit] = repeat(bits, 2 ** len(block.registers["atom"]), state.inputs)
    before = state.value.copy()
    turns = {target: np.zeros(state.inputs) for target in targets}
    phases: list[Floats] = []
    try:
        for gate, wires in block.steps():
            if gate.name in ("p", "rz") and wires[0] not in turns:
                is_set = state.unpack(state.where_set(wires))
                phases.append(
                    np.exp(1j * gate.params[0] * (np.arange(2) - (gate.name == "rz") / 2))[is_set]
                )
            elif turns.keys().isdisjoint(wires):
                state.run([(gate, wires)])
            elif not turns.keys().isdisjoint(wires[:-1]):
                raise FoldError("its target controls a gate")
            elif gate.name in ("ry", "cry"):
                backwards = state.unpack(state.value[wires[-1]])  # after an X, RY turns backwards
                active = state.unpack(state.where_set(wires[:-1]))
                turns[wires[-1]] += gate.params[0] / 2 * active * (1.0 - 2.0 * backwards)
            elif gate.name in ("x", "cx", "ccx"):
                state.value[wires[-1]] ^= state.where_set(wires[:-1])
            else:
                raise FoldError(f"a '{gate.name}' gate acts on its target")
        if any(state.value[qubit] or state.in_x[qubit] for qubit in work):
            raise FoldError("it leaves its workspace dirty")
        if any(state.value[qubit] != before[qubit] or state.in_x[qubit] for qubit in inputs):
            raise FoldError("it changes its address")
        if any(state.value[qubit] != before[qubit] or state.in_x[qubit] for qubit in row):
            raise FoldError("it does not hand back the row as it found it")
    except FoldError as error:
        raise FoldError(f"cannot fold {block.name}: {error}") from None
    action = [diagonal(1.0 - 2.0 * state.unpack(state.sign), inputs)] if state.sign else []
    action += [diagonal(phase, inputs) for phase in phases]
    for target, turn in turns.items():
        cos, sin = np.cos(turn), np.sin(turn)
        matrices = np.stack([cos, -sin, sin, cos], axis=1).reshape(-1, 2, 2)
        flipped = state.unpack(state.value[target]).astype(bool)
        matrices[flipped] = matrices[flipped, ::-1]
        action.append(Multiplexer(matrices, (target,), inputs))
    return action
