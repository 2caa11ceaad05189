"""The report of `estimate_resources`."""

from dataclasses import dataclass
from typing import Any

from ..._algorithms.sizing.settings import promise_notes
from ..._machines.counting.cost import Cost
from ..._machines.counting.resources import many_controls_notes
from ..._shared.attached import Attached
from ..._shared.display import format_value

SWEEP_NOTE = "Sweep and pursuit are upper bounds, and each mean is their expectation."
SHOTS_NOTE = "Most sweeps stop long before their bound on the shots."
DATA_NOTE = (
    "A whole sweep of this search depends on the data: run one, and read its resources. The "
    "filter, oracle, reflection and round are the certificate's."
)
STATUS_NOTE = "Gates, T count and depth are upper bounds; a block's other figures are exact."
OWN_MEMORY_NOTE = "Your memory was built for random words, so other data may cost more or less."
HEADLINES = {
    "sweep": "one sweep, at most",
    "sweep-mean": "on average",
    "certificate": "one certificate",
}


@dataclass(frozen=True)
class ResourceEstimate(Cost, Attached):
    """The most that one sweep costs; for the adaptive and weighted searches, one certificate.

    Attributes:
        parts: A `Cost` by name. First come the blocks that the search has, such as
            "dictionary-loader", "residual-loader", "test" and "round". The paper's search ends
            with "sweep", "sweep-mean", "pursuit" and "pursuit-mean"; the adaptive and weighted
            searches with "estimate", "sign" and "certificate"; and the sampling search with
            "value" and "sweep". For complex data, "real-part" and "imaginary-part" take the place
            of "sign" or "value".
        settings: The sizes and options, and the widths that follow from them.
        assumptions: How gates were turned into a T count.
    """

    parts: dict[str, Cost]
    settings: dict[str, Any]
    assumptions: str

    def facts(self) -> dict[str, object]:
        answers: dict[str, object] = {}
        for name in (name for name in HEADLINES if name in self.parts):
            part, heading = self.parts[name], HEADLINES[name]
            figures = {
                "qubits": part.qubits,
                "Toffolis": part.toffolis,
                "loader calls": part.loader_calls,
            }
            heading += f", gap {self.settings['gap']:g}" if "gap" in self.settings else ""
            answers[heading] = ", ".join(f"{format_value(v)} {k}" for k, v in figures.items())
        if (widest := max(part.qubits for part in self.parts.values())) > self.qubits:
            answers["the widest circuit"] = f"{format_value(widest)} qubits"
        return answers

    def notes(self) -> list[str]:
        listed = (f"{name}={format_value(value)}" for name, value in self.settings.items())
        whole = DATA_NOTE
        if "sweep" in self.parts:
            whole = SWEEP_NOTE if "pursuit" in self.parts else SHOTS_NOTE
        status = OWN_MEMORY_NOTE if callable(self.settings["memory"]) else STATUS_NOTE
        warning = many_controls_notes(self.many_controls)
        reading = " ".join([status, whole, *promise_notes(self.settings["xi"])])
        return [f"Settings: {', '.join(listed)}.", reading, self.assumptions, *warning]

    def records(self) -> list[dict[str, object]]:
        return [
            {"part": name, "uses": part.uses, "qubits": part.qubits, "gates": part.total_gates}
            | {"Toffolis": part.toffolis, "rotations": part.rotations, "T count": part.t_count}
            | {"queries": part.queries, "loader calls": part.loader_calls, "depth": part.depth}
            for name, part in self.parts.items()
        ]
