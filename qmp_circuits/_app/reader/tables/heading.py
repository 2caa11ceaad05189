"""Telling a table's data from the titles, names and units above it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

from ..axis_names import is_axis_word
from ..lookup import Headings
from ..notes import quoted
from .cells import OVERLOAD, Kind, kind_of, number
from .dialect import Row, split
from .lines import Lines
from .text import Line, Text

_T = TypeVar("_T")
_MOST_HEADINGS = 8

_UNIT = re.compile(
    r"[(\[].*[)\]]|[\W_]*|[kMmunµμ]?(s|V|A|g|m|Hz|Pa|N|W)(/s\S?|/s\^2)?|°.*|dB|K|a\.?u\.?|bpm|rpm"
    r"|(?i:units?|sec(onds?)?|min|h|volts?|deg\w*|rad|counts?|sequence|[hmsdy]+([:./ -][hmsdy]+)+)"
)


@dataclass(frozen=True)
class Body:
    """Where a table's data starts, and how many cells its rows have."""

    start: int  # line number
    width: int
    needed: int  # cells up to the last number; a row may leave off the rest


def find_body(sample: Sequence[Row], delimiter: str, chosen: Lines) -> Body:
    kinds = ["".join(map(kind_of, cells)) for _, cells in sample]
    numeric = [row for row in kinds if Kind.NUMBER in row]
    if not numeric:
        raise ValueError(f"its first lines hold no numbers; if later ones do, give {chosen.flag}")
    unlabelled = [row for row in numeric if row[0] != Kind.TEXT]  # not the settings below
    numeric = unlabelled if 3 * len(unlabelled) > max(len(numeric), 6) else numeric
    width = _commonest([len(row) for row in numeric])
    usual = _commonest([_outline(row) for row in numeric])
    first = next(index for index, row in enumerate(kinds) if _fits(_outline(row), usual))
    if first and len(usual) > 1 and Kind.NUMBER not in kinds[first] and _is_units(sample[first][1]):
        first += 1  # dashes for "no unit", not a row of missing values

    below = [cells for _, cells in sample[first:]]
    # A faulty first row must be reported, not passed over as a title.
    for index in reversed(range(first)):
        named_above = any(_is_words(row, len(usual)) for row in kinds[:index])
        cells, row = sample[index][1], kinds[index]
        if _is_faulty_data(cells, row, usual, named_above) or (
            _has_only_its_time_odd(row, usual) and _may_be_sample(cells, usual[0], below)
        ):
            first = index
        elif len(kinds[index]) >= len(usual) or delimiter == " ":
            break
    is_named = first > 0 and sample[first - 1][0] + 1 == sample[first][0]
    is_named = is_named and _is_words(kinds[first - 1], len(usual))
    may_be_names = first + 1 < len(sample) and not is_named
    if may_be_names and _numbers_columns(sample[first][1], kinds[first + 1]):
        first += 1
    if Kind.NUMBER in kinds[0] and chosen.names_twice(sample[0][0]):
        first = 0
    # A named column of remarks may be left off most rows, or all.
    widths = {len(row) for row in kinds[first:] if _fits(_outline(row), usual)}
    widths.add(len(kinds[first]))  # a column that ends early is left off the later rows
    if re.fullmatch(r"(?i)(comment|note|remark)s?", sample[first - 1][1][-1].strip()):
        widths.add(width + 1)
    if first and _is_words(kinds[first - 1], width) and len(kinds[first - 1]) in widths:
        width = len(kinds[first - 1])
    # Oscilloscopes name their settings after the channels, and give the values after the units.
    elif first > 1 and delimiter != " " and _is_units(sample[first - 1][1][: len(usual)]):
        width = max(width, min(len(row.rstrip(Kind.EMPTY)) for row in kinds[first - 2 : first]))
    return Body(sample[first][0], max(width, len(usual)), len(usual))


