"""Each distinct block as a table of small integers, made once. Nothing is flattened."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice
from math import isfinite, pi
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import ControlledGate, Gate
from qiskit.circuit.library import GlobalPhaseGate, UGate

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
    UsersGate,
    Walker,
    Wires,
    X,
    Z,
)
from ..._circuits.blocks.block import Gadget
from ..._circuits.blocks.entry import plain_steps
from ..._circuits.blocks.steps import is_reversible_under_controls, is_standard
from . import codes as c

REVERSIBLE = {"x": c.FLIP, "z": c.NEGATE, "swap": c.SWAP}
COMMONEST = dict.fromkeys(map(id, (X, CX, CCX, AND, UNAND)), c.FLIP)
COMMONEST |= {id(Z): c.NEGATE, id(H): c.HADAMARD, id(SWAP): c.SWAP, id(CSWAP): c.SWAP}
# A plain H only changes a qubit's basis, so each compiled Toffoli would leave its branches doubled.
MERGING_H = UGate(pi / 2, 0, pi)
# A gate that moves amplitudes costs about as much as this many that only move bits.
TURN_EFFORT = 30
LONG_WIRES = BATCH = 256


class Table(NamedTuple):
    """What is known of a block's table without running it."""

    number: int
    gates: int
    memory_gates: int  # those among them that are a memory's
    effort: int
    depth: int  # of the calls inside it
    room: int  # for the wires of all those calls at once

    @property
    def gates_by_kind(self) -> tuple[int, int]:
        """Outside a memory, and inside one."""
        return self.gates - self.memory_gates, self.memory_gates


class _Operation(NamedTuple):
    code: int
    argument: int = 0
    open_controls: tuple[int, ...] = ()
    is_gate: bool = True  # a call or a global phase is not, so no error follows it


class _Growing:
    """An array that is added to, and handed out with no copy."""

    def __init__(self, dtype: Any, *columns: int) -> None:
        self._array, self.length = np.empty((64, *columns), dtype), 0

    def add(self, entries: Any) -> int:
        """Return where they start."""
        start, self.length = self.length, self.length + len(entries)
        if self.length > len(self._array):
            grown = np.empty((2 * self.length, *self._array.shape[1:]), self._array.dtype)
            grown[:start], self._array = self._array[:start], grown
        self._array[start : self.length] = entries
        return start

    def view(self) -> Any:
        return self._array[: self.length]


