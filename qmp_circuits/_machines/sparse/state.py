"""The state that `simulate` gives, register by register."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit.circuit import Qubit
from qiskit.quantum_info import Statevector

from ..._circuits.blocks.positions import Part, Positions
from ..._shared import checks
from ..._shared.checks import Floats, Integers, Numbers, Seed
from ..._shared.display import Tabular, format_register_value, unused_name
from ..._shared.errors import TooLargeError
from ..machine import drawn

if TYPE_CHECKING:
    from .branches import Branches

MAX_ARRAY_QUBITS = 25
MAX_SHOTS = 10**15
KETS_SHOWN = 32
NEGLIGIBLE = 1e-20  # a branch with a smaller chance is rounding error


class State(Tabular):
    """A state that `simulate` worked out from every gate. It prints as kets, register by register.

    A register's value is the number that its qubits spell, low bit first. Where a method takes
    registers, each may be a name, a `QuantumRegister`, a qubit or its number, or a list of those.
    Given none, it takes all that are not zero throughout.

    Attributes:
        registers: Each register's name, with the positions of its qubits.
        engine: The engine that ran, which is "sparse".
        errors: With noise, how many errors struck. Otherwise None.

    Example:
        >>> from qmp_circuits import BucketBrigadeQRAM, simulate
        >>> simulate(BucketBrigadeQRAM([5, 0, 7, 2], word_bits=3), {"address": 2})
        +1.000 |address=2>|word=7>
        engine: sparse; zero throughout: work
    """

    engine = "sparse"

    def __init__(
        self,
        branches: "Branches",
        registers: Mapping[str, Any],
        errors: int | None = None,
        qubits: Sequence[Qubit] = (),
    ) -> None:
        self.registers, self.errors = dict(registers), errors
        self._branches, self._positions = branches, Positions(registers, qubits)

    def probabilities(self, *registers: Part) -> Floats:
        """The chances, with an axis for each of these registers. The others are summed over.

        Args:
            *registers: By default, all that are not zero throughout.
        """
        shape, wires = _axes(self._parts(registers))
        return self._branches.distribution(wires).reshape(shape)

    def amplitudes(self, *registers: Part) -> Numbers:
        """The complex amplitudes, with an axis for each of these. All others must be zero.

        Args:
            *registers: By default, all that are not zero throughout.
        """
        shape, wires = _axes(self._parts(registers))
        kept = self._kept()
        if others := self._in_use(but_for={*wires}):
            raise ValueError(
                f"the register {others[0]!r} is not zero, so those that you named may have no "
                "amplitudes of their own; name it too, or ask for probabilities"
            )
        amplitudes = np.zeros(shape, complex)
        amplitudes.flat[self._branches.words(wires)[0, kept]] = self._branches.amplitudes[kept, 0]
        return amplitudes

    def statevector(self) -> Statevector:
        """Qiskit's own, of all the qubits in the circuit's order, if there are 25 at most."""
        return Statevector(self.amplitudes(range(self._branches.width)))

    def counts(self, shots: int, *registers: Part, seed: Seed = None) -> dict[Any, int]:
        """How often each value is measured. For several registers, the keys are tuples.

        Under noise, all the shots are of this one pattern of errors; see `SparseSampler`.

        Args:
            shots: How many times to measure.
            *registers: Those to measure. By default, all that are not zero throughout.
            seed: Seeds the measurements.
        """
        shots, parts = checks.integer(shots, "shots", 1, MAX_SHOTS), self._parts(registers)
        branches = self._branches.copy()  # so that a seed gives the same counts again
        branches.to_z_basis([wire for wires in parts for wire in wires])
        rows, found = drawn(branches.chances(), shots, checks.generator(seed)), Counter[Any]()
        columns = (branches.numbers(wires, [*rows]) for wires in parts)
        for values, count in zip(zip(*columns, strict=True), rows.values(), strict=True):
            found[values[0] if len(parts) == 1 else values] += count
        return dict(sorted(found.items()))

    def rows(self) -> list[dict[str, object]]:
        """A record for each basis state: its registers' values, `amplitude` and `probability`.

        A register that has one of those two names gains an underscore.
        """
        names = [name for name, wires in self.registers.items() if wires]
        columns = [
            unused_name(name, names) if name in ("amplitude", "probability") else name
            for name in names
        ]
        return [
            dict(zip(columns, values, strict=True))
            | {"amplitude": amplitude, "probability": abs(amplitude) ** 2}
            for values, amplitude in self._terms(names, self._kept())
        ]

    def __str__(self) -> str:
        try:
            kept = self._kept()
        except TooLargeError:
            return (
                f"too many terms to list; ask for some qubits' probabilities\nengine: {self.engine}"
            )
        names, chances = self._default_names(), self._branches.chances()
        largest = kept[np.argsort(-chances[kept].round(12), kind="stable")[:KETS_SHOWN]]
        terms = self._terms(names, largest)
        is_real = np.abs(self._branches.amplitudes.imag).max() < 1e-9
        lines = [
            f"{_number(amplitude, is_real)} {_ket(names, values)}" for values, amplitude in terms
        ]
        if hidden := len(kept) - len(terms):
            rest = chances[kept].sum() - chances[largest].sum()
            lines.append(f"and {hidden:,} more, none larger, with the chance {rest:.3g} in all")
        idle = [name for name, wires in self.registers.items() if wires and name not in names]
        lines.append(f"engine: {self.engine}")
        if idle:
            lines[-1] += f"; zero throughout: {', '.join(idle)}"
        if self.errors is not None:
            lines.append(f"errors: {self.errors:,}; workspace was reset after each query and level")
        return "\n".join(lines)

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"

    def _kept(self) -> Integers:
        """The rows that matter, once each is a basis state."""
        self._branches.to_z_basis()
        return np.flatnonzero(self._branches.chances() > NEGLIGIBLE)

    def _in_use(self, but_for: Container[int] = ()) -> list[str]:
        kept, live = self._kept(), self._branches.live().tolist()
        used = {q for q in live if q not in but_for and self._branches.words([q])[0, kept].any()}
        return [name for name, wires in self.registers.items() if not used.isdisjoint(wires)]

    def _default_names(self) -> list[str]:
        return self._in_use() or [next(name for name, wires in self.registers.items() if wires)]

    def _parts(self, registers: tuple[Part, ...]) -> list[Sequence[int]]:
        if len({*(names := [each for each in registers if isinstance(each, str)])}) < len(names):
            raise ValueError(f"name each register once, not {', '.join(names)}")
        return [self._positions.of(each) for each in registers or self._default_names()]

    def _terms(self, names: list[str], rows: Integers) -> list[tuple[tuple[int, ...], complex]]:
        values = zip(*(self._branches.numbers(self.registers[n], rows) for n in names), strict=True)
        pairs = zip(values, self._branches.amplitudes[rows, 0].tolist(), strict=True)
        return sorted(pairs, key=lambda pair: pair[0])


def _axes(parts: list[Sequence[int]]) -> tuple[tuple[int, ...], list[int]]:
    """The shape of an array over these parts, and the qubits that spell its flat index."""
    if (width := sum(map(len, parts))) > MAX_ARRAY_QUBITS:
        raise TooLargeError(
            f"an array over these registers takes {width:,} qubits, and the limit is "
            f"{MAX_ARRAY_QUBITS}",
            "name fewer, or use counts or rows",
        )
    return tuple(2 ** len(part) for part in parts), [q for part in reversed(parts) for q in part]


def _ket(names: list[str], values: tuple[int, ...]) -> str:
    pairs = zip(names, map(format_register_value, values), strict=True)
    return "".join(f"|{name}={value}>" for name, value in pairs)


def _number(amplitude: complex, is_real: bool) -> str:
    style = ".3f" if abs(amplitude) >= 1e-3 else ".0e"
    if is_real:
        return f"{amplitude.real:+{style}}"
    turn = round(float(np.angle(amplitude + 0.0)) / np.pi, 3)
    return f"{abs(amplitude):{style}} exp({1.0 if turn == -1 else turn + 0.0:+.3f} pi i)"
