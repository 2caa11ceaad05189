"""Choosing the array to read in a file that holds several variables."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._shared.checks import Floats
from .axes import named_axes
from .axis_names import is_surely_axis, may_be_clock
from .inputs import check_samples
from .notes import listing
from .ramps import is_even_ramp, rises, runs_one_way

_LONGER_THAN_SETTINGS = 16


def holds_numbers(dtype: np.dtype) -> bool:
    """Whether an array is listed as a variable. `arrays.as_samples` says which can be encoded."""
    return dtype.kind in "biufc"


def dense(stored: Any) -> np.ndarray:
    if not hasattr(stored, "toarray"):
        return np.asarray(stored)
    # SciPy trusts a sparse matrix's indices, and would crash on one that is out of range.
    if hasattr(stored, "check_format"):
        stored.check_format(full_check=True)
        if (np.diff(stored.indptr) < 0).any():
            raise ValueError("the indices of a sparse matrix are out of order")
    return stored.toarray()


@dataclass(frozen=True)
class Variable:
    """An array of numbers whose shape is known before its values are loaded."""

    shape: tuple[int, ...]
    load: Callable[[], np.ndarray]
    is_nested: bool = False  # in a MATLAB struct or cell array

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_vector(self) -> bool:
        return self.size in self.shape

    def values(self) -> np.ndarray:
        check_samples(self.shape)
        return self.load()


# None stands for a variable that is no array of numbers.
Variables = dict[str, Variable | None]


def choose(variables: Variables, wanted: str | None, flag: str) -> tuple[str, Variable, list[str]]:
    """Return a variable's name, the variable, and a note that names all the others."""
    arrays = {name: one for name, one in variables.items() if one is not None and one.size}
    if not arrays:
        others = f", only {listing([*map(repr, variables)])}" if variables else ""
        raise ValueError(f"it holds no array of numbers{others}")
    if wanted in arrays:
        name = str(wanted)
    else:
        within = {n: one for n, one in arrays.items() if not wanted or n.startswith(f"{wanted}.")}
        if not within:
            options = _options(arrays)
            raise ValueError(f"it has no array of numbers named {wanted!r}; {flag} takes {options}")
        name = _only_signal(within, len(variables) == 1, flag)
    if others := listing([repr(other) for other in variables if other != name]):
        return name, arrays[name], [f"read the variable {name!r}, and left out {others}"]
    if not wanted and _is_time(name, arrays[name]):
        return name, arrays[name], [f"{name!r} looks like a time, but is the only variable"]
    return name, arrays[name], []


def _only_signal(arrays: dict[str, Variable], is_alone: bool, flag: str) -> str:
    rivals = {name: one for name, one in arrays.items() if one.size > 1}
    times = [name for name, one in rivals.items() if not is_alone and _is_time(name, one)]
    rivals = {name: one for name, one in rivals.items() if name not in times}
    if not rivals:
        raise ValueError(
            "its only numbers are single values or times; "
            f"to read one all the same, choose with {flag} among {_options(arrays)}"
        )
    contenders = _without_settings(rivals)
    if len(contenders) == 2:
        axes = [name for name in contenders if _is_axis(name, contenders, bool(times))]
        if len(axes) == 1:
            del contenders[axes[0]], rivals[axes[0]]
    name = next(iter(contenders))
    # A plain vector may be the axis of a signal in a struct.
    may_be_axis = _fits_another(name, rivals) and runs_one_way(_as_column(rivals[name]))
    if len(contenders) > 1 or may_be_axis:
        raise ValueError(f"it holds several arrays; choose with {flag} among {_options(rivals)}")
    return name


def _without_settings(rivals: dict[str, Variable]) -> dict[str, Variable]:
    """A plain array comes before those in structs, unless it is short enough to be a setting."""
    plain = max((one.size for one in rivals.values() if not one.is_nested), default=0)
    return {
        name: one
        for name, one in rivals.items()
        if not one.is_nested or plain < min(one.size, _LONGER_THAN_SETTINGS)
    }


def _is_time(path: str, variable: Variable) -> bool:
    name = _own_name(path)
    if not variable.is_vector:
        return False
    # The name is tried first, so that only a likely time has to be loaded.
    return is_surely_axis(name, 1) or (may_be_clock(name) and rises(_as_column(variable)))


def _is_axis(path: str, rivals: dict[str, Variable], has_time: bool) -> bool:
    """Whether a vector is an axis of another array, by the rules for a table's columns."""
    if not _fits_another(path, rivals):
        return False
    name, values = _own_name(path), _as_column(rivals[path])
    is_named = bool(named_axes(values[None], (name,), [0], has_time).found)
    is_even = is_even_ramp(values)
    if is_named and is_even:
        return True
    if not (is_named or (is_even and rises(values) and not has_time)):
        return False
    # Unlike columns, variables have no order to show which of two rising ones is the axis.
    others = (one for other, one in rivals.items() if other != path and one.is_vector)
    return not any(rises(_as_column(one)) for one in others)


def _fits_another(path: str, rivals: dict[str, Variable]) -> bool:
    """Whether it is a vector as long as a side of another array."""
    others = (one for name, one in rivals.items() if name != path)
    return rivals[path].is_vector and any(rivals[path].size in one.shape for one in others)


def _own_name(path: str) -> str:
    return re.sub(r"(\.\d+)+$", "", path).rpartition(".")[2]


def _as_column(variable: Variable) -> Floats:
    """The values of a vector, to be judged as an axis. Those that cannot be one become NaN."""
    values = variable.values().ravel()
    return np.full(len(values), np.nan) if np.iscomplexobj(values) else values.astype(float)


def _options(arrays: dict[str, Variable]) -> str:
    largest_first = sorted(arrays, key=lambda name: -arrays[name].size)
    return listing([f"{name!r} {arrays[name].shape}" for name in largest_first])
