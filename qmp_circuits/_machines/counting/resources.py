"""The record of what a circuit costs."""

from collections import Counter
from dataclasses import dataclass, field

from ..._shared import checks
from ..._shared.display import Tabular, format_value
from .clifford_t import T_PER_TOFFOLI, TOFFOLIS, Z_ROTATIONS, Compilation


@dataclass(frozen=True)
class Resources(Tabular):
    """What a circuit costs.

    Attributes:
        qubits: Its width, workspace included.
        gates: The number of each standard gate, by name.
        depth: Its layers, with every standard gate as one layer and any two qubits connected.
        queries: Its memory gates. `flatten` and `transpile` open those up, leaving none.
        many_controls: Its X, Z and SWAP gates on four qubits or more, which add no Toffolis.
        t_depth: The most T gates on any path through it, if it has only Clifford and T gates, as
            after `clifford_t`. Otherwise None.
    """

    qubits: int
    gates: dict[str, int]
    depth: int
    queries: int
    many_controls: int = field(default=0, repr=False, compare=False, kw_only=True)
    t_depth: int | None = field(default=None, repr=False, compare=False, kw_only=True)

    @property
    def toffolis(self) -> int:
        """CCX and CSWAP gates together."""
        return sum(self.gates.get(name, 0) for name in TOFFOLIS)

    @property
    def rotations(self) -> int:
        """Gates that take an angle, controlled or not."""
        return sum(self.gates.get(name, 0) for name in Z_ROTATIONS)

    @property
    def total_gates(self) -> int:
        """The gates of all kinds together."""
        return sum(self.gates.values())

    def t_gates(self, per_toffoli: int = T_PER_TOFFOLI, error: float = 1e-3) -> int:
        """The T count, with the rotations compiled so that their errors sum to `error`.

        That is a price. For a circuit from `clifford_t` it is exact, whatever the arguments.

        Args:
            per_toffoli: The T gates in a Toffoli or a CSWAP.
            error: The error allowed to all rotations together.
        """
        compilation = Compilation.of(self.gates, checks.fraction(error, "error"), per_toffoli)
        return compilation.t_gates(self.gates)

    def facts(self) -> dict[str, object]:
        totals = {"qubits": self.qubits, "gates": self.total_gates, "Toffolis": self.toffolis}
        totals |= {"rotations": self.rotations, "queries": self.queries, "depth": self.depth}
        if self.t_depth:
            totals |= {"T gates": self.t_gates(), "T depth": self.t_depth}
        return {
            **totals,
            "by kind": ", ".join(f"{k} {format_value(v, 10**6)}" for k, v in self.gates.items()),
        }

    def notes(self) -> list[str]:
        return many_controls_notes(self.many_controls)


def many_controls_notes(count: int) -> list[str]:
    if not count:
        return []
    return [
        f"Warning: the Toffolis are too few to compare. {format_value(count)} gates with many "
        "controls are counted as the CX gates and rotations that Qiskit builds them from. "
        "expand_controls rebuilds them from Toffolis."
    ]


def in_sequence(*terms: tuple[Resources, int]) -> Resources:
    """Each circuit so many times, one after another on the same qubits, with no overlap."""
    gates: Counter[str] = Counter()
    for part, times in terms:
        gates.update({name: times * count for name, count in part.gates.items()})
    return Resources(
        qubits=max((part.qubits for part, _ in terms), default=0),
        gates=dict(sorted((+gates).items())),
        depth=sum(times * part.depth for part, times in terms),
        queries=sum(times * part.queries for part, times in terms),
        many_controls=sum(times * part.many_controls for part, times in terms),
    )
