"""Reading delimited text into a grid of numbers."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...._shared.checks import Floats, Integers, Numbers, choice
from ..grid import Grid, real_cells
from ..inputs import MAX_SAMPLES, check_cells, check_samples
from ..lookup import Headings, find_lines
from ..notes import describe
from ..ramps import is_nearly_even, rises
from .accounting import account_for_lines, check_one_sweep, settle_odd_rows
from .cells import Kind, are_readings, cell_at, kind_of, value_of
from .dialect import Row, find_delimiter, split
from .heading import Body, find_body, read_header, read_headings
from .hints import find_hints, hinting, other_tables
from .labels import as_words, find_labels, with_names_as_words
from .marks import MARKS, Mark, find_mark
from .strays import find_axis, find_strays
from .table import Table, split_rows
from .text import Line, Text


def read_table(text: Text, decimal: str | None, wanted: Sequence[str] = ()) -> Table:
    """Read the numbers. The columns that are `wanted` are read whole, whatever stands beside."""
    given = None if decimal is None else MARKS[choice(decimal, "--decimal", MARKS)]
    sample = text.sample()
    declared = text.declared_delimiter()
    delimiter, notes = (declared, []) if declared else find_delimiter(sample, given)
    hints = find_hints(text, sample, delimiter)
    with hinting(hints, text, delimiter):
        table = _read(text, sample, delimiter, given, wanted, hints + notes)
    return replace(table, hints=hints, notes=table.notes + other_tables(table, sample))


def _read(
    text: Text,
    sample: list[Line],
    delimiter: str,
    given: str | None,
    wanted: Sequence[str],
    notes: list[str],
) -> Table:
    chosen = text.chosen
    data = with_names_as_words([(at, split(line, delimiter)) for at, line in sample])
    start = find_body(data, delimiter, chosen).start
    worded, doubtful = find_labels([row for row in data if row[0] >= start])
    body = find_body([*as_words(data, worded)], delimiter, chosen)
    check_cells(b"" if chosen.ranges else text.data, body.width, delimiter)
    data = [row for row in data if row[0] >= body.start]
    header, remarks = read_header(text, sample, body, delimiter)
    rows, top = list(header.values()), min(header, default=body.start)
    headings = read_headings(text, sample, body, delimiter)
    asked = _asked_columns(wanted, rows[0] if rows else [""] * body.width, headings)
    worded = [column for column in worded if column not in asked]
    data = [*as_words(data, worded)]
    mark = Mark(given) if given else find_mark(text, delimiter, data, asked)
    notes = [*text.notes, *notes, *remarks, *mark.notes]

    is_lenient = bool(wanted) and delimiter != " "
    numbers, lines, faults = _parse(
        as_words(split_rows(text, delimiter, body.start), worded), body, mark.sign, is_lenient
    )
    values = numbers.real
    has_integers = any(cell.strip(" -").isdigit() for _, cells in data[1:] for cell in cells)
    is_long = body.width > 2 or (body.width == 2 and len(values) > 8)
    stands_out = is_long and len(data) > 1 and not has_integers and not chosen.ranges
    counts = _first_row_counts(data, values)
    if not header and (counts or (stands_out and all(map(str.isdigit, data[0][1])))):
        if counts and stands_out:
            rows, data = [data[0][1]], data[1:]
            numbers, values, lines = numbers[1:], values[1:], lines[1:]
        else:
            skip = chosen.without([], top + 1)
            notes += [f"read line {top} as data; if it is a header, give {skip}"]

    names = tuple(rows[0]) if rows else ()
    axis = find_axis(values, data, names)
    body_rows = as_words(split_rows(text, delimiter, lines[0]), worded)
    strays = find_strays(values, lines, body_rows, data, axis, body.needed)
    kept = slice(0, len(lines)) if chosen.is_closed() else strays.data
    numbers, values, lines = numbers[kept], values[kept], lines[kept]
    data = [row for row in data if lines[0] <= row[0] <= lines[-1]]

    kinds = _column_kinds(values, data, names, axis)
    if axis is not None and kinds[axis] == Kind.TEXT and len(values) > len(kinds):
        kinds = kinds[:axis] + Kind.MOMENT + kinds[axis + 1 :]
    if doubtful and not wanted:
        notes.append(
            f"read {describe('column', doubtful, names)} as complex numbers; "
            "if they are labels, choose the signals with --column"
        )
    is_labelled = kinds[0] == Kind.TEXT and kinds.count(Kind.NUMBER) > 1
    labelled = islice(split_rows(text, delimiter, lines[0]), len(lines) if is_labelled else 0)
    labels = tuple(cells[0].strip() for _, cells in labelled)
    grid = Grid(real_cells(numbers), names, labels, kinds, headings)
    top = min(header, default=lines[0])
    table = Table(grid, numbers, text, delimiter, mark, top, lines, rows, notes)
    if body.width == 1 and header and top not in dict(sample):
        table = replace(table, header=[], comment=names[0])
    notes += settle_odd_rows(table, strays.roles[kept], axis, bool(wanted))
    notes += account_for_lines(table, faults, axis)
    notes += check_one_sweep(table, axis, bool(wanted))
    return table


def tell_mark(text: Text, wanted: Sequence[str]) -> Mark:
    """Find only the decimal mark, in a text whose delimiter is known."""
    sample, delimiter = text.sample(), text.delimiter or ";"
    data = [(at, split(line, delimiter)) for at, line in sample]
    body = find_body(data, delimiter, text.chosen)
    header, _ = read_header(text, sample, body, delimiter)
    names = next(iter(header.values()), [""] * body.width)
    asked = _asked_columns(wanted, names, read_headings(text, sample, body, delimiter))
    return find_mark(text, delimiter, [row for row in data if row[0] >= body.start], asked)


def _asked_columns(wanted: Sequence[str], names: list[str], headings: Headings) -> list[int]:
    try:
        return find_lines(wanted, "column", names, headings)
    except ValueError:
        return []  # rows may be meant, and a wrong name is reported when the signals are chosen


def _parse(
    rows: Iterator[Row], body: Body, mark: str, is_lenient: bool
) -> tuple[Numbers, Integers, dict[int, str]]:
    """Return the cells' values, NaN for none, each row's line, and the faults of ragged lines.

    If `is_lenient`, a line may be ragged as long as it is clear which cell is in which column.
    """
    values, lines, faults = array("d"), array("q"), {}
    places, imaginary = array("q"), array("d")  # of the cells that are written as complex
    short: list[int] = []  # the lines since the last whole row
    for line, cells in rows:
        lines.append(line)
        if len(cells) < body.needed:
            short.append(line)
        elif short:
            short = []
        if len(cells) != body.width:
            extra = [cell for cell in cells[body.width :] if cell.strip()]
            is_remark = is_lenient and Kind.NUMBER not in map(kind_of, extra)
            if short or (extra and not is_remark):
                faults[line] = f"has {len(cells)} cell(s) where other rows have {body.width}"
            cells = (cells + [""] * body.width)[: body.width]
        row: list[Any] = [value_of(cell, mark) for cell in cells]
        try:
            values.fromlist(row)
        except TypeError:
            for value in row:
                if isinstance(value, complex):
                    places.append(len(values))
                    imaginary.append(value.imag)
                values.append(value.real)
        if len(values) > MAX_SAMPLES:
            check_samples([len(values)])
    if is_lenient and len(short) > 1:  # a column has ended; one short line is a file cut short
        for line in short:
            del faults[line]
    real = np.frombuffer(values).reshape(-1, body.width)
    numbers = _with_imaginary(real, np.array(places), np.array(imaginary)) if places else real
    return numbers, np.frombuffer(lines, np.int64), faults


def _with_imaginary(real: Floats, places: Integers, imaginary: Floats) -> Numbers:
    numbers, is_complex = real.astype(complex), np.zeros(real.shape, bool)
    numbers.imag.flat[places] = imaginary
    is_complex.flat[places] = True
    # With no other complex numbers around it, `2j` is a label or a slip of the finger.
    is_shown = (is_complex & (real != 0)).any(axis=0) | (is_complex.mean(axis=0) > 0.5)
    numbers[is_complex & ~is_shown] = np.nan
    return numbers


def _first_row_counts(data: list[Row], values: Floats) -> bool:
    """Whether the first row may be the `0` or `0,1,2` with which pandas heads unnamed columns."""
    counts = all(cell.strip() == str(index) for index, cell in enumerate(data[0][1]))
    is_whole = len(data) > 1 and len(data[0][1]) >= len(data[1][1])
    is_ramp = rises(values[:, 0]) and is_nearly_even(values[:, 0])
    return counts and is_whole and (values.shape[1] == 1 or not is_ramp)


def _column_kinds(
    values: Floats, sample: list[Row], names: tuple[str, ...], axis: int | None
) -> str:
    """A column with even one number is a column of numbers, so that its faults are reported."""
    kinds = [Kind.NUMBER] * values.shape[1]
    for column in np.flatnonzero(np.isnan(values).all(axis=0)).tolist():
        ranked = (Kind.NUMBER, Kind.TEXT, Kind.MOMENT, Kind.BROKEN, Kind.EMPTY)
        texts = [cell_at(cells, column) for _, cells in sample]
        found = (Kind.TEXT if re.fullmatch(r"\d+[ij]", cell) else kind_of(cell) for cell in texts)
        kind = min(found, key=ranked.index)
        if kind == Kind.TEXT and column not in (0, axis) and are_readings(texts):
            kind = Kind.BROKEN
        kinds[column] = Kind.NUMBER if kind == Kind.BROKEN else kind
        # Instruments write their settings as unnamed keys and values beside the first rows.
        pair = slice(column, column + 2)
        is_unnamed = Kind.TEXT not in map(kind_of, names[pair][1:])
        if kind == Kind.TEXT and is_unnamed and not "".join(sample[-1][1][pair]).strip():
            kinds[pair] = [Kind.TEXT] * len(kinds[pair])
    return "".join(kinds)
