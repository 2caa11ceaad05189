"""Steps, which are gates with the qubits that they act on, and circuits made of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import lru_cache
from math import isfinite
from typing import Any

from qiskit.circuit import (
    CircuitInstruction,
    ControlledGate,
    Gate,
    Operation,
    QuantumCircuit,
    QuantumRegister,
)
from qiskit.circuit.library import (
    CCXGate,
    CPhaseGate,
    CRYGate,
    CSwapGate,
    CXGate,
    GlobalPhaseGate,
    HGate,
    PhaseGate,
    SwapGate,
    XGate,
    ZGate,
)

X, Z, H = XGate(), ZGate(), HGate()
CX, SWAP, CCX, CSWAP = CXGate(), SwapGate(), CCXGate(), CSwapGate()


class And(CCXGate):
    """A Toffoli whose target is known to be zero."""

    def inverse(self, annotated: bool = False) -> CCXGate:
        return UNAND


class Unand(CCXGate):
    """A Toffoli whose target is known to hold the AND of its controls, and so is left zero."""

    def inverse(self, annotated: bool = False) -> CCXGate:
        return AND


AND, UNAND = And(), Unand()
_OWN_INVERSES = frozenset(map(id, (X, Z, H, CX, SWAP, CCX, CSWAP)))


class GlobalPhase(GlobalPhaseGate):
    """A circuit's own phase, as a step on no qubits. It is no gate, for counts or for noise."""

    def inverse(self, annotated: bool = False) -> "GlobalPhase":
        return GlobalPhase(-self.params[0])


class Keyed:
    """A gate that knows a digest of all that its gates depend on. Every block is one."""

    _key: bytes

    @property
    def key(self) -> bytes:
        return self._key


Wires = Sequence[int]
Placed = tuple[Gate, Wires]  # a gate, and the qubits that it acts on
Marked = tuple[Gate, Wires, bool]  # the same, and whether it needs its block's control


@lru_cache(maxsize=4096)
def shared(kind: type[CPhaseGate | CRYGate], angle: float) -> Gate:
    """Qiskit is slow to make a controlled rotation, and counting meets few angles many times."""
    return kind(angle)


def inverse_of(gate: Gate) -> Gate:
    """Qiskit is slow to invert even an X, so the commonest gates take a short cut."""
    if id(gate) in _OWN_INVERSES:
        return gate
    for kind in (CPhaseGate, CRYGate):
        if type(gate) is kind and gate.ctrl_state:
            return shared(kind, -gate.params[0])  # type: ignore[arg-type]
    return gate.inverse()


def marked(steps: Iterable[Placed], needs_control: bool) -> Iterator[Marked]:
    return ((gate, wires, needs_control) for gate, wires in steps)


def undo(steps: Iterable[Placed]) -> list[Placed]:
    """The inverse of each step, last first."""
    return [(inverse_of(gate), wires) for gate, wires in reversed(list(steps))]


def assemble(sizes: Mapping[str, int], steps: Iterable[Placed]) -> QuantumCircuit:
    """Build a circuit with one register for each non-zero size. A user may change its gates."""
    registers = (QuantumRegister(size, name) for name, size in sizes.items() if size)
    return filled(QuantumCircuit(*registers), steps)


def filled(circuit: QuantumCircuit, steps: Iterable[Placed]) -> QuantumCircuit:
    qubits, twins = circuit.qubits, dict[int, tuple[Gate, Gate]]()
    for gate, wires in steps:
        if isinstance(gate, GlobalPhase):
            circuit.global_phase += gate.params[0]
            continue
        if isinstance(gate, Keyed):
            if id(gate) not in twins:
                twins[id(gate)] = gate, copy(gate)  # holding the gate keeps its id unique
            _, gate = twins[id(gate)]
        # What is known of a Toffoli's target holds only where our block put it.
        gate = CCX if gate is AND or gate is UNAND else gate
        if type(gate) in (CPhaseGate, CRYGate):
            gate = gate.copy()  # it may be shared
        append(circuit, CircuitInstruction(gate, [qubits[wire] for wire in wires]))
    return circuit


def append(circuit: QuantumCircuit, instruction: CircuitInstruction) -> None:
    """By Qiskit's documented unchecked path, which is several times faster."""
    circuit._append(instruction)  # noqa: SLF001


def read(circuit: QuantumCircuit) -> Iterator[Placed]:
    """A circuit's own instructions, with positions for qubits and, after those, classical bits."""
    position = {bit: index for index, bit in enumerate([*circuit.qubits, *circuit.clbits])}
    for each in circuit.data:
        yield snapshot(each.operation), [position[bit] for bit in each.qubits + each.clbits]


def snapshot(gate: Any) -> Any:
    """A block as it is now, which no later edit reaches. Anything else is handed back."""
    return copy(gate) if isinstance(gate, Keyed) else gate


def phase_of(circuit: QuantumCircuit) -> float:
    if not isfinite(phase := float(circuit.global_phase)):
        raise ValueError("the circuit has a global phase that is not finite")
    return phase


def phase_steps(angle: float) -> list[Placed]:
    """A global phase made of gates, which survives export and control."""
    return [(PhaseGate(float(angle)), (0,)), (X, (0,))] * 2 if angle else []


def bits_for(count: int) -> int:
    """The width of a register that can index `count` things."""
    return (count - 1).bit_length()


def is_standard(gate: Operation) -> bool:
    return CircuitInstruction(gate).is_standard_gate()


def is_reversible_under_controls(gate: Operation) -> bool:
    return (
        isinstance(gate, ControlledGate)
        and is_standard(gate.base_gate)
        and gate.base_gate.name in ("x", "z", "swap")
        and gate.num_qubits == gate.num_ctrl_qubits + gate.base_gate.num_qubits
    )
