"""Arrays, sound and pictures: read, written back, and refused when damaged or too large."""

import struct
import wave
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io
import soundfile
from PIL import Image

from qmp_circuits._app.reader import inputs, read_signals, write_like
from qmp_circuits._shared.errors import TooLargeError

MATRIX = np.random.default_rng(0).uniform(-1, 1, (2, 40))
LEVELS = np.random.default_rng(0).integers(0, 256, (12, 20), dtype=np.uint8)

SAVERS = {
    "npy": lambda path: np.save(path, MATRIX[0]),
    "npz": lambda path: np.savez_compressed(path, x=MATRIX[0], rate=100),
    "mat": lambda path: scipy.io.savemat(path, {"rate": 100, "x": MATRIX[0]}),
    "wav": lambda path: soundfile.write(path, MATRIX.T, 8000),
    "png": lambda path: Image.fromarray(LEVELS).save(path),
    "jpg": lambda path: Image.fromarray(LEVELS).save(path),
}


def saved(folder, kind):
    SAVERS[kind](folder / f"in.{kind}")
    return folder / f"in.{kind}"


@pytest.mark.parametrize("kind", ["npy", "npz", "mat"])
def test_arrays_round_trip(tmp_path, kind):
    source = read_signals(str(saved(tmp_path, kind)))
    np.testing.assert_array_equal(source.values, MATRIX[:1])
    write_like(source, -source.values, tmp_path / f"out.{kind}")
    again = read_signals(str(tmp_path / f"out.{kind}"), variable=None if kind == "npy" else "x")
    np.testing.assert_array_equal(again.values, -MATRIX[:1])


def test_matrix_keeps_its_time_column_and_type(tmp_path):
    stored = np.column_stack([np.arange(40), *MATRIX]).astype(np.float32)
    np.save(tmp_path / "in.npy", stored)
    source = read_signals(str(tmp_path / "in.npy"))
    assert "left out column 1" in source.notes[0]
    write_like(source, -source.values, tmp_path / "out.npy")
    expected = stored * np.float32([1, -1, -1])
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), expected, strict=True)


def test_matrix_orientation(tmp_path):
    np.save(tmp_path / "in.npy", MATRIX)
    path = str(tmp_path / "in.npy")
    np.testing.assert_array_equal(read_signals(path, lengths=[40, 80]).values, MATRIX)
    np.testing.assert_array_equal(read_signals(path, layout="columns").values, MATRIX.T)
    with pytest.raises(ValueError, match="--signals"):
        read_signals(path)


def test_several_arrays_need_a_choice(tmp_path):
    np.savez(tmp_path / "in.npz", x=MATRIX[0], y=MATRIX[1])
    path = str(tmp_path / "in.npz")
    np.testing.assert_array_equal(read_signals(path, variable="y").values, MATRIX[1:])
    for variable in (None, "z"):
        with pytest.raises(ValueError, match=r"--variable.*'x'.*'y'"):
            read_signals(path, variable=variable)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.array([{}, 1], dtype=object), "pickled"),
        (np.array([1j, np.nan]), "NaN"),
        (np.array([1, np.nan]), r"NaN at index \[1\]"),
        (np.zeros((2, 2, 2)), "vector or a matrix"),
        (np.zeros(0), "empty"),
    ],
)
def test_unusable_arrays(tmp_path, array, cause):
    np.save(tmp_path / "in.npy", array)
    with pytest.raises(ValueError, match=rf"in\.npy: .*{cause}"):
        read_signals(str(tmp_path / "in.npy"))


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_sound_round_trip(tmp_path, subtype):
    soundfile.write(tmp_path / "in.wav", MATRIX.T, 11025, subtype)
    source = read_signals(str(tmp_path / "in.wav"))
    np.testing.assert_allclose(source.values, MATRIX, atol=1 / 128)
    write_like(source, source.values, tmp_path / "out.wav")
    info = soundfile.info(tmp_path / "out.wav")
    assert (info.samplerate, info.subtype) == (11025, subtype)
    np.testing.assert_array_equal(read_signals(str(tmp_path / "out.wav")).values, source.values)


