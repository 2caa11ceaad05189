"""Telling rows of data from the statistics, settings and closing lines around them.

A row is left out only on evidence that it is no sample. How its time is spelt is no such evidence.
"""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...._shared.checks import Floats, Integers
from ..axes import find_axes
from ..axis_names import is_calendar_word
from .cells import OVERLOAD, Kind, cell_at, kind_of
from .dialect import Row

_TOTALS = (
    r"(grand |sub)?totals?|totale?|sum|summe|gesamt|somme|suma|итого|合计|合計"
    r"|mean|average|avg|mittelwert|moyenne|promedio|среднее|平均|median|st\.? ?d(ev\w*)?"
)
_STATISTICS = (
    rf"{_TOTALS}|min(imum)?|max(imum)?|peak|pk|p-p|rms|sd|sem|standard|variance|var|range|count|n"
    r"|sigma|percentile|quartile|norm|skew\w*|kurtosis"
)
_SETTINGS = (
    r"gain|rate|offset|scale|settings?|interval|duration|frequency|fs|resolution|range|threshold"
    r"|calibration|checksum|serial|version|firmware|model|channels?|samples|points|rows|records"
)
_TOTAL = re.compile(rf"({_TOTALS})\W*(\(.*\))?", re.IGNORECASE)
_EXTREME = re.compile(r"min|max|peak", re.IGNORECASE)
_STATISTIC = re.compile(rf"({_STATISTICS})\W*", re.IGNORECASE)
_NO_TIME = re.compile(
    rf"(?!\d).*\b({_STATISTICS}|{_SETTINGS})\b(?!/).*|.*[:=]"
    r"|\d.*\b(sigma|percentile|quartile|samples|points|rows|records)\b.*",
    re.IGNORECASE,
)
_CLOSING = re.compile(
    r"\b(end|ende|eof|fin|finished|completed?|done|stop(ped)?)\b|[:=]|^[>*$\[]", re.I
)
_PLAIN_STAMP = re.compile(r"\d[-+\d:/., TZ]*")
_DIGIT = re.compile(r"\d")
_YEAR_OR_UNIT = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)|^[\d.,]+ ?(m?s|min|h)\b")
_FIRST_ROWS, _LAST_ROWS = 8, 20


class Role(IntEnum):
    DATA = 0
    UNTIMED = 1  # data whose time is empty
    ODD_TIME = 2  # data whose time is neither a number nor a date
    DOUBTFUL = 3  # has a word where its time should be
    NO_SAMPLE = 4


@dataclass(frozen=True)
class Strays:
    roles: Integers  # a `Role` for each row
    data: slice  # the rows between the opening and the closing lines


def find_axis(values: Floats, sample: list[Row], names: tuple[str, ...]) -> int | None:
    """Return the first column of times or indices, judging by the first rows."""
    numeric = np.flatnonzero(np.isfinite(values[:_FIRST_ROWS]).mean(axis=0) >= 0.5).tolist()
    for column in range(min(numeric, default=0)):
        cells = [cell_at(row, column) for _, row in sample[:_FIRST_ROWS]]
        if np.mean([kind_of(cell) == Kind.MOMENT and not cell.isalpha() for cell in cells]) >= 0.5:
            return column
        is_named = bool(names) and is_calendar_word(names[column])
        stamps = [cell for cell in cells if (_DIGIT if is_named else _YEAR_OR_UNIT).search(cell)]
        if 2 * len(stamps) > len(cells) and len(values) > values.shape[1]:  # else, signals' names
            return column
    if not numeric:
        return None
    axes = find_axes(values[: len(sample)].T, names, numeric)
    return min(axes.found or axes.doubtful, default=None)


