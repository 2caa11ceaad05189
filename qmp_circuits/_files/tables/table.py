"""Reading delimited text into a grid of numbers."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..._checks import Floats, Integers, choice
from ..grid import Grid, rises_evenly
from ..inputs import MAX_SAMPLES, check_cells, check_samples
from ..notes import describe, quoted
from .cells import Kind, cell_at, kind_of, number
from .dialect import Row, find_decimal_mark, find_delimiter, split
from .heading import Body, find_body, read_header
from .strays import between_strays, find_axis, find_strays
from .text import PADDING, Text

_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Table:
    """A text table: its numbers, and enough to find any cell's text again."""

    grid: Grid
    text: Text
    delimiter: str
    mark: str
    top: int  # the line of the names, or else of the first row
    lines: Integers  # the line of each row
    header: list[list[str]]  # the row of names, then rows of units
    notes: list[str]

    def rows(self) -> Iterator[Row]:
        return islice(_rows(self.text, self.delimiter, self.lines[0]), len(self.lines))

    def skipping(self, bad: list[int]) -> str:
        """Advice. A few numbers beyond a fault are often settings, which skipping it would keep."""
        good, without = np.setdiff1d(self.lines, bad), self.text.chosen.without
        run = max(np.split(good, good.searchsorted(sorted(bad))), key=len)
        advice = f"skip such lines with {without(bad, self.top)}"
        if not len(good) > len(run) >= 0.8 * len(good):
            return advice
        block = without([], self.top if run[0] == self.lines[0] else run[0], run[-1])
        return f"{advice} if all the rest is data, or keep only the main block with {block}"

    def numbers(self, rows: Integers, columns: list[int], may_choose: bool = False) -> Floats:
        """Return part of the grid, or name the first cell in it that is not a finite number."""
        values = self.grid.values[rows[:, None], columns]
        faulty = ~np.isfinite(values)
        if not faulty.any():
            return values
        row, column = np.unravel_index(faulty.argmax(), faulty.shape)
        line, cells = next(islice(self.rows(), int(rows[row]), None))
        cell = cell_at(cells, columns[column])
        fault = f"holds {quoted(cell)}, not a finite number" if cell else "is empty"
        ways, bad = ["correct it"], self.lines[rows[faulty.any(axis=1)]]
        if kind_of(cell) == Kind.NUMBER:
            fault = f"holds {quoted(cell)}, but the decimal mark is {self.mark!r}"
            ways.append(f"give --decimal {'comma' if self.mark == '.' else 'point'}")
        if 2 * len(bad) <= len(rows):
            ways.append(self.skipping(bad.tolist()))
        if may_choose and not (sound := faulty.any(axis=0)).all():
            ways.append(f"choose another column, as with --column {columns[sound.argmin()] + 1}")
        raise ValueError(f"line {line}, column {columns[column] + 1} {fault}; {', or '.join(ways)}")


def read_table(text: Text, decimal: str | None) -> Table:
    mark = None if decimal is None else _MARKS[choice(decimal, "--decimal", _MARKS)]
    sample, chosen = text.sample(), text.chosen
    declared = text.declared_delimiter()
    delimiter, notes = (declared, []) if declared else find_delimiter(sample, mark)
    data = [(at, split(line, delimiter)) for at, line in sample]
    body = find_body(data, delimiter, chosen.flag)
    check_cells(b"" if chosen.ranges else text.data, body.width, delimiter)
    data = [row for row in data if row[0] >= body.start]
    header, remarks = read_header(text, sample, body, delimiter)
    notes = [*text.notes, *notes, *remarks]
    if mark is None:
        mark, remarks = find_decimal_mark(_rows(text, delimiter, body.start), delimiter)
        notes += remarks

    values, lines, faults = _parse(_rows(text, delimiter, body.start), body, mark)
    rows, top = list(header.values()), min(header, default=body.start)
    has_integers = any(cell.strip(" -").isdigit() for _, cells in data[1:] for cell in cells)
    is_long = body.width > 2 or (body.width == 2 and len(values) > 8)
    stands_out = is_long and len(data) > 1 and not has_integers and not chosen.ranges
    counts = _first_row_counts(data, values)
    if not header and (counts or (stands_out and all(map(str.isdigit, data[0][1])))):
        if counts and stands_out:
            rows, values, lines, data, top = [data[0][1]], values[1:], lines[1:], data[1:], top + 1
        else:
            skip = chosen.without([], top + 1)
            notes += [f"read line {top} as data; if it is a header, give {skip}"]

    names = tuple(rows[0]) if rows else ()
    axis = find_axis(values, data, names)
    strays = find_strays(values, _rows(text, delimiter, lines[0]), axis)
    if strays.any() and chosen.is_closed():
        notes.append(f"read {describe('line', lines[strays] - 1)} as data, as {chosen.flag} asks")
    elif not strays.all():
        kept = between_strays(strays, lines, chosen, top)
        values, lines = values[kept], lines[kept]
    data = [row for row in data if lines[0] <= row[0] <= lines[-1]]

    kinds = _column_kinds(values, data, names)
    is_labelled = kinds[0] == Kind.TEXT and kinds.count(Kind.NUMBER) > 1
    labelled = islice(_rows(text, delimiter, lines[0]), len(lines) if is_labelled else 0)
    grid = Grid(values, names, tuple(cells[0].strip() for _, cells in labelled), kinds)
    table = Table(grid, text, delimiter, mark, min(header, default=lines[0]), lines, rows, notes)
    notes += _account_for_lines(table, faults, _allows_spacers(grid, axis))
    return table


