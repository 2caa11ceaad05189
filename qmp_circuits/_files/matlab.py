"""Listing the arrays in a MATLAB file, those in structs and cell arrays included."""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

import numpy as np

from . import inputs
from .inputs import decoding, size_of
from .variables import Variable, Variables

_KIND = "a MATLAB file"
_NUMBERS = re.compile(r"double|single|logical|sparse|u?int\d+")
_CONTAINERS = ("struct", "cell")
_HEADER_BYTES, _COMPRESSED, _OBJECT_CLASS = 128, 15, 17
# An object, such as a datetime, is stored as a few integers that start with this one.
_OBJECT_REFERENCE = 0xDD000000


@dataclass(frozen=True)
class _Entry:
    name: str
    kind: str  # MATLAB's class
    shape: tuple[int, ...]
    size: int = 0  # about how many numbers a struct or cell array holds


def list_matlab(file: BinaryIO, wanted: str | None) -> Variables:
    """List the variables. A struct is opened only if it is within the limit and may be wanted."""
    from scipy.io.matlab import matfile_version

    with decoding(_KIND):
        version, _ = matfile_version(file)
        entries = list((_entries_v4, _entries_v5, _entries_v73)[version](file))
    variables: Variables = {}
    budget = inputs.MAX_SAMPLES
    for entry in entries:
        name = entry.name
        # The libraries' own variables are named like __function_workspace__ and #refs#.
        if not name[:1].isalpha():
            continue
        if _NUMBERS.fullmatch(entry.kind):
            variables[name] = Variable(entry.shape, partial(_load, file, entry, version))
        elif entry.kind not in _CONTAINERS or (wanted and wanted.partition(".")[0] != name):
            variables[name] = None
        elif entry.size > budget:
            variables[name] = Variable((entry.size,), partial(_load, file, entry, version), True)
        else:
            budget -= entry.size
            try:
                variables.update(_flatten(name, _read_nested(file, name)))
            except ValueError:
                # A struct that the library cannot follow need not bar a plain array beside it.
                if wanted or not any(_NUMBERS.fullmatch(other.kind) for other in entries):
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
    order = "<" if header.endswith(b"IM") else ">"
    while tag := file.read(8):
        stored_as, length = struct.unpack(f"{order}II", tag)
        following, start = file.tell() + length, file.read(min(length, 4096))
        if following > end:
            raise ValueError(f"it has {end:,} of at least {following:,} bytes")
        is_compressed = stored_as == _COMPRESSED
        start = zlib.decompressobj().decompress(start, 1024) if is_compressed else tag + start
        unpacked, flags = struct.unpack_from(f"{order}4xI8xI", start)
        if flags & 0xFF == _OBJECT_CLASS:
            found = re.search(rb"[A-Za-z]\w*", start[28:])
            yield _Entry(found[0].decode() if found else "", "object", ())
        else:
            name, shape, kind = whosmat(io.BytesIO(header + start))[0]
            yield _Entry(name, kind, shape, max(unpacked // 8, math.prod(shape)))
        file.seek(following)


def _entries_v73(file: BinaryIO) -> Iterator[_Entry]:
    import h5py

    with h5py.File(file) as root:
        for name, node in root.items():
            kind = node.attrs.get("MATLAB_class", b"")
            kind = kind.decode() if isinstance(kind, bytes) else kind
            if "MATLAB_sparse" in node.attrs:
                yield _Entry(
                    name, "sparse", (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
                )
            elif kind in _CONTAINERS:
                yield _Entry(name, kind, (), _count_values(node))
            elif isinstance(node, h5py.Dataset) and "MATLAB_empty" not in node.attrs:
                yield _Entry(name, kind, node.shape[::-1])
            else:
                yield _Entry(name, "", ())


def _count_values(node: Any) -> int:
    import h5py

    if isinstance(node, h5py.Group):
        return sum(map(_count_values, node.values()))
    if h5py.check_ref_dtype(node.dtype) and node.size <= inputs.MAX_SAMPLES:
        return sum(_count_values(node.file[reference]) for reference in node[()].flat)
    return node.size


def _load(file: BinaryIO, entry: _Entry, version: int) -> np.ndarray:
    from scipy.io import loadmat

    if entry.kind in _CONTAINERS:
        raise ValueError(f"{entry.name!r} is a {entry.kind}; name one of its arrays")
    if version == 2:
        return _dense(_read_nested(file, entry.name)).reshape(entry.shape)
    file.seek(0)
    with decoding(_KIND), warnings.catch_warnings(action="ignore"):
        return _dense(loadmat(file, variable_names=[entry.name], spmatrix=False)[entry.name])


def _read_nested(file: BinaryIO, name: str) -> object:
    from pymatreader import read_mat

    # The library warns of the objects that it cannot read, which our notes name.
    with _on_disk(file) as path, decoding(_KIND), warnings.catch_warnings(action="ignore"):
        return read_mat(path, variable_names=[name])[name]


@contextmanager
def _on_disk(file: BinaryIO) -> Iterator[Path]:
    """pymatreader needs a path, which piped and unpacked data lack."""
    if not isinstance(file, io.BytesIO):
        yield Path(file.name)
        return
    with TemporaryDirectory() as folder:
        path = Path(folder, "input.mat")
        path.write_bytes(file.getvalue())
        yield path


def _flatten(name: str, value: Any) -> Iterator[tuple[str, Variable | None]]:
    """Name a struct's fields `ecg.lead`, and the elements of a cell or struct array `runs.1`."""
    if isinstance(value, dict) and value and "function_handle" not in value:
        for field in sorted(value):
            yield from _flatten(f"{name}.{field}", value[field])
    elif isinstance(value, list) and not all(isinstance(item, str) for item in value):
        for number, item in enumerate(value, 1):
            yield from _flatten(f"{name}.{number}", item)
    else:
        stored = value if hasattr(value, "toarray") else np.asarray(value)
        is_object = stored.dtype == np.uint32 and _OBJECT_REFERENCE in stored.reshape(-1)[:1]
        is_numeric = stored.dtype.kind in "biufc" and not is_object
        yield name, Variable(stored.shape, partial(_dense, stored), True) if is_numeric else None


def _dense(stored: Any) -> np.ndarray:
    return stored.toarray() if hasattr(stored, "toarray") else np.asarray(stored)
