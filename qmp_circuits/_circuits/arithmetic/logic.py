"""Reversible arithmetic."""

from ..._blocks import CCX, CX, Placed, Wires, X


def rank_by_size(phase: Wires) -> tuple[list[Placed], list[int]]:
    """Renumber the signed phases 0, -1, 1, -2, 2, ... as 0, 1, 2, 3, 4, ...

    Returns the gates, which undo themselves, and the qubits of the rank, low bit first.
    """
    *low, sign = phase
    return [(CX, (sign, qubit)) for qubit in low], [sign, *low]


def compare(first: Wires, second: Wires, spare: int) -> list[Placed]:
    """Leave ``first > second`` in the top qubit of `first`. Run backwards to restore both.

    That bit is the carry out of first + not(second), which a ripple of majority gates finds.
    """
    steps: list[Placed] = [(X, (qubit,)) for qubit in second]
    for carry, a, b in zip([spare, *first[:-1]], first, second, strict=True):
        steps += [(CX, (a, b)), (CX, (a, carry)), (CCX, (carry, b, a))]
    return steps


def all_zero(qubits: Wires, work: Wires, after_xor: int = 0) -> tuple[list[Placed], int]:
    """Gates that find whether the qubits are all zero once xored with a constant, and the qubit
    that then says so. They take one work qubit fewer than there are qubits; run backwards to undo.
    """
    steps: list[Placed] = [
        (X, (q,)) for place, q in enumerate(qubits) if not after_xor >> place & 1
    ]
    queue = list(qubits)
    for spare in work[: len(qubits) - 1]:
        steps.append((CCX, (queue[0], queue[1], spare)))
        queue = [*queue[2:], spare]
    return steps, queue[0]