def _rows(text: Text, delimiter: str, start: int) -> Iterator[Row]:
    return ((at, split(line, delimiter)) for at, line in text.lines() if at >= start)


def _parse(rows: Iterator[Row], body: Body, mark: str) -> tuple[Floats, Integers, dict[int, str]]:
    """Return the cells' values, NaN for none, each row's line, and the faults of ragged lines."""
    values, lines, faults = array("d"), array("q"), {}
    for line, cells in rows:
        lines.append(line)
        if len(cells) != body.width:
            if len(cells) < body.needed or "".join(cells[body.width :]).strip():
                faults[line] = f"has {len(cells)} cell(s) where other rows have {body.width}"
            cells = (cells + [""] * body.width)[: body.width]
        values.extend([number(cell, mark) for cell in cells])
        if len(values) > MAX_SAMPLES:
            check_samples([len(values)])
    return np.frombuffer(values).reshape(-1, body.width), np.frombuffer(lines, np.int64), faults


def _account_for_lines(table: Table, faults: dict[int, str], allows_spacers: bool) -> list[str]:
    """Name every line that gave neither a row nor the names, and refuse those that should have."""
    first, last, chosen = int(table.lines[0]), int(table.lines[-1]), table.text.chosen
    is_used = np.bincount(np.append(table.lines, table.top)).astype(bool).tobytes()
    may_be_empty = table.delimiter != " " and len(table.grid.kinds) > 1 and not allows_spacers
    places: dict[str, tuple[str, list[int]]] = {}
    for at, line in table.text.records():
        if (at <= last and is_used[at]) or not (line.strip() or table.top < at < last):
            continue
        place = "above" if at < first else "below" if at > last else "among"
        places.setdefault(place, (line, []))[1].append(at - 1)
        is_empty = table.delimiter in line and not line.strip(PADDING)
        if place == "among" and may_be_empty and is_empty and at in chosen:
            faults[at] = "is a row of empty cells"
    if faults := {at: fault for at, fault in faults.items() if first <= at <= last}:
        at = min(faults)
        raise ValueError(f"line {at} {faults[at]}; correct it, or {table.skipping([*faults])}")
    return [
        f"left out {describe('line', found)}: {place} the data, from {quoted(line or '(blank)')}"
        for place, (line, found) in places.items()
    ]


def _allows_spacers(grid: Grid, axis: int | None) -> bool:
    """Whether times or labels show that a row of empty cells stands for no missing sample."""
    if axis is None or len(grid.values) < 3:
        return bool(grid.labels) and len(grid.kinds) > len(grid.labels)
    steps = np.abs(np.diff(grid.values[:, axis] / 2))
    return grid.kinds[axis] != Kind.NUMBER or bool(steps.max() / 1.5 < steps.min())


def _first_row_counts(data: list[Row], values: Floats) -> bool:
    """Whether the first row may be the `0` or `0,1,2` with which pandas heads unnamed columns."""
    counts = all(cell.strip() == str(index) for index, cell in enumerate(data[0][1]))
    is_whole = len(data) > 1 and len(data[0][1]) >= len(data[1][1])
    return counts and is_whole and (values.shape[1] == 1 or not rises_evenly(values[:, 0]))


def _column_kinds(values: Floats, sample: list[Row], names: tuple[str, ...]) -> str:
    """A column with even one number is a column of numbers, so that its faults are reported."""
    kinds = [Kind.NUMBER] * values.shape[1]
    for column in np.flatnonzero(np.isnan(values).all(axis=0)).tolist():
        ranked = (Kind.NUMBER, Kind.TEXT, Kind.MOMENT, Kind.BROKEN, Kind.EMPTY)
        kind = min((kind_of(cell_at(cells, column)) for _, cells in sample), key=ranked.index)
        kinds[column] = Kind.NUMBER if kind == Kind.BROKEN else kind
        # Instruments write their settings as unnamed keys and values beside the first rows.
        pair = slice(column, column + 2)
        is_unnamed = Kind.TEXT not in map(kind_of, names[pair][1:])
        if kind == Kind.TEXT and is_unnamed and not "".join(sample[-1][1][pair]).strip():
            kinds[pair] = [Kind.TEXT] * len(kinds[pair])
    return "".join(kinds)