class Tables:
    def __init__(self) -> None:
        self._operations, self._wires = _Growing(np.int32, 5), _Growing(np.int32)
        self._matrices, self._blocks = _Growing(complex, 4), _Growing(np.int32, 4)
        self._tables: list[Table] = []
        self.widest_memory = 0
        self._operation, self._long_wires = Walker(self._translate), cache(self._wires.add)

    def arrays(self) -> tuple[Any, ...]:
        """The fields of `kernel.Code`."""
        return (
            self._operations.view(),
            self._wires.view(),
            self._matrices.view(),
            self._blocks.view(),
        )

    def add(
        self, steps: Iterable[Placed], block: Block | None = None, is_one_gate: bool = False
    ) -> Table:
        """If the steps stand for one standard gate, noise follows only the last of them."""
        rows = _Rows()
        if isinstance(block, Gadget):
            steps = [(MERGING_H if gate is H else gate, wires) for gate, wires in steps]
        if block is None or isinstance(block, UsersGate):
            steps = _opened_late(steps)
        remaining = iter(steps)
        while batch := [*islice(remaining, BATCH)]:
            self._write_all(rows, batch)
        gates = len(rows.codes)
        if is_one_gate:
            self._write(rows, _Operation(c.IDLE), sorted({*rows.wires}))
        if block is not None and block.is_reset_after and block.registers["work"]:
            self._write(rows, _Operation(c.RESET, is_gate=False), block.registers["work"])
        self._write(rows, _Operation(c.RETURN, is_gate=False), ())
        operations = rows.array(self._wires.add(rows.wires))
        if is_one_gate:
            operations[:gates, c.COUNTED] = 0
        return self._register(operations, block)

    def _write_all(self, rows: "_Rows", steps: list[Placed]) -> None:
        gates, wires = zip(*steps, strict=True)
        if None not in (codes := [*map(COMMONEST.get, map(id, gates))]):
            rows.add_all(codes, wires)  # a memory has millions of these
            return
        for gate, own in steps:
            self._write(rows, self._operation(gate), own or [0])  # any qubit can carry a phase

    def _write(self, rows: "_Rows", operation: _Operation, wires: Wires) -> None:
        code, argument, open_controls, is_gate = operation
        for place in open_controls:
            rows.add(c.FLIP, [wires[place]])
        # A filter calls a block of 65,000 wires hundreds of times.
        if len(wires) > LONG_WIRES and not open_controls:
            first = self._long_wires(wires if isinstance(wires, range) else tuple(wires))
            rows.borrowed.append((len(rows.codes), first, len(wires)))
            wires = ()
        rows.add(code, wires, argument, is_gate)
        for place in open_controls:
            rows.add(c.FLIP, [wires[place]])

    def _register(self, operations: Any, block: Block | None) -> Table:
        codes, is_memory = operations[:, c.CODE], block is not None and block.is_memory
        if block is not None and is_memory:
            self.widest_memory = max(self.widest_memory, block.num_qubits)
        gates, memory_gates, depth, room = int(operations[:, c.COUNTED].sum()), 0, 0, 0
        effort = int(np.where(codes < c.HADAMARD, 1, TURN_EFFORT)[codes < c.IDLE].sum())
        for number, width in operations[codes == c.CALL][:, [c.ARGUMENT, c.WIRES]].tolist():
            inner = self._tables[number]
            gates, memory_gates = gates + inner.gates, memory_gates + inner.memory_gates
            effort += inner.effort
            depth, room = max(depth, inner.depth + 1), max(room, inner.room + width)
        address = block.registers.get("address", range(0)).stop if block is not None else 0
        entry = self._operations.add(operations), is_memory, min(effort, 2**31 - 1), address
        figures = gates, gates if is_memory else memory_gates, effort, depth, room
        self._tables.append(Table(self._blocks.add([entry]), *figures))
        return self._tables[-1]

    def _translate(self, gate: Gate) -> _Operation:
        if isinstance(gate, Block):
            return _call(self.add(gate.steps(), gate))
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
        code = c.MATRIX if matrix[0, 1] or matrix[1, 0] else c.PHASE
        return _Operation(code, self._matrices.add([matrix.ravel()]))


class _Rows:
    """A table while it is written."""

    def __init__(self) -> None:
        self.codes, self.counts, self.wires = list[int](), list[int](), list[int]()
        self.details: list[tuple[int, int, bool]] = []  # a row, its argument, and if it is a gate
        self.borrowed: list[tuple[int, int, int]] = []  # a row, and its wires in the pool

    def add(self, code: int, wires: Wires, argument: int = 0, is_gate: bool = False) -> None:
        self.details.append((len(self.codes), argument, is_gate))
        self.codes.append(code)
        self.counts.append(len(wires))
        self.wires.extend(wires)

    def add_all(self, codes: list[Any], wires: Sequence[Wires]) -> None:
        self.codes += codes
        self.counts += map(len, wires)
        self.wires += chain.from_iterable(wires)

    def array(self, first_wire: int) -> Any:
        table = np.zeros((len(self.codes), 5), np.int32)
        table[:, c.CODE], table[:, c.WIRES], table[:, c.COUNTED] = self.codes, self.counts, 1
        table[:, c.FIRST_WIRE] = first_wire + table[:, c.WIRES].cumsum() - table[:, c.WIRES]
        for entries, columns in (
            (self.details, [c.ARGUMENT, c.COUNTED]),
            (self.borrowed, [c.FIRST_WIRE, c.WIRES]),
        ):
            changes = np.array(entries, np.int64).reshape(-1, 3)
            table[changes[:, :1], columns] = changes[:, 1:]
        return table


def _opened_late(steps: Iterable[Placed]) -> Iterator[Placed]:
    """Let a qubit's first gates wait until it meets another qubit.

    Qiskit's own order puts them all first, and each may double the branches.
    """
    waiting, met = defaultdict[int, list[Placed]](list), set[int]()
    for step in steps:
        if not met.issuperset(wires := step[1]):
            if len(wires) == 1:
                waiting[wires[0]].append(step)
                continue
            for wire in sorted(waiting.keys() & wires):
                yield from waiting.pop(wire)
            met.update(wires)
        yield step
    yield from chain.from_iterable(waiting.values())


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