def test_sound_is_clipped(tmp_path):
    source = read_signals(str(saved(tmp_path, "wav")), column=["2"])
    assert source.names == ("channel 2",)
    write_like(source, np.tile([[3.0, -3.0]], 20), tmp_path / "out.wav")
    with wave.open(str(tmp_path / "out.wav")) as sound:
        assert struct.unpack("<2h", sound.readframes(2)) == (32767, -32768)


@pytest.mark.parametrize("mode", ["L", "LA", "P", "RGB", "RGBA"])
def test_picture_modes(tmp_path, mode):
    Image.fromarray(LEVELS).convert(mode).save(tmp_path / "in.png")
    source = read_signals(str(tmp_path / "in.png"))
    assert source.is_image
    np.testing.assert_array_equal(source.values, LEVELS)


@pytest.mark.parametrize("depth", [np.uint8, np.uint16])
def test_picture_keeps_its_depth_and_is_clipped(tmp_path, depth):
    white = np.iinfo(depth).max
    Image.fromarray(np.array([[0, 100, white]], depth)).save(tmp_path / "in.png")
    source = read_signals(str(tmp_path / "in.png"))
    write_like(source, 2 * source.values - 10, tmp_path / "out.png")
    assert read_signals(str(tmp_path / "out.png")).values.tolist() == [[0, 190, white]]
    write_like(source, source.values, tmp_path / "out.jpg")
    assert read_signals(str(tmp_path / "out.jpg")).values[0, 2] > 240


def test_transparency_lies_on_white(tmp_path):
    Image.new("RGBA", (2, 1), (0, 0, 0, 0)).save(tmp_path / "in.png")
    assert read_signals(str(tmp_path / "in.png")).values.tolist() == [[255, 255]]


def test_exif_rotation(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6  # orientation: turn clockwise
    Image.fromarray(LEVELS).save(tmp_path / "in.jpg", exif=exif, quality=100)
    values = read_signals(str(tmp_path / "in.jpg")).values
    np.testing.assert_allclose(values, np.rot90(LEVELS, -1), atol=3)


@pytest.mark.parametrize("kind", SAVERS)
def test_any_source_can_be_written_as_npy_and_csv(tmp_path, kind):
    source = read_signals(str(saved(tmp_path, kind)))
    for name in ("out.npy", "out.csv"):
        write_like(source, source.values, tmp_path / name)
    expected = (source.values if source.is_image else source.values.T).squeeze()
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy").squeeze(), expected)
    np.testing.assert_array_equal(np.loadtxt(tmp_path / "out.csv", delimiter=","), expected)


@pytest.mark.parametrize("kind", SAVERS)
def test_damaged_files(tmp_path, kind):
    path = saved(tmp_path, kind)
    whole = path.read_bytes()
    for content in (b"", whole[:10], whole[: len(whole) * 3 // 4], b"not what the name says"):
        path.write_bytes(content)
        with pytest.raises(ValueError, match=rf"in\.{kind}: .*(empty|cut short)"):
            read_signals(str(path))


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(ValueError, match="cannot read"):
            read_signals(str(path))


@pytest.mark.parametrize("kind", SAVERS)
def test_sample_limit(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(inputs, "MAX_SAMPLES", 30)
    with pytest.raises(TooLargeError, match=rf"in\.{kind}: .*limit"):
        read_signals(str(saved(tmp_path, kind)))


def test_text_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(inputs, "MAX_TEXT_BYTES", 10)
    (tmp_path / "in.csv").write_text("1\n" * 6)
    with pytest.raises(TooLargeError, match="limited to"):
        read_signals(str(tmp_path / "in.csv"))


def test_size_is_refused_from_the_header_alone(tmp_path):
    with (tmp_path / "in.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    with zipfile.ZipFile(tmp_path / "in.npz", "w") as archive:
        archive.write(tmp_path / "in.npy", "x.npy")
    png = bytearray(saved(tmp_path, "png").read_bytes())
    png[16:24] = struct.pack(">II", 50000, 50000)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    (tmp_path / "in.png").write_bytes(png)
    for name in ("in.npy", "in.npz", "in.png"):
        with pytest.raises(TooLargeError):
            read_signals(str(tmp_path / name))
