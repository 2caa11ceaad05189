"""Folding: replace a block by its action on the live qubits, worked out from its own gates.

Nothing here reads the data that a block was built from. So a wrong gate gives a wrong run or an
error, as it would on a device.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from qiskit.circuit import Gate

from ..._circuits.arithmetic.reflection import Reflection
from ..._circuits.blocks import Block, Inverse
from ..._circuits.blocks.amplitudes import matrix_of
from ..._circuits.blocks.bitslice import FoldError
from ..._circuits.blocks.setup import Setup
from ..._circuits.blocks.steps import is_reversible_under_controls
from ..._circuits.estimation.median import Median
from ..._circuits.loading.levels import LoaderLevel, RowLevel
from ..._circuits.loading.rotations import PhaseTable, RotationTable
from ..._circuits.search.amplification import ZeroPhase
from ..._circuits.search.filter import FlagTurn
from ..._circuits.search.oracle import MaxAbsOracle
from ..._circuits.transforms.transform import Transform
from ..._shared.progress import report
from .multiplexer import Multiplexer, diagonal
from .self_contained import run_phases, run_reversible, run_rotations, run_transform
from .setups import with_rows, written_row

Key = tuple[Block, Setup | None]

# These use the workspace only inside themselves, and are run on every input at once.
SELF_CONTAINED = (
    LoaderLevel,
    RowLevel,
    Reflection,
    MaxAbsOracle,
    Median,
    RotationTable,
    Transform,
    FlagTurn,
    ZeroPhase,
)


class Folder:
    """Folds blocks, each once."""

    def __init__(self) -> None:
        self._folded: dict[Key, Any] = {}
        self._earlier: dict[Key, Any] = {}

    def next_problem(self) -> None:
        """Keep only the last problem's self-contained blocks: the dictionary's are among them."""
        kept = {
            key: action
            for key, action in self._folded.items()
            if isinstance(key[0], SELF_CONTAINED)
        }
        self._earlier, self._folded = kept or self._earlier, {}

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
        if isinstance(block, Transform):
            return run_transform(block)
        if isinstance(block, PhaseTable):
            return run_phases(block)
        if isinstance(block, RotationTable):
            return run_rotations(block)
        if isinstance(block, SELF_CONTAINED):
            row = self._recall((setup, None), lambda: written_row(setup)) if setup else []
            return run_reversible(block, row)
        action, steps = [], list(block.steps())
        for done, (gate, wires, writer) in enumerate(with_rows(block.registers, steps, setup)):
            if isinstance(gate, LoaderLevel | RowLevel):
                report("folding a loader, levels", done, len(steps))
            action += [part.on(wires) for part in self.fold(gate, writer)]
        return checked_clean(block, action)


def checked_clean(block: Block, action: list[Multiplexer]) -> list[Multiplexer]:
    work, row = (block.registers.get(name, ()) for name in ("work", "row"))
    if any(q in work or q in row for part in action for q in part.targets + part.controls):
        raise FoldError(f"cannot fold {block.name}: it leaves its workspace dirty")
    return action


def _standard(gate: Gate) -> Multiplexer:
    qubits = tuple(range(gate.num_qubits))
    if is_reversible_under_controls(gate) and gate.num_ctrl_qubits > 2:
        base = matrix_of(gate.base_gate)
        matrices = np.tile(np.eye(len(base)), (2**gate.num_ctrl_qubits, 1, 1))
        matrices[gate.ctrl_state] = base
        return Multiplexer(matrices, qubits[gate.num_ctrl_qubits :], qubits[: gate.num_ctrl_qubits])
    matrix = matrix_of(gate)
    if np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()):
        return diagonal(matrix.diagonal(), qubits)
    return Multiplexer(matrix[None], qubits, ())
