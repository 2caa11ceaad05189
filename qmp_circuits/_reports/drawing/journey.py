"""Follow one address through the gates of a bucket-brigade query."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..._circuits.blocks.bitslice import Slices
from ..._circuits.memories.bucket_brigade import BucketBrigadeQRAM, stages


class Snapshot(NamedTuple):
    """One branch of the state: a sign, and a product of one-qubit states."""

    caption: str
    sign: int
    states: str  # one of 0, 1, + and - for each qubit
    origins: tuple[int, ...]  # for each qubit, the one that its content has been swapped in from


def journey(query: BucketBrigadeQRAM, address: int) -> Iterator[Snapshot]:
    """The state after each stage. Only the stages' lengths come from the design."""
    state = Slices([address >> qubit & 1 for qubit in range(query.num_qubits)], 1)
    origins, gates = list(range(query.num_qubits)), iter(query.steps())

    def snapshot(caption: str) -> Snapshot:
        states = "".join("01+-"[v + 2 * x] for v, x in zip(state.value, state.in_x, strict=True))
        return Snapshot(caption, 1 - 2 * state.sign, states, tuple(origins))

    yield snapshot("start")
    for caption, planned in stages(query.stored_bits(), *query.registers.values()):
        for gate, wires in islice(gates, len(list(planned))):
            state.run([(gate, wires)])
            if gate.name in ("swap", "cswap") and state.where_set(wires[:-2]):
                a, b = wires[-2:]
                origins[a], origins[b] = origins[b], origins[a]
        if caption:
            yield snapshot(caption)
