"""The public `compact`."""

from collections.abc import Iterable, Iterator
from typing import Any

from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    ControlFlowOp,
    Gate,
    QuantumCircuit,
)

from ..._circuits.blocks import Placed, Wires, placed, read
from ..._circuits.blocks.flattening import circuit_of
from ..._circuits.blocks.steps import GlobalPhase, append
from ..._shared.errors import TooLargeError
from .compactor import Compact, Compactor
from .multiplexed import Multiplexed

MAX_INSTRUCTIONS = 1_000_000


def compact(circuit: QuantumCircuit | Gate) -> QuantumCircuit:
    """The same circuit without its workspace, which ``AerSimulator().run`` takes as it is.

    Each memory lookup, oracle and reflection becomes a diagonal matrix between changes of basis,
    which is worked out from its gates. Everything else stays, so Aer computes the inner products.
    The registers keep their names, and lose the qubits that served only as workspace.

    **Its gate counts and depth are not the real ones.** For those, use `count_resources` on the
    circuit that you passed.

    Args:
        circuit: One of our gates or circuits, or yours that holds some. Workspace must start at
            zero. Qubits that you also touch or measure are kept, so call ``measure_all`` or
            ``save_statevector`` on the result. A block whose workspace you have written to keeps
            its real gates.

    Example:
        >>> from qmp_circuits import Loader
        >>> loader = Loader([[1, 2], [3, 4], [5, 6], [7, 8]], angle_bits=10)
        >>> small = compact(loader)
        >>> loader.num_qubits, small.num_qubits, dict(small.count_ops())
        (17, 3, {'unitary': 4, 'diagonal': 2})
    """
    circuit = circuit_of(circuit)
    body = _Body(circuit, Compactor(), set(range(circuit.num_qubits)))
    if body.size > MAX_INSTRUCTIONS:
        raise TooLargeError(
            f"this would take {body.size:,} instructions (limit {MAX_INSTRUCTIONS:,})",
            "try a larger xi or fewer rounds",
        )
    idle = {circuit.find_bit(q).index for r in circuit.qregs if r.name == "work" for q in r}
    dropped = {
        circuit.qubits[wire]
        for wire in (body.borrowed | idle) - body.used
        if wire < circuit.num_qubits
    }
    result = body.circuit(dropped)
    for register in circuit.qregs:
        if kept := [qubit for qubit in register if qubit not in dropped]:
            result.add_register(type(register)(name=register.name, bits=kept))
    return result


class _Body:
    """A circuit, or a branch of one, whose qubits to drop are not yet known."""

    def __init__(self, source: QuantumCircuit, compactor: Compactor, zero: set[int]) -> None:
        self._source, self.qubits, self._steps = source, source.qubits, list[Any]()
        self.used, self.borrowed, self.size = set[int](), set[int](), 0
        for gate, wires in read(source):
            if isinstance(gate, Barrier):
                self._steps.append((gate, wires))
            elif isinstance(gate, ControlFlowOp):
                self._add_branches(gate, wires, compactor, zero)
            else:
                step = Compact(compactor.steps([(gate, wires)], zero))
                self._steps += step.steps
                self.size += step.size
                self.used |= step.used
                self.borrowed.update(wires)

    def _add_branches(self, gate: Any, wires: Wires, compactor: Compactor, zero: set[int]) -> None:
        own = {place for place, wire in enumerate(wires[: gate.num_qubits]) if wire in zero}
        for body in gate.blocks:  # what one turn of a loop writes, the next one finds
            _Body(body, compactor, own)
        bodies = [_Body(body, compactor, set(own)) for body in gate.blocks]
        zero.difference_update(wire for place, wire in enumerate(wires) if place not in own)
        self._steps.append(((gate, bodies), wires))
        self.size += sum(body.size for body in bodies)
        self.used.update(wires[place] for body in bodies for place in body.used)
        self.borrowed.update(wires[place] for body in bodies for place in body.borrowed)

    def circuit(self, dropped: set[Any]) -> QuantumCircuit:
        source = self._source
        result = QuantumCircuit(
            [q for q in source.qubits if q not in dropped], source.clbits, *source.cregs
        )
        result.name, result.global_phase = source.name, source.global_phase
        bits = [*source.qubits, *source.clbits]
        for gate, wires in flat(self._steps):
            if isinstance(gate, GlobalPhase):
                result.global_phase += gate.params[0]
                continue
            qubits = [bits[wire] for wire in wires if wire < source.num_qubits]
            clbits = [bits[wire] for wire in wires[len(qubits) :]]
            kept = [qubit for qubit in qubits if qubit not in dropped]
            if isinstance(gate, tuple):
                gate, bodies = gate
                places = [place for place, qubit in enumerate(qubits) if qubit in dropped]
                gate = gate.replace_blocks(
                    [b.circuit({b.qubits[k] for k in places}) for b in bodies]
                )
            elif isinstance(gate, Barrier):
                gate = Barrier(len(kept), gate.label)
            if kept or not qubits:
                append(result, CircuitInstruction(gate, kept, clbits))
        return result


def flat(steps: Iterable[Placed]) -> Iterator[Placed]:
    for gate, wires in steps:
        if isinstance(gate, Compact | Multiplexed):
            yield from flat(placed(gate.steps, wires))
        else:
            yield gate, wires
