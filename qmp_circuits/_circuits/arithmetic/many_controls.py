"""Gates with many controls, as Toffolis on a few more qubits."""

from collections.abc import Iterator
from typing import Any

from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import CCZGate

from ..blocks import CCX, CSWAP, Block, Placed, undo
from ..blocks.flattening import circuit_of
from ..blocks.steps import is_reversible_under_controls
from ..blocks.widening import Widener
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
    return Widener(_as_toffolis).of_circuit(circuit_of(circuit), {})


def _as_toffolis(gate: Any) -> Any:
    if not is_reversible_under_controls(gate):
        return None
    is_small = gate.num_ctrl_qubits <= TOFFOLI_FORMS[gate.base_gate.name][1]
    return gate if is_small else _Ladder(gate)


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
