"""Circuits that measure, reset and branch, as runs of gates between those instructions."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from qiskit.circuit import (
    Barrier,
    Clbit,
    Delay,
    ForLoopOp,
    Gate,
    IfElseOp,
    Instruction,
    Measure,
    Operation,
    QuantumCircuit,
    Reset,
    WhileLoopOp,
)
from qiskit.circuit.classical import expr

from ..._circuits.blocks import Placed, Wires
from ..._circuits.blocks.entry import Entry, Use
from ..._circuits.blocks.qiskit_gates import definition_of

OPERATORS: dict[str, Callable[..., Any]] = {
    "BIT_AND": operator.and_,
    "BIT_OR": operator.or_,
    "BIT_XOR": operator.xor,
    "LOGIC_AND": operator.and_,
    "LOGIC_OR": operator.or_,
    "LOGIC_NOT": operator.not_,
    "BIT_NOT": operator.invert,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
    "SHIFT_LEFT": operator.lshift,
    "SHIFT_RIGHT": operator.rshift,
}


class Gates(NamedTuple):
    steps: list[Placed]


class Measurement(NamedTuple):
    """Each qubit's outcome goes to a classical bit. With None for that, the qubit is reset."""

    qubits: list[int]
    bits: list[int | None]


class Branch(NamedTuple):
    """`holds` takes all classical bits as one number. A loop asks it again after its body."""

    holds: Callable[[int], Any]
    body: list[Any]
    otherwise: list[Any]
    is_loop: bool


def parts_of(circuit: QuantumCircuit) -> list[Gates | Measurement | Branch]:
    reader = _Reader(circuit)
    return reader.read(circuit, range(circuit.num_qubits), range(circuit.num_clbits), [])


class _Reader:
    def __init__(self, circuit: QuantumCircuit) -> None:
        self._entry, self._zero = Entry("the circuit", Use.RUN), set(range(circuit.num_qubits))

    def read(
        self, circuit: QuantumCircuit, qubits: Wires, bits: Wires, parts: list[Any]
    ) -> list[Any]:
        """Add to `parts`. The circuit's own qubits and classical bits stand for these."""
        place = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *bits], strict=True))
        for each in circuit.data:
            wires = [place[qubit] for qubit in each.qubits]
            if each.is_standard_gate() or _is_unitary(each.operation):
                self._add_gate(self._entry.of_instruction(each), wires, parts)
                continue
            operation, own = each.operation, [place[bit] for bit in each.clbits]
            if isinstance(operation, Measure | Reset):
                self._add_measurement(wires[0], own[0] if own else None, parts)
            elif isinstance(operation, IfElseOp | WhileLoopOp):
                self._zero -= {*wires}
                body, *others = (self.read(block, wires, own, []) for block in operation.blocks)
                self._zero -= {*wires}
                if isinstance(condition := operation.condition, tuple):
                    condition = expr.lift_legacy_condition(condition)
                holds, is_loop = _value_of(condition, place), isinstance(operation, WhileLoopOp)
                parts.append(Branch(holds, body, others[0] if others else [], is_loop))
            elif (inside := definition_of(operation, may_measure=True)) is not None:
                self.read(inside, wires, own, parts)
            elif not isinstance(operation, Barrier | Delay):
                raise ValueError(
                    f"the sparse sampler cannot run '{operation.name}'; it takes gates, "
                    "measurements, resets, if_test, while_loop, and a for_loop that does not break"
                )
        return parts

    def _add_gate(self, gate: Any, wires: list[int], parts: list[Any]) -> None:
        for own, fault in getattr(gate, "needs_zero", {}).items():
            if wires[own] not in self._zero:
                raise ValueError(f"the circuit holds {fault}")
        self._zero.difference_update(wires)
        # Gates on other qubits may go before a measurement, so that final ones stay together.
        end = len(parts)
        if parts and isinstance(parts[-1], Measurement) and {*parts[-1].qubits}.isdisjoint(wires):
            end -= 1
        if not end or not isinstance(parts[end - 1], Gates):
            parts.insert(end, Gates([]))
            end += 1
        parts[end - 1].steps.append((gate, wires))

    def _add_measurement(self, qubit: int, bit: int | None, parts: list[Any]) -> None:
        last = parts[-1] if parts else None
        if (
            not isinstance(last, Measurement)
            or qubit in last.qubits
            or (bit is None) != (last.bits[0] is None)
        ):
            parts.append(last := Measurement([], []))
        last.qubits.append(qubit)
        last.bits.append(bit)
        if bit is None:
            self._zero.add(qubit)


def _is_unitary(operation: Operation) -> bool:
    """As far as its class says. A loop of gates is left to the entry, which does not unroll it."""
    if isinstance(operation, ForLoopOp):
        return all(_is_unitary(each.operation) for each in operation.blocks[0].data)
    return isinstance(operation, Gate) or not isinstance(operation, Instruction)


def _value_of(node: Any, place: dict[Any, int]) -> Callable[[int], Any]:
    """A classical expression, as a function of all the bits."""
    if isinstance(node, expr.Value):
        return lambda bits: int(node.value)
    if isinstance(node, expr.Var) and not node.standalone:
        own: Sequence[Clbit] = [node.var] if isinstance(node.var, Clbit) else node.var
        places = [place[bit] for bit in own]
        return lambda bits: sum((bits >> at & 1) << k for k, at in enumerate(places))
    if isinstance(node, expr.Cast):
        work: Callable[..., Any] = int if hasattr(node.type, "width") else bool
        inputs = [node.operand]
    elif isinstance(node, expr.Index):
        work, inputs = lambda value, index: value >> index, [node.target, node.index]
    elif isinstance(node, expr.Unary | expr.Binary) and node.op.name in OPERATORS:
        work = OPERATORS[node.op.name]
        inputs = [node.operand] if isinstance(node, expr.Unary) else [node.left, node.right]
    else:
        raise ValueError(
            f"the sparse sampler cannot test {node!r}; it takes logic on measured bits"
        )
    values, size = [_value_of(each, place) for each in inputs], 2 ** getattr(node.type, "width", 1)
    return lambda bits: int(work(*(value(bits) for value in values))) % size
