"""What circuits cost, with each figure labelled exact or a bound."""

from dataclasses import dataclass

from .clifford_t import Compilation
from .resources import Resources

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