def read_header(
    text: Text, sample: list[Line], body: Body, delimiter: str
) -> tuple[dict[int, list[str]], list[str]]:
    """Return the row of names and any rows of units below it, by line number, and notes."""
    above = [line for line in sample if line[0] < body.start]
    rows = _find_header(above, body, delimiter)
    if rows:
        data = [split(line, delimiter) for _, line in sample[len(above) :]]
        return rows, _odd_names(rows, body, data, text.chosen)
    if len(sample) - len(above) == 1:
        return rows, []
    # Unquoted decimal commas make rows wider than their header.
    for at, line in above[-1:] if body.width > 1 else []:
        kinds = [kind_of(cell) for cell in split(line, delimiter) if cell.strip()]
        is_prose = delimiter == " " or delimiter + " " in line or at + 1 < body.start
        if len(kinds) > 1 and set(kinds) == {Kind.TEXT} and not is_prose:
            advice = f"correct it, or skip it with {text.chosen.without([], body.start)}"
            if delimiter == "," and len(kinds) < body.width <= 2 * len(kinds):
                advice = (
                    f"if the numbers have decimal commas, save it with semicolons; else {advice}"
                )
            raise ValueError(
                f"line {at} has {len(kinds)} names but the rows have {body.width} cells; {advice}"
            )
    # numpy.savetxt and gnuplot write the header as a comment.
    for at, comment in text.comments(before=body.start)[-1:]:
        names = _split_names(comment, body, delimiter)
        if names and Kind.NUMBER not in map(kind_of, names) and not re.search("[:=]", comment):
            return {at: names}, []
    return {}, []


def read_headings(text: Text, sample: list[Line], body: Body, delimiter: str) -> Headings:
    """Every row of words just above the data that has a cell for each column."""
    above = [line for line in sample if line[0] < body.start] or text.comments(before=body.start)
    headings = []
    for _, line in above[-_MOST_HEADINGS:]:
        cells = _split_names(line, body, delimiter) or split(line, delimiter)
        if len(cells) == body.width and Kind.NUMBER not in map(kind_of, cells):
            headings.append([cell.strip() for cell in cells])
    return headings


def _odd_names(
    rows: dict[int, list[str]], body: Body, data: list[list[str]], chosen: Lines
) -> list[str]:
    """Notes on a header that could be a first row of data."""
    if body.width == 1:
        odd = [name for name, *_ in rows.values() if _may_be_spoilt_number(name)]
        return [f"took {quoted(name)} for the column's name" for name in odd]
    at = min(rows)
    corner, *names = rows[at][: body.needed]
    if set(map(kind_of, names)) != {Kind.NUMBER} or is_axis_word(corner):
        return []
    is_labelled = kind_of(data[0][0]) == Kind.TEXT and (corner or len(data) < body.width)
    if is_labelled or (corner and _number_channels(names)):
        return []
    # pandas starts its own index at 0, and writes a zero among other floats as 0.0.
    if not corner and (data[0][0].strip() == "0" or not _has_integers(data)):
        return []
    return [f"took line {at} for the names; if it is data, give {chosen.with_data_from(at)}"]


def _may_be_spoilt_number(name: str) -> bool:
    return bool(re.match(r"[-+.]*\d|[\W_]+$|(?i:err(or)?)$", name) or OVERLOAD.fullmatch(name))


def _find_header(above: Sequence[Line], body: Body, delimiter: str) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = {}
    for at, line in reversed(above):
        if not rows and not "".join(split(line, delimiter)[: body.needed]).strip():
            continue  # a first sample that is missing
        names = _split_names(line, body, delimiter)
        cells = names or split(line, delimiter)  # a units row may leave its last cells empty
        if not (names or _is_units(cells)):
            break
        rows = {at: cells, **rows}
        if not _is_units(cells[: body.needed]):
            return rows
    # Nothing stands above the units, so they are the names: "s,mV" or "A,V".
    whole = {at: cells for at, cells in rows.items() if len(cells) == body.width}
    return {at: cells for at, cells in whole.items() if all(cells[1 : body.needed])}


def _split_names(line: str, body: Body, delimiter: str) -> list[str] | None:
    """Split a line into a name for each column, if it has that many."""
    ways = [split(line, delimiter)]
    if delimiter in " \t" and body.width > 1:
        # Names in aligned text may hold spaces, or be followed by their units.
        ways += [re.split(r"\s{2,}|\t", line.strip()), re.split(r"\s+(?![\s(\[])", line.strip())]
        if re.match(r"\s*\S+:\s", line):  # "Channels:  left  right"
            ways += [way[1:] for way in ways]
    if delimiter in " \t" and line.startswith(('"', "  ")) and body.width > 2:
        ways.append(["", *ways[0]])  # R and pandas give their row names no heading
    for cells in ways:
        names = [re.sub(r"^'(.*)'$", r"\1", cell.strip()) for cell in cells]
        if len(names) >= body.needed and names[body.needed - 1] and not any(names[body.width :]):
            return (names + [""] * body.width)[: body.width]
    return None


