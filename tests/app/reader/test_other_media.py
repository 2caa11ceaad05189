"""Sound beyond WAV, pictures beyond PNG and JPEG, and gzip around any format."""

import gzip
import io
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import soundfile
from PIL import Image

from qmp_circuits._app.reader import check_like, inputs, write_like
from qmp_circuits._shared.errors import TooLargeError

TONE = np.sin(np.arange(20000) / 9) / 2
LEVELS = np.random.default_rng(0).integers(0, 256, (12, 20), dtype=np.uint8)
LOSSLESS = ["WAV", "RF64", "W64", "FLAC", "AIFF", "AU", "CAF", "NIST"]


def sound(kind, samples=TONE):
    file = io.BytesIO()
    soundfile.write(file, samples, 8000, format=kind)
    return file.getvalue()


def picture(kind, levels=LEVELS, **options):
    file = io.BytesIO()
    Image.fromarray(levels).save(file, kind, **options)
    return file.getvalue()


@pytest.mark.parametrize("kind", [*LOSSLESS, "OGG", "MP3"])
def test_sound_is_told_by_its_content_and_refused_when_cut(read, kind):
    whole, tolerance = sound(kind), 2**-15 if kind in LOSSLESS else 0.1
    np.testing.assert_allclose(read(whole).values, [TONE], atol=tolerance)
    for length in (len(whole) * 3 // 4, len(whole) - 100):
        with pytest.raises(ValueError, match="cut short"):
            read(whole[:length])


def test_sound_from_a_pipe_has_no_length_to_fall_short_of(read):
    whole = sound("WAV")
    assert read(whole[:4] + b"\xff" * 4 + whole[8:]).values.shape == (1, len(TONE))


def test_other_channels_are_named(read):
    source = read(sound("FLAC", np.c_[TONE, TONE, TONE]), column=["2"])
    assert source.notes == ("left out channels 1, 3: not chosen by --column",)


@pytest.mark.parametrize("kind", ["WEBP", "TIFF", "GIF", "BMP", "JPEG2000", "PPM"])
def test_a_picture_is_told_by_its_content_and_refused_when_cut(read, kind):
    whole = picture(kind, lossless=True)
    np.testing.assert_array_equal(read(whole).values, LEVELS)
    with pytest.raises(ValueError, match="cut short"):
        read(whole[:-100])


def test_later_frames_are_named(read):
    more = [Image.fromarray(255 - LEVELS)] * 2
    source = read(picture("TIFF", save_all=True, append_images=more))
    np.testing.assert_array_equal(source.values, LEVELS)
    assert source.notes == ("left out frames 2-3: only the first is read",)


@pytest.mark.parametrize("depth", [np.float32, np.int32])
def test_deep_levels_are_neither_clipped_nor_written_as_png(read, tmp_path, depth):
    levels = (LEVELS.astype(depth) - 100) * 1000
    source = read(picture("TIFF", levels))
    np.testing.assert_array_equal(source.values, levels)
    with pytest.raises(ValueError, match=r"end its name in one of \.csv"):
        check_like(source, tmp_path / "out.png")


@pytest.mark.parametrize("name", ["BMI", "P5", "ID3", "FORM", "OggS", "caffeine", "MM"])
def test_a_header_is_not_taken_for_a_signature(read, name):
    assert read(f"{name}\n12\n7\n255\n").names == (name,)


def test_gzip_around_any_format(read):
    for content, name in ((b"v\n1\n3\n", "in.csv"), (sound("AU"), "in"), (picture("TGA"), "a.tga")):
        expected = read(content, name).values
        np.testing.assert_array_equal(read(gzip.compress(content), f"{name}.gz").values, expected)
        with pytest.raises(ValueError, match="cut short"):
            read(gzip.compress(content)[:-9], f"{name}.gz")


def test_plain_text_is_not_written_under_the_name_of_gzip(read, tmp_path):
    source = read(gzip.compress(b"v\n1\n3\n"), "in.csv.gz")
    with pytest.raises(ValueError, match="end its name"):
        write_like(source, source.values, tmp_path / "out.csv.gz")


def test_gzip_past_the_limit_is_refused_without_being_held(read, monkeypatch):
    monkeypatch.setattr(inputs, "MAX_TEXT_BYTES", 2**24)
    content = gzip.compress(b"1\n" * 2**19) * 40
    tracemalloc.start()
    try:
        with pytest.raises(TooLargeError, match="16 MiB, unpacked"):
            read(content)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 2**23


def test_too_many_cells_are_refused_before_parsing(read, monkeypatch):
    monkeypatch.setattr(inputs, "MAX_SAMPLES", 100)
    with pytest.raises(TooLargeError, match="120 values"):
        read("1.5,2\n" * 60)


def test_the_readers_load_only_when_needed():
    code = "import sys, qmp_circuits._app.reader; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"h5py", "python_calamine", "soundfile", "PIL"} & set(loaded)
