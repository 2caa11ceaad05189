"""Spreadsheet workbooks. A sheet becomes text, so that the rules for tables apply to it."""

import csv
import io
import zipfile
from typing import TYPE_CHECKING, BinaryIO

from .._checks import TooLargeError
from .inputs import check_samples, check_text_size, decoding
from .lookup import find_line
from .notes import left_out, listing, quoted
from .tables.cells import Kind, kind_of
from .tables.lines import Lines
from .tables.table import Table, read_table
from .tables.text import Text

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

_KIND = "an Excel or OpenDocument workbook"


def read_workbook(
    file: BinaryIO, wanted: str | None, flag: str, lines: Lines, decimal: str | None
) -> Table:
    """Read one sheet; `flag` is the option that chooses among several."""
    from python_calamine import CalamineWorkbook

    with decoding(_KIND):
        check_text_size(_unpacked_size(file))
        book = CalamineWorkbook.from_filelike(file)
    names = tuple(book.sheet_names)
    if wanted is None:
        chosen, reason = _only_sheet_of_numbers(book, flag), "no numbers there"
    else:
        # A sheet is often named by a number, such as a year or a run, so the name comes first.
        is_name = wanted in names
        chosen = names.index(wanted) if is_name else find_line(wanted, "sheet", names, flag)
        reason = f"not chosen by {flag}"
    notes = left_out("sheet", set(range(len(names))) - {chosen}, names, reason)

    sheet = _load(book, chosen)
    rows = sheet.to_python()
    # A stored 1.234 is never a thousand, whatever the cells of text suggest.
    if any(isinstance(cell, float) and not cell.is_integer() for row in rows for cell in row):
        decimal = decimal or "point"
    mark, delimiter = (",", ";") if decimal == "comma" else (".", ",")
    data = io.BytesIO()
    data.write(b"\n" * (sheet.start or (0, 0))[0])  # so that lines are numbered as the rows are
    stream = io.TextIOWrapper(data, "utf-8", newline="", write_through=True)
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    for row in rows:
        writer.writerow([_spell(cell, mark) for cell in row])
        check_text_size(data.tell())
    return read_table(Text(data.getvalue(), "utf-8", lines, tuple(notes), delimiter), decimal)


def _unpacked_size(file: BinaryIO) -> int:
    size = file.seek(0, io.SEEK_END)
    if zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            size = max(size, sum(entry.file_size for entry in archive.infolist()))
    file.seek(0)
    return size


def _load(book: "CalamineWorkbook", index: int) -> "CalamineSheet":
    from python_calamine import CalamineError

    with decoding(_KIND):
        try:
            sheet = book.get_sheet_by_index(index)
        except CalamineError as error:
            # The library refuses before it allocates, a little below our own limit.
            if "limit exceeded" not in str(error):
                raise
            raise TooLargeError(
                f"the sheet {quoted(book.sheet_names[index])} is past the limit of 100,000,000 "
                "cells, counting the empty ones between those in use; split it, or clear far cells"
            ) from None
    check_samples((sheet.height, sheet.width))
    return sheet


def _only_sheet_of_numbers(book: "CalamineWorkbook", flag: str) -> int:
    names = book.sheet_names
    if len(names) == 1:
        return 0
    found = [at for at in range(len(names)) if _holds_numbers(_load(book, at))]
    if not found:
        raise ValueError("none of its sheets holds numbers")
    if len(found) > 1:
        options = listing([quoted(names[at]) for at in found])
        raise ValueError(f"several sheets hold numbers; choose with {flag} among {options}")
    return found[0]


def _holds_numbers(sheet: "CalamineSheet") -> bool:
    cells = (cell for row in sheet.to_python() for cell in row)
    return any(kind_of(str(cell)) == Kind.NUMBER for cell in cells)


def _spell(cell: object, mark: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", mark)
    return " ".join(str(cell).splitlines())
