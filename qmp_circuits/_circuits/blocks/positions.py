"""Qubits as users name them: by a register's name, a register, a qubit, a number or a list."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from qiskit.circuit import QuantumRegister, Qubit

from ..._shared import checks
from .steps import Wires

Part: TypeAlias = str | QuantumRegister | Qubit | int | Sequence[Qubit | int]


class Positions:
    """Finds the positions of what a user names, among one circuit's qubits."""

    def __init__(self, registers: Mapping[str, Wires], qubits: Sequence[Qubit]) -> None:
        self._registers, self._qubits = registers, qubits

    def of(self, part: Part, what: str = "a register", each: str = "a qubit") -> Wires:
        """In an error, `what` names the argument, and `each` one of its qubits."""
        if isinstance(part, str):
            name = checks.choice(part, what, self._registers, ", or a list of qubits")
            return self._registers[name]
        given = part if isinstance(part, Iterable | QuantumRegister) else [part]
        return [self._of_one(qubit, each) for qubit in given]

    def distinct(self, part: Part, what: str, each: str = "a qubit") -> list[int]:
        found = list(self.of(part, what, each))
        if not found or len({*found}) < len(found):
            raise ValueError(f"{what} must name one or more different qubits, not {found}")
        return found

    def bits(self, values: Mapping[Any, int] | None, what: str) -> dict[int, int]:
        """The bit of each qubit, from the values of some parts."""
        if not isinstance(values, Mapping | None):
            raise ValueError(
                f'{what} must map registers to values, as in {{"flag": 1}}; got {values!r}'
            )
        bits: dict[int, int] = {}
        for part, value in (values or {}).items():
            wires = self.of(part, f"a key of {what}")
            if len({*wires}) < len(wires) or not (wires or isinstance(part, str)):
                raise ValueError(f"a key of {what} must name different qubits, not {part!r}")
            name = f"the value of {part!r} in {what}"
            value = checks.integer(value, name, 0, 2 ** len(wires) - 1)
            for place, wire in enumerate(wires):
                if bits.setdefault(wire, value >> place & 1) != value >> place & 1:
                    raise ValueError(f"{what} gives qubit {wire} two values")
        return bits

    def _of_one(self, qubit: Any, name: str) -> int:
        if isinstance(qubit, str):
            raise ValueError(f"a list holds qubits, so give the name {qubit!r} by itself")
        if not isinstance(qubit, Qubit):
            return checks.integer(qubit, name, 0, len(self._qubits) - 1)
        if qubit not in self._places:
            raise ValueError(f"{qubit!r} is not one of this circuit's qubits")
        return self._places[qubit]

    @cached_property
    def _places(self) -> dict[Qubit, int]:
        return {qubit: place for place, qubit in enumerate(self._qubits)}
