"""Naming forms that are not read, since they explain a strange result or a refusal."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

from ..notes import quoted
from .cells import Kind, kind_of
from .dialect import split
from .table import Table
from .text import Line, Text

_WRAPPED = re.compile(r"\w\+\+ ?\((\w)\.\.\1\)")  # JCAMP-DX's X++(Y..Y) and X++(R..R)
# A space on both sides of the sign is read as one number.
_PARTED = re.compile(r"[\d.](?! [-+] \S)( +[-+] *|[-+] +)[\d.][\d.,]*([eE][-+]?\d+)?[ijIJ]\b")
_ROW = re.compile(r'[\s,;|"]*[-+\u2212]?[.,]?\d')
_FEWEST_ROWS, _TABLES_LISTED = 3, 4


def find_hints(text: Text, sample: Sequence[Line], delimiter: str) -> list[str]:
    hints = []
    for at, line in [*text.comments(before=sample[0][0]), *sample] if sample else []:
        if form := _WRAPPED.search(line):
            hints.append(
                f"{form[0]} on line {at} wraps one trace over many lines, so the columns are not "
                "separate signals; save the trace with one sample on each line"
            )
            break
    for at, line in sample if delimiter == " " else []:
        if _PARTED.search(line):
            hints.append(
                f"lines such as {at} ({quoted(line)}) may be complex numbers written with a space, "
                "which parts them into columns; if so, write them as 1+2j"
            )
            break
    return hints


@contextmanager
def hinting(hints: Sequence[str], text: Text, delimiter: str) -> Iterator[None]:
    """Add the likely causes to a refusal."""
    try:
        yield
    except ValueError as refusal:
        if type(refusal) is not ValueError:  # a limit on size is its own cause
            raise
        causes = [*hints, *_tables(text, delimiter, str(refusal))]
        refusal.args = ("; also, ".join([str(refusal), *causes]),)
        raise


def other_tables(table: Table, sample: Sequence[Line]) -> list[str]:
    """A note, if the lines left out as titles or as a footer hold a table too."""
    outside = (line for at, line in sample if not table.top <= at <= table.lines[-1])
    has_rows = sum(bool(_ROW.match(line)) for line in outside) >= _FEWEST_ROWS
    return _tables(table.text, table.delimiter) if has_rows else []


def _tables(text: Text, delimiter: str, said: str = "") -> list[str]:
    """Offer each run of rows that opens the file or has names of its own, if there are several."""
    spans: list[list[int]] = []
    above: list[Line] = []
    try:
        for is_row, run in groupby(text.lines(), lambda line: bool(_ROW.match(line[1]))):
            lines = iter(run)
            if not is_row:
                above = [*lines]
                continue
            first, row = next(lines)
            top, width = first, len(split(row, delimiter))
            last = max((at for at, _ in lines), default=first)
            while above and _are_names(split(above[-1][1], delimiter), width):
                top = above.pop()[0]
            if spans and top == first:  # the same table goes on after a stray line
                spans[-1][1] = last
            elif last - first + 1 >= _FEWEST_ROWS:
                spans.append([top, last])
    except ValueError:  # text that cannot be split has a message already
        return []
    flags = [text.chosen.without([], top, last) for top, last in spans[:_TABLES_LISTED]]
    if len(flags) < 2 or all(flag in said for flag in flags):
        return []
    ways = " or ".join(flags) + (" and so on" if len(spans) > len(flags) else "")
    return [f"it may hold {len(spans)} tables; read one with {ways}"]


def _are_names(cells: list[str], width: int) -> bool:
    kinds = [kind_of(cell) for cell in cells]
    return len(cells) == width and kinds.count(Kind.TEXT) > 1 and Kind.NUMBER not in kinds
