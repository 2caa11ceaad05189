"""What all versions of MATLAB's files have in common."""

import re

import numpy as np

KIND = "a MATLAB file"
NUMBERS = re.compile(r"double|single|logical|sparse|u?int\d+")
CONTAINERS = ("struct", "cell")
# An object, such as a datetime, is stored as a few integers that start with this one.
_OBJECT_REFERENCE = 0xDD000000


def is_object(values: np.ndarray) -> bool:
    return values.dtype == np.uint32 and _OBJECT_REFERENCE in values.reshape(-1)[:1]


def is_users(name: str) -> bool:
    """MATLAB's own variables are named like __function_workspace__ and #refs#."""
    return name[:1].isalpha()


def may_hold(name: str, wanted: str | None) -> bool:
    return not wanted or wanted.partition(".")[0] == name


def element_name(name: str, number: int, count: int) -> str:
    return name if count == 1 else f"{name}.{number}"


def squeezed(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(side for side in shape if side != 1)