def find_strays(
    values: Floats,
    lines: Integers,
    rows: Iterator[Row],
    sample: list[Row],
    axis: int | None,
    needed: int,
) -> Strays:
    """Give each row its role. A row of data has at least `needed` cells."""
    key = _first_numbers(values, sample) if axis is None else axis
    roles = np.zeros(len(values), np.int64)
    if key == 0 and not np.isnan(values[:, 0]).any():
        return Strays(roles, slice(0, len(roles)))

    stamps = [cell_at(cells, key or 0) for _, cells in sample[:_FIRST_ROWS]]
    judge = _Judge.by_example(stamps, axis is not None, needed)
    is_open = np.isnan(values[:, key]) if key is not None else np.zeros(len(values), bool)
    is_blank = np.isfinite(values).sum(axis=1) == 0
    last: deque[list[str]] = deque(maxlen=_LAST_ROWS)
    labelled_totals = 0
    for row, (_, cells) in enumerate(rows):
        last.append(cells)
        if key != 0 and _STATISTIC.fullmatch(cells[0].strip()):
            labelled_totals += 1
        if key is not None and is_open[row]:
            roles[row] = judge.role(cell_at(cells, key), cells, is_blank[row])
    if key != 0:
        _mark_labelled_totals(roles, values, list(last), labelled_totals, needed)
    if key is None:
        _mark_odd_labels(roles, list(last))
    if axis is not None:
        _mark_unlabelled_totals(roles, values)
    return Strays(roles, _between_strays(roles, lines))


def sums_up(row: Floats, above: Floats) -> bool:
    """Whether each number of a row is the sum, or each the mean, of the numbers above it."""
    filled = np.isfinite(row)
    # A value that the signal takes anyway, such as a constant's, proves nothing.
    if len(above) < 2 or not filled.any() or (above[:, filled] == row[filled]).any(axis=0).all():
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        row, above = row[filled], above[:, filled]
        # Every sample of a signal with a large offset is close to its mean.
        is_mean = (np.abs(row - above.mean(axis=0)) <= 1e-4 * above.std(axis=0)).all()
        return bool(is_mean) or np.allclose(row, above.sum(axis=0), rtol=1e-5, atol=0)


@dataclass(frozen=True)
class _Judge:
    """Judges a row whose key, which is its time or else its first number, is not a number."""

    has_axis: bool
    times_start_with_words: bool  # as "Mar 24" does
    usual: Kind  # of the first times
    needed: int

    @classmethod
    def by_example(cls, stamps: list[str], has_axis: bool, needed: int) -> "_Judge":
        start_with_words = 2 * sum(stamp[:1].isalpha() for stamp in stamps) >= len(stamps)
        kinds = [kind_of(stamp) for stamp in stamps if stamp]
        return cls(
            has_axis, start_with_words, max(kinds, key=kinds.count, default=Kind.EMPTY), needed
        )

    def role(self, key: str, cells: list[str], is_blank: bool) -> Role:
        if is_blank and len(cells) < self.needed and not OVERLOAD.fullmatch(key):
            return Role.NO_SAMPLE
        if _PLAIN_STAMP.fullmatch(key) and self.has_axis:
            return Role.DATA
        label = (key or cells[0].strip())[:200]
        kind = kind_of(key)
        is_quantile = kind != self.usual and re.fullmatch(r"\d\d?%", key)
        if is_quantile or OVERLOAD.fullmatch(key):
            return Role.DOUBTFUL
        if kind_of(label) == Kind.TEXT and _NO_TIME.fullmatch(label) and not self._is_date(label):
            return Role.NO_SAMPLE
        if kind == Kind.EMPTY:
            return Role.UNTIMED
        if not self.has_axis and kind != Kind.TEXT:
            return Role.DOUBTFUL if not is_blank or kind != Kind.MOMENT else Role.NO_SAMPLE
        if kind == Kind.MOMENT or (self._is_date(key) and not is_blank):
            return Role.DATA
        if is_blank and kind == Kind.TEXT and not key[0].isdigit():
            return Role.NO_SAMPLE if self._is_closing_line(key, cells) else Role.DOUBTFUL
        if self.has_axis and (kind != Kind.TEXT or re.match(r"\W*\d", key)):
            return Role.ODD_TIME if self.usual == Kind.NUMBER else Role.DATA
        if _used_cells(cells) < self.needed:
            return Role.NO_SAMPLE
        # Among times that are free text, such as "5 min", a word is just another of them.
        return Role.ODD_TIME if self.usual == Kind.TEXT else Role.DOUBTFUL

    def _is_date(self, cell: str) -> bool:
        return self.times_start_with_words and any(map(str.isdigit, cell))

    def _is_closing_line(self, key: str, cells: list[str]) -> bool:
        """Words without any number. A fault fills every cell of its row with the same word."""
        if self.has_axis:
            return not self._is_date(key)
        words = {cell.strip() for cell in cells[: self.needed]}
        return len(words) > 1 or bool(_CLOSING.search(key))


