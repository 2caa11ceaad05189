"""Choosing which rows or columns of a grid are the signals."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..._shared.checks import Floats, Integers
from .axes import Axes, find_axes
from .axis_names import is_axis_word, is_index, is_surely_axis
from .grid import Grid
from .lookup import PASSED_OVER, column_flags, find_lines, full_names
from .notes import describe, left_out, quoted
from .ramps import (
    TOO_LONG_FOR_CHANCE,
    is_even_ramp,
    is_nearly_even,
    keeps_its_step,
    rises,
    runs_one_way,
)
from .tables.cells import Kind, kind_of
from .tables.labels import looks_complex

TIME = "it is a time, index or other axis"
_REASONS: dict[str, str] = {Kind.TEXT: "it holds text", Kind.EMPTY: "it is empty"}
_MOST_RESEMBLANCES = 8


@dataclass(frozen=True)
class Choice:
    """The rows and columns of a grid that hold the signals, in the signals' order."""

    by_rows: bool
    rows: Integers
    columns: list[int]
    passed_over: set[int]  # signals that --column did not ask for
    names: tuple[str, ...]
    notes: list[str]


def select(
    grid: Grid, wanted: Sequence[str], layout: str | None, lengths: Collection[int]
) -> Choice:
    by_rows = layout == "rows" if layout else _signals_are_rows(grid, bool(wanted), lengths)
    if by_rows:
        word, names, lines = "row", grid.labels, grid.values[:, grid.sample_columns()]
        candidates = list(range(len(lines)))
    else:
        word, names, lines = "column", grid.header, grid.values.T
        candidates = grid.numeric_columns()

    axes = find_axes(lines, names, candidates, not by_rows and Kind.MOMENT in grid.kinds)
    chosen = signals = [at for at in candidates if at not in axes.found]
    has_axis = bool(axes.found) or Kind.MOMENT in grid.kinds
    headings = () if by_rows else grid.headings
    names_or_blanks = names or ("",) * len(lines)
    full = full_names(names_or_blanks, headings if names else ())
    notes = []
    for at in sorted(axes.found):
        reason = TIME
        if signals and names and names[at] and _may_be_signal(names[at], lines[at], at):
            flags = _flags(word, [at, *signals])
            reason = f"it has the name of an axis; if it is a signal, give {flags}"
        notes += left_out(word, [at], full, reason)
    if wanted:
        chosen = find_lines(wanted, word, names_or_blanks, headings)
        notes = left_out(word, set(candidates) - set(chosen), full, PASSED_OVER)
    elif not signals:
        if len(candidates) > 1:
            last = _flags(word, candidates[-1:])
            raise ValueError(f"every {word} is an axis; choose the signal, as with {last}")
        empty = [at for at, name in enumerate(grid.header) if name and grid.kinds[at] == Kind.EMPTY]
        if empty and not by_rows:
            raise ValueError(f"{describe(word, empty[:1], names)} is empty, and the rest is a time")
        chosen = candidates
        notes = [f"{describe(word, chosen, names)} looks like a time, but is the only signal"]
    elif axes.doubtful:
        doubt = _doubt(word, names, signals, sorted(axes.doubtful))
        others = _resemblances(word, names_or_blanks, lines, signals, axes, has_axis)
        raise ValueError("; also, ".join([doubt, *islice(others, 0 if has_axis else 1)]))
    elif len(candidates) == 1 and not by_rows and Kind.EMPTY in grid.kinds[signals[0] :]:
        if is_even_ramp(lines[signals[0]]):
            notes.append(
                f"{describe(word, signals, names)} looks like a time, but the next is empty"
            )
    elif len(signals) > 1:
        others = _resemblances(word, names_or_blanks, lines, signals, axes, has_axis)
        notes += islice(others, _MOST_RESEMBLANCES)

    rows = np.array(chosen) if by_rows else np.arange(len(grid.values))
    columns = grid.sample_columns() if by_rows else chosen
    notes += other_columns(grid, set(columns), by_rows)
    titles = tuple(full[at] or f"signal {n}" for n, at in enumerate(chosen, 1))
    return Choice(by_rows, rows, columns, set(signals) - set(chosen), titles, notes)


def _flags(word: str, positions: list[int]) -> str:
    return ("--signals rows " if word == "row" else "") + column_flags(positions)


def _doubt(word: str, names: tuple[str, ...], signals: list[int], doubtful: list[int]) -> str:
    first, *others = doubtful
    rest = [at for at in signals if at != first]
    ways = [f"leave it out with {_flags(word, rest)}"]
    if others and (sure := [at for at in rest if at not in others]):
        ways.append(f"leave out {describe(word, others, names)} too with {_flags(word, sure)}")
    ways.append(f"encode it with {_flags(word, signals)}")
    return f"{describe(word, [first], names)} could be an axis or a signal; {', or '.join(ways)}"


