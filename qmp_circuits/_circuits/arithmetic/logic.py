"""Reversible logic and counting."""

from itertools import zip_longest

from qiskit.circuit import Gate

from ..blocks import AND, CCX, CSWAP, CX, SWAP, UNAND, Placed, Wires, X, undo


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
    that then says so. They take one work qubit fewer than there are qubits; `undo` erases them.
    """
    steps: list[Placed] = [
        (X, (q,)) for place, q in enumerate(qubits) if not after_xor >> place & 1
    ]
    queue = list(qubits)
    for spare in work[: len(qubits) - 1]:
        steps.append((AND, (queue[0], queue[1], spare)))
        queue = [*queue[2:], spare]
    return steps, queue[0]


def all_zero_in_place(qubits: Wires, work: Wires, after_xor: int = 0) -> tuple[list[Placed], int]:
    """The same with as many Toffolis and two work qubits at most, after Khattar and Gidney.

    If a pair passes the test, its qubits are known, and serve as workspace for the pairs after it.
    If it fails, what they come to hold does not matter.
    """
    if len(qubits) <= 3:
        return all_zero(qubits, work, after_xor)
    steps = [*write(~after_xor, qubits), (AND, (qubits[0], qubits[1], work[0]))]

    def store(first: int, second: int, known: int) -> int:
        steps.extend([(X, (known,)), (CCX, (first, second, known))])
        return known

    starts = range(2, len(qubits) - 1, 2)
    pairs = {k: store(qubits[k], qubits[k + 1], qubits[k - 1]) for k in starts}
    rest = qubits[-1] if len(qubits) % 2 else pairs.pop(starts[-1])
    for k, pair in reversed(pairs.items()):
        rest = store(rest, pair, qubits[k - 2])
    return [*steps, (AND, (work[0], rest, work[1]))], work[1]


def increment(qubits: Wires, work: Wires, control: Wires = ()) -> list[Placed]:
    """Add one, modulo the register's size, with two work qubits fewer than it and the control."""
    chain = [*control, *qubits]
    carries = [*chain[:1], *work[: max(0, len(chain) - 2)]]  # of all the bits up to each place
    ands = [(carries[k - 1], chain[k], carries[k]) for k in range(1, len(chain) - 1)]
    steps: list[Placed] = [(AND, wires) for wires in ands]
    for place in reversed(range(1, len(chain))):
        steps.append((CX, (carries[place - 1], chain[place])))
        if place > 1:
            steps.append((UNAND, ands[place - 2]))
    return steps if control else [*steps, (X, chain[:1])]


def add(
    word: Wires, total: Wires, work: Wires, carry: Wires = (), on_overflow: Gate | None = None
) -> list[Placed]:
    """Add a word, and any carry, into a total of its width: Gidney's adder, with an AND a bit.

    A diagonal gate `on_overflow` acts on the last carry, which is otherwise not computed.
    """
    carries = [carry, *([qubit] for qubit in work[: len(word) - (on_overflow is None)])]
    forth, back = list[Placed](), list[Placed]()
    for a, b, before, after in zip_longest(word, total, carries[: len(word)], carries[1:]):
        if after is None:
            forth += [(CX, (source, b)) for source in (a, *before)]
            continue
        to_a, to_b, onward = ([(CX, (c, qubit)) for c in before] for qubit in (a, b, *after))
        forth += [*to_a, *to_b, (AND, (a, b, *after)), *onward]
        back[:0] = [*onward, (UNAND, (a, b, *after)), *to_a, (CX, (a, b))]
    return forth + ([] if on_overflow is None else [(on_overflow, carries[-1])]) + back


def subtract(number: int, qubits: Wires, work: Wires) -> list[Placed]:
    """Take away a constant, modulo the register's size."""
    places = [place for place in range(len(qubits)) if number >> place & 1]
    return undo(step for place in places for step in increment(qubits[place:], work))


def write(number: int, qubits: Wires, control: Wires = ()) -> list[Placed]:
    """Xor a constant into a register."""
    ones = [qubit for place, qubit in enumerate(qubits) if number >> place & 1]
    return [(CX if control else X, (*control, qubit)) for qubit in ones]


def permute(order: Wires, qubits: Wires, control: Wires = ()) -> list[Placed]:
    """Swaps after which place k holds what was in place ``order[k]``."""
    held, steps = list(range(len(order))), list[Placed]()
    for place, wanted in enumerate(order):
        if (other := held.index(wanted)) != place:
            steps.append((CSWAP if control else SWAP, (*control, qubits[place], qubits[other])))
            held[place], held[other] = wanted, held[place]
    return steps