def _first_numbers(values: Floats, sample: list[Row]) -> int | None:
    """The first column in use, if it holds numbers and not labels."""
    for column in range(values.shape[1]):
        if np.isfinite(values[:_FIRST_ROWS, column]).mean() >= 0.5:
            return column
        if any(cell_at(cells, column) for _, cells in sample[:_FIRST_ROWS]):
            break
    return None


def _used_cells(cells: list[str]) -> int:
    return max((at for at, cell in enumerate(cells, 1) if cell.strip()), default=0)


def _mark_labelled_totals(
    roles: Integers, values: Floats, last: list[list[str]], count: int, needed: int
) -> None:
    """Where the data has labels too, `Max` may be a name, and so must be shown to be a maximum."""
    end = len(values)
    while last and np.isnan(values[end - 1]).all() and _used_cells(last[-1]) < needed:
        last, end = last[:-1], end - 1
    roles[end:] = Role.NO_SAMPLE
    start = end - count
    labels = [cells[0].strip() for cells in last[len(last) - count :]]
    # In a wide table, a row named "mean" is one of the signals.
    is_tall = end > values.shape[1] and start > 0
    if not (is_tall and 0 < count <= len(last) and all(map(_STATISTIC.fullmatch, labels))):
        return
    filled = np.isfinite(values[start])
    row, above = values[start, filled], values[:start, filled]
    is_extreme = any(np.array_equal(row, ends) for ends in (above.min(axis=0), above.max(axis=0)))
    are_distinct = len(set(labels)) == count  # or else they name a last group of samples
    is_shown = _TOTAL.fullmatch(labels[0]) or (is_extreme and _EXTREME.match(labels[0]))
    if are_distinct and (count > 1 or is_shown):
        roles[start:end] = Role.NO_SAMPLE


def _mark_odd_labels(roles: Integers, last: list[list[str]]) -> None:
    """Mark the last rows if their labels alone have no digit, as a statistic's among dates."""
    numbered = [bool(_DIGIT.search(cells[0])) for cells in last]
    count = sum(numbered)
    if 2 * count > len(last) and all(numbered[:count]):
        tail = roles[len(roles) - len(last) + count :]
        tail[tail == Role.DATA] = Role.ODD_TIME


def _mark_unlabelled_totals(roles: Integers, values: Floats) -> None:
    timed = np.flatnonzero(roles == Role.DATA)
    end = timed[-1] + 1 if len(timed) else len(roles)
    above = values[:end][roles[:end] < Role.DOUBTFUL]
    for row in range(end, min(end + _LAST_ROWS, len(roles))):
        if roles[row] == Role.UNTIMED and sums_up(values[row], above):
            roles[row] = Role.NO_SAMPLE


def _between_strays(roles: Integers, lines: Integers) -> slice:
    """The rows of data. A row in doubt is left out only beyond a gap or a non-sample."""
    data = np.flatnonzero(roles < Role.DOUBTFUL)
    if not len(data):
        return slice(0, len(roles))
    start, stop = int(data[0]), int(data[-1]) + 1
    spacing = np.diff(lines[start:stop]).min(initial=2 if stop - start < 2 else len(lines))
    while (
        start and roles[start - 1] == Role.DOUBTFUL and lines[start] - lines[start - 1] <= spacing
    ):
        start -= 1
    while (
        stop < len(roles)
        and roles[stop] == Role.DOUBTFUL
        and lines[stop] - lines[stop - 1] <= spacing
    ):
        stop += 1
    return slice(start, stop)
