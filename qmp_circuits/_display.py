"""Reports as tables: in Jupyter, in print, in the command, and as rows for pandas."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from textwrap import fill

WIDTH = 100


class Tabular:
    def facts(self) -> dict[str, object]:
        """Named values that describe the whole."""
        return {}

    def records(self) -> list[dict[str, object]]:
        """One mapping of column to value for each line of detail."""
        return []

    def notes(self) -> list[str]:
        """What to know in reading it."""
        return []

    def rows(self) -> list[dict[str, object]]:
        """The table as records for `pandas.DataFrame`. A report with no table is one record."""
        return [dict(row) for row in self.records()] or [self.facts()]

    def __str__(self) -> str:
        notes = "\n".join(fill(note, WIDTH) for note in self.notes())
        return "\n\n".join(
            filter(None, [facts_text(self.facts()), rows_text(self.records()), notes])
        )

    def _repr_html_(self) -> str:
        facts = [
            _row("th", [name]) + _row("td", [value], ' style="text-align: left"')
            for name, value in self.facts().items()
        ]
        tables = [facts]
        if rows := self.records():
            tables.append([_row("th", [*rows[0]]), *(_row("td", [*row.values()]) for row in rows)])
        return "".join(
            "<table>" + "".join(f"<tr>{line}</tr>" for line in table) + "</table>"
            for table in tables
        ) + "".join(f"<p>{escape(note)}</p>" for note in self.notes())


@dataclass(frozen=True)
class Report(Tabular):
    """A report that is nothing but its facts, its table and its notes."""

    about: dict[str, object]
    table: list[dict[str, object]]
    remarks: Sequence[str] = ()

    def facts(self) -> dict[str, object]:
        return self.about

    def records(self) -> list[dict[str, object]]:
        return self.table

    def notes(self) -> list[str]:
        return list(self.remarks)


def format_value(value: object, exact_below: int = 10**9) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        rounded = f"{value:.2e}".replace("e+0", "e").replace("e+", "e")
        return f"{value:,}" if abs(value) < exact_below else rounded
    if isinstance(value, float | complex):
        return f"{value:.4g}"
    return "" if value is None else str(value)


def facts_text(facts: Mapping[str, object]) -> str:
    """One line a fact, which suits grep."""
    width = max(map(len, facts), default=0)
    return "\n".join(f"{name:{width}}  {format_value(value)}" for name, value in facts.items())


def rows_text(rows: Sequence[Mapping[str, object]]) -> str:
    """Aligned columns. To fit the width, headings are stacked and then large counts are rounded."""
    text = ""
    for layout in ((False, 10**9, 2), (True, 10**9, 2), (True, 10**6, 2), (True, 10**6, 1)):
        lines = list(_lines(rows, *layout)) if rows else []
        text = "\n".join(lines)
        if max(map(len, lines), default=0) <= WIDTH:
            break
    return text


def _lines(
    rows: Sequence[Mapping[str, object]], stack: bool, exact_below: int, gap: int
) -> Iterator[str]:
    columns = []
    for name in rows[0]:
        heading = name.rpartition(" ")[::2] if stack else (name,)
        cells = [format_value(row[name], exact_below) for row in rows]
        width = max(map(len, [*heading, *cells]))
        align = str.ljust if isinstance(rows[0][name], str) else str.rjust
        columns.append([align(cell, width) for cell in (*heading, "-" * width, *cells)])
    return filter(None, ((" " * gap).join(line).rstrip() for line in zip(*columns, strict=True)))


def _row(tag: str, values: list[object], style: str = "") -> str:
    return "".join(f"<{tag}{style}>{escape(format_value(value))}</{tag}>" for value in values)
