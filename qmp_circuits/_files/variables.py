"""Choosing the array to read in a file that holds several variables."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .grid import is_named_time, is_surely_time
from .inputs import check_samples
from .notes import listing

_ANY_RISE = np.arange(2.0)


@dataclass(frozen=True)
class Variable:
    """An array of numbers whose shape is known before its values are loaded."""

    shape: tuple[int, ...]
    load: Callable[[], np.ndarray]
    is_nested: bool = False  # in a MATLAB struct or cell array

    @property
    def size(self) -> int:
        return math.prod(self.shape)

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
    rivals = {
        name: one
        for name, one in arrays.items()
        if one.size > 1 and (is_alone or not _is_time(name, one))
    }
    if not rivals:
        raise ValueError(
            "its only numbers are single values or times; "
            f"to read one all the same, choose with {flag} among {_options(arrays)}"
        )
    # Beside a plain array, the smaller arrays in a struct are its settings.
    plain = max((one.size for one in rivals.values() if not one.is_nested), default=0)
    rivals = {name: one for name, one in rivals.items() if not one.is_nested or one.size > plain}
    if len(rivals) > 1:
        raise ValueError(f"it holds several arrays; choose with {flag} among {_options(rivals)}")
    return next(iter(rivals))


def _is_time(path: str, variable: Variable) -> bool:
    name = path.rstrip(".0123456789").rpartition(".")[2] or path
    # The name is tried first, so that only a likely time has to be loaded.
    if variable.size not in variable.shape or not is_named_time(name, 0, _ANY_RISE):
        return False
    values = variable.values().ravel()
    never_pauses = values.dtype.kind != "c" and (values[1:] != values[:-1]).all()  # unlike a step
    return is_surely_time(name, 0) or bool(never_pauses and is_named_time(name, 0, values))


def _options(arrays: dict[str, Variable]) -> str:
    largest_first = sorted(arrays, key=lambda name: -arrays[name].size)
    return listing([f"{name!r} {arrays[name].shape}" for name in largest_first])
