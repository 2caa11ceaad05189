"""Every line of a table is encoded, named in a note, or refused with the flag that settles it."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from ...._shared.checks import Floats, Integers
from ..grid import Grid
from ..notes import describe, left_out, quoted
from ..ramps import is_even_ramp, never_pauses, rises
from .cells import Kind, cell_at
from .dialect import split
from .strays import Role, sums_up
from .table import Table
from .text import PADDING

_SWEEPS_LISTED = 4
_MOST_SETTINGS = 8
# Distances from the range of the other values, in widths of that range.
_OUTSIDE, _FAR_OUTSIDE = 1, 100


def settle_odd_rows(table: Table, roles: Integers, axis: int | None, is_asked: bool) -> list[str]:
    """Refuse the rows that may be no samples, unless a flag asks for them, and note odd ones."""
    chosen, lines = table.text.chosen, table.lines
    if chosen.is_closed():
        odd = lines[roles >= Role.DOUBTFUL] - 1
        return [f"read {describe('line', odd)} as data, as {chosen.flag} asks"] if len(odd) else []
    if axis is None:
        # A word among a signal's numbers is refused later, as a fault of that signal.
        odd = lines[(roles == Role.ODD_TIME) | ((roles >= Role.DOUBTFUL) & is_asked)]
        notes = _read_as_data(table, odd, "a label unlike the others") + _note_opening(table)
        return notes + (_note_total(table) or _note_closing(table))

    untimed = roles == Role.UNTIMED
    names = table.grid.header
    # Loggers stamp every nth row only, and a channel's own time column ends when the channel does.
    if 3 * untimed.sum() >= len(roles) or (names and names.count(names[axis]) > 1):
        untimed[:] = False
    doubtful = (roles == Role.DOUBTFUL) | _untimed_in_doubt(table, untimed, axis)
    refused = (roles == Role.NO_SAMPLE) | (doubtful & (not is_asked))
    if refused.any():
        raise ValueError(_refusal(table, refused, axis))
    odd = (untimed | (roles == Role.ODD_TIME)) & ~doubtful
    notes = _read_as_data(table, lines[odd], "no readable time")
    return notes + _read_as_data(table, lines[doubtful], "no time") + _note_total(table)


def account_for_lines(table: Table, faults: dict[int, str], axis: int | None) -> list[str]:
    """Name every line that gave neither a row nor the names, and refuse those that should have."""
    first, last, chosen = int(table.lines[0]), int(table.lines[-1]), table.text.chosen
    is_used = np.bincount(np.append(table.lines, table.top)).astype(bool).tobytes()
    width = len(table.grid.kinds)
    may_be_empty = table.delimiter != " " and width > 1 and not _allows_spacers(table.grid, axis)
    faults = {at: fault for at, fault in faults.items() if first <= at <= last}
    places: dict[str, tuple[str, list[int]]] = {}
    missing = []
    for at, line in table.text.records():
        if (at <= last and is_used[at]) or not (line.strip() or table.top < at < last):
            continue
        if axis is None and table.top < at < first and at in chosen and _lacks_samples(table, line):
            missing.append(at - 1)
            continue
        place = "above" if at < first else "below" if at > last else "among"
        places.setdefault(place, (line, []))[1].append(at - 1)
        if place != "among" or at not in chosen:
            continue
        if may_be_empty and table.delimiter in line and not line.strip(PADDING):
            faults[at] = "is a row of empty cells"
        is_whole_row = width == 1 or table.delimiter in line.strip()
        if "###" in line and is_whole_row and not line.strip(PADDING + "#"):
            faults[at] = f"holds {quoted(line)}, as a spreadsheet shows a number that is too wide"
    if faults:
        at = min(faults)
        raise ValueError(f"line {at} {faults[at]}; correct it, or {table.skipping([*faults])}")
    reason = "empty, so the first sample is missing, unless that is only spacing"
    return left_out("line", missing, (), reason) + [
        f"left out {describe('line', found)}: {place} the data, from {quoted(line or '(blank)')}"
        for place, (line, found) in places.items()
    ]


def check_one_sweep(table: Table, axis: int | None, is_asked: bool) -> list[str]:
    """Refuse blocks of lines in which the axis starts again, as they hold separate signals."""
    numeric, lines = table.grid.numeric_columns(), table.lines
    if len(numeric) < 2 or len(lines) < 6 or table.text.chosen.is_closed():
        return []
    column = table.grid.values[:, numeric[0] if axis is None else axis]
    gaps = np.flatnonzero(np.diff(lines) > np.diff(lines).min()) + 1
    column = column if column[1] > column[0] else -column
    starts = gaps[column[gaps] <= column[gaps - 1]]
    if not len(starts) or not all(map(_is_sweep, np.split(column, starts))):
        return []
    blocks = np.split(lines, starts)
    each = [table.only(block) for block in blocks[:_SWEEPS_LISTED]]
    advice = " or ".join(each) + (" and so on" if len(blocks) > len(each) else "")
    found = f"it holds {len(blocks)} sweeps, since its axis starts again on line {blocks[1][0]}"
    if is_asked:
        return [f"{found}; they were joined, but one can be read alone with {advice}"]
    raise ValueError(f"{found}; read one with {advice}, or join them with {table.only(lines)}")


def _lacks_samples(table: Table, line: str) -> bool:
    """Whether a line is a row whose cells are empty wherever a signal stands."""
    cells = split(line, table.delimiter) or [""]
    is_row = len(cells) >= len(table.grid.kinds)
    return is_row and not any(cell_at(cells, at) for at in table.grid.numeric_columns())


def _is_sweep(values: Floats) -> bool:
    return len(values) > 2 and rises(values) and never_pauses(values)


def _untimed_in_doubt(table: Table, untimed: np.ndarray, axis: int) -> np.ndarray:
    """The rows without a time for which the times leave no room, or that may be a rounded mean."""
    values, doubtful = table.grid.values, np.zeros(len(untimed), bool)
    if not untimed.any():
        return doubtful
    timed = np.flatnonzero(np.isfinite(values[:, axis]))
    if len(timed) and is_even_ramp(values[:, axis]):
        steps = np.abs(np.diff(values[timed, axis] / 2))
        for at in np.flatnonzero((np.diff(timed) > 1) & (steps < 1.25 * np.median(steps))):
            doubtful[timed[at] : timed[at + 1]] = untimed[timed[at] : timed[at + 1]]
    filled = np.isfinite(values[-1])
    if untimed[-1] and not untimed[-2] and filled.any():
        above = values[:-1, filled]
        with np.errstate(over="ignore", invalid="ignore"):
            gaps = np.abs(values[-1, filled] - above.mean(axis=0))
            doubtful[-1] = (gaps < 0.01 * above.std(axis=0)).all()
    return doubtful


def _refusal(table: Table, refused: np.ndarray, axis: int) -> str:
    line, cells = next(islice(table.rows(), int(refused.argmax()), None))
    cell = cell_at(cells, axis)
    found = f"line {line} has no time or index" + (f", but {quoted(cell)}" if cell else "")
    advice = table.skipping(table.lines[refused].tolist())
    columns = [column for column in table.grid.numeric_columns() if column != axis]
    holds_samples = np.isfinite(table.grid.values[:, columns]).any(axis=1)
    if not (refused & holds_samples).any():
        return f"{found}; {advice}"
    words = table.lines[refused & ~holds_samples].tolist()
    as_data = table.text.chosen.without(words, table.top, table.lines[-1])
    return (
        f"{found}, so it could be a sample or not; {advice}, or read them as data with {as_data}"
        + _skipping_the_last(table, table.lines[refused & holds_samples], words)
    )


def _skipping_the_last(table: Table, odd: Integers, words: Sequence[int] = ()) -> str:
    """Advice for odd rows of two sorts: samples whose times are spoilt, and then a footer."""
    if len(odd) < 2 or odd[-1] != table.lines[-1]:
        return ""
    end_of_plain_rows = np.setdiff1d(table.lines, odd).max(initial=0)
    ends = dict.fromkeys(end for end in (end_of_plain_rows, table.lines[-2]) if end >= odd[0])
    without = table.text.chosen.without
    return "".join(f", or stop at line {end} with {without(words, table.top, end)}" for end in ends)


def _read_as_data(table: Table, lines: Integers, oddity: str) -> list[str]:
    if not len(lines):
        return []
    skip = table.text.chosen.without(lines.tolist(), table.top) + _skipping_the_last(table, lines)
    return [
        f"read {describe('line', lines - 1)}, with {oddity}, as data; if it is not, give {skip}"
    ]


def _note_total(table: Table) -> list[str]:
    """A spreadsheet's total need have no label, and then only its value gives it away."""
    values = table.grid.values
    if len(values) < 5 or len(values) <= values.shape[1] or not sums_up(values[-1], values[:-1]):
        return []
    skip = table.only(table.lines[:-1])
    return [
        f"line {table.lines[-1]} is the sum or mean of those above; if it is no sample, give {skip}"
    ]


