"""What circuits cost, with each figure labelled exact or a bound."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .._dictionaries.operands import Operands
from .._searches.probe import Probe
from .._searches.search import Search
from .._sizing.plan import SYNTHESIS_SHARE
from .clifford_t import Compilation
from .count import Census
from .layout import layout_of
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
        labels = (self.status[figure] for figure in ("toffolis", "depth"))
        return [
            "Toffolis, rotations, queries and calls: {}. Gates, T count and depth: {}.".format(
                *labels
            )
        ]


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


class Ledger:
    """Adds up circuits that were run. Those of one shape are counted once, and only on request."""

    def __init__(self, search: Search, delta: float) -> None:
        self._search, self._delta, self._calls = search, delta, 0
        self._draws: Counter[Probe] = Counter()
        self._rounds: Counter[Probe] = Counter()

    def add(self, probes: Iterable[Probe]) -> "Ledger":
        for probe in probes:
            shape = probe.costliest()
            self._draws[shape] += probe.shots
            self._rounds[shape] += probe.rounds
            self._calls += probe.calls
        return self

    def cost(self) -> Cost:
        count, shapes = layout_of(self._search).circuits, self._draws.items()
        total = in_sequence(*((count(p, draws, self._rounds[p]), 1) for p, draws in shapes))
        return labelled(
            total, self._calls, Compilation.of(total.gates, SYNTHESIS_SHARE * self._delta)
        )


def cost_of(
    search: Search, delta: float, sweeps: Sequence[tuple[Operands | None, Sequence[Probe]]]
) -> Cost:
    """The cost of these sweeps. A user's memory has no formula, so its gates are built."""
    if not search.settings.own_memory:
        return Ledger(search, delta).add(probe for _, probes in sweeps for probe in probes).cost()
    census, parts, calls = Census(), [], 0
    for operands, probes in sweeps:
        shots: Counter[Probe] = Counter()
        for probe in probes:
            shots[probe] += probe.shots
            calls += probe.calls
        for probe, times in shots.items():
            assert operands is not None
            program = probe.program(operands)
            width = program.registers["work"].stop
            parts.append((census.of_steps(width, program.steps).resources(width), times))
    total = in_sequence(*parts)
    return labelled(
        total, calls, Compilation.of(total.gates, SYNTHESIS_SHARE * delta), (EXACT, EXACT)
    )
