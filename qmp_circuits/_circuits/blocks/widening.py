"""Replacing gates by blocks that take more qubits, with every block around them kept closed."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from qiskit.circuit import QuantumCircuit, QuantumRegister

from ..._shared.display import unused_name
from .block import Block, Derived, UsersGate
from .entry import Entry, Use
from .steps import Placed, Wires, snapshot
from .walk import Walker


class Widener:
    """`replace` gives a gate's new form, or None to look inside it.

    Each new form has its extra qubits last, and they all share the first of one run of those.
    """

    def __init__(self, replace: Callable[[Any], Any]) -> None:
        self._replace, self._entry = replace, Entry("the circuit", Use.COUNT)
        self.of_gate = Walker(self._widen)

    def of_steps(self, steps: Iterable[Placed], width: int) -> tuple[list[Placed], int]:
        """The new steps, and how many qubits they take after the first `width`."""
        new = [(self.of_gate(gate), wires) for gate, wires in steps]
        extra = max((gate.num_qubits - len(wires) for gate, wires in new), default=0)
        if extra <= 0:
            return new, 0
        return [(gate, _longer(wires, width, gate.num_qubits)) for gate, wires in new], extra

    def of_circuit(self, circuit: QuantumCircuit, first: Mapping[str, int]) -> QuantumCircuit:
        """The extra qubits are the registers in `first`, and then ``spare``."""
        pairs = [(self.of_gate(snapshot(each.operation)), each) for each in circuit.data]
        extra = max((gate.num_qubits - len(old.qubits) for gate, old in pairs), default=0)
        result = circuit.copy_empty_like()
        taken = [register.name for register in (*result.qregs, *result.cregs)]
        for name, size in {**first, "spare": extra - sum(first.values())}.items():
            if size > 0:
                result.add_register(QuantumRegister(size, unused_name(name, taken)))
        added = result.qubits[circuit.num_qubits :]
        for gate, old in pairs:
            result.append(gate, [*old.qubits, *added][: gate.num_qubits], old.clbits, copy=False)
        return result

    def _widen(self, gate: Any) -> Any:
        if (replaced := self._replace(gate)) is not None:
            return replaced
        block = self._entry.as_step(gate)
        # One with a formula is ours, and too large to look through for nothing.
        if gate.num_clbits or not isinstance(block, Block) or block.formula():
            return gate
        steps, extra = self.of_steps(block.steps(), block.num_qubits)
        return Widened(block, steps, extra) if extra else gate


class Widened(Derived):
    """A block's steps, some of which now take spare qubits too."""

    def __init__(self, base: Block, steps: list[Placed], spare: int) -> None:
        sizes = base.sizes()
        sizes["spare"] = sizes.pop("spare", 0) + spare
        self._gates = UsersGate("expanded", base.label, sizes, steps)
        super().__init__(base, "expanded", base.label, sizes, self._gates)
        self.is_reset_after = False

    def steps(self) -> Iterable[Placed]:
        return self._gates.steps()

    def trusted_steps(self) -> Iterable[Placed]:
        return self._gates.trusted_steps() if isinstance(self.base, UsersGate) else self.steps()


def _longer(wires: Wires, first: int, length: int) -> Wires:
    return [*wires, *range(first, first + length - len(wires))] if length > len(wires) else wires
