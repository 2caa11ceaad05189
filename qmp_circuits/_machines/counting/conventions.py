"""The ways to compile a circuit that change its cost, but not its action."""

from typing import Any, Literal, NamedTuple, get_args

from qiskit.circuit import QuantumCircuit

from ..._circuits.loading.adders import with_adders
from ..._shared import checks

Uncompute = Literal["unitary", "measured"]
Turns = Literal["rotations", "adder"]


class Conventions(NamedTuple):
    uncompute: Uncompute = "unitary"
    turns: Turns = "rotations"

    @classmethod
    def of(cls, uncompute: Any = "unitary", turns: Any = "rotations") -> "Conventions":
        checks.choice(uncompute, "uncompute", get_args(Uncompute))
        checks.choice(turns, "turns", get_args(Turns))
        return cls(uncompute, turns)

    @property
    def measured(self) -> bool:
        return self.uncompute == "measured"

    @property
    def adders(self) -> bool:
        return self.turns == "adder"

    def turned(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return with_adders(circuit) if self.adders else circuit

    def __str__(self) -> str:
        return f"uncompute={self.uncompute}" + ", turns=adder" * self.adders


PLAIN = Conventions()
