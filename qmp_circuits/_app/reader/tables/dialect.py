"""Telling a table's delimiter."""

import csv
import math
import re
from collections.abc import Sequence
from itertools import pairwise, takewhile

from ..notes import quoted
from .cells import Kind, kind_of, number
from .text import Line

Row = tuple[int, list[str]]

# A single column has no delimiter. A tab stands in, since names and numbers hold none.
_SINGLE_COLUMN = "\t"
_DECIMAL_COMMAS = (
    "took the commas for decimal marks; if they part two columns, give --decimal point"
)
_ONE_CELL = re.compile(r'"[^"]*"|^[^\W\d]{3,9} (19|20)\d\d(?=,)')  # quoted, or a month and year
# Between spaces, a cell is a quoted text, a date with its clock time, a word, or `1 + 2i`.
_SPACED_CELL = re.compile(
    r'"((?:[^"]|"")*)"|(\d+[-/.]\d+[-/.]\d+ \d+:[^ \t]+|[^ \t]+(?: [-+] [-+\d.,eE]+[ij]\b\)?)?)'
)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [inner.replace('""', '"') or bare for inner, bare in _SPACED_CELL.findall(line)]
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"the line that starts {quoted(line)} is not CSV ({error})") from None


def find_delimiter(sample: Sequence[Line], mark: str | None) -> tuple[str, list[str]]:
    """Return the delimiter of the first lines of a file, and notes for the user."""
    lines = [_ONE_CELL.sub("0", line[:2000]).strip(" ") for _, line in sample]
    # Titles come first and follow no rule, so only the later lines of numbers have a say.
    lines = [line for line in lines if _share_of_numbers(line)]
    lines = [line for line in lines if _share_of_numbers(line) >= 0.5] or lines
    unlabelled = [line for line in lines if not line[0].isalpha()]  # not the settings below
    lines = unlabelled if 3 * len(unlabelled) > max(len(lines), 6) else lines
    if _is_aligned_with_tabs(lines):
        return " ", []
    lines = lines[len(lines) // 2 :]

    def mostly(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in lines) >= max(len(lines), 1)

    for delimiter, pattern in (("\t", r"(?<![,;])\t"), (";", ";"), ("|", r"\|")):
        if mostly(pattern):
            return delimiter, []
    words = [word for line in lines for word in split(line, " ")]
    if mostly(", ") and all(re.fullmatch(r"-?\d+,\d+,?", word) for word in words):
        raise ValueError(f"{quoted(lines[0])} has commas in and between numbers; use ; between")
    if mostly(",") and not all(_comma_may_be_inside(word) for word in words if "," in word):
        return ",", []
    # In "Okt 24,5" the comma may end a date, or be in a number that follows a label.
    may_end_dates = mostly(r"^[^,]*[^\W\d][^,]* \d+,\S+$") and not mostly(r"^\S*\d[:,]\d.* ")
    if may_end_dates and mark != ",":
        if mark or _parts_dates_and_names(sample, lines):
            return ",", []
        return " ", [_DECIMAL_COMMAS]
    if mostly(r"\S +\S"):
        return " ", []
    if mostly(",") and not _commas_are_decimal(sample, mark):
        return ",", []
    guessed = mark is None and mostly(",")
    return _SINGLE_COLUMN, [_DECIMAL_COMMAS] if guessed else []


def _share_of_numbers(line: str) -> float:
    kinds = [kind_of(word) for word in re.findall(r"[^\s,;|]+", line)]
    return kinds.count(Kind.NUMBER) / max(len(kinds), 1)


def _is_aligned_with_tabs(lines: list[str]) -> bool:
    """Whether the columns line up only if any run of tabs and spaces counts as one gap."""
    words = [split(line, " ") for line in lines]
    return (
        len({line.strip().count("\t") for line in lines}) > 1
        and len(set(map(len, words))) == 1
        and all(kind_of(word) == Kind.NUMBER and word[-1] != "," for row in words for word in row)
    )


def _parts_dates_and_names(sample: Sequence[Line], lines: list[str]) -> bool:
    """Whether a date ends at the comma, or the header has a comma between its two names."""
    dates = [kind_of(line.partition(",")[0]) == Kind.MOMENT for line in lines]
    above = takewhile(lambda line: not re.search(r"\d,\d", line), (line for _, line in sample))
    header = ["", *above][-1]
    return 2 * sum(dates) >= len(dates) or bool(re.search(r",\S", header))


def _comma_may_be_inside(word: str) -> bool:
    return word[0] != "," != word[-1] and math.isfinite(number(word, ","))


def _commas_are_decimal(sample: Sequence[Line], mark: str | None) -> bool:
    """Decide whether lines like `1,5` are one column of decimals or two of integers."""
    if mark:
        return mark == ","
    data = [(at, line.strip()) for at, line in sample if math.isfinite(number(line, ","))]
    if not data or any("," in line and math.isnan(number(line, ",")) for _, line in sample[-1:]):
        return False
    above = [line for at, line in sample if at < data[0][0]]
    names = split(above[-1], ",") if above else []
    # "Voltage, mV" may be one name; "time,voltage" is two.
    if len(names) == 2 and ", " not in above[-1]:
        return False
    if any(_share_of_numbers(line) == 1 and "," in line for line in above):
        return False
    # Integers are not written as 05 or -0.
    if any(re.search(r"^[-\u2212]0,|,0\d", line) for _, line in data):
        return True
    wholes = [number(line.partition(",")[0], ".") for _, line in data]
    if len(data) >= 8 and len({b - a for a, b in pairwise(wholes)}) == 1 and wholes[0] < wholes[1]:
        return False
    if len(names) == 1 or any("," not in line for _, line in data[:-1]):
        return True
    at, line = next(((at, line) for at, line in data if "," in line), data[0])
    raise ValueError(
        f"{quoted(line)} on line {at} may be one number (give --decimal comma) "
        "or two columns (give --decimal point)"
    )
