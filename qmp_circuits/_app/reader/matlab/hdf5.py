"""MATLAB files of version 7.3, which are HDF5 files that hold each array transposed."""

from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from ..inputs import check_samples, decoding
from ..variables import Variable, Variables, dense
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


def list_hdf5(file: BinaryIO, wanted: str | None) -> Variables:
    import h5py

    variables: Variables = {}
    with decoding(KIND), h5py.File(file) as root:
        for name in filter(is_users, root):
            if _class_of(root[name]) in CONTAINERS and not may_hold(name, wanted):
                variables[name] = None
            else:
                variables.update(_flatten(file, name, root[name], is_nested=False))
    return variables


def _flatten(
    file: BinaryIO, name: str, node: Any, is_nested: bool = True
) -> Iterator[tuple[str, Variable | None]]:
    import h5py

    kind, is_group = _class_of(node), isinstance(node, h5py.Group)
    shape: tuple[int, ...]
    if "MATLAB_sparse" in node.attrs:
        shape = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
        yield name, Variable(shape, partial(_load, file, node.ref, shape), is_nested)
    elif is_group and kind in ("struct", "") and len(node):
        for field in sorted(node):
            yield from _flatten(file, f"{name}.{field}", node[field])
    elif is_group or "MATLAB_empty" in node.attrs:
        yield name, None
    elif h5py.check_ref_dtype(node.dtype):
        check_samples(node.shape)
        for number, reference in enumerate(node[()].flat, 1):
            yield from _flatten(file, element_name(name, number, node.size), node.file[reference])
    elif NUMBERS.fullmatch(kind) and not (node.size < 100 and is_object(np.asarray(node))):
        shape = squeezed(node.shape[::-1]) if is_nested else node.shape[::-1]
        yield name, Variable(shape, partial(_load, file, node.ref, shape), is_nested)
    else:
        yield name, None


def _class_of(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", b"")
    return kind.decode() if isinstance(kind, bytes) else kind


def _load(file: BinaryIO, reference: Any, shape: tuple[int, ...]) -> np.ndarray:
    import h5py
    from scipy.sparse import csc_array

    with decoding(KIND), h5py.File(file) as root:
        node = root[reference]
        if "MATLAB_sparse" not in node.attrs:
            return _numbers(node).T.reshape(shape)
        if "data" not in node:
            return np.zeros(shape)
        return dense(csc_array(tuple(_numbers(node[part]) for part in ("data", "ir", "jc")), shape))


def _numbers(node: Any) -> np.ndarray:
    check_samples(node.shape)
    values = np.asarray(node)
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
