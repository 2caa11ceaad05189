"""Spreadsheet workbooks. A sheet becomes text, so that the rules for tables apply to it."""

import csv
import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import BinaryIO

from .inputs import check_text_size
from .lookup import find_line
from .notes import left_out, listing, quoted
from .sheets import Sheet, load_sheets
from .tables.cells import Kind, kind_of
from .tables.lines import Lines
from .tables.marks import Mark
from .tables.reader import read_table, tell_mark
from .tables.table import Table
from .tables.text import Text


def read_workbook(
    file: BinaryIO,
    wanted: str | None,
    flag: str,
    lines: Lines,
    decimal: str | None,
    columns: Sequence[str] = (),
) -> Table:
    """Read one sheet; `flag` is the option that chooses among several."""
    names, sheets = load_sheets(file, wanted, flag)
    if wanted is None:
        chosen, reason = _only_sheet_of_numbers(names, sheets, flag), "no numbers there"
    else:
        # A sheet is often named by a number, such as a year or a run, so the name comes first.
        is_name = wanted in names
        chosen = names.index(wanted) if is_name else find_line(wanted, "sheet", names, flag)
        reason = f"not chosen by {flag}"
    notes = left_out("sheet", set(range(len(names))) - {chosen}, names, reason)

    sheet, mark = sheets[chosen], Mark(".")
    if decimal is None and _has_marked_text(sheet):
        # A stored number has no decimal mark, so it says nothing of the numbers typed as text.
        mark = tell_mark(_as_text(sheet, lines, ";", _without_mark), columns)
    decimal = decimal or ("comma" if mark.sign == "," else "point")
    sign, delimiter = (",", ";") if decimal == "comma" else (".", ",")
    text = _as_text(sheet, lines, delimiter, lambda value: _digits(value).replace(".", sign))
    table = read_table(replace(text, notes=(*notes, *mark.notes)), decimal, columns)
    return replace(table, mark=replace(table.mark, doubts=mark.doubts))


def _only_sheet_of_numbers(names: list[str], sheets: dict[int, Sheet], flag: str) -> int:
    if len(names) == 1:
        return 0
    found = [at for at, sheet in sheets.items() if _holds_numbers(sheet)]
    if not found:
        raise ValueError("none of its sheets holds numbers")
    if len(found) > 1:
        options = listing([quoted(names[at]) for at in found])
        raise ValueError(f"several sheets hold numbers; choose with {flag} among {options}")
    return found[0]


def _holds_numbers(sheet: Sheet) -> bool:
    return any(
        kind_of(str(cell)) == Kind.NUMBER for row in sheet.rows() for cell in row if cell != ""
    )


def _has_marked_text(sheet: Sheet) -> bool:
    texts = (cell for row in sheet.rows() for cell in row if isinstance(cell, str))
    return any(("," in cell or "." in cell) and kind_of(cell) == Kind.NUMBER for cell in texts)


def _as_text(sheet: Sheet, lines: Lines, delimiter: str, spell: Callable[[float], str]) -> Text:
    data = io.BytesIO()
    data.write(b"\n" * sheet.top)  # so that lines are numbered as the rows are
    stream = io.TextIOWrapper(data, "utf-8", newline="", write_through=True)
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    for row in sheet.rows():
        writer.writerow([spell(cell) if isinstance(cell, float) else _line(cell) for cell in row])
        check_text_size(data.tell())
    return Text(data.getvalue(), "utf-8", lines, delimiter=delimiter)


def _digits(value: float) -> str:
    return repr(value).removesuffix(".0")


def _without_mark(value: float) -> str:
    return "1e0" if "." in _digits(value) else _digits(value)


def _line(cell: object) -> str:
    return " ".join(str(cell).splitlines())