def _note_opening(table: Table) -> list[str]:
    """A recorder may put its start time and its rate above the samples, with no label."""
    lines = table.lines[: _count_outliers(table.grid.values)]
    return _note_outliers(table, lines, "opening")


def _note_closing(table: Table) -> list[str]:
    lines = table.lines[::-1][: _count_outliers(table.grid.values[::-1])]
    return _note_outliers(table, lines, "closing")


def _note_outliers(table: Table, lines: Integers, word: str) -> list[str]:
    if not len(lines):
        return []
    if lines[0] == table.lines[-1]:
        skip = table.only(table.lines[: -len(lines)])
    else:
        skip = table.text.chosen.without(lines.tolist(), table.top)
    return [
        f"the {word} values, on {describe('line', lines - 1)}, lie far outside the rest; "
        f"if they are no samples, give {skip}"
    ]


def _count_outliers(values: Floats) -> int:
    """How many of the first rows lie outside the range of the rest, if one lies far outside."""
    if len(values) <= values.shape[1]:
        return 0
    most = min(_MOST_SETTINGS, len(values) // 4)
    extremes = [values[most:].min(axis=0), values[most:].max(axis=0)]
    for count in range(most, 0, -1):
        first, rest = values[:count], np.vstack([values[count:most], *extremes])
        low, high = rest.min(axis=0), rest.max(axis=0)
        with np.errstate(all="ignore"):
            distances = np.maximum(low - first, first - high) / (high - low)
        distances[:, low == high] = 0  # an impulse or a step is a signal
        if (distances > _OUTSIDE).any(axis=1).all() and (distances > _FAR_OUTSIDE).any():
            return count
    return 0


def _allows_spacers(grid: Grid, axis: int | None) -> bool:
    """Whether times or labels show that a row of empty cells stands for no missing sample."""
    if axis is None or len(grid.values) < 3:
        return bool(grid.labels) and len(grid.kinds) > len(grid.labels)
    steps = np.abs(np.diff(grid.values[:, axis] / 2))
    return grid.kinds[axis] != Kind.NUMBER or bool(steps.max() / 1.5 < steps.min())
