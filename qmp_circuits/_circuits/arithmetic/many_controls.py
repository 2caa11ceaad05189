"""Gates with many controls, as Toffolis on a few more qubits."""

from collections.abc import Iterable, Iterator
from typing import Any

from qiskit.circuit import CircuitInstruction, Gate, QuantumCircuit, QuantumRegister
from qiskit.circuit.library import CCZGate

from ..blocks import CCX, CSWAP, Block, Listed, Placed, phase_steps, read, snapshot, undo
from ..blocks.flattening import circuit_of
from ..blocks.steps import is_reversible_under_controls
from .logic import all_zero, write

# Each gate's form with as many controls as a Toffoli has room for.
TOFFOLI_FORMS = {"x": (CCX, 2), "z": (CCZGate(), 2), "swap": (CSWAP, 1)}


def expand_controls(circuit: QuantumCircuit | Gate) -> QuantumCircuit:
    """Rewrite every X, Z or SWAP with many controls as Toffolis, so that they count as those.

    Qiskit builds such a gate from CX gates and rotations, on no further qubits. Here an X with k
    controls takes 2k - 3 Toffolis, or k - 1 with measured uncomputation. It takes k - 2 qubits of a
    new register, ``spare``, which starts and ends at zero. Blocks stay closed, so any size works.

    Args:
        circuit: A circuit or a gate.

    Example:
        >>> from qiskit.circuit.library import MCXGate
        >>> from qmp_circuits import count_resources
        >>> cost = count_resources(expand_controls(MCXGate(5)))
        >>> cost.toffolis, cost.rotations, cost.qubits
        (7, 0, 9)
    """
    circuit, expander = circuit_of(circuit), _Expander()
    gates = [expander.expanded(snapshot(each.operation)) for each in circuit.data]
    extra = [new.num_qubits - len(old.qubits) for new, old in zip(gates, circuit.data, strict=True)]
    result, name = circuit.copy_empty_like(), "spare"
    while any(register.name == name for register in (*result.qregs, *result.cregs)):
        name += "_"
    spare = QuantumRegister(max(extra, default=0), name)
    if spare.size:
        result.add_register(spare)
    for gate, count, old in zip(gates, extra, circuit.data, strict=True):
        result.append(gate, [*old.qubits, *spare[:][:count]], old.clbits, copy=False)
    return result


class _Expander:
    """Rewrites each definition once. A gate that needs no change is handed back as it is."""

    def __init__(self) -> None:
        self._known: dict[Any, tuple[Any, Any]] = {}

    def expanded(self, gate: Any) -> Any:
        if is_reversible_under_controls(gate):
            is_small = gate.num_ctrl_qubits <= TOFFOLI_FORMS[gate.base_gate.name][1]
            return gate if is_small else _Ladder(gate)
        if not isinstance(gate, Gate) or CircuitInstruction(gate).is_standard_gate():
            return gate
        key = gate if isinstance(gate, Block) else id(gate)
        if key not in self._known:
            self._known[key] = gate, self._rewrite(gate)  # holding the gate keeps its id unique
        return self._known[key][1]

    def _rewrite(self, gate: Gate) -> Gate:
        if isinstance(gate, Block):
            if gate.formula():  # ours, and too large to look through for nothing
                return gate
            steps = list(gate.steps())
        elif gate.definition is None:
            return gate
        else:
            steps = [*phase_steps(gate.definition.global_phase), *read(gate.definition)]
        new = [(self.expanded(each), wires) for each, wires in steps]
        spare = max((each.num_qubits - len(wires) for each, wires in new), default=0)
        return _Widened(gate, new, spare) if spare else gate


class _Widened(Listed):
    """A gate's steps, some of which now take spare qubits too."""

    def __init__(self, gate: Gate, steps: Iterable[Placed], spare: int) -> None:
        extra = range(gate.num_qubits, gate.num_qubits + spare)
        placed: list[Placed] = [
            (g, [*wires, *extra[: g.num_qubits - len(wires)]]) for g, wires in steps
        ]
        sizes = {"q": gate.num_qubits, "spare": spare}
        super().__init__("expanded", gate.label or gate.name, sizes, placed)
        self.is_repeat = getattr(gate, "is_repeat", False)


class _Ladder(Block):
    """Gather the controls that a Toffoli has no room for into one qubit."""

    def __init__(self, gate: Any) -> None:
        self._toffoli, room = TOFFOLI_FORMS[gate.base_gate.name]
        self._controls, self._state = gate.num_ctrl_qubits, gate.ctrl_state
        sizes = {"q": gate.num_qubits, "spare": self._controls - room}
        label = f"{gate.base_gate.name} with {self._controls} controls"
        super().__init__("many_controls", label, sizes, gate.base_gate.name, self._state)

    def steps(self) -> Iterator[Placed]:
        qubits, spare = self.registers.values()
        flips = write(~self._state, qubits[: self._controls])
        gather, all_set = all_zero(qubits[: len(spare) + 1], spare, after_xor=-1)
        yield from (*flips, *gather, (self._toffoli, (all_set, *qubits[len(spare) + 1 :])))
        yield from (*undo(gather), *flips)
