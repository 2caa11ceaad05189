"""The state that `simulate` gives, register by register."""

from collections.abc import Container, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._shared import checks
from ..._shared.checks import Floats, Numbers, Seed
from ..._shared.display import Tabular, format_register_value, unused_name
from ..._shared.errors import TooLargeError

if TYPE_CHECKING:
    from .branches import Branches

MAX_ARRAY_QUBITS = 25
MAX_SHOTS = 10**15
KETS_SHOWN = 32
NEGLIGIBLE = 1e-20  # a branch with a smaller chance is rounding error


class State(Tabular):
    """A state that `simulate` worked out from every gate. It prints as kets, register by register.

    A register's value is the number that its qubits spell, low bit first. Where a method takes
    names of registers and is given none, it takes all that are not zero throughout.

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
        self, branches: "Branches", registers: Mapping[str, Any], errors: int | None = None
    ) -> None:
        branches.to_z_basis()
        self.registers, self.errors = dict(registers), errors
        self._branches = branches
        self._kept = np.flatnonzero(branches.chances() > NEGLIGIBLE)
        self._amplitudes = branches.amplitudes[self._kept, 0]
        self._chances = np.abs(self._amplitudes) ** 2

    def probabilities(self, *registers: str) -> Floats:
        """The chances, with an axis for each of these registers. The others are summed over.

        Args:
            *registers: Their names. By default, all that are not zero throughout.
        """
        shape, places = self._places(self._named(registers))
        summed = np.bincount(places, self._chances, int(np.prod(shape)))
        return np.asarray(summed, float).reshape(shape)

    def amplitudes(self, *registers: str) -> Numbers:
        """The complex amplitudes, with an axis for each of these. All others must be zero.

        Args:
            *registers: Their names. By default, all that are not zero throughout.
        """
        names = self._named(registers)
        named = {wire for name in names for wire in self.registers[name]}
        if others := self._in_use(named):
            raise ValueError(
                f"the register {others[0]!r} is not zero, so {', '.join(names)} alone may have no "
                "amplitudes; name it too, or ask for probabilities"
            )
        shape, places = self._places(names)
        amplitudes = np.zeros(shape, complex)
        amplitudes.flat[places] = self._amplitudes
        return amplitudes

    def counts(self, shots: int, *registers: str, seed: Seed = None) -> dict[Any, int]:
        """How often each value is measured. For several registers, the keys are tuples.

        Args:
            shots: How many times to measure.
            *registers: The names of those to measure. By default, all that are not zero throughout.
            seed: Seeds the measurements.
        """
        shots, names = checks.integer(shots, "shots", 1, MAX_SHOTS), self._named(registers)
        times = checks.generator(seed).multinomial(shots, self._chances / self._chances.sum())
        found: dict[Any, int] = {}
        hit = np.flatnonzero(times)
        for values, count in zip(self._values(names, hit), times[hit].tolist(), strict=True):
            key = values[0] if len(names) == 1 else values
            found[key] = found.get(key, 0) + count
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
            for values, amplitude in self._terms(names, np.arange(len(self._kept)))
        ]

    def __str__(self) -> str:
        names = self._named(())
        largest = np.argsort(-self._chances.round(12), kind="stable")[:KETS_SHOWN]
        terms = self._terms(names, largest)
        is_real = np.abs(self._amplitudes.imag).max() < 1e-9
        lines = [
            f"{_number(amplitude, is_real)} {_ket(names, values)}" for values, amplitude in terms
        ]
        if hidden := len(self._kept) - len(terms):
            rest = self._chances.sum() - self._chances[largest].sum()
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

    def _in_use(self, but_for: Container[int] = ()) -> list[str]:
        rest = {n: [q for q in wires if q not in but_for] for n, wires in self.registers.items()}
        return [n for n, wires in rest.items() if self._branches.words(wires)[:, self._kept].any()]

    def _named(self, registers: tuple[str, ...]) -> list[str]:
        for name in registers:
            checks.choice(name, "a register", self.registers)
        if len({*registers}) < len(registers):
            raise ValueError(f"name each register once, not {', '.join(registers)}")
        first = next(name for name, wires in self.registers.items() if wires)
        return [*registers] or self._in_use() or [first]

    def _places(self, names: list[str]) -> tuple[tuple[int, ...], Numbers]:
        """The shape of an array over these registers, and each branch's flat index in it."""
        wires = [wire for name in reversed(names) for wire in self.registers[name]]
        if len(wires) > MAX_ARRAY_QUBITS:
            raise TooLargeError(
                f"an array over {', '.join(names)} takes {len(wires):,} qubits, and the limit is "
                f"{MAX_ARRAY_QUBITS}",
                "name fewer registers, or use counts or rows",
            )
        shape = tuple(2 ** len(self.registers[name]) for name in names)
        return shape, self._branches.words(wires)[0, self._kept].astype(np.int64)

    def _values(self, names: list[str], branches: Numbers) -> list[tuple[int, ...]]:
        rows = self._kept[branches]
        columns = (self._branches.numbers(self.registers[name], rows) for name in names)
        return list(zip(*columns, strict=True))

    def _terms(self, names: list[str], branches: Numbers) -> list[tuple[tuple[int, ...], complex]]:
        pairs = zip(self._values(names, branches), self._amplitudes[branches].tolist(), strict=True)
        return sorted(pairs, key=lambda pair: pair[0])


def _ket(names: list[str], values: tuple[int, ...]) -> str:
    pairs = zip(names, map(format_register_value, values), strict=True)
    return "".join(f"|{name}={value}>" for name, value in pairs)


def _number(amplitude: complex, is_real: bool) -> str:
    style = ".3f" if abs(amplitude) >= 1e-3 else ".0e"
    if is_real:
        return f"{amplitude.real:+{style}}"
    turn = round(float(np.angle(amplitude + 0.0)) / np.pi, 3)
    return f"{abs(amplitude):{style}} exp({1.0 if turn == -1 else turn + 0.0:+.3f} pi i)"
