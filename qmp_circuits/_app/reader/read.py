"""Reading signals from a file of any supported format."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from ..._shared.checks import choice
from .arrays import ArrayForm, read_array, read_vectors
from .formats import suffix_of
from .grid import Grid
from .images import read_image
from .inputs import open_input
from .notes import describe
from .selection import select
from .sound.audio import read_audio
from .source import Form, Source
from .tables.faults import checked_numbers
from .tables.form import TableForm
from .tables.hints import hinting
from .tables.lines import Lines
from .tables.reader import read_table
from .tables.table import Table
from .tables.text import read_text
from .workbooks import read_workbook

TABLE_KINDS = ("text", "workbook")


def read_signals(
    path: str,
    *,
    column: Sequence[str] = (),
    variable: str | Sequence[str] | None = None,
    sheet: str | None = None,
    lines: str | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    lengths: Collection[int] = (),
) -> Source:
    """Read the signals in a file, or in standard input if `path` is "-".

    The keywords are the command's flags (`layout` is --signals). `lengths` are the signal lengths
    that the dictionary fits; they settle whether a bare matrix holds rows or columns.
    """
    if layout is not None:
        choice(layout, "--signals", ("rows", "columns"))
    variables = [variable] if isinstance(variable, str) else list(dict.fromkeys(variable or ()))
    variable = variables[0] if variables else None
    with open_input(path) as (file, kind):
        check_flags(kind, "--", variable, sheet, lines)
        if len(variables) > 1:
            if column or layout:
                raise ValueError("--column and --signals apply to one variable, not to several")
            return read_vectors(file, kind, variables)
        if kind == "sound":
            return read_audio(file, column)
        if kind == "picture":
            if column:
                raise ValueError("--column does not apply to a picture")
            return read_image(file)

        form: Form
        if kind in TABLE_KINDS:
            table = read_any_table(file, kind, "--", sheet, lines, decimal, encoding, column)
            with hinting(table.hints, table.text, table.delimiter):
                chosen = select(table.grid, column, layout, lengths)
                if column and not chosen.by_rows:
                    table = table.ending_with(chosen.columns)
                    chosen = replace(chosen, rows=chosen.rows[: len(table.lines)])
                values = checked_numbers(table, chosen.rows, chosen.columns, not chosen.by_rows)
            notes, place = table.notes, describe("line", table.lines[chosen.rows] - 1)
            form = TableForm(table, chosen, suffix_of(path) if kind == "text" else ".csv")
        else:
            array = read_array(file, kind, variable, "--variable")
            if len(array.shape) == 1 or (len(array.matrix) == 1 and layout != "columns"):
                # A vector is one signal, and far quicker to handle as a single column.
                array, layout = replace(array, matrix=array.matrix.T), None
            chosen = select(Grid.plain(array.matrix), column, layout, lengths)
            values, notes = array.matrix[chosen.rows[:, None], chosen.columns], array.notes
            form = ArrayForm(array, chosen)
            place = "" if kind == "npy" else f"variable {array.variable!r}"
    signals = np.ascontiguousarray(values if chosen.by_rows else values.T)
    return Source(signals, False, chosen.names, (*notes, *chosen.notes), form, place)


def check_flags(
    kind: str, prefix: str, variable: str | None, sheet: str | None, lines: str | None
) -> None:
    """Refuse a flag that would be ignored. `prefix` is `--`, or `--dictionary-`."""
    if variable is not None and kind not in ("npz", "mat"):
        raise ValueError(f"{prefix}variable applies only to .npz and .mat files")
    if sheet is not None and kind != "workbook":
        raise ValueError(f"{prefix}sheet applies only to workbooks")
    if lines is not None and kind not in TABLE_KINDS:
        raise ValueError(f"{prefix}lines applies only to text and workbooks")


def read_any_table(
    file: BinaryIO,
    kind: str,
    prefix: str,
    sheet: str | None,
    lines: str | None,
    decimal: str | None,
    encoding: str | None,
    wanted: Sequence[str] = (),
) -> Table:
    chosen = Lines.parse(lines, f"{prefix}lines")
    if kind == "workbook":
        return read_workbook(file, sheet, f"{prefix}sheet", chosen, decimal, wanted)
    return read_table(read_text(file, encoding, chosen), decimal, wanted)
