"""Driving the kernel: sharing rows inside a block, striking with errors, and showing progress."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._circuits.blocks import Placed
from ..._shared.errors import TooLargeError
from ..._shared.progress import report
from ..noise import NEVER, Errors
from . import codes as c
from . import kernel
from .branches import Branches
from .compiling import passing_on_ctrl_c
from .tables import Table, Tables

EFFORT_FOR_TWO_THREADS = 2**31  # about ten milliseconds


class Simulator:
    """It keeps the table of each block that it has met, and nothing that a run worked out."""

    def __init__(self) -> None:
        self._tables = Tables()

    def load(self, steps: Sequence[Placed]) -> Table:
        return self._tables.add(steps)

    @passing_on_ctrl_c
    def run(self, table: Table, state: Branches, errors: Errors | None = None) -> None:
        """Change the state in place."""
        code = kernel.Code(*self._tables.arrays())
        stack = _stack_for(code, table, state.width, errors)
        stack.cursor[c.WIDEST] = self._tables.widest_memory
        _Run(code, table.gates, errors).finish(stack, state)


class _Run(NamedTuple):
    code: kernel.Code
    gates: int
    errors: Errors | None

    def finish(self, stack: kernel.Stack, state: Branches) -> None:
        """Run until the block at the cursor's floor has ended."""
        while (reason := self._advance(stack, state)) != c.LEFT:
            touched = stack.touched[: stack.cursor[c.TOUCHED]].copy()
            if reason == c.PAUSED:
                self._report(stack)
            elif reason == c.ENTERED:
                self._run_on_shared_rows(stack, state, touched)
            elif self.errors is not None and reason == c.DIRTY:
                state.reset(touched, self.errors.rng)
            elif self.errors is not None:
                in_memory = stack.frames[stack.cursor[c.DEPTH], c.IN_MEMORY]
                stack.cursor[c.GAP + in_memory] = self.errors.next_gap(in_memory)
                for qubit, (x, z) in zip(
                    touched.tolist(), self.errors.pauli(len(touched)), strict=True
                ):
                    state.apply_pauli(qubit, x, z)

    def _advance(self, stack: kernel.Stack, state: Branches, sharers: int = 1) -> int:
        stack.cursor[c.MOST_ROWS] = state.most_rows // sharers
        state.planes, state.amplitudes, reason = kernel.run(
            self.code, stack, state.planes, state.amplitudes
        )
        if reason == c.TOO_MANY:
            raise state.refusal()
        return reason

    def _run_on_shared_rows(self, stack: kernel.Stack, state: Branches, wires: Any) -> None:
        """Within this one use of the block, branches that look alike to it are run once."""
        if self.errors is not None:
            state.to_z_basis(())  # a reset inside the block needs the columns to be orthogonal
        flat, before = Branches(state.planes, state.amplitudes), _copy_of(stack)
        if (columns := state.share_rows(wires)) is None:
            return
        try:
            self._finish_block(stack, state, wires)
        except TooLargeError:
            if self.errors is not None:
                raise
            # The table's empty cells took room too, so the branches alone may yet fit.
            state.planes, state.amplitudes = flat.planes, flat.amplitudes
            for array, earlier in zip(stack, before, strict=True):
                array[:] = earlier
            return
        state.unshare_rows(columns)

    def _finish_block(self, stack: kernel.Stack, state: Branches, wires: Any) -> None:
        cursor = stack.cursor
        cursor[c.FLOOR] = cursor[c.DEPTH]
        effort = state.amplitudes.size * int(self.code.blocks[cursor[c.BLOCK], c.LENGTH])
        if self.errors is None and effort > EFFORT_FOR_TWO_THREADS:
            self._finish_in_halves(stack, state, wires)
        else:
            self.finish(stack, state)
        cursor[c.FLOOR] = 0

    def _finish_in_halves(self, stack: kernel.Stack, state: Branches, wires: Any) -> None:
        """Gates are linear, so each half of the rows can run on a thread of its own.

        Our blocks begin with a control or the atom, which they keep, so the halves do not grow.
        """
        halves = state.halves(wires)
        stacks = [stack, _copy_of(stack)]
        running = list(zip(stacks, halves, strict=False))
        with ThreadPoolExecutor(len(halves)) as threads:
            while running:
                reasons = threads.map(
                    partial(self._advance, sharers=2), *zip(*running, strict=True)
                )
                running = [
                    each for each, why in zip(running, reasons, strict=True) if why != c.LEFT
                ]
                self._report(stack)
        state.become_sum(halves)

    def _report(self, stack: kernel.Stack) -> None:
        report("running a circuit, gates", int(stack.cursor[c.GATES_RUN]), self.gates)


def _copy_of(stack: kernel.Stack) -> kernel.Stack:
    return kernel.Stack(*(array.copy() for array in stack))


def _stack_for(code: kernel.Code, table: Table, width: int, errors: Errors | None) -> kernel.Stack:
    cursor = np.zeros(c.MOST_ROWS + 1, np.int64)
    cursor[[c.GAP, c.MEMORY_GAP]] = NEVER if errors is None else errors.gaps
    cursor[c.RESETS] = errors is not None
    frames = np.zeros((table.depth + 1, 4), np.int64)
    frames[0, [c.NEXT, c.MAP_END]] = code.blocks[table.number, c.START], width
    return kernel.Stack(cursor, frames, np.arange(width + table.room), np.zeros(width, np.int64))
