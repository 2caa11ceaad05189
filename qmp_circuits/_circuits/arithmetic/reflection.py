"""The reflection about the all-zero state."""

from collections.abc import Iterator

from ..blocks import AND, CCX, CX, H, Involution, Placed, Wires, X, Z, undo


class Reflection(Involution):
    """``2|0><0| - 1`` on the ``state`` register, optionally under a ``control`` qubit.

    Its sign is made of gates, not of a global phase, which OpenQASM export would drop.
    """

    def __init__(self, width: int, controlled: bool = False, label: str = "reflect all") -> None:
        work = max(0, width + controlled - 3)
        sizes = {"control": int(controlled), "state": width, "work": work}
        super().__init__("reflection", label, sizes)

    def steps(self) -> Iterator[Placed]:
        control, state, work = self.registers.values()
        if len(state) == 1:
            yield from _negate_all_ones([*control, *state], work)
            return
        flips = [(X, (qubit,)) for qubit in state]
        if control:
            yield from ((Z, control), *flips)
        else:
            yield from ((Z, state[:1]), *flips, (Z, state[:1]))  # Z X Z = -X
        yield from _negate_all_ones([*state, *control], work)
        yield from flips


def _negate_all_ones(qubits: list[int], work: Wires) -> list[Placed]:
    """A many-controlled Z, through a tree of Toffolis with logarithmic depth."""
    gather: list[Placed] = []
    for spare in work:
        gather.append((AND, (qubits[0], qubits[1], spare)))
        qubits = [*qubits[2:], spare]
    if len(qubits) == 1:
        return [(Z, qubits)]
    hadamard = H, qubits[-1:]
    return [*gather, hadamard, (CX if len(qubits) == 2 else CCX, qubits), hadamard, *undo(gather)]
