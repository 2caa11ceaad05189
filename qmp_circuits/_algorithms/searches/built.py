"""The probe for a circuit that was built before it was asked for, as a user's is."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._circuits.blocks import Program
from ..._shared.checks import Floats
from ..dictionaries.operands import Loaders, Operands
from .probe import Outcome, Probe


@dataclass(frozen=True)
class Built(Probe):
    """Its reading is the measured registers, the first lowest. It has no closed form."""

    keys: Hashable
    gates: Program = field(compare=False)
    widths: Sequence[int] = field(compare=False)  # of those registers
    calls_per_shot: int = field(compare=False)
    is_built = True

    @property
    def shape(self) -> tuple[int, int]:
        return 1, 2 ** sum(self.widths)

    @property
    def calls(self) -> int:
        return self.calls_per_shot * self.shots

    @property
    def kind(self) -> str:
        return "your"

    def size(self) -> dict[str, int]:
        return {"live qubits": sum(self.widths)}  # at least; how many more only a run can tell

    def describe(self, outcome: Outcome) -> dict[str, object]:
        return {"circuit": "yours", "shots": self.shots}

    def measured_value(self, row: int, reading: int) -> Any:
        values = []
        for width in self.widths:
            reading, value = divmod(reading, 2**width)
            values.append(value)
        return values[0] if len(values) == 1 else tuple(values)

    def program(self, operands: Loaders) -> Program:
        return self.gates

    def distribution(self, operands: Operands) -> Floats:
        raise ValueError("a circuit that you built has no closed form, so its gates must be run")
