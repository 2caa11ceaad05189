"""Checking the elements of a MATLAB variable, since SciPy crashes on one of an unknown type."""

import math
import struct
from collections.abc import Iterator

from ..inputs import check_samples

MATRIX, COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CHAR, _SPARSE, _LAST_NUMBER_CLASS, OBJECT_CLASS = 4, 5, 15, 17
_IS_COMPLEX = 0x800
_DEEPEST = 100


def check_elements(data: memoryview, order: str, depth: int = 0) -> None:
    """Check each array in `data`, and those within it."""
    if depth > _DEEPEST:
        raise ValueError(f"its structs are nested more than {_DEEPEST} deep")
    for kind, content in _elements(data, order):
        if kind != MATRIX or not content:
            continue
        (flags,) = struct.unpack_from(f"{order}8xI", content)
        array_class, parts = flags & 0xFF, list(_elements(content, order))
        if array_class != OBJECT_CLASS:
            shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
            if len(shape) < 2 or min(shape) < 0:
                raise ValueError(f"an array has the shape {shape}")
            if array_class != _SPARSE and math.prod(shape) > len(content):
                check_samples(shape)
        if not _CHAR <= array_class <= _LAST_NUMBER_CLASS:
            check_elements(content, order, depth + 1)
            continue
        # After the flags, the shape and the name come the values.
        expected = (3 if array_class == _SPARSE else 1) + bool(flags & _IS_COMPLEX)
        if len(parts) < 3 + expected or any(kind not in _NUMBER_TYPES for kind, _ in parts):
            raise ValueError("an array lacks its values")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # a small element shares the 8 bytes of its tag
            kind, length, start, following = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, following = at + 8, at + 8 + length + -length % 8
        if kind != MATRIX and (kind not in _NUMBER_TYPES or start + length > len(data)):
            raise ValueError(f"an element has the type {kind} and {length:,} bytes")
        yield kind, data[start : start + length]
        at = following
