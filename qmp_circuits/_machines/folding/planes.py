"""Folding the test's registers down to one qubit: each atom's state never leaves a plane.

The test takes an atom's zero state to a part whose flag is zero and a rest. Those two span a
plane, which the reflections about the flag and about that state both keep (Jordan's lemma). The
first flag qubit then stands for the plane, and the other flag and data qubits drop out.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..._circuits.arithmetic.reflection import Reflection
from ..._circuits.blocks import Block, Inverse, Placed, Program, Twice, Wires
from ..._circuits.blocks.bitslice import FoldError
from ..._circuits.blocks.setup import Setup
from ..._circuits.estimation.amplitude import TwoWayPower
from ..._circuits.estimation.inner_product import InnerProductTest
from ..._circuits.estimation.round import Iterate
from ..._circuits.search.amplification import ZeroPhase
from ..._circuits.search.filter import FlagTurn, PolynomialFilter
from .fold import Folder, checked_clean
from .marks import marking_of, marks_of
from .multiplexer import Matrices, Multiplexer, apply, diagonal, multiply
from .self_contained import run_reversible
from .setups import with_rows
from .symbolic import check_reflects_about_zero

# A plane has one basis before the test, whose first vector is the zero state, and one after it.
BEFORE, AFTER = 0, 1
# The action of each of these is multiplied out, to one small matrix for each atom.
MULTIPLIED = (Iterate, Twice, TwoWayPower, PolynomialFilter)
TOLERANCE = 1e-12  # on the probability that leaves a plane


class Folded(NamedTuple):
    action: list[Multiplexer]
    entry: int
    exit: int


class PlaneFolder:
    """Folds the circuits that are built on one test."""

    def __init__(self, test: Block | None, folder: Folder) -> None:
        self._has_planes, self._folder = test is not None, folder
        self._folded: dict[Block, Folded] = {}
        self._marks: dict[Hashable, Multiplexer | None] = {}
        if test is not None:
            self._atom, self._flag, self._data = (
                test.registers[n] for n in ("atom", "flag", "data")
            )
            self._bases = self._find_bases(test)

    def fold(self, program: Program) -> list[list[Multiplexer]]:
        """The action of each step."""
        return self._fold_steps(program.registers, program.steps, BEFORE, None)[0]

    def planes(self, registers: dict[str, range]) -> dict[int, list[int]]:
        """For each copy of the test: the qubit that stands for its plane, and those it replaces."""
        if not self._has_planes:
            return {}
        flag, data = registers["flag"], registers.get("data", ())
        flags, datas = len(self._flag), len(self._data)
        return {
            flag[k * flags]: [*flag[k * flags :][:flags], *data[k * datas :][:datas]]
            for k in range(len(flag) // flags)
        }

    def _find_bases(self, test: Block) -> tuple[Matrices, Matrices]:
        """Each has the shape (atoms, states of the flag and data, 2)."""
        action, garbage = self._folder.fold(test), [*self._flag, *self._data]
        zero = np.zeros((2 ** len(self._atom), 2 ** len(garbage), 1))
        zero[:, 0] = 1
        if any(qubit in self._atom for factor in action for qubit in factor.targets):
            _check_keeps_atom(action, [*garbage, *self._atom], zero)
        state = apply(action, [*garbage, *self._atom], zero)
        flag_is_zero = (np.arange(state.shape[1]) % 2 ** len(self._flag) == 0)[:, None]
        after = state * np.hstack([flag_is_zero, ~flag_is_zero])
        lengths = np.linalg.norm(after, axis=1, keepdims=True)
        # At z = 0 or +-1 one part can vanish. Any state with its flag then serves in its place.
        present = lengths > 1e-100
        after = np.where(present, after / np.where(present, lengths, 1), np.eye(*after.shape[1:]))
        across = after[..., 1:] * lengths[..., :1] - after[..., :1] * lengths[..., 1:]
        undo = [factor.inverse() for factor in reversed(action)]
        return np.concatenate([zero, apply(undo, [*garbage, *self._atom], across)], axis=2), after

    def _fold_block(self, block: Block, side: int, setup: Setup | None) -> Folded:
        known = self._folded.get(block)
        if known is None or known.entry != side:
            known = self._folded[block] = self._work_out(block, side, setup)
        return known

    def _work_out(self, block: Block, side: int, setup: Setup | None) -> Folded:
        base = block.base if isinstance(block, Inverse) else block
        if isinstance(base, InnerProductTest):
            garbage = [*self._flag, *self._data]
            turn = self._restrict(
                block, self._folder.fold(block, setup), self._atom, garbage, side, 1 - side
            )
            return Folded([turn], side, 1 - side)
        forwards = self._folded.get(base)
        if base is not block and forwards and forwards.exit == side:
            action = [factor.inverse() for factor in reversed(forwards.action)]
            return Folded(action, side, forwards.entry)
        actions, end = self._fold_steps(block.registers, list(block.steps()), side, setup)
        action = checked_clean(block, [factor for step in actions for factor in step])
        if isinstance(base, MULTIPLIED) and action[1:]:
            action = [multiply(action)]
        return Folded(action, side, end)

    def _fold_steps(
        self, registers: dict[str, range], steps: list[Placed], side: int, setup: Setup | None
    ) -> tuple[list[list[Multiplexer]], int]:
        planes, actions = self.planes(registers), []
        sides = dict.fromkeys(planes, side)
        for gate, wires, writer in with_rows(registers, steps, setup):
            spare = getattr(gate, "registers", {}).get("work", ())
            live = set(wires[: len(wires) - len(spare)])
            touched = [plane for plane, garbage in planes.items() if not live.isdisjoint(garbage)]
            if not touched:
                actions.append([part.on(wires) for part in self._folder.fold(gate)])
                continue
            (side,) = {sides[plane] for plane in touched}
            garbage = [qubit for plane in touched for qubit in planes[plane]]
            if isinstance(gate, Block) and "flag" in gate.registers:
                _check_wiring(gate, wires, registers["atom"], garbage)
                folded = self._fold_block(gate, side, writer)
                sides |= dict.fromkeys(touched, folded.exit)
                actions.append([part.on(wires) for part in folded.action])
            elif (
                isinstance(gate, Reflection) and live > {*garbage} and not gate.registers["control"]
            ):
                actions.append([_about_zero(gate, sorted(live - {*garbage} | {*touched}), side)])
            else:
                actions.append([self._within_planes(gate, wires, registers["atom"], garbage, side)])
        if len(ends := set(sides.values())) > 1:
            raise FoldError("cannot fold a block that runs the test on only some of its copies")
        return actions, ends.pop() if ends else side

    def _within_planes(
        self, gate: Block, wires: Wires, atom: Wires, garbage: Wires, side: int
    ) -> Multiplexer:
        """The action of a gate that reads the test's qubits, and does not run the test."""

        def restricted(action: list[Multiplexer]) -> Multiplexer:
            placed = [part.on(wires) for part in action]
            return self._restrict(gate, placed, atom, garbage, side, side)

        if isinstance(gate, FlagTurn | ZeroPhase) and (marking := marking_of(gate)):
            key = marking.logic, *wires[: gate.registers["work"].start], *atom, *garbage, side
            if key not in self._marks:
                self._marks[key] = marks_of(restricted(run_reversible(marking.negating(), [])))
            if marks := self._marks[key]:
                return marks._replace(matrices=marking.phases[marks.matrices])
        return restricted(self._folder.fold(gate))

    def _restrict(
        self,
        gate: Block,
        action: Sequence[Multiplexer],
        atom: Wires,
        garbage: Wires,
        entry: int,
        end: int,
    ) -> Multiplexer:
        """Run an action on both vectors of every plane, and check that it keeps them there."""
        controls = sorted({q for part in action for q in part.controls} - {*atom, *garbage})
        # A loader may move the atom register for a while. That it puts it back has been checked.
        free = {*garbage, *atom} if entry != end else {*garbage}
        if any(qubit not in free for part in action for qubit in part.targets):
            raise FoldError(f"cannot fold {gate.name}: it changes qubits outside the test")
        shape = 2 ** len(controls), *self._bases[0].shape
        vectors = np.broadcast_to(self._bases[entry], shape)
        images = apply(action, [*garbage, *atom, *controls], vectors)
        matrices = self._bases[end].conj().swapaxes(1, 2) @ images
        if np.abs(np.sum(np.abs(matrices) ** 2, axis=-2) - 1).max() > TOLERANCE:
            raise FoldError(f"cannot fold {gate.name}: it takes an atom's state out of its plane")
        return Multiplexer(matrices.reshape(-1, 2, 2), (garbage[0],), (*atom, *controls))


