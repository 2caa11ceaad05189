"""What circuits cost, with each figure labelled exact or a bound."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..._algorithms.dictionaries.operands import Operands
from ..._algorithms.engines.layout import layout_of
from ..._algorithms.searches.probe import Probe
from ..._algorithms.searches.search import Search
from ..._algorithms.sizing.plan import SYNTHESIS_SHARE
from .clifford_t import Compilation
from .count import Counted, GateCounter
from .resources import Resources, in_sequence

EXACT, BOUND, MEAN, MEAN_BOUND = "exact", "upper bound", "expectation", "bound on the expectation"
FIXED = ("toffolis", "rotations", "queries", "loader_calls")
VARYING = ("total_gates", "t_count", "depth")
DATA_GATES = ("x", "z", "cx")


@dataclass(frozen=True)
class Cost(Resources):
    """`Resources`, and the fields below: for a line of an estimate, or for circuits that were run.

    Attributes:
        t_count: T gates, at 7 a Toffoli unless that was set, and with the rotations compiled so
            that their errors sum to delta / 8. `t_gates` takes other assumptions.
        loader_calls: Calls of the dictionary's loader or its inverse.
        uses: The most times that one sweep applies this block or its inverse, if that is known.
        status: For each figure, and each kind of gate as "gates.cx": whether it is exact, an
            upper bound, or an expectation.
    """

    t_count: int
    loader_calls: int
    uses: int | None
    status: dict[str, str]

    def facts(self) -> dict[str, object]:
        return super().facts() | {"T count": self.t_count, "loader calls": self.loader_calls}

    def notes(self) -> list[str]:
        fixed, varying = self.status["toffolis"], self.status["depth"]
        how = (
            f"Toffolis, rotations, queries and calls: {fixed}. Gates, T count and depth: {varying}."
        )
        return [how, *super().notes()]


def labelled(
    base: Resources,
    calls: int,
    compilation: Compilation,
    status: tuple[str, str] = (EXACT, BOUND),
    uses: int | None = None,
) -> Cost:
    """`status` labels the figures that no data can change, and then those that data can."""
    fixed, varying = status
    labels = {"qubits": EXACT} | dict.fromkeys(FIXED, fixed) | dict.fromkeys(VARYING, varying)
    labels |= {f"gates.{kind}": varying if kind in DATA_GATES else fixed for kind in base.gates}
    t_count = compilation.t_gates(base.gates)
    return Cost(**vars(base), t_count=t_count, loader_calls=calls, uses=uses, status=labels)


class Term(NamedTuple):
    """Circuits of one kind, with these `blocks` in all: each so many times."""

    kind: str
    circuits: int
    blocks: Counter[Counted]
    cost: Resources


class CostSum:
    """Adds up circuits. Those of one shape are counted once, and only on request."""

    def __init__(self, search: Search, delta: float) -> None:
        self._search, self._delta, self._calls = search, delta, 0
        self._draws: Counter[Probe] = Counter()
        self._rounds: Counter[Probe] = Counter()
        self._built: Counter[tuple[Probe, Any]] = Counter()

    @property
    def search(self) -> Search:
        return self._search

    def add(self, probes: Iterable[Probe], operands: Operands | None = None) -> "CostSum":
        """A user's memory has no formula, so its gates are built from the `operands`."""
        has_formula = self._search.settings.memory.has_formula
        for probe in probes:
            if probe.is_built or (operands is not None and not has_formula):
                self._built[probe, operands] += probe.shots
            else:
                self.add_many(probe, probe.shots, probe.rounds)
            self._calls += probe.calls
        return self

    def add_many(self, probe: Probe, draws: int, rounds: int) -> "CostSum":
        """So many circuits like this probe's, with so many rounds among them."""
        self._draws[shape := probe.costliest()] += draws
        self._rounds[shape] += rounds
        return self

    def terms(self, measured: bool = False) -> list[Term]:
        terms, layout, counter = (
            [],
            layout_of(self._search, measured),
            GateCounter(measured=measured),
        )
        for probe, draws in self._draws.items():
            parts, rounds = layout.parts(probe), self._rounds[probe]
            blocks = scaled(parts.preparation.inside, draws) + Counter({parts.round: rounds})
            terms.append(Term(probe.kind, draws, blocks, layout.circuits(probe, draws, rounds)))
        for (probe, operands), draws in self._built.items():
            program = probe.program(operands)
            counted = counter.of_steps(program.width, program.steps)
            cost = in_sequence((counted.resources(program.width), draws))
            terms.append(Term(probe.kind, draws, scaled(counted.inside, draws), cost))
        return terms

    def compilation(self, total: Resources) -> Compilation:
        return Compilation.of(total.gates, SYNTHESIS_SHARE * self._delta)

    def cost(self, measured: bool = False) -> Cost:
        total = in_sequence(*((term.cost, 1) for term in self.terms(measured)))
        status = EXACT, EXACT if self._built else BOUND
        return labelled(total, self._calls, self.compilation(total), status)


def scaled(blocks: Counter[Counted], times: int) -> Counter[Counted]:
    return Counter({block: count * times for block, count in blocks.items()})
