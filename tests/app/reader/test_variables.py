"""Finding the signal among the variables of a MATLAB file or a NumPy archive."""

import gzip
import io
import struct

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from qmp_circuits._app.reader import inputs
from qmp_circuits._shared.errors import TooLargeError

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
        elif isinstance(value, np.ndarray) and value.dtype == object:  # a field of many structs
            items = [
                store(root.require_group("#refs#"), str(at), item)
                for at, item in np.ndenumerate(value)
            ]
            links = np.array([item.ref for item in items]).reshape(value.shape)
            return group.create_dataset(name, data=links.T, dtype=h5py.ref_dtype)
        elif isinstance(value, tuple):  # a shape, with no values stored
            node = group.create_dataset(name, value[::-1], "f8", chunks=True)
        else:
            node = group.create_dataset(name, data=np.atleast_2d(value).T)
        node.attrs["MATLAB_class"] = np.bytes_("struct" if isinstance(value, dict) else "double")
        return node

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


def test_an_unreadable_struct_does_not_bar_a_plain_array(read):
    """SciPy would crash on the element of an unknown type."""
    gains = struct.pack("<II", 9, 24)
    broken = mat({"setup": {"gain": [2.0, 3.0, 1.0]}}).replace(gains, struct.pack("<II", 99, 24))
    assert "'setup'" in read(mat({"x": X}) + broken[128:]).notes[0]
    with pytest.raises(ValueError, match="cannot be read as a MATLAB file"):
        read(broken)


def test_an_object_in_a_struct_is_no_signal(read):
    reference = np.array([0xDD000000, 2, 1, 1, 1, 1], np.uint32)
    with pytest.raises(ValueError, match=r"no array of numbers, only 'run\.start'"):
        read(mat73({"run": {"start": reference}}))


@pytest.mark.parametrize("version", SAVERS)
def test_a_cut_file_is_refused(read, version):
    with pytest.raises(ValueError, match="cut short"):
        read(SAVERS[version]({"x": X, "ecg": {"lead": X}})[:-20])


def test_size_is_refused_before_anything_is_loaded(read, monkeypatch):
    vast = (10**6, 10**6)
    for variables in ({"x": vast}, {"ecg": {"lead": vast}}):
        with pytest.raises(TooLargeError, match="limit"):
            read(mat73(variables))
    monkeypatch.setattr(inputs, "MAX_SAMPLES", 500)
    content = mat({"ecg": {"lead": np.zeros(1000)}, "x": X}, do_compression=True)
    with monkeypatch.context() as patch:
        patch.delattr(scipy.io, "loadmat")
        with pytest.raises(TooLargeError, match="limit"):
            read(content, variable="ecg")
    np.testing.assert_array_equal(read(content, variable="x").values, [X])


def npz(variables):
    file = io.BytesIO()
    np.savez(file, **variables)
    return file.getvalue()


RISE = 1 - np.exp(-np.arange(20) / 7)


@pytest.mark.parametrize("save", [mat, npz])
@pytest.mark.parametrize("name", ["samples", "step_response", "T", "frequency", "load_nm"])
@pytest.mark.parametrize("beside", [{"fs": 4.0}, {"t": np.arange(20) ** 2}, {"n": np.arange(20)}])
def test_a_rising_signal_is_not_taken_for_a_time(read, save, name, beside):
    np.testing.assert_array_equal(read(save({name: RISE, **beside})).values, [RISE])


def test_an_even_ramp_is_an_axis_unless_the_other_array_could_be(read):
    np.testing.assert_array_equal(read(npz({"x": np.arange(20), "y": -RISE})).values, [-RISE])
    with pytest.raises(ValueError, match="--variable"):
        read(npz({"x": np.arange(20), "y": RISE}))


def test_a_frequency_is_an_axis_unless_the_other_array_could_be(read):
    np.testing.assert_array_equal(read(npz({"frequency": RISE, "gain": -RISE})).values, [-RISE])
    with pytest.raises(ValueError, match="--variable"):
        read(npz({"frequency": RISE, "depth": RISE**2}))


@pytest.mark.parametrize("version", SAVERS)
@pytest.mark.parametrize("taps", [3, 500])
def test_a_plain_array_comes_before_those_in_structs(read, version, taps):
    content = SAVERS[version]({"step_size": RISE, "filter": {"taps": np.hanning(taps)}})
    np.testing.assert_array_equal(read(content).values, [RISE])


def test_a_plain_array_that_may_be_an_axis_does_not(read):
    with pytest.raises(ValueError, match="--variable among"):
        read(mat({"depth": RISE, "run": {"v": np.sin(np.arange(20))}}))


@pytest.mark.parametrize("version", SAVERS)
def test_a_grid_of_structs_counts_down_the_columns(read, version):
    grid = np.empty((3, 2), [("lead", object)])
    for row, column in np.ndindex(grid.shape):
        grid["lead"][row, column] = X + 10 * row + column
    content = SAVERS[version]({"runs": {"lead": grid["lead"]} if version == "v7.3" else grid})
    for number, offset in enumerate([0, 10, 20, 1, 11, 21], 1):
        found = read(content, variable=f"runs.lead.{number}").values
        np.testing.assert_allclose(found, [X + offset])


def test_a_grid_of_cells_goes_by_row_and_column(read):
    cells = np.empty((2, 3), object)
    for row, column in np.ndindex(cells.shape):
        cells[row, column] = X * (10 * row + column)
    np.testing.assert_array_equal(read(mat({"c": cells}), variable="c.2.3").values, [12 * X])


def test_a_sparse_index_out_of_range_is_refused(read):
    sparse = {"format": "csr", "shape": [2, 2], "data": [1.0], "indptr": [0, 1, 1]}
    with pytest.raises(ValueError, match="cannot be read as a sparse matrix"):
        read(npz({**sparse, "indices": [10**9]}))


def test_octaves_own_format_is_named(read):
    with pytest.raises(ValueError, match="-v7"):
        read("# Created by Octave 9.2.0\n# name: x\n# type: scalar\n1\n", "in.mat")