def _check_keeps_atom(action: Sequence[Multiplexer], qubits: Wires, zero: Matrices) -> None:
    """With a different weight on each atom, a test that moves any of them changes the weights."""
    weights = np.linspace(1, 2, len(zero))
    after = apply(action, qubits, zero * weights[:, None, None])
    if np.abs(np.linalg.norm(after, axis=(1, 2)) - weights).max() > 1e-9:
        raise FoldError("cannot fold the test: it changes its atom register")


def _check_wiring(block: Block, wires: Wires, atom: Wires, garbage: Wires) -> None:
    placed = [[wires[q] for q in block.registers.get(n, ())] for n in ("atom", "flag", "data")]
    if placed[0] != list(atom) or sorted(placed[1] + placed[2]) != sorted(garbage):
        raise FoldError(f"cannot fold {block.name}: it is placed on the wrong qubits")


def _about_zero(reflection: Block, qubits: Wires, side: int) -> Multiplexer:
    """Before the test, the zero state is a plane's first vector, so this reflection keeps it."""
    check_reflects_about_zero(reflection)
    if side != BEFORE:
        raise FoldError(f"cannot fold {reflection.name}: the test has not been undone before it")
    signs = np.full(2 ** len(qubits), -1, np.int8)
    signs[0] = 1
    return diagonal(signs, qubits)
