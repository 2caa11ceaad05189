import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from scipy.fft import idct, idctn

import qmp_circuits as qmp
from qmp_circuits._reports.saved.frames import Framing

NAMES = ["identity", "dct", "dct:3", "haar", "db4", "bior2.2", "gabor", "random", "DCT + sym5"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("size", [1, 2, 7, 16, 100, (3, 5)])
def test_atoms_have_unit_length_and_span_every_signal(name, size):
    atoms = qmp.make_dictionary(name, size)
    assert np.linalg.norm(atoms, axis=0) == pytest.approx(1)
    assert np.linalg.matrix_rank(atoms) == len(atoms) == np.prod(size)


def test_cosines_are_scipys():
    assert qmp.make_dictionary("dct", 12) == pytest.approx(idct(np.eye(12), norm="ortho", axis=0))
    patch = idctn(np.eye(12)[7].reshape(3, 4), norm="ortho")
    assert qmp.make_dictionary("dct", (3, 4))[:, 7] == pytest.approx(patch.ravel())


def test_wavelet_atoms_give_the_wavelet_transform(rng):
    signal = rng.normal(size=64)
    expected = np.concatenate(pywt.wavedec(signal, "db2", mode="periodization"))
    assert signal @ qmp.make_dictionary("db2", 64) == pytest.approx(expected)


def test_random_atoms_follow_their_seed():
    first, again, other = (qmp.make_dictionary(f"random:9:{seed}", 4) for seed in (1, 1, 2))
    assert first.shape == (4, 9)
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


@pytest.mark.parametrize(
    ("name", "size", "message"),
    [
        ("curvelet", 8, "no dictionary named 'curvelet'"),
        ("dct+", 8, "no dictionary named ''"),
        ("dct:x", 8, "cannot read"),
        ("dct:0", 8, "no atoms"),
        ("dct", 0, "size"),
        ("dct", (2, 2, 2), "size"),
        ("gabor", 10**9, "past the limit"),
        ("random:9999999999", 8, "past the limit"),
    ],
)
def test_bad_names_are_refused(name, size, message):
    with pytest.raises(ValueError, match=message):
        qmp.make_dictionary(name, size)


@given(*[st.integers(1, 11)] * 4)
def test_frames_go_back_together_ragged_ends_included(rows, columns, height, width):
    values = np.arange(1.0, rows * columns + 1).reshape(rows, columns)
    framing, rebuilt = Framing(values.shape, (height, width)), np.zeros_like(values)
    for index in range(len(framing)):
        framing.paste(rebuilt, index, framing.cut(values, index))
    assert np.array_equal(rebuilt, values)