def _may_be_signal(name: str, values: Floats, position: int) -> bool:
    """Whether little but its name says that a line is an axis."""
    if _wanders(values):
        return True
    is_sure = is_surely_axis(name, position) or is_index(name, values)
    return not (is_sure or is_even_ramp(values) or (position == 0 and is_nearly_even(values)))


def _wanders(values: Floats) -> bool:
    """Whether it falls about as often as it rises, which no clock or counter does."""
    falls, climbs = (values[1:] < values[:-1]).sum(), (values[1:] > values[:-1]).sum()
    return bool(4 * min(falls, climbs) >= len(values))


def _repeats(lines: Floats, at: int, axes: set[int]) -> bool:
    return any(np.array_equal(lines[at], lines[axis]) for axis in axes)


def _resemblances(
    word: str, names: Sequence[str], lines: Floats, signals: list[int], axes: Axes, has_axis: bool
) -> Iterator[str]:
    """A note on each signal that resembles an axis by its shape, and by its place or its name."""
    is_long = lines.shape[1] >= TOO_LONG_FOR_CHANCE
    for at in signals:
        values = lines[at]
        is_named = bool(names[at]) and is_axis_word(names[at])
        # An instrument that saves no times may still fill their column, with zeros.
        if is_named and at not in axes.doubtful and (values == values[0]).all():
            flags = _flags(word, [other for other in signals if other != at])
            yield f"{describe(word, [at], names)} never changes; if it is an axis, give {flags}"
            continue
        if at in axes.doubtful or not (is_long or (is_named and is_even_ramp(values))):
            continue
        is_likely = runs_one_way(values) and (is_named or is_even_ramp(values))
        if not (is_likely or at in (signals[0], signals[-1]) or _repeats(lines, at, axes.found)):
            continue
        if shape := _axis_shape(values, may_fall=is_likely or (at == signals[0] and not has_axis)):
            flags = _flags(word, [other for other in signals if other != at])
            yield f"{describe(word, [at], names)} {shape}; if it is an axis, give {flags}"


def _axis_shape(values: Floats, may_fall: bool) -> str | None:
    if rises(values):
        return "only rises"
    if may_fall and rises(-values):
        return "only falls"
    return "looks like a counter that starts again" if keeps_its_step(values) else None


def _signals_are_rows(grid: Grid, wanted: bool, lengths: Collection[int]) -> bool:
    numeric = grid.numeric_columns()
    height, width = len(grid.values), len(numeric)
    if width == 1 or height == 1:
        return width > 1
    names = grid.header[numeric[0] + 1 :]
    named = any(kind_of(name) == Kind.TEXT or looks_complex(name) for name in names)
    labelled = bool(grid.labels) and width >= height
    if named != labelled:
        return labelled
    if wanted or Kind.MOMENT in grid.kinds:
        return False

    axes = find_axes(grid.values.T, grid.header, numeric)
    time_column = bool(axes.found)
    # pandas adds an index and numbers the columns, whichever way the signals run.
    bare_frame = bool(grid.header) and not grid.header[0]
    is_tall = not bare_frame and height >= max(width, TOO_LONG_FOR_CHANCE)
    if time_column and is_tall:
        return False
    samples = grid.sample_columns()
    if (height in lengths) != (len(samples) in lengths):
        return len(samples) in lengths
    if axes.doubtful and is_tall:
        return False
    time_row = width > height and _rises_steadily(grid.values[0, samples])
    if time_column != time_row and not (bare_frame and len(samples) > height):
        return time_row
    raise ValueError(
        f"its {height:,} x {len(samples):,} numbers could be a signal in each row or in each "
        "column; give --signals rows or --signals columns"
    )


def _rises_steadily(values: Floats) -> bool:
    return rises(values) and (is_nearly_even(values) or is_even_ramp(values))


def other_columns(grid: Grid, used: set[int], by_rows: bool) -> list[str]:
    """Notes on the columns that hold neither signals nor the signals' names."""
    notes = []
    for at, kind in enumerate(grid.kinds):
        padding = kind == Kind.EMPTY and not (grid.header and grid.header[at])
        labels = by_rows and at == 0 and kind == Kind.TEXT
        if not (at in used or padding or labels) and (by_rows or kind != Kind.NUMBER):
            notes += left_out("column", [at], grid.header, _REASONS.get(kind, TIME))
    if by_rows and len(grid.labels) == 1 and any(map(str.isdigit, grid.labels[0])):
        notes.append(f"took {quoted(grid.labels[0])} for the row's name")
    if by_rows and _rises_steadily(grid.values[:, min(used)]):
        notes.append(f"column {min(used) + 1} rises like an index, but was read as samples")
    return notes
