"""Refusing a signal with a cell that is no number, and saying what would work instead."""

import math
from itertools import islice

import numpy as np

from ...._shared.checks import Integers, Numbers, simplest
from ..lookup import column_flags
from ..notes import quoted
from .cells import Kind, cell_at, kind_of, number
from .table import Table


def checked_numbers(
    table: Table, rows: Integers, columns: list[int], may_choose: bool = False
) -> Numbers:
    """Return part of the grid, or name the first cell in it that is not a finite number."""
    for column in columns:
        if column in table.mark.doubts:
            raise ValueError(table.mark.doubts[column])
    values = table.numbers[rows[:, None], columns]
    faulty = ~np.isfinite(values)
    if not faulty.any():
        return simplest(values)
    row, at = np.unravel_index(faulty.argmax(), faulty.shape)
    line, cells = next(islice(table.rows(), int(rows[row]), None))
    cell = cell_at(cells, columns[at])
    fault = f"holds {quoted(cell)}, not a finite number" if cell else "is empty"
    ways = ["correct it"]
    if kind_of(cell) == Kind.NUMBER and math.isnan(number(cell, table.mark.sign)):
        fault = f"holds {quoted(cell)}, but the decimal mark is {table.mark.sign!r}"
        ways += _other_mark(table, rows, columns)

    sound = [columns[place] for place in np.flatnonzero(~faulty.any(axis=0))]
    bad_lines = table.lines[rows[faulty.any(axis=1)]]
    if may_choose and sound and not cell and faulty[row:, at].all() and row < len(rows) - 1:
        # Skipping those lines would cut the longer signals short.
        ways.append(f"read that shorter signal alone with {column_flags([columns[at]])}")
    elif 2 * len(bad_lines) <= len(rows):
        ways.append(table.skipping(bad_lines.tolist()))
    if may_choose and sound:
        ways.append(f"read only the signals without a fault, with {column_flags(sound)}")
    raise ValueError(f"line {line}, column {columns[at] + 1} {fault}; {', or '.join(ways)}")


def _other_mark(table: Table, rows: Integers, columns: list[int]) -> list[str]:
    """Advise the other decimal mark, unless some of these numbers need the present one."""
    sign, name = (",", "comma") if table.mark.sign == "." else (".", "point")
    used = set(rows.tolist())
    for row, (_, cells) in enumerate(table.rows()):
        for column in columns if row in used else []:
            cell = cell_at(cells, column)
            if math.isnan(number(cell, sign)) and kind_of(cell) == Kind.NUMBER:
                return []
    return [f"give --decimal {name}"]
