"""The record of what ran, from which every result's costs and breakdown come."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from .._circuits.blocks import Program
from .._circuits.loading.adders import Adders
from .counting.clifford_t import Compilation
from .counting.conventions import PLAIN, Conventions
from .counting.cost import BOUND, EXACT, Cost, labelled
from .counting.count import Counted, GateCounter, scaled
from .counting.resources import Resources, in_sequence


class Term(NamedTuple):
    """Circuits of one kind, with these `blocks` in all: each so many times."""

    kind: str
    circuits: int
    blocks: Counter[Counted]
    cost: Resources
    is_exact: bool  # or else its gates and depth are upper bounds


class Shape(Protocol):
    """Circuits that cost alike, but for their rounds. Equal shapes are counted once."""

    def term(self, shots: int, rounds: int, how: Conventions, counter: GateCounter) -> Term: ...


@dataclass(frozen=True)
class Listing:
    """The shape of one program, which is built only if its cost is asked for."""

    kind: str
    key: Hashable
    build: Callable[[], Program] = field(compare=False)

    def term(self, shots: int, rounds: int, how: Conventions, counter: GateCounter) -> Term:
        program = self.build()
        width, steps = program.width, program.steps
        if how.adders:
            steps, width = Adders(gate for gate, _ in steps).whole(steps, width)
        counted = counter.of_steps(width, steps)
        cost = in_sequence((counted.resources(width), shots))
        return Term(self.kind, shots, scaled(counted.inside, shots), cost, True)


class Ledger:
    """Its rotations are compiled to within `error` in all. `about` gives the run's settings."""

    def __init__(self, error: float, about: Callable[[], dict[str, object]]) -> None:
        self._error, self.about, self._calls = error, about, 0
        self._totals: dict[Shape, list[int]] = {}  # the shots and the rounds

    def add(self, shape: Shape, shots: int, rounds: int = 0, calls: int = 0) -> None:
        """So many shots, with so many rounds and loader calls among them."""
        totals = self._totals.setdefault(shape, [0, 0])  # a shape is slow to hash
        totals[0] += shots
        totals[1] += rounds
        self._calls += calls

    def terms(self, how: Conventions = PLAIN) -> list[Term]:
        counter = GateCounter(measured=how.measured)
        return [shape.term(n, rounds, how, counter) for shape, (n, rounds) in self._totals.items()]

    def compilation(self, total: Resources) -> Compilation:
        return Compilation.of(total.gates, self._error)

    def cost(self, how: Conventions = PLAIN) -> Cost:
        terms = self.terms(how)
        total = in_sequence(*((term.cost, 1) for term in terms))
        status = EXACT, EXACT if terms and all(term.is_exact for term in terms) else BOUND
        return labelled(total, self._calls, self.compilation(total), status)
