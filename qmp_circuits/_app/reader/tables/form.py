"""Writing values back into the form of the table that they came from."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

from ...._shared.checks import Floats
from ..selection import Choice
from .cells import as_text
from .table import Table

TEXT_SUFFIXES = {".csv": ",", ".tsv": "\t", ".txt": " ", ".dat": " "}


@dataclass(frozen=True)
class TableForm:
    table: Table
    selection: Choice
    suffix: str

    def writes(self, suffix: str) -> bool:
        return suffix in TEXT_SUFFIXES or suffix == self.suffix

    def arrange(self, values: Floats) -> Floats:
        return values[0] if len(values) == 1 else self._as_stored(values)

    def write(self, values: Floats, file: BinaryIO, suffix: str) -> None:
        rows = self._rows(values)
        if self.selection.passed_over and not self.selection.by_rows:
            dropped = self.selection.passed_over
            rows = ([cell for at, cell in enumerate(row) if at not in dropped] for row in rows)
        text, comment = self.table.text, self.table.comment
        write_rows(rows, file, self._delimiter(suffix), text.encoding, text.line_end(), comment)

    def _delimiter(self, suffix: str) -> str:
        """The table's own delimiter, unless a new suffix promises another."""
        table = self.table
        is_free = suffix != self.suffix or len(table.grid.kinds) == 1
        if is_free and suffix == ".tsv":
            return "\t"
        if is_free and suffix == ".csv" and table.delimiter not in ",;":
            return "," if table.mark.sign == "." else ";"
        return table.delimiter

    def _as_stored(self, values: Floats) -> Floats:
        return values if self.selection.by_rows else values.T

    def _rows(self, values: Floats) -> Iterator[list[str]]:
        """The table's own rows, so that times and labels keep their spelling, with new samples."""
        table, selection = self.table, self.selection
        for names in table.header:
            yield [as_text(name) for name in names]
        stored = self._as_stored(values)
        place = {row: at for at, row in enumerate(selection.rows)} if selection.by_rows else None
        for row, (_, cells) in enumerate(table.rows()):
            if place is not None and row in selection.passed_over:
                continue
            at = row if place is None else place.get(row)
            samples = [] if at is None else stored[at].tolist()
            new = dict(zip(selection.columns, samples, strict=at is not None))
            yield [
                _spelt(new[column], table.mark.sign) if column in new else as_text(cell)
                for column, cell in enumerate(cells)
            ]


def _spelt(value: complex, mark: str) -> str:
    return repr(value).strip("()").replace(".", mark)  # MATLAB reads no brackets


def write_rows(
    rows: Iterable[Iterable[object]],
    file: BinaryIO,
    delimiter: str,
    encoding: str = "utf-8",
    line_end: str = "\n",
    comment: str = "",
) -> None:
    stream = io.TextIOWrapper(file, encoding, newline="")
    try:
        if comment:
            stream.write(f"# {comment}{line_end}")
        csv.writer(stream, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    finally:
        stream.detach()  # flushes, and leaves the file open for its owner
