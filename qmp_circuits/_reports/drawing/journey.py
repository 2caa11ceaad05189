"""Follow one address through the gates of a bucket-brigade query."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import islice
from typing import NamedTuple

from ..._circuits.blocks import Placed, X
from ..._circuits.blocks.bitslice import Slices
from ..._circuits.memories.bucket_brigade import BucketBrigadeQRAM, stages

KETS, ENTANGLED = "01+-", "?"
STRIKE = "an X error strikes"


class Snapshot(NamedTuple):
    """The state of one address. With no error, it is a sign and a product of one-qubit states."""

    caption: str
    sign: int
    states: str  # for each qubit, one of KETS, or ENTANGLED
    origins: tuple[int, ...]  # for each qubit, the one that its content has been swapped in from


def journey(
    query: BucketBrigadeQRAM, address: int, struck: int | None = None
) -> Iterator[Snapshot]:
    """The state after each stage. Only the stages' lengths come from the design.

    The qubit `struck` suffers an X once all routers are set.
    """
    terms = [Slices([address >> qubit & 1 for qubit in range(query.num_qubits)], 1)]
    origins, gates = list(range(query.num_qubits)), iter(query.steps())

    def snapshot(caption: str) -> Snapshot:
        return Snapshot(caption, 1 - 2 * terms[0].sign, _states(terms), tuple(origins))

    yield snapshot("start")
    for caption, planned in stages(query.stored_bits(), *query.registers.values()):
        for gate, wires in islice(gates, len(list(planned))):
            terms = [each for term in terms for each in _run(term, (gate, wires))]
            if gate.name in ("swap", "cswap") and terms[0].where_set(wires[:-2]):
                a, b = wires[-2:]
                origins[a], origins[b] = origins[b], origins[a]
        if caption:
            yield snapshot(caption)
        if struck is not None and caption.endswith(f"level {len(query.registers['address']) - 1}"):
            terms[0].run([(X, [struck])])
            yield snapshot(STRIKE)


def _run(term: Slices, step: Placed) -> list[Slices]:
    """A bit that has gone astray may meet a router that was never set, and entangle with it."""
    gate, (control, *others) = step
    terms = [term]
    if gate.name == "cx" and term.in_x[control] and not term.in_x[others[0]]:
        terms = _in_z_basis(term, control)
    for each in terms:
        each.run([step])
    return terms


def _in_z_basis(term: Slices, qubit: int) -> list[Slices]:
    terms = [deepcopy(term) for _ in range(2)]
    for value, each in enumerate(terms):
        each.sign ^= value & term.value[qubit]
        each.value[qubit], each.in_x[qubit] = value, 0
    return terms


def _states(terms: list[Slices]) -> str:
    kets = [[KETS[v + 2 * x] for v, x in zip(t.value, t.in_x, strict=True)] for t in terms]
    return "".join(own[0] if len({*own}) == 1 else ENTANGLED for own in zip(*kets, strict=True))
