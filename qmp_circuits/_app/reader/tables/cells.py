"""What one cell of a table holds."""

import cmath
import math
import re
from enum import StrEnum


class Kind(StrEnum):
    """One letter each, so that a row's kinds make a short string."""

    NUMBER = "n"
    BROKEN = "b"  # stands where a number should: NaN, n/a, #DIV/0!, (1.5)
    MOMENT = "m"  # a date or a clock time
    TEXT = "t"
    EMPTY = "e"


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][+-]?\d+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019\uff0d\uff0e", "--   '-.")
_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", ",' "),
    ",": str.maketrans("dD,", "ee.", ".' "),
}

MISSING = re.compile(
    r"[+-]?(na[nt]|inf|infinity|∞)|<?n/?a>?|null|none|missing|--?|[?.]|\.\.\.|…|err:\d+"
    r"|#(n/[ad]|nv|н/д|name\?|¡?[^\W\d]+(/0)?!)",
    re.IGNORECASE,
)
# What a meter writes for a reading past its range, and a spreadsheet for a number too wide to show.
OVERLOAD = re.compile(r"[+-]?((over|under) ?(flow|load|range)?|ovf|ovld|ol)|#{3,}", re.IGNORECASE)
_MONTH = (
    r"(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?"
    r"|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?)\b"
)
_MOMENT = re.compile(
    r"['\[]?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?("
    r"\d{1,4}([-/.])\d\d?\2\d{1,4}([T _].*)?"  # 2024-01-31, 31.01.2024 10:00
    r"|\d{4}[-/]?(Q[1-4]|W\d\d)|\d{4}[-/]\d\d|\d\d?/\d{4}"  # 2024-Q1, 2024-01
    r"|(\d+ days? )?\d+:\d\d.*"  # 10:00:00.5, 0 days 00:00:01
    rf"|(\d\d?[-. ]+)?{_MONTH}([-., ]+\d.*)?"  # 31 Jan 2024, January
    r")",
    re.IGNORECASE,
)
_PART = r"(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?|(?i:nan|inf))"
# (1+2j) and 2j from Python, 1+-2j from NumPy, 1+2i and 1 + 2i from MATLAB, 1+i from Excel
# A capital needs both parts, since 2J is an energy.
_COMPLEX = re.compile(rf"\(?([-+]?{_PART}( ?(?:\+?-|\+) ?{_PART}?)?)(?(2)[ijIJ]|[ij])\)?")
_QUANTITY = re.compile(r"[+-]?\d+([.,]\d+)? ?([^\W\d_]{1,4}(?:/\w+)?|°\w)|0x[\da-fA-F]+")
_DIGITS_WITHOUT_LETTERS = re.compile(r"(?![=@])\W*\d[\W\d]*([eE][+-]?\d+\W*)?")


def number(cell: str, mark: str) -> float:
    """Return the real part of a cell's value, which is enough to tell the form of a table."""
    return value_of(cell, mark).real


def value_of(cell: str, mark: str) -> float | complex:
    """Return a cell's value under a decimal mark, or NaN if it has none."""
    if "_" not in cell and (mark == "." or "." not in cell):
        try:
            return float(cell if mark == "." else cell.replace(",", "."))
        except ValueError:
            pass
    cell = (cell if cell.isascii() else cell.translate(_TYPOGRAPHY)).strip()
    if _NUMBER[mark].fullmatch(cell):
        return float(cell.translate(_TO_PYTHON[mark]))
    match = _COMPLEX.fullmatch(cell) if cell.endswith(("i", "j", "I", "J", ")")) else None
    if not match or ("," if mark == "." else ".") in cell:
        return math.nan
    value = complex(match[1].translate(_TO_PYTHON[mark]).replace("+-", "-") + "j")
    return value if cmath.isfinite(value) else math.nan


def kind_of(cell: str) -> Kind:
    if math.isfinite(number(cell, ".")) or math.isfinite(number(cell, ",")):
        return Kind.NUMBER
    if not (cell := cell.strip()):
        return Kind.EMPTY
    if _MOMENT.fullmatch(cell):
        return Kind.MOMENT
    if any(form.fullmatch(cell[:100]) for form in (MISSING, _COMPLEX, _DIGITS_WITHOUT_LETTERS)):
        return Kind.BROKEN
    return Kind.TEXT


def are_readings(cells: list[str]) -> bool:
    """Whether text is a column of measurements that carry their units, as `0.377 mV` does."""
    found = [match for cell in cells if (match := _QUANTITY.fullmatch(cell))]
    if len(found) < len(cells) or len(set(cells)) < 4:
        return False
    return any(match[1] for match in found) or len({match[2] for match in found}) == 1


def cell_at(cells: list[str], column: int) -> str:
    return cells[column].strip() if column < len(cells) else ""


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running the cell as a formula."""
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) and kind_of(cell) != Kind.NUMBER
    return "'" + cell if risky else cell
