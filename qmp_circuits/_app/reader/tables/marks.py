"""Telling a table's decimal mark from the numbers that can be read in one way only."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ..notes import quoted
from .cells import cell_at, number
from .dialect import Row, split
from .text import Text

MARKS = {"point": ".", "comma": ","}
_ADVICE = "may mark decimals or thousands; give --decimal comma or --decimal point"
_HUNDREDS = re.compile(r"\s*-?[1-9]\d\d\s*")


@dataclass(frozen=True)
class Mark:
    sign: str
    notes: tuple[str, ...] = ()
    doubts: dict[int, str] = field(default_factory=dict)  # why a column cannot be read as it is


def find_mark(text: Text, delimiter: str, sample: list[Row], asked: Sequence[int]) -> Mark:
    """Find the mark of the rows that start with `sample`. The `asked` columns speak first."""

    def rows() -> Iterator[Row]:
        return ((at, split(line, delimiter)) for at, line in text.lines() if at >= sample[0][0])

    if asked:
        own = ((at, [cell_at(cells, column) for column in asked]) for at, cells in rows())
        if sign := _survey(own)[0]:
            return Mark(sign)
    sign, open_cells = _survey(rows())
    if sign:
        return Mark(sign, _borrowed_thousands(sample, sign))

    doubts, notes = {}, []
    hundreds = _columns_with_hundreds(rows()) if open_cells and delimiter != "," else set()
    for (column, sign), cell in open_cells.items():
        if sign == ",":
            doubts[column] = f"the comma of {cell} {_ADVICE}"
        elif column in hundreds:  # 998 beside 1.002
            doubts[column] = f"the point of {cell} {_ADVICE}"
        elif delimiter == ";":  # semicolons come from countries that write a thousand as 1.000
            notes.append(f"read {cell} as a decimal; for thousands, give --decimal comma")
    return Mark(".", tuple(notes[:1]), doubts)


def _survey(rows: Iterable[Row]) -> tuple[str | None, dict[tuple[int, str], str]]:
    """Look for a number that shows the mark.

    Return that mark; or else, by column and sign, the first cell that could be read either way.
    """
    open_cells: dict[tuple[int, str], str] = {}
    for line, cells in rows:
        for column, cell in enumerate(cells):
            if "," not in cell and "." not in cell:
                continue
            as_point, as_comma = (math.isfinite(number(cell, sign)) for sign in ".,")
            if as_point != as_comma:
                return "." if as_point else ",", {}
            if as_point and (key := (column, "," if "," in cell else ".")) not in open_cells:
                open_cells[key] = f"{quoted(cell)} on line {line}"
    return None, open_cells


def _columns_with_hundreds(rows: Iterable[Row]) -> set[int]:
    return {at for _, cells in rows for at, cell in enumerate(cells) if _HUNDREDS.fullmatch(cell)}


def _borrowed_thousands(sample: list[Row], sign: str) -> tuple[str, ...]:
    """A note if a column's `1,250` is a thousand only because another column says so."""
    group, other = (",", "comma") if sign == "." else (".", "point")
    grouped: dict[int, str] = {}
    shown = set()
    for line, cells in sample:
        for column, cell in enumerate(cells):
            if sign in cell:
                shown.add(column)
            elif cell.count(group) == 1 and math.isfinite(number(cell, sign)):
                grouped.setdefault(column, f"{quoted(cell)} on line {line}")
    notes = (
        f"read {cell} as thousands; for a decimal, give --decimal {other}"
        for column, cell in grouped.items()
        if column not in shown
    )
    return tuple(notes)[:1]
