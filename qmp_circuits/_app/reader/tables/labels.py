"""Telling a column of labels, such as `1-2i` and `1-3a`, from a column of complex numbers."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

from .cells import Kind, cell_at, kind_of, value_of
from .dialect import Row

_LABEL = re.compile(r"\d+(-\d*|\.\d\d?)?[ijIJ]")
_BOTH_PARTS = re.compile(r"\(?[-+]?[\d.,][-+\d.,eE]* ?[-+] ?[\d.,][-+\d.,eE]*[ij]\)?")
_OTHER_LETTER = re.compile(r"\d[-+\d.]*[a-zA-Z]+")
_OTHER_ENDS = str.maketrans("ijIJ", "xyXY")


def find_labels(sample: Sequence[Row]) -> tuple[list[int], list[int]]:
    """Return the columns of labels beside real numbers, and the complex ones that could be such."""
    rows = [cells for _, cells in sample if any(map(_is_real, cells))]
    labels, doubtful = [], []
    for column in range(max(map(len, rows), default=0)):
        cells = [cell_at(row, column) for row in rows]
        if any(map(_is_real, cells)):
            continue
        kinds = [kind_of(cell) for cell in cells]
        numbers = [cell for cell, kind in zip(cells, kinds, strict=True) if kind == Kind.NUMBER]
        words = [cell for cell, kind in zip(cells, kinds, strict=True) if kind == Kind.TEXT]
        if _are_labels(numbers, words):
            labels.append(column)
        elif all(map(_LABEL.fullmatch, numbers)) or not any(map(_BOTH_PARTS.fullmatch, numbers)):
            doubtful.append(column)
    return labels, doubtful


def as_words(rows: Iterable[Row], labels: Sequence[int]) -> Iterator[Row]:
    """Give labels another last letter, so that no later step takes one for a number."""
    for line, cells in rows:
        if labels:
            cells = [_as_word(cell) if at in labels else cell for at, cell in enumerate(cells)]
        yield line, cells


def with_names_as_words(sample: Sequence[Row]) -> list[Row]:
    """Above rows of real numbers, `1i` and `2j` are the names of columns."""
    first = next((at for at, (_, cells) in enumerate(sample) if any(map(_is_real, cells))), 0)
    above = [cell.strip() for _, cells in sample[:first] for cell in cells if looks_complex(cell)]
    if not above or not all(map(_LABEL.fullmatch, above)):
        return [*sample]
    if any(looks_complex(cell) for _, cells in sample[first:] for cell in cells):
        return [*sample]
    return [(line, [*map(_as_word, cells)]) for line, cells in sample[:first]] + [*sample[first:]]


def _as_word(cell: str) -> str:
    return cell.translate(_OTHER_ENDS) if looks_complex(cell) else cell


def _are_labels(numbers: list[str], words: list[str]) -> bool:
    # A stray word among measurements is a fault of that signal, and is reported as one.
    if len(words) >= len(numbers):
        return True
    if all(map(_LABEL.fullmatch, numbers)):
        return bool(words) or not all(map(_BOTH_PARTS.fullmatch, numbers))
    is_unsigned = all(cell[0].isdigit() and "+" not in cell for cell in numbers)
    return is_unsigned and any(map(_OTHER_LETTER.fullmatch, words))


def _is_real(cell: str) -> bool:
    values = (value_of(cell, mark) for mark in ".,")
    return any(isinstance(value, float) and math.isfinite(value) for value in values)


def looks_complex(cell: str) -> bool:
    may_be = cell.rstrip().endswith(("i", "j", "I", "J", ")"))
    return may_be and kind_of(cell) == Kind.NUMBER
