"""Exact gate counts and depth of a circuit, read from its hierarchy without flattening it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any

from qiskit.circuit import (
    CircuitInstruction,
    ControlFlowOp,
    IfElseOp,
    Instruction,
    Measure,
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
    Wires,
    X,
    Z,
)
from ..._circuits.blocks.block import Gadget
from ..._circuits.blocks.entry import Entry, Use
from ..._circuits.blocks.flattening import circuit_of
from ..._circuits.blocks.measured import (
    CORRECTION,
    ERASURE_GATES,
    is_erasure,
)
from ..._circuits.blocks.steps import GlobalPhase, is_reversible_under_controls
from ..._shared.attached import Attached
from .clifford_t import is_compiled
from .conventions import PLAIN, Conventions, Turns, Uncompute
from .depth import Delays, Timeline
from .resources import Resources

COMMON = frozenset(map(type, (X, Z, H, AND, UNAND, CX, SWAP, CCX, CSWAP))) | {Gadget}
ERASURE = H, Measure(), Instruction(CORRECTION, 3, 0, [])  # one layer each
WITHOUT_A_RULE = ("mcx", "c3sx")  # standard, but only their definitions say what they cost


def count_resources(
    circuit: Any, *, uncompute: Uncompute = "unitary", turns: Turns = "rotations"
) -> Resources:
    """Count a circuit or a gate as if it were flattened to Qiskit's standard gates.

    Every figure is exact. Time grows with the distinct definitions, not with the gates. Qiskit
    builds an X with three or more controls from CX gates and rotations, so it adds no Toffolis;
    `expand_controls` changes that. It matters after `control()`, which gives each Toffoli a third.

    Args:
        circuit: A circuit, a gate or a `CircuitDictionary`. For a `Selection`, a `Result` or a
            `Reading`, the count is its `resources`, under these conventions.
        uncompute: "unitary" erases a temporary AND with a second Toffoli. "measured" erases it with
            a measurement and a correction, as fault-tolerance papers count. Each correction then
            counts as one CZ and one X, though only half of them run.
        turns: "rotations", or "adder", with which each level of a loader adds its angle into a
            catalyst, as for `clifford_t`. Their preparation and their qubits are counted.

    Example:
        >>> from qmp_circuits import QROM, BucketBrigadeQRAM
        >>> cost = count_resources(BucketBrigadeQRAM(range(256), word_bits=8))
        >>> cost.qubits, cost.toffolis, cost.depth
        (524, 2526, 96)
        >>> count_resources(QROM(range(256), word_bits=8), uncompute="measured").toffolis
        254
    """
    conventions = Conventions.of(uncompute, turns)
    if isinstance(circuit, Attached) and not isinstance(circuit, Resources):
        if conventions == PLAIN and not circuit.is_attached:
            return circuit.resources  # type: ignore[attr-defined]  # a loaded reading has them
        return circuit.attachment.ledger.cost(conventions)
    circuit, measured = conventions.turned(circuit_of(circuit)), conventions.measured
    cost = GateCounter(measured=measured).of_circuit(circuit).resources(circuit.num_qubits)
    if not is_compiled(cost.gates):
        return cost
    if not cost.t_gates():
        return replace(cost, t_depth=0)
    t_layers = GateCounter(measured=measured, t_layers=True).of_circuit(circuit)
    return replace(cost, t_depth=t_layers.timeline.depth())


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

    @cached_property
    def delays(self) -> Delays:
        return self.timeline.delays()

    def hold_for(self, layers: int) -> None:
        """Let nothing overlap with this definition, which can only add depth."""
        self.timeline = Timeline(self.timeline.width)
        self.timeline.add_pause(layers, range(self.timeline.width))


class GateCounter:
    """Counts each distinct definition once.

    With `formulas`, closed forms replace the definitions that have one, and depth is a bound.
    With `t_layers`, only T gates add to the depth.
    """

    def __init__(
        self, formulas: bool = False, measured: bool = False, t_layers: bool = False
    ) -> None:
        self._formulas, self.measured, self._t_layers = formulas, measured, t_layers
        self._entry = Entry("the circuit", Use.COUNT)
        self.of_gate = Walker(self._open)

    def of_circuit(self, circuit: QuantumCircuit) -> Counted:
        return self.of_steps(circuit.num_qubits + circuit.num_clbits, self._entry.steps(circuit))

    def of_steps(self, width: int, steps: Iterable[Placed]) -> Counted:
        counted = Counted(width)
        for single, run in groupby(steps, key=lambda step: _is_single(step[0])):
            if single:
                self._add_singles(counted, *zip(*run, strict=True))
                continue
            for gate, places in run:
                if isinstance(gate, GlobalPhase):
                    continue
                if _is_directive(gate):
                    counted.timeline.add_pause(0, places)
                    continue
                if _is_correction(gate):
                    counted.gates.update(gate.blocks[0].count_ops())
                    counted.timeline.add_pause(int(not self._t_layers), places)
                    continue
                counted.inside[inner := self.of_gate(gate)] += 1
                counted.gates.update(inner.gates)
                counted.uses.update(inner.uses)
                counted.queries += inner.queries
                counted.many_controls += inner.many_controls
                counted.timeline.add(inner.timeline, places)
        return counted

    def _add_singles(self, counted: Counted, gates: Sequence[Any], wires: Sequence[Wires]) -> None:
        if self.measured and any(map(is_erasure, gates)):
            gates, wires = zip(*_erased_by_measuring(gates, wires), strict=True)
        if not self._t_layers and Gadget not in map(type, gates):
            counted.gates.update(map(attrgetter("name"), gates))
            counted.timeline.add_gates(wires)
        else:
            ids, delays = [*map(id, gates)], dict[int, Delays]()
            by_id = dict(zip(ids, gates, strict=True))
            for key, times in Counter(ids).items():
                if isinstance(gate := by_id[key], Gadget):
                    counted.inside[inner := self.of_gate(gate)] += times
                    counted.gates.update(scaled(inner.gates, times))
                    delays[key] = inner.delays
                else:
                    counted.gates[gate.name] += times
                    delays[key] = (int(not self._t_layers or gate.name in ("t", "tdg")),) * 9
            counted.timeline.add_gates(wires, [*map(delays.__getitem__, ids)])
        if corrections := counted.gates.pop(CORRECTION, 0):
            counted.gates.update(cz=corrections, x=corrections)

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
    """Whether it is counted in bulk: a standard gate, a gadget, or one with nothing inside it."""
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


def scaled(counts: Counter[Any], times: int) -> Counter[Any]:
    return Counter({each: count * times for each, count in counts.items()})


def _erased_by_measuring(gates: Sequence[Any], wires: Sequence[Wires]) -> Iterator[Placed]:
    for gate, own in zip(gates, wires, strict=True):
        if is_erasure(gate):
            yield from zip(ERASURE, (own[-1:], own[-1:], own), strict=True)
        else:
            yield gate, own


def _measure_erasures(gates: Counter[str], count: int) -> None:
    gates.update(dict.fromkeys(ERASURE_GATES, count) | {"ccx": -count})


def _is_directive(gate: Operation) -> bool:
    return not isinstance(gate, Block) and CircuitInstruction(gate).is_directive()
