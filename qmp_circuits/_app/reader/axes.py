"""Which columns are axes: times, indices, or the abscissas of spectra.

A column is an axis if its whole name says so, or if it is an even ramp. One that only resembles an
axis is in doubt, and is for the user to settle.
"""

from dataclasses import dataclass

import numpy as np

from ..._shared.checks import Floats
from .axis_names import hints_at_an_axis, is_index, is_surely_axis, names_an_axis
from .ramps import (
    TOO_LONG_FOR_CHANCE,
    is_even_ramp,
    is_nearly_even,
    never_pauses,
    rises,
    runs_one_way,
)


@dataclass(frozen=True)
class Axes:
    found: set[int]
    doubtful: set[int]


def find_axes(
    lines: Floats, names: tuple[str, ...], candidates: list[int], is_dated: bool = False
) -> Axes:
    """Judge some of the rows of `lines`. A table `is_dated` if it has a column of dates too."""
    named = named_axes(lines, names, candidates, is_dated)
    found, doubtful = set(named.found), set(named.doubtful)
    others = [at for at in candidates if at not in found]
    if len(others) < 2:  # a lone ramp is a signal
        return Axes(found, set())

    # Under any other name, or none, only the first column can be an axis. pandas' index aside.
    first = 1 if 0 in found and not names[0] else candidates[0]
    if first != others[0]:
        return Axes(found, doubtful)
    name, values = names[first] if names else "", lines[first]
    has_axis = is_dated or any(names[at] for at in found)
    if is_even_ramp(values) and (rises(values) or not name):
        found.add(first)
    elif not has_axis and _may_be_axis(name, values, lines[others[1]]):
        doubtful.add(first)
    return Axes(found, doubtful - found)


def named_axes(
    lines: Floats, names: tuple[str, ...], candidates: list[int], is_dated: bool = False
) -> Axes:
    """Judge only the lines whose names have to do with an axis."""
    axes = Axes(set(), set())
    leads, first = not is_dated, None
    for at in candidates if names else []:
        name, values = names[at], lines[at]
        # Spectrometers repeat the axis before each spectrum, but signals may share its unit.
        repeats = first is not None and name == names[first] != ""
        if (
            is_surely_axis(name, at)
            or names_an_axis(name, values, leads)
            or (first is not None and repeats and np.array_equal(values, lines[first]))
        ):
            axes.found.add(at)
        elif hints_at_an_axis(name, values, leads or repeats):
            (axes.found if is_even_ramp(values) else axes.doubtful).add(at)
        only_numbers_rows = at in axes.found and (not name or is_index(name, values))
        if leads and not only_numbers_rows:
            leads, first = False, at if at in axes.found else None
    return axes


def _may_be_axis(name: str, values: Floats, neighbour: Floats) -> bool:
    if is_even_ramp(values) or (is_nearly_even(values) and rises(values)):
        return True
    if name or len(values) < TOO_LONG_FOR_CHANCE:
        return False
    # The first of several curves of one sort, such as decays, is just another of them.
    return runs_one_way(values) and never_pauses(values) and not runs_one_way(neighbour)
