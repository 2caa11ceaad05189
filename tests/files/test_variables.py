"""Finding the signal among the variables of a MATLAB file or a NumPy archive."""

import gzip
import io
import struct

import h5py
import numpy as np
import pymatreader
import pytest
import scipy.io
import scipy.sparse

from qmp_circuits._checks import TooLargeError
from qmp_circuits._files import inputs

X = np.sin(np.arange(12))
T = np.arange(12) / 4


def mat(variables, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    return file.getvalue()


def mat73(variables):
    """MATLAB stores a struct as a group, and an array transposed, after a header of 512 bytes."""

    def store(group, name, value):
        if isinstance(value, dict):
            node = group.create_group(name)
            for field in value:
                store(node, field, value[field])
        elif isinstance(value, tuple):  # a shape, with no values stored
            node = group.create_dataset(name, value[::-1], "f8", chunks=True)
        else:
            node = group.create_dataset(name, data=np.atleast_2d(value).T)
        node.attrs["MATLAB_class"] = np.bytes_("struct" if isinstance(value, dict) else "double")

    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        for name, value in variables.items():
            store(root, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def variable(array_class, *parts):
    return element(14, element(6, struct.pack("<II", array_class, 0)) + b"".join(parts))


SAVERS = {"v6": mat, "v7": lambda found: mat(found, do_compression=True), "v7.3": mat73}


@pytest.mark.parametrize("version", SAVERS)
@pytest.mark.parametrize(
    ("variables", "others"),
    [
        ({"x": X}, []),
        ({"ecg": {"lead": X}}, []),
        ({"fs": 360.0, "ecg": {"lead": X}}, ["fs"]),
        ({"t": T, "x": X}, ["t"]),
        ({"time": T, "run": {"ecg": {"lead": X, "gain": 2.0}}}, ["time", "run.ecg.gain"]),
        ({"run": {"t": T, "x": X}}, ["run.t"]),
        ({"x": X, "options": {"band": [1.0, 40.0]}}, ["options.band"]),
    ],
)
def test_the_signal_is_found_and_the_rest_named(read, version, variables, others):
    source = read(SAVERS[version](variables), "in.mat")
    np.testing.assert_array_equal(source.values, [X])
    assert all(repr(name) in source.notes[0] for name in others)


@pytest.mark.parametrize("version", SAVERS)
def test_a_field_is_chosen_by_its_path(read, version):
    content = SAVERS[version]({"band": [1.0, 40.0], "a": {"x": X}, "b": {"x": np.c_[T, -X]}})
    with pytest.raises(ValueError, match=r"--variable among 'b\.x' \(12, 2\), 'a\.x'.*'band'"):
        read(content, "in.mat")
    for name in ("b.x", "b"):
        np.testing.assert_array_equal(read(content, "in.mat", variable=name).values, [-X])


def test_cells_and_sparse_fields(read):
    runs = np.array([X, "a label"], dtype=object)
    content = mat({"runs": runs, "s": {"m": scipy.sparse.csc_array(-X[:, None])}})
    np.testing.assert_array_equal(read(content, "in.mat", variable="runs.1").values, [X])
    np.testing.assert_array_equal(read(content, "in.mat", variable="s.m").values, [-X])


@pytest.mark.parametrize("version", SAVERS)
def test_a_struct_needs_no_file_of_its_own(read, version):
    content = gzip.compress(SAVERS[version]({"ecg": {"lead": X}}))
    np.testing.assert_array_equal(read(content, "in.gz").values, [X])


@pytest.mark.parametrize("variables", [{"fs": 360.0}, {"fs": 360.0, "t": T}])
def test_a_scalar_or_a_time_is_read_only_when_asked_for(read, variables):
    archive = io.BytesIO()
    np.savez(archive, **variables)
    for content in (mat(variables), archive.getvalue()):
        with pytest.raises(ValueError, match=r"single values or times.*--variable.*'fs'"):
            read(content)
        assert read(content, variable="fs").values.tolist() == [[360]]


def test_a_signal_named_like_a_time_is_one_if_it_falls_or_pauses(read):
    np.testing.assert_array_equal(read(mat({"T": X, "fs": 4.0})).values, [X])
    assert read(mat({"step": [0, 0, 1, 1], "fs": 4.0})).values.tolist() == [[0, 0, 1, 1]]


def test_objects_and_their_workspace_are_no_signals(read):
    size = element(5, struct.pack("<ii", 1, 64))
    workspace = variable(9, size, element(1, b""), element(2, bytes(range(64))))
    names = (element(1, name) for name in (b"label", b"MCOS", b"string"))
    label = variable(17, *names, workspace)
    source = read(mat({"x": X})[:128] + label + mat({"x": X})[128:] + workspace)
    np.testing.assert_array_equal(source.values, [X])
    assert source.notes == ("read the variable 'x', and left out 'label'",)
    with pytest.raises(ValueError, match="no array of numbers, only 'label'"):
        read(mat({}) + label + workspace)


def test_an_unreadable_struct_does_not_bar_a_plain_array(read, monkeypatch):
    monkeypatch.setattr(pymatreader, "read_mat", lambda *_, **__: {})
    assert "'setup'" in read(mat({"x": X, "setup": {"gain": 2}})).notes[0]
    with pytest.raises(ValueError, match="damaged"):
        read(mat({"setup": {"gain": 2}}))


def test_an_object_in_a_struct_is_no_signal(read):
    reference = np.array([0xDD000000, 2, 1, 1, 1, 1], np.uint32)
    with pytest.raises(ValueError, match=r"no array of numbers, only 'run\.start'"):
        read(mat73({"run": {"start": reference}}))


@pytest.mark.parametrize("version", SAVERS)
def test_a_cut_file_is_refused(read, version):
    with pytest.raises(ValueError, match="cut short"):
        read(SAVERS[version]({"x": X, "ecg": {"lead": X}})[:-20])


def test_size_is_refused_before_anything_is_loaded(read, monkeypatch):
    monkeypatch.delattr(pymatreader, "read_mat")
    vast = (10**6, 10**6)
    for variables in ({"x": vast}, {"ecg": {"lead": vast}}):
        with pytest.raises(TooLargeError, match="limit"):
            read(mat73(variables))
    monkeypatch.setattr(inputs, "MAX_SAMPLES", 500)
    content = mat({"ecg": {"lead": np.zeros(1000)}, "x": X}, do_compression=True)
    with pytest.raises(TooLargeError, match="limit"):
        read(content, variable="ecg")
    np.testing.assert_array_equal(read(content, variable="x").values, [X])
