"""Reports as tables: in Jupyter, in print, in the command, and as rows for pandas."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from shutil import get_terminal_size
from textwrap import fill

from .public import Public

WIDEST = 100
EXACT_BELOW = 10**9
WHOLE_BITS = 2048
NUMBERED = ("atom", "classical atom", "step", "start", "top")  # these name things, and count none


def line_width() -> int:
    return min(get_terminal_size((WIDEST, 0)).columns, WIDEST)


class Tabular(Public):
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
        notes = "\n".join(fill(note, line_width()) for note in self.notes())
        return "\n\n".join(
            filter(None, [facts_text(self.facts()), rows_text(self.records()), notes])
        )

    def _repr_html_(self) -> str:
        facts = [
            _row("th", [name]) + _row("td", _cells(name, [value]), ' style="text-align: left"')
            for name, value in self.facts().items()
        ]
        tables = [facts]
        if rows := self.records():
            columns = [_cells(name, [row[name] for row in rows]) for name in rows[0]]
            tables.append(
                [_row("th", [*rows[0]]), *(_row("td", row) for row in zip(*columns, strict=True))]
            )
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


def format_value(value: object, exact_below: int = EXACT_BELOW) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        rounded = f"{value:.2e}".replace("e+0", "e").replace("e+", "e")
        return f"{value:,}" if abs(value) < exact_below else rounded
    if isinstance(value, float | complex):
        return f"{value:.4g}"
    return "" if value is None else str(value)


def format_register_value(value: int) -> str:
    """A wide register's value is cut short, as Python refuses to write over 4,300 digits."""
    if value.bit_length() <= WHOLE_BITS:
        return str(value)
    digits = f"{value:x}"
    return f"0x{digits[:8]}...{digits[-8:]} ({value.bit_length():,} bits)"


def unused_name(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def facts_text(facts: Mapping[str, object]) -> str:
    """One line a fact, which suits grep, unless a terminal is too narrow for it."""
    width = max(map(len, facts), default=0)
    lines = [f"{name:{width}}  {_cells(name, [value])[0]}" for name, value in facts.items()]
    if (most := line_width()) < WIDEST:
        lines = [fill(line, most, subsequent_indent=" " * (width + 2)) for line in lines]
    return "\n".join(lines)


def rows_text(rows: Sequence[Mapping[str, object]]) -> str:
    """Aligned columns. To fit the width, headings are stacked, then large counts are rounded, and
    then the last columns go in a table below."""
    if not rows:
        return ""
    for stack, exact_below, gap in (
        (False, EXACT_BELOW, 2),
        (True, EXACT_BELOW, 2),
        (True, 10**7, 2),
        (True, 10**6, 2),
        (True, 10**6, 1),
    ):
        columns = [
            _column(name, [row[name] for row in rows], stack, exact_below) for name in rows[0]
        ]
        if _width(columns, gap) <= line_width():
            return _table(columns, gap)
    first, *others = columns
    tables = [[first]]
    for column in others:
        if tables[-1][1:] and _width([*tables[-1], column], 2) > line_width():
            tables.append([first])
        tables[-1].append(column)
    return "\n\n".join(_table(table, 2) for table in tables)


def _cells(name: str, values: Sequence[object], exact_below: int = EXACT_BELOW) -> list[str]:
    """If one count must be rounded, all of more than three digits are, so that they compare."""
    if name in NUMBERED:
        return ["" if value is None else str(value) for value in values]
    if any(isinstance(value, int) and abs(value) >= exact_below for value in values):
        exact_below = 1000
    return [format_value(value, exact_below) for value in values]


def _column(name: str, values: Sequence[object], stack: bool, exact_below: int) -> list[str]:
    heading, cells = (
        name.rpartition(" ")[::2] if stack else (name,),
        _cells(name, values, exact_below),
    )
    width = max(map(len, [*heading, *cells]))
    is_text = isinstance(values[0], str) and not values[0].endswith("%")
    align = str.ljust if is_text else str.rjust
    return [align(cell, width) for cell in (*heading, "-" * width, *cells)]


def _width(columns: Sequence[list[str]], gap: int) -> int:
    return sum(len(column[0]) + gap for column in columns) - gap


def _table(columns: Sequence[list[str]], gap: int) -> str:
    lines = ((" " * gap).join(line).rstrip() for line in zip(*columns, strict=True))
    return "\n".join(filter(None, lines))


def _row(tag: str, values: Sequence[object], style: str = "") -> str:
    return "".join(f"<{tag}{style}>{escape(format_value(value))}</{tag}>" for value in values)
