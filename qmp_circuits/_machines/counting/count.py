"""Exact gate counts and depth of a circuit, read from its hierarchy without flattening it."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter
from typing import Any

from qiskit.circuit import (
    CircuitInstruction,
    ControlFlowOp,
    IfElseOp,
    Instruction,
    Operation,
    QuantumCircuit,
)

from ..._circuits.blocks import (
    AND,
    CCX,
    CSWAP,
    CX,
    SWAP,
    UNAND,
    Block,
    H,
    Inverse,
    Placed,
    UsersGate,
    Walker,
    X,
    Z,
)
from ..._circuits.blocks.entry import Entry, Use
from ..._circuits.blocks.flattening import circuit_of
from ..._circuits.blocks.measured import (
    CORRECTION,
    ERASURE_GATES,
    Uncompute,
    erasure_layers,
    is_measured,
)
from ..._circuits.blocks.steps import GlobalPhase, is_reversible_under_controls
from ..._shared.attached import Attached
from .depth import Timeline
from .resources import Resources

COMMON = frozenset(map(type, (X, Z, H, AND, UNAND, CX, SWAP, CCX, CSWAP)))
WITHOUT_A_RULE = ("mcx", "c3sx")  # standard, but only their definitions say what they cost


def count_resources(circuit: Any, *, uncompute: Uncompute = "unitary") -> Resources:
    """Count a circuit or a gate as if it were flattened to Qiskit's standard gates.

    Every figure is exact. Time grows with the distinct definitions, not with the gates. Qiskit
    builds an X with three or more controls from CX gates and rotations, so it adds no Toffolis;
    `expand_controls` changes that. It matters after `control()`, which gives each Toffoli a third.

    Args:
        circuit: A circuit, a gate or a `CircuitDictionary`. For a `Selection`, a `Result` or a
            `Reading`, the count is its `resources`, under either convention.
        uncompute: "unitary" erases a temporary AND with a second Toffoli. "measured" erases it with
            a measurement and a correction, as fault-tolerance papers count. Each correction then
            counts as one CZ and one X, though only half of them run.

    Example:
        >>> from qmp_circuits import QROM, BucketBrigadeQRAM
        >>> cost = count_resources(BucketBrigadeQRAM(range(256), word_bits=8))
        >>> cost.qubits, cost.toffolis, cost.depth
        (524, 2526, 96)
        >>> count_resources(QROM(range(256), word_bits=8), uncompute="measured").toffolis
        254
    """
    measured = is_measured(uncompute)
    if isinstance(circuit, Attached) and not isinstance(circuit, Resources):
        return circuit.attachment.ledger.cost(measured)
    circuit = circuit_of(circuit)
    return GateCounter(measured=measured).of_circuit(circuit).resources(circuit.num_qubits)


class Counted:
    """One definition, reduced to what counting needs."""

    def __init__(self, width: int) -> None:
        self.gates: Counter[str] = Counter()
        self.uses: Counter[Block] = Counter()  # a block's inverse counts as the block
        self.queries = self.many_controls = 0
        self.inside: Counter[Counted] = Counter()  # the definitions that it holds directly
        self.label, self.is_repeat = "", False
        self.timeline = Timeline(width)

    def resources(self, qubits: int) -> Resources:
        gates = dict(sorted((+self.gates).items()))
        return Resources(
            qubits, gates, self.timeline.depth(), self.queries, many_controls=self.many_controls
        )

    def hold_for(self, layers: int) -> None:
        """Let nothing overlap with this definition, which can only add depth."""
        self.timeline = Timeline(self.timeline.width)
        self.timeline.add_pause(layers, range(self.timeline.width))


class GateCounter:
    """Counts each distinct definition once.

    With `formulas`, closed forms replace the definitions that have one, and depth is a bound.
    """

    def __init__(self, formulas: bool = False, measured: bool = False) -> None:
        self._formulas, self.measured = formulas, measured
        self._entry = Entry("the circuit", Use.COUNT)
        self.of_gate = Walker(self._open)

    def of_circuit(self, circuit: QuantumCircuit) -> Counted:
        return self.of_steps(circuit.num_qubits + circuit.num_clbits, self._entry.steps(circuit))

    def of_steps(self, width: int, steps: Iterable[Placed]) -> Counted:
        counted = Counted(width)
        for single, run in groupby(steps, key=lambda step: _is_single(step[0])):
            if single:
                gates, wires = zip(*run, strict=True)
                if self.measured and (erasures := sum(gate is UNAND for gate in gates)):
                    _measure_erasures(counted.gates, erasures)
                    pairs = zip(gates, wires, strict=True)
                    wires = tuple(
                        layer
                        for gate, on in pairs
                        for layer in (erasure_layers(on) if gate is UNAND else [on])
                    )
                counted.gates.update(map(attrgetter("name"), gates))
                counted.timeline.add_gates(wires)
                continue
            for gate, places in run:
                if isinstance(gate, GlobalPhase):
                    continue
                if _is_directive(gate):
                    counted.timeline.add_pause(0, places)
                    continue
                if _is_correction(gate):
                    counted.gates.update(gate.blocks[0].count_ops())
                    counted.timeline.add_pause(1, places)
                    continue
                counted.inside[inner := self.of_gate(gate)] += 1
                counted.gates.update(inner.gates)
                counted.uses.update(inner.uses)
                counted.queries += inner.queries
                counted.many_controls += inner.many_controls
                counted.timeline.add(inner.timeline, places)
        return counted

    def _open(self, gate: Instruction) -> Counted:
        if not isinstance(gate, Block):
            counted = self._open(self._entry.block(gate.definition, gate.label or gate.name))
            if gate.num_qubits > 3 and is_reversible_under_controls(gate):
                counted.many_controls = 1
            return counted
        if self._formulas and (formula := gate.formula()):
            counted = Counted(gate.num_qubits)
            counted.gates.update(formula.gates)
            _measure_erasures(counted.gates, self.measured * formula.erasures)
            counted.hold_for(formula.depth + self.measured * 2 * formula.erasure_layers)
        else:
            counted = self.of_steps(gate.num_qubits, gate.steps())
        base = gate.base if isinstance(gate, Inverse) else gate
        if not isinstance(gate, UsersGate):
            counted.uses[base] += 1
        counted.label, counted.is_repeat = base.label, gate.is_repeat
        if gate.is_query:
            counted.queries = 1
        if self._formulas and gate.registers.get("work") and not counted.queries:
            # It may share workspace that a query has not laid out, so it waits for all of it.
            counted.hold_for(counted.timeline.depth())
        return counted


def _is_single(gate: Operation) -> bool:
    """Whether this counts as one gate: it is a standard one, or there is nothing inside it."""
    if type(gate) in COMMON:
        return True
    if isinstance(gate, Block | GlobalPhase) or _is_directive(gate) or _is_correction(gate):
        return False
    if isinstance(gate, ControlFlowOp):
        raise ValueError(f"cannot count '{gate.name}', whose gates may vary; count its blocks")
    if not isinstance(gate, Instruction):
        raise ValueError(
            f"cannot count '{gate.name}', which has no fixed gates; transpile it first"
        )
    is_standard = CircuitInstruction(gate).is_standard_gate() and gate.name not in WITHOUT_A_RULE
    return is_standard or gate.definition is None


def _is_correction(gate: Operation) -> bool:
    return isinstance(gate, IfElseOp) and gate.label == CORRECTION and len(gate.blocks) == 1


def _measure_erasures(gates: Counter[str], count: int) -> None:
    gates.update(dict.fromkeys(ERASURE_GATES, count) | {"ccx": -count})


def _is_directive(gate: Operation) -> bool:
    return not isinstance(gate, Block) and CircuitInstruction(gate).is_directive()
