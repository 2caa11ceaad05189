"""A level's turn as an addition into a catalyst, with the very same action.

A catalyst of b qubits has the amplitude exp(i u k) at k. Adding w leaves it as it was, and gives
the phase exp(-i u w), if an overflow is given the phase exp(-i u 2**b).
"""

from collections.abc import Iterable, Iterator
from math import pi, remainder
from typing import Any, NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import PhaseGate, SdgGate, SGate

from ..arithmetic.logic import add, all_zero
from ..blocks import AND, CX, Block, Controlled, H, Inverse, Listed, Placed, Wires, undo
from ..blocks.steps import snapshot
from ..blocks.widening import Widened, Widener
from .levels import Level, Turn


class Catalyst(NamedTuple):
    unit: float
    bits: int

    @classmethod
    def of(cls, turn: Turn) -> "Catalyst":
        return cls(turn.unit, len(turn.angle))

    @property
    def overflow(self) -> float:
        """For a last level it is zero, and the catalyst is a plain phase gradient."""
        return remainder(-self.unit * 2**self.bits, 2 * pi)


class Adders(Widener):
    """Rewrites the levels in these gates. Their extra qubits are all catalysts, and then spares."""

    def __init__(self, gates: Iterable[Any]) -> None:
        super().__init__(self._by_adder)
        self._places: dict[Catalyst, range] = {}
        self.catalyst_bits, finder = 0, Widener(self._note_catalyst)
        for gate in gates:
            finder.of_gate(gate)

    def whole(self, steps: Iterable[Placed], width: int) -> tuple[list[Placed], int]:
        """A whole circuit's steps, and its width."""
        widened, extra = self.of_steps(steps, width)
        return self.preparation(width) + widened, width + max(extra, self.catalyst_bits)

    def preparation(self, width: int) -> list[Placed]:
        """Of the catalysts, which come after so many qubits."""
        steps: list[Placed] = []
        for catalyst, wires in self._places.items():
            for place, wire in enumerate(wires):
                steps += [(H, [wire]), (PhaseGate(catalyst.unit * 2**place), [wire])]
        if not steps:
            return []
        block = Listed("catalysts", "catalysts", {"catalyst": self.catalyst_bits}, steps)
        return [(block, range(width, width + self.catalyst_bits))]

    def _note_catalyst(self, gate: Any) -> Any:
        if isinstance(gate, Level):
            catalyst = Catalyst.of(gate.parts().turn)
            if catalyst not in self._places:
                first, self.catalyst_bits = self.catalyst_bits, self.catalyst_bits + catalyst.bits
                self._places[catalyst] = range(first, self.catalyst_bits)
            return gate
        return self._note_catalyst(gate.base) if isinstance(gate, Inverse | Controlled) else None

    def _by_adder(self, gate: Any) -> Block | None:
        level, backwards = gate.base if isinstance(gate, Controlled) else gate, False
        if isinstance(level, Inverse):
            level, backwards = level.base, True
        if not isinstance(level, Level):
            return None
        fetch, turn, erase = level.parts()
        spare = range(gate.num_qubits + self.catalyst_bits, 2**62)
        if isinstance(gate, Controlled):
            fetch, turn, erase, spare = _under_controls(gate, level, spare)
        catalyst = [gate.num_qubits + wire for wire in self._places[Catalyst.of(turn)]]
        steps = [*fetch, *_added(turn, catalyst, spare), *erase]
        width = max(spare.start, *(max(wires) + 1 for _, wires in steps))
        return Widened(gate, undo(steps) if backwards else steps, width - gate.num_qubits)


def with_adders(circuit: QuantumCircuit) -> QuantumCircuit:
    """It first prepares the new register ``catalyst``, and leaves it so. ``spare`` ends at zero."""
    adders = Adders(snapshot(each.operation) for each in circuit.data)
    widened = adders.of_circuit(circuit, {"catalyst": adders.catalyst_bits})
    result = widened.copy_empty_like()
    for gate, wires in adders.preparation(circuit.num_qubits):
        result.append(gate, wires)
    result.data.extend(widened.data)
    return result


def _added(turn: Turn, catalyst: Wires, spare: range) -> Iterator[Placed]:
    """In the Y basis a turn is a phase, whose sign follows the target. So a target of 1 negates
    the word, and what that leaves over is a phase on the target."""
    word, overflow = turn.angle, Catalyst.of(turn).overflow
    before: list[Placed] = []
    if turn.control:
        word, spare = spare[: len(word)], spare[len(word) :]
        before += [(AND, (*turn.control, *pair)) for pair in zip(turn.angle, word, strict=True)]
    if turn.target:
        before += [(SdgGate(), turn.target), (H, turn.target)]
        before += [(CX, (*turn.target, bit)) for bit in word]
    if not turn.target:
        steps = undo(add(word, catalyst, spare))
    elif overflow:  # the largest word is a quarter turn
        steps = [*add(word, catalyst, spare, (), PhaseGate(overflow)), (SGate(), turn.target)]
    else:  # the largest word and one more is a whole turn
        steps = add(word, catalyst, spare, turn.target)
    yield from (*before, *steps, *undo(before))


def _under_controls(
    gate: Controlled, level: Level, spare: range
) -> tuple[list[Placed], Turn, list[Placed], range]:
    """The level's parts after a user's controls, which join the turn's own in one qubit."""
    count, (fetch, turn, erase) = gate.num_ctrl_qubits, level.parts()

    def moved(wires: Wires) -> list[int]:
        return [count + wire for wire in wires]

    def controlled(steps: list[Placed]) -> list[Placed]:
        if gate.is_clean:  # without the turn, the erasure undoes the fetch
            return [(each, moved(wires)) for each, wires in steps]
        return [
            (
                Controlled(each, count, gate.ctrl_state, is_work_zero=False),
                [*range(count), *moved(wires)],
            )
            for each, wires in steps
        ]

    controls = [*range(count), *moved(turn.control)]
    gather, is_on = all_zero(controls, spare, gate.ctrl_state | 1 << count)
    turn = turn._replace(angle=moved(turn.angle), target=moved(turn.target), control=[is_on])
    fetch, erase = controlled(fetch) + gather, undo(gather) + controlled(erase)
    return fetch, turn, erase, spare[len(controls) - 1 :]
