"""NumPy and MATLAB files. Shapes are checked before loading, and nothing is unpickled."""

import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO, BinaryIO

import numpy as np
from numpy.lib import format as npy

from ..._shared.checks import Numbers, number_array, simplest
from .inputs import UnsupportedError, check_samples, decoding
from .matlab import list_matlab
from .notes import listing
from .selection import Choice
from .source import Source
from .variables import Variable, Variables, choose, dense, holds_numbers

ARRAY_SUFFIXES = (".npy", ".npz", ".mat")
DEFAULT_VARIABLE = "reconstruction"
_ENCRYPTED = 1
_SPARSE_PARTS = {
    "format",
    "shape",
    "data",
    "indices",
    "indptr",
    "offsets",
    "row",
    "col",
    "coords",
    "_is_array",
}


@dataclass(frozen=True)
class Array:
    matrix: Numbers
    shape: tuple[int, ...]  # as stored
    variable: str
    single_precision: bool
    notes: list[str]
    neighbours: list[str]  # the file's other variables

    def in_its_precision(self, values: np.ndarray) -> np.ndarray:
        if not self.single_precision or np.iscomplexobj(values):
            return values
        largest = np.finfo(np.float32).max
        return values.clip(-largest, largest).astype(np.float32)


@dataclass(frozen=True)
class ArrayForm:
    array: Array
    selection: Choice

    def writes(self, suffix: str) -> bool:
        return suffix in ARRAY_SUFFIXES

    def arrange(self, values: Numbers) -> Numbers:
        chosen = self.selection
        matrix = self.array.matrix.copy()
        matrix[chosen.rows[:, None], chosen.columns] = values if chosen.by_rows else values.T
        if chosen.passed_over:
            return np.delete(matrix, list(chosen.passed_over), axis=0 if chosen.by_rows else 1)
        return matrix.reshape(self.array.shape)

    def write(self, values: Numbers, file: BinaryIO, suffix: str) -> None:
        stored = self.array.in_its_precision(self.arrange(values))
        write_arrays({self.array.variable: stored}, file, suffix)


@dataclass(frozen=True)
class VectorsForm:
    """A variable for each signal."""

    vectors: list[Array]

    def writes(self, suffix: str) -> bool:
        return suffix in (".npz", ".mat")

    def arrange(self, values: Numbers) -> Numbers:
        return values.T

    def write(self, values: Numbers, file: BinaryIO, suffix: str) -> None:
        stored = {
            vector.variable: vector.in_its_precision(signal.reshape(vector.shape))
            for vector, signal in zip(self.vectors, values, strict=True)
        }
        write_arrays(stored, file, suffix)


def read_vectors(file: BinaryIO, kind: str, variables: Sequence[str]) -> Source:
    """Read a signal from each of several variables."""
    vectors: list[Array] = []
    for variable in variables:
        file.seek(0)
        vectors.append(read_array(file, kind, variable, "--variable"))
        if 1 not in vectors[-1].matrix.shape or vectors[-1].matrix.size != vectors[0].matrix.size:
            shapes = listing([f"{vector.variable!r} {vector.shape}" for vector in vectors])
            raise ValueError(f"several variables must be vectors of one length, not {shapes}")
        check_samples([len(variables), vectors[0].matrix.size])
    names = tuple(vector.variable for vector in vectors)
    place = f"variables {listing([*map(repr, names)])}"
    others = listing([repr(name) for name in vectors[0].neighbours if name not in names])
    notes = (f"read the {place}, and left out {others}",) if others else ()
    values = np.array([vector.matrix.ravel() for vector in vectors])
    return Source(values, False, names, notes, VectorsForm(vectors), place)


def read_array(file: BinaryIO, kind: str, variable: str | None, flag: str) -> Array:
    """Read one array; `flag` is the option that chooses among several."""
    variables: Variables = {}
    if kind == "npy":
        name, stored, notes = DEFAULT_VARIABLE, _read_npy(file), list[str]()
    else:
        variables = _list_npz(file, variable) if kind == "npz" else list_matlab(file, variable)
        name, chosen, notes = choose(variables, variable, flag)
        stored = chosen.values()
    matrix = np.atleast_2d(stored if stored.ndim <= 2 else stored.squeeze())
    if matrix.ndim > 2:
        raise ValueError(f"the array has shape {stored.shape}; it must be a vector or a matrix")
    checked = as_samples(stored).reshape(matrix.shape)
    others = [other for other in variables if other != name]
    return Array(checked, stored.shape, name, stored.dtype == np.float32, notes, others)


def as_samples(stored: np.ndarray) -> Numbers:
    """The one check of an array's type and values, for .npy, .npz and .mat files alike."""
    return simplest(number_array(stored, "the array", stored.ndim))


def write_arrays(arrays: dict[str, np.ndarray], file: BinaryIO, suffix: str) -> None:
    if suffix == ".npy":
        (array,) = arrays.values()
        npy.write_array(file, array)
    elif suffix == ".npz":
        # Not savez, whose keywords would clash with an array named "file".
        with zipfile.ZipFile(file, "w") as archive:
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    npy.write_array(member, array)
    else:
        from scipy.io import savemat

        names = list(arrays)
        if not all(re.fullmatch(r"[A-Za-z]\w{0,62}", name, re.ASCII) for name in names):
            numbered = [f"{DEFAULT_VARIABLE}{at + 1}" for at in range(len(names))]
            names = numbered if len(names) > 1 else [DEFAULT_VARIABLE]
        savemat(file, dict(zip(names, arrays.values(), strict=True)))


def _npy_shape(file: IO[bytes]) -> tuple[int, ...] | None:
    is_first_version = npy.read_magic(file) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    file.seek(0)
    return shape if holds_numbers(dtype) else None


def _read_npy(file: BinaryIO) -> np.ndarray:
    with decoding("a NumPy array"):
        shape = _npy_shape(file)
        if shape:
            check_samples(shape)
            return npy.read_array(file, allow_pickle=False)
    if shape == ():
        raise ValueError("it holds a single number, not an array")
    raise ValueError("it holds text, records or pickled objects, not a plain array of numbers")


def _list_npz(file: BinaryIO, wanted: str | None) -> Variables:
    variables: Variables = {}
    with decoding("a NumPy archive"), zipfile.ZipFile(file) as archive:
        if any(entry.flag_bits & _ENCRYPTED for entry in archive.infolist()):
            raise UnsupportedError("it is protected by a password; save a copy without one")
        for entry in archive.namelist():
            with archive.open(entry) as member:
                shape = _npy_shape(member) if entry.endswith(".npy") else None
            found = None if shape is None else Variable(shape, partial(_read_member, file, entry))
            variables[entry.removesuffix(".npy")] = found
    # scipy.sparse.save_npz stores one matrix as several arrays.
    shape_entry = variables.get("shape")
    is_sparse = {"format", "data"} <= set(variables) <= _SPARSE_PARTS
    if is_sparse and shape_entry and wanted not in variables:
        for part in filter(None, variables.values()):
            check_samples(part.shape)
        size = tuple(map(int, shape_entry.values().ravel()))
        return {"matrix": Variable(size, partial(_read_sparse, file))}
    return variables


def _read_sparse(file: BinaryIO) -> np.ndarray:
    from scipy.sparse import load_npz

    file.seek(0)
    with decoding("a sparse matrix"):
        return dense(load_npz(file))


def _read_member(file: BinaryIO, entry: str) -> np.ndarray:
    with (
        decoding("a NumPy archive"),
        zipfile.ZipFile(file) as archive,
        archive.open(entry) as member,
    ):
        return npy.read_array(member, allow_pickle=False)
