"""Reading a dictionary from a file, and telling which way its atoms run."""

from collections.abc import Callable

import numpy as np

from ..._shared.checks import Floats, choice
from .arrays import read_array
from .axes import named_axes
from .inputs import open_input
from .notes import describe, left_out
from .read import TABLE_KINDS, check_flags, read_any_table
from .selection import TIME, other_columns
from .tables.cells import Kind
from .tables.faults import checked_numbers
from .tables.table import Table

_PREFIX = "--dictionary-"


def read_matrix(
    path: str,
    *,
    variable: str | None = None,
    sheet: str | None = None,
    lines: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    tell: Callable[[str], None] = lambda note: None,
) -> Floats:
    """Read a matrix as it is stored, without its names and times, and `tell` each note."""
    with open_input(path) as (file, kind):
        check_flags(kind, _PREFIX, variable, sheet, lines)
        if kind in TABLE_KINDS:
            table = read_any_table(file, kind, _PREFIX, sheet, lines, decimal, encoding)
            rows, columns, notes = _atom_cells(table)
            matrix, notes = checked_numbers(table, np.array(rows), columns), table.notes + notes
        elif kind in ("npy", "npz", "mat"):
            array = read_array(file, kind, variable, f"{_PREFIX}variable")
            matrix, notes = array.matrix, array.notes
        else:
            raise ValueError("a dictionary must be a table or an .npy, .npz or .mat file")
    for note in notes:
        tell(note)
    return matrix


def _atom_cells(table: Table) -> tuple[list[int], list[int], list[str]]:
    """Return the rows and columns that hold atoms, and notes on the others."""
    grid = table.grid
    columns, notes = _without_axes("column", grid.sample_columns(), grid.header, grid.values.T)
    every_row = list(range(len(grid.values)))
    rows, remarks = _without_axes("row", every_row, grid.labels, grid.values[:, columns])
    notes += remarks + other_columns(grid, set(columns), by_rows=True)
    if table.top < table.lines[0]:
        notes += left_out("line", [table.top - 1], (), "it holds names")
    if grid.kinds[0] == Kind.TEXT:
        notes += left_out("column", [0], grid.header, "it holds names")
    notes += left_out("row", set(range(len(grid.values))) - set(rows), grid.labels, TIME)
    return rows, columns, notes


def _without_axes(
    word: str, positions: list[int], names: tuple[str, ...], lines: Floats
) -> tuple[list[int], list[str]]:
    """Drop what is named as an axis. A ramp under another name, or none, is an atom."""
    axes = named_axes(lines, names, [at for at in positions if names and names[at]])
    notes = [
        f"{describe(word, [at], names)} was read as numbers of the dictionary; "
        "if it is an axis, name it 'time' or 'index'"
        for at in sorted(axes.doubtful)
    ]
    return [at for at in positions if at not in axes.found] or positions, notes


def orient_dictionary(matrix: Floats, length: int, atoms: str | None) -> Floats:
    """Return the matrix with an atom of `length` samples in each column."""
    height, width = matrix.shape
    sizes = {"columns": height, "rows": width}
    if atoms is not None:
        choice(atoms, "--atoms", ("rows", "columns"))
    fitting = [way for way, size in sizes.items() if size == length]
    if not fitting:
        raise ValueError(
            f"the dictionary is {height} x {width}, but a signal of {length} samples needs "
            f"{length} x m or m x {length}; cut the signal to the atoms' length with --frame"
        )
    if atoms is not None and atoms not in fitting:
        raise ValueError(
            f"the {atoms} of the {height} x {width} dictionary have {sizes[atoms]} samples and "
            f"the signal has {length}; give --atoms {fitting[0]} or --frame {sizes[atoms]}"
        )
    if atoms is None and height == width and not _is_symmetric(matrix):
        raise ValueError(
            f"the dictionary is square ({height} x {width}), so its atoms could run either way; "
            "give --atoms rows or --atoms columns"
        )
    return np.ascontiguousarray(matrix if (atoms or fitting[0]) == "columns" else matrix.T)


def _is_symmetric(matrix: Floats) -> bool:
    return np.allclose(matrix, matrix.T, rtol=0, atol=1e-12 * np.abs(matrix).max())
