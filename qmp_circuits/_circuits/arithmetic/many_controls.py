"""Gates with many controls, as Toffolis on a few more qubits."""

from collections.abc import Iterable, Iterator
from typing import Any

from qiskit.circuit import Gate, QuantumCircuit, QuantumRegister
from qiskit.circuit.library import CCZGate

from ..._shared.display import unused_name
from ..blocks import CCX, CSWAP, Block, Placed, UsersGate, Walker, snapshot, undo
from ..blocks.block import Derived
from ..blocks.entry import Entry, Use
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
    circuit, entry = circuit_of(circuit), Entry("the circuit", Use.COUNT)
    expanded: Walker[Any] = Walker(lambda gate: _expanded(gate, expanded, entry))
    given = [each.operation for each in circuit.data]
    gates = [expanded(snapshot(gate)) for gate in given]
    extra = [new.num_qubits - old.num_qubits for new, old in zip(gates, given, strict=True)]
    result = circuit.copy_empty_like()
    taken = [register.name for register in (*result.qregs, *result.cregs)]
    spare = QuantumRegister(max(extra, default=0), unused_name("spare", taken))
    if spare.size:
        result.add_register(spare)
    for gate, count, old in zip(gates, extra, circuit.data, strict=True):
        result.append(gate, [*old.qubits, *spare[:][:count]], old.clbits, copy=False)
    return result


def _expanded(gate: Any, expanded: Walker[Any], entry: Entry) -> Any:
    """A gate that needs no change is handed back as it is."""
    if is_reversible_under_controls(gate):
        is_small = gate.num_ctrl_qubits <= TOFFOLI_FORMS[gate.base_gate.name][1]
        return gate if is_small else _Ladder(gate)
    block = entry.as_step(gate)
    # One with a formula is ours, and too large to look through for nothing.
    if gate.num_clbits or not isinstance(block, Block) or block.formula():
        return gate
    steps = [(expanded(each), wires) for each, wires in block.steps()]
    spare = max((each.num_qubits - len(wires) for each, wires in steps), default=0)
    return _Widened(block, steps, spare) if spare else gate


class _Widened(Derived):
    """A block's steps, some of which now take spare qubits too."""

    def __init__(self, base: Block, steps: Iterable[Placed], spare: int) -> None:
        super().__init__(base, "expanded", base.label, {"q": base.num_qubits, "spare": spare})
        self.is_reset_after, extra = False, self.registers["spare"]
        placed: list[Placed] = [
            (g, [*wires, *extra[: g.num_qubits - len(wires)]]) for g, wires in steps
        ]
        self._gates = UsersGate("expanded", base.label, self.sizes(), placed)

    def steps(self) -> Iterable[Placed]:
        return self._gates.steps()

    def trusted_steps(self) -> Iterable[Placed]:
        return self._gates.trusted_steps() if isinstance(self.base, UsersGate) else self.steps()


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
