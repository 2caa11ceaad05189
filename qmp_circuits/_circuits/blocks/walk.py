"""Walking through blocks: each distinct one once, or every gate in turn."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Any, Generic, TypeVar

from .block import Block
from .keys import identity_of
from .steps import Placed, Wires, is_reversible_under_controls

Found = TypeVar("Found")


class Walker(Generic[Found]):
    """Call it with a gate. It runs `visit` once for equal blocks, and once for any other object.

    A visit calls the walker for the gates inside, so a billion gates take a few dozen visits.
    """

    def __init__(self, visit: Callable[[Any], Found]) -> None:
        self._visit = visit
        self._known: dict[Hashable, tuple[Any, Found]] = {}

    def __call__(self, gate: Any) -> Found:
        if (known := self._known.get(id(gate))) is not None:
            return known[1]
        is_known_by_kind = isinstance(gate, Block) or _is_many_controls(gate)
        if (key := identity_of(gate) if is_known_by_kind else id(gate)) not in self._known:
            self._known[key] = gate, self._visit(gate)  # holding the gate keeps its id unique
        return self._known[key][1]


def _is_many_controls(gate: Any) -> bool:
    """Qiskit makes a new object for each of these."""
    return is_reversible_under_controls(gate) and gate.num_qubits > 3


def placed(steps: Iterable[Placed], wires: Wires | Mapping[int, int]) -> Iterator[Placed]:
    """A block's own steps, on the qubits that it was given."""
    return ((gate, [wires[wire] for wire in own]) for gate, own in steps)


def opened(
    steps: Iterable[Placed], kind: type[Block] = Block, but: Callable[[Any], bool] | None = None
) -> Iterator[Placed]:
    """The steps, with every block of this kind replaced by its own, at all depths."""
    for gate, wires in steps:
        if isinstance(gate, kind) and not (but and but(gate)):
            yield from opened(placed(gate.steps(), wires), kind, but)
        else:
            yield gate, wires