def _commonest(items: list[_T]) -> _T:
    """The commonest in the later half, which is clear of titles; ties go by the whole."""
    later, whole = Counter(items[len(items) // 2 :]), Counter(items)
    return max(later, key=lambda item: (later[item], whole[item]))


def _outline(kinds: str) -> str:
    """Drop the remarks and empty cells that follow a row's last number."""
    return kinds.replace(Kind.BROKEN, Kind.NUMBER).rstrip(Kind.TEXT + Kind.EMPTY + Kind.MOMENT)


def _fits(outline: str, usual: str) -> bool:
    """Oscilloscopes write settings beside the first rows, in columns that are otherwise empty."""
    return len(outline) == len(usual) and all(
        expected in (kind, Kind.EMPTY) for kind, expected in zip(outline, usual, strict=True)
    )


def _is_words(kinds: str, width: int) -> bool:
    return len(kinds.rstrip(Kind.EMPTY)) >= width and set(kinds) <= {Kind.TEXT, Kind.EMPTY}


def _is_faulty_data(cells: list[str], kinds: str, usual: str, named_above: bool) -> bool:
    if Kind.NUMBER not in kinds or (kinds.startswith(Kind.TEXT * len(usual)) and len(usual) > 1):
        if len(usual) == 1 and named_above:  # "about 1.5" under a header
            cell = cells[0].strip()
            return bool(
                re.fullmatch(r"(\S+ )?-?\d+[.,]\d+( ?\S+)?", cell) or OVERLOAD.fullmatch(cell)
            )
        if kinds[0] == usual[0] == Kind.MOMENT:
            return len(kinds) >= len(usual)
        return cells == [""]
    if named_above and len(kinds) >= len(usual):
        return True
    if kinds[0] != Kind.TEXT:
        return kinds.count(Kind.TEXT) <= kinds.count(Kind.NUMBER)
    if usual[0] == Kind.TEXT:  # a labelled row that is too short or too long
        return kinds.count(Kind.NUMBER) > max(1, kinds.count(Kind.TEXT))
    # "time,1,2" names numbered channels and "Rate,100" is a setting; "x0.5,1" is a slip.
    return len(kinds) == len(usual) and bool(re.search(r"\d[.,]\d", cells[0]))


def _has_only_its_time_odd(kinds: str, usual: str) -> bool:
    return Kind.NUMBER in kinds and kinds.rstrip(Kind.EMPTY) == Kind.TEXT + usual[1:]


def _has_integers(rows: list[list[str]]) -> bool:
    return any(cell.strip(" -").isdigit() for cells in rows for cell in cells[1:])


def _may_be_sample(cells: list[str], usual: str, below: list[list[str]]) -> bool:
    """Whether a row of numbers after some text may be data, and not the names of channels."""
    first = cells[0].strip()
    if first[:1].isdigit() or OVERLOAD.fullmatch(first):
        return True
    if is_axis_word(first) or usual not in (Kind.NUMBER, Kind.MOMENT):
        return False
    names = [cell.strip() for cell in cells[1:] if cell.strip()]
    # Whole numbers above columns that have none are not of those columns.
    stands_out = all(map(str.isdigit, names)) and not _has_integers(below)
    return not (_number_channels(names) or (stands_out and usual == Kind.NUMBER))


def _number_channels(names: list[str]) -> bool:
    """Whether names count up from 0 or 1, or are many and rise, as wavelengths do."""
    if any(names == [str(start + at) for at in range(len(names))] for start in (0, 1)):
        return len(names) > 1
    values = [number(name.replace(",", "."), ".") for name in names]
    return len(names) > 4 and all(low < high for low, high in pairwise(values))


def _numbers_columns(cells: list[str], next_kinds: str) -> bool:
    """Whether a row is `,0,1,2`, as pandas heads unnamed columns beside an index."""
    has_corner = len(cells) > 1 and not cells[0].strip() and next_kinds[0] != Kind.EMPTY
    return has_corner and all(cell.strip() == str(at) for at, cell in enumerate(cells[1:]))


def _is_units(cells: list[str]) -> bool:
    filled = [cell.strip(" '") for cell in cells if cell.strip()]
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in filled) > len(filled)
