"""Each distinct block as a table of small integers, made once. Nothing is flattened."""

from array import array
from collections.abc import Iterable
from math import isfinite
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import ControlledGate, Gate
from qiskit.circuit.library import GlobalPhaseGate

from ..._circuits.blocks import (
    AND,
    CCX,
    CSWAP,
    CX,
    SWAP,
    UNAND,
    Block,
    H,
    Placed,
    Walker,
    Wires,
    X,
    Z,
)
from ..._circuits.blocks.entry import plain_steps
from ..._circuits.blocks.steps import is_reversible_under_controls, is_standard
from . import codes as c

REVERSIBLE = {"x": c.FLIP, "z": c.NEGATE, "swap": c.SWAP}
COMMONEST = dict.fromkeys(map(id, (X, CX, CCX, AND, UNAND)), c.FLIP)
COMMONEST |= {id(Z): c.NEGATE, id(H): c.HADAMARD, id(SWAP): c.SWAP, id(CSWAP): c.SWAP}
# A gate that moves amplitudes costs about as much as this many that only move bits.
TURN_EFFORT = 30


class Table(NamedTuple):
    """What is known of a block's table without running it."""

    number: int
    gates: int
    memory_gates: int  # those among them that are a memory's
    effort: int
    depth: int  # of the calls inside it
    room: int  # for the wires of all those calls at once


class _Operation(NamedTuple):
    code: int
    argument: int = 0
    open_controls: tuple[int, ...] = ()
    is_gate: bool = True  # a call or a global phase is not, so no error follows it


class Tables:
    def __init__(self) -> None:
        self._operations, self._wires, self._blocks = array("i"), array("i"), array("i")
        self._matrices = array("d")
        self._tables: list[Table] = []
        self._operation = Walker(self._translate)

    def arrays(self) -> tuple[Any, ...]:
        """The fields of `kernel.Code`."""
        return (
            np.array(self._operations, np.int32).reshape(-1, 5),
            np.array(self._wires, np.int32),
            np.array(self._matrices).view(complex).reshape(-1, 4),
            np.array(self._blocks, np.int32).reshape(-1, 3),
        )

    def add(
        self,
        steps: Iterable[Placed],
        is_memory: bool = False,
        reset: Wires = (),
        is_one_gate: bool = False,
    ) -> Table:
        """If the steps stand for one standard gate, noise follows only the last of them."""
        placed = [(self._operation(gate), wires or [0]) for gate, wires in steps]  # [0] for a phase
        start = len(self._operations) // 5
        gates = memory_gates = effort = depth = room = 0
        for (code, argument, open_controls, is_gate), wires in placed:
            for place in open_controls:
                self._write(c.FLIP, [wires[place]])
            is_counted = is_gate and not is_one_gate
            self._write(code, wires, argument, is_counted)
            for place in open_controls:
                self._write(c.FLIP, [wires[place]])
            if code != c.CALL:
                gates += is_counted
                effort += 1 if code < c.HADAMARD else TURN_EFFORT
                continue
            inner = self._tables[argument]
            gates += inner.gates
            memory_gates += inner.memory_gates
            effort += inner.effort
            depth, room = max(depth, inner.depth + 1), max(room, inner.room + len(wires))
        if is_one_gate:
            self._write(c.IDLE, sorted({wire for _, wires in placed for wire in wires}), 0, True)
            gates = 1
        if reset:
            self._write(c.RESET, reset)
        self._write(c.RETURN, ())
        self._blocks.extend((start, is_memory, min(effort, 2**31 - 1)))
        table = Table(
            len(self._tables), gates, gates if is_memory else memory_gates, effort, depth, room
        )
        self._tables.append(table)
        return table

    def _write(self, code: int, wires: Wires, argument: int = 0, is_counted: bool = False) -> None:
        self._operations.extend((code, len(self._wires), len(wires), argument, is_counted))
        self._wires.extend(wires)

    def _translate(self, gate: Gate) -> _Operation:
        if isinstance(gate, Block):
            reset = gate.registers["work"] if gate.is_reset_after else ()
            return _call(self.add(gate.steps(), gate.is_memory, reset))
        if isinstance(gate, GlobalPhaseGate):
            return self._turn(gate.to_matrix() * np.eye(2))._replace(is_gate=False)
        if id(gate) in COMMONEST:
            return _Operation(COMMONEST[id(gate)])
        base = gate
        open_controls: tuple[int, ...] = ()
        if _is_controlled_turn(gate) or is_reversible_under_controls(gate):
            places = range(gate.num_ctrl_qubits)
            base = gate.base_gate
            open_controls = tuple(place for place in places if not gate.ctrl_state >> place & 1)
        if is_standard(base) and base.name in REVERSIBLE:
            return _Operation(REVERSIBLE[base.name], 0, open_controls)
        if _is_turn(base):
            return self._turn(base.to_matrix())._replace(open_controls=open_controls)
        steps = plain_steps(gate, "the circuit")
        return _call(self.add(steps, is_one_gate=is_standard(gate) and bool(steps)))

    def _turn(self, matrix: np.ndarray) -> _Operation:
        self._matrices.frombytes(matrix.astype(complex).tobytes())
        code = c.MATRIX if matrix[0, 1] or matrix[1, 0] else c.PHASE
        return _Operation(code, len(self._matrices) // 8 - 1)


def _call(table: Table) -> _Operation:
    return _Operation(c.CALL, table.number, is_gate=False)


def _is_turn(gate: Any) -> bool:
    """A standard gate on one qubit, with numbers for its angles."""
    if not isinstance(gate, Gate) or gate.num_qubits != 1 or not is_standard(gate):
        return False
    return not gate.is_parameterized() and all(map(isfinite, gate.params))


def _is_controlled_turn(gate: Any) -> bool:
    # A controlled U may have a fourth angle, which its base gate lacks.
    return (
        isinstance(gate, ControlledGate)
        and gate.num_qubits == gate.num_ctrl_qubits + 1
        and gate.base_gate.name != "u"
        and _is_turn(gate.base_gate)
    )
