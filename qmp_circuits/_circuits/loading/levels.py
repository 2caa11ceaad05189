"""The levels of a loader. Each turns one data qubit; a last one with no target gives phases."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from qiskit.circuit.library import CPhaseGate, CRYGate, PhaseGate

from ..blocks import AND, UNAND, Block, Marked, Placed, Wires, X, marked, shared, undo
from ..memories.select_swap import Swaps
from .rotations import RotationTable
from .tree import angle_units


class Turn(NamedTuple):
    """Turn the target by the word in `angle`. With no target, the word gives a phase."""

    angle: Wires
    unit: float
    target: Wires
    control: Wires
    spare: Wires

    def steps(self) -> Iterator[Placed]:
        control, target = self.control, self.target
        for place, bit in enumerate(self.angle):
            turn = self.unit * 2**place
            if not target:
                yield (CPhaseGate if control else PhaseGate)(turn), (*control, bit)
            elif control:
                both = control[0], bit, self.spare[0]
                yield AND, both
                yield shared(CRYGate, 2 * turn), (self.spare[0], *target)
                yield UNAND, both
            else:
                yield shared(CRYGate, 2 * turn), (bit, *target)

    def steps_to_control(self) -> list[Marked]:
        """Half the turn, and the other half backwards. Between two X gates, that runs forwards."""
        if not self.target:
            return list(marked(self.steps(), True))
        forth, back = (self._replace(unit=sign * self.unit / 2).steps() for sign in (1, -1))
        flip = X, self.target, True
        return [*marked(forth, False), flip, *marked(back, False), flip]


class Parts(NamedTuple):
    fetch: list[Placed]
    turn: Turn
    erase: list[Placed]


class Level(Block, ABC):
    is_reset_after = True

    @abstractmethod
    def parts(self) -> Parts:
        """Its gates."""

    def steps(self) -> list[Placed]:
        fetch, turn, erase = self.parts()
        return [*fetch, *turn.steps(), *erase]

    def steps_to_control(self) -> list[Marked]:
        """Without the turn, the erasure undoes the fetch."""
        fetch, turn, erase = self.parts()
        return [*marked(fetch, False), *turn.steps_to_control(), *marked(erase, False)]


class LoaderLevel(Level):
    """One level of a tree: fetch an angle, turn the target by it, and fetch again to erase it."""

    def __init__(
        self, query: Block, unit: float, controlled: bool, turns: bool, label: str
    ) -> None:
        self._query, self._unit = query, unit
        own = query.sizes()
        sizes = {"control": int(controlled), "address": own["address"], "target": int(turns)}
        sizes["work"] = own["word"] + max(own["work"], controlled)
        super().__init__("level", label, sizes, query, unit)

    def parts(self) -> Parts:
        control, address, target, work = self.registers.values()
        angle_bits = len(self._query.registers["word"])
        angle, spare = work[:angle_bits], work[angle_bits:]
        query = [self._query.on(address=address, word=angle, work=spare)]
        return Parts(query, Turn(angle, self._unit, target, control, spare), query)


class RowLevel(Level):
    """The same from a row that is already written: swap the angle to the front, and back.

    The atom register is idle here. It is what the row was selected by.
    """

    def __init__(
        self, swaps: Swaps, first: int, unit: float, sizes: dict[str, int], label: str
    ) -> None:
        self._swaps, self._first, self._unit = swaps, first, unit
        super().__init__("row_level", label, sizes, swaps, first, unit)

    def parts(self) -> Parts:
        control, _, address, target, row, work = self.registers.values()
        words = row[self._first : self._first + len(self._swaps.registers["words"])]
        fetch = [self._swaps.on(address=address, words=words)] if address else []
        turn = Turn(words[: self._swaps.word_bits], self._unit, target, control, work)
        return Parts(fetch, turn, undo(fetch))


def fetching_levels(
    fetches: Sequence[Any], width: int, controlled: bool, subject: str
) -> list[Block]:
    """For `width` data qubits, from a query or a table of rotations for each level."""
    labels = _labels(subject, len(fetches), width)
    if isinstance(fetches[0], RotationTable):
        pairs = zip(fetches, labels, strict=True)
        return [table.as_level(controlled, label) for table, label in pairs]
    units = angle_units(width, len(fetches[0].registers["word"]), len(fetches) > width)
    return [
        LoaderLevel(query, units[level], controlled, level < width, labels[level])
        for level, query in enumerate(fetches)
    ]


def row_levels(
    fetches: Sequence[Swaps], width: int, controlled: bool, atom_bits: int
) -> tuple[list[Block], int]:
    """The levels, whose words lie in the row one after another, and the row's length."""
    *firsts, row = accumulate((len(swaps.registers["words"]) for swaps in fetches), initial=0)
    levels, labels = list[Block](), _labels("atom", len(fetches), width)
    for level, unit in enumerate(angle_units(width, fetches[0].word_bits, len(fetches) > width)):
        sizes = {"control": int(controlled), "atom": atom_bits, "address": level}
        sizes |= {"target": int(level < width), "row": row, "work": int(controlled)}
        levels.append(RowLevel(fetches[level], firsts[level], unit, sizes, labels[level]))
    return levels, row


def _labels(subject: str, levels: int, width: int) -> list[str]:
    return [f"{subject} level {k}" if k < width else f"{subject} phases" for k in range(levels)]
