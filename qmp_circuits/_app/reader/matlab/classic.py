"""MATLAB files of versions 4 to 7, which SciPy reads."""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from .. import inputs
from ..inputs import decoding, size_of
from ..variables import Variable, Variables, dense, holds_numbers
from .classes import (
    CONTAINERS,
    KIND,
    NUMBERS,
    element_name,
    is_object,
    is_users,
    may_hold,
    squeezed,
)
from .elements import COMPRESSED, OBJECT_CLASS, check_elements

_HEADER_BYTES = 128


@dataclass(frozen=True)
class _Entry:
    name: str
    kind: str  # MATLAB's class
    shape: tuple[int, ...]
    size: int = 0  # about how many numbers a struct or cell array holds
    start: int = 0  # where it is in the file, from version 5 on


def list_classic(file: BinaryIO, wanted: str | None, version: int) -> Variables:
    """List the variables. A struct is opened only if it is within the limit and may be wanted."""
    with decoding(KIND):
        entries = list(_entries_v5(file) if version else _entries_v4(file))
    variables: Variables = {}
    budget = inputs.MAX_SAMPLES
    for entry in entries:
        name = entry.name
        if not is_users(name):
            continue
        if NUMBERS.fullmatch(entry.kind):
            variables[name] = Variable(entry.shape, partial(_load_numbers, file, entry))
        elif entry.kind not in CONTAINERS or not may_hold(name, wanted):
            variables[name] = None
        elif entry.size > budget:
            variables[name] = Variable((entry.size,), partial(_load_numbers, file, entry), True)
        else:
            budget -= entry.size
            try:
                variables.update(_flatten(name, _load(file, entry)))
            except ValueError:
                # A struct that the library cannot follow need not bar a plain array beside it.
                if wanted or not any(NUMBERS.fullmatch(other.kind) for other in entries):
                    raise
                variables[name] = None
    return variables


def _entries_v4(file: BinaryIO) -> Iterator[_Entry]:
    from scipy.io import whosmat

    return (_Entry(name, kind, shape) for name, shape, kind in whosmat(file))


def _entries_v5(file: BinaryIO) -> Iterator[_Entry]:
    """List one variable at a time, since SciPy fails on objects and gives no struct's size."""
    from scipy.io import whosmat

    end, header = size_of(file), file.read(_HEADER_BYTES)
    order = _byte_order(header)
    while tag := file.read(8):
        stored_as, length = struct.unpack(f"{order}II", tag)
        place = file.tell() - 8
        following, start = file.tell() + length, file.read(min(length, 4096))
        if following > end:
            raise ValueError(f"it has {end:,} of at least {following:,} bytes")
        is_compressed = stored_as == COMPRESSED
        start = zlib.decompressobj().decompress(start, 1024) if is_compressed else tag + start
        unpacked, flags = struct.unpack_from(f"{order}4xI8xI", start)
        if flags & 0xFF == OBJECT_CLASS:
            found = re.search(rb"[A-Za-z]\w*", start[28:])
            yield _Entry(found[0].decode() if found else "", "object", ())
        else:
            name, shape, kind = whosmat(io.BytesIO(header + start), chars_as_strings=False)[0]
            yield _Entry(name, kind, shape, max(unpacked // 8, math.prod(shape)), place)
        file.seek(following)


def _byte_order(header: bytes) -> str:
    return "<" if header.endswith(b"IM") else ">"


def _load_numbers(file: BinaryIO, entry: _Entry) -> np.ndarray:
    if entry.kind in CONTAINERS:
        raise ValueError(f"{entry.name!r} is a {entry.kind}; name one of its arrays")
    return _dense(_load(file, entry))


def _load(file: BinaryIO, entry: _Entry) -> Any:
    from scipy.io import loadmat

    # The library warns of the objects that it cannot read, which our notes name.
    with decoding(KIND), warnings.catch_warnings(action="ignore"):
        file.seek(0)
        source = _checked_alone(file, entry) if entry.start else file
        options = {"spmatrix": False, "chars_as_strings": False}
        return loadmat(source, variable_names=[entry.name], **options)[entry.name]


def _checked_alone(file: BinaryIO, entry: _Entry) -> BinaryIO:
    """Return a file of this variable alone, unpacked."""
    header = file.read(_HEADER_BYTES)
    order = _byte_order(header)
    file.seek(entry.start)
    tag = file.read(8)
    stored_as, length = struct.unpack(f"{order}II", tag)
    if stored_as == COMPRESSED:
        unpacker = zlib.decompressobj()
        data = header + unpacker.decompress(file.read(length), 8 * entry.size + 1024)
        if unpacker.unconsumed_tail:
            raise ValueError(f"{entry.name!r} is longer than it says")
    else:
        data = header + tag + file.read(length)
    check_elements(memoryview(data)[_HEADER_BYTES:], order)
    return io.BytesIO(data)


def _flatten(name: str, value: Any) -> Iterator[tuple[str, Variable | None]]:
    if hasattr(value, "toarray"):
        yield name, Variable(value.shape, partial(_dense, value), True)
    elif type(value) is not np.ndarray or not value.size:  # objects and functions are subclasses
        yield name, None
    elif value.dtype.names:
        for field in sorted(value.dtype.names):
            yield from _elements(f"{name}.{field}", value[field].ravel(order="F"))
    elif value.dtype == object:
        cells = value.squeeze() if value.size > 1 else value.ravel()
        yield from _elements(name, cells)  # a grid of cells goes by row, then by column
    elif holds_numbers(value.dtype) and not is_object(value):
        yield name, Variable(squeezed(value.shape), value.squeeze, True)
    else:
        yield name, None


def _elements(name: str, items: np.ndarray) -> Iterator[tuple[str, Variable | None]]:
    for number, item in enumerate(items, 1):
        yield from _flatten(element_name(name, number, len(items)), item)


def _dense(stored: Any) -> np.ndarray:
    with decoding(KIND):
        return dense(stored)
