"""Sound and pictures of which the libraries alone would give less, or other values."""

import io
import struct
import zlib

import numpy as np
import pytest
import soundfile
from PIL import Image

from qmp_circuits._app.reader import inputs
from qmp_circuits._shared.errors import TooLargeError

TONE = np.sin(np.arange(6000) / 9) / 2


def sound(kind, samples=TONE, rate=8000, **options):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, format=kind, **options)
    return file.getvalue()


def tiff(levels, order="<", compress=False):
    data = levels.astype(levels.dtype.newbyteorder(order)).tobytes()
    data = zlib.compress(data) if compress else data
    height, width = levels.shape
    tags = {256: width, 257: height, 258: 8 * levels.itemsize, 259: 8 if compress else 1, 262: 1}
    tags |= {273: 8, 278: height, 279: len(data), 339: "uif".index(levels.dtype.kind) + 1}
    start = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8 + len(data))
    entries = [struct.pack(f"{order}HHIH2x", tag, 3, 1, value) for tag, value in tags.items()]
    return b"".join([start, data, struct.pack(f"{order}H", len(tags)), *entries, bytes(4)])


@pytest.mark.parametrize("kind", ["WAV", "RF64", "W64", "AIFF", "AU", "CAF", "FLAC", "OGG", "MP3"])
def test_joined_recordings_are_all_read(read, kind):
    parts = [sound(kind), sound(kind, -TONE[:3001])]
    source = read(b"".join(parts))
    np.testing.assert_array_equal(source.values, np.hstack([read(part).values for part in parts]))
    assert source.notes == ("it holds 2 recordings, which were read one after another",)
    assert read(parts[1]).notes == ()
    with pytest.raises(ValueError, match="differ in sample rate"):
        read(parts[0] + sound(kind, rate=16000))


def test_joined_recordings_count_together_against_the_limit(read, monkeypatch):
    monkeypatch.setattr(inputs, "MAX_SAMPLES", 10_000)
    with pytest.raises(TooLargeError, match="12,000"):
        read(2 * sound("WAV"))


@pytest.mark.parametrize("counted", [0, 1000])
@pytest.mark.parametrize("outer_size_is_stale", [True, False])
def test_a_wav_with_a_stale_header_is_read_to_its_end(read, counted, outer_size_is_stale):
    whole = sound("WAV")
    outer = struct.pack("<I", 36 + counted) if outer_size_is_stale else whole[4:8]
    source = read(whole[:4] + outer + whole[8:40] + struct.pack("<I", counted) + whole[44:])
    np.testing.assert_array_equal(source.values, read(whole).values)
    assert "stale" in source.notes[0]


@pytest.mark.parametrize(
    "tail", [b"LIST\4\0\0\0INFO", b"TAG" + bytes(125), bytes(64), b"by a tool\n"]
)
def test_tags_and_padding_after_a_wav_are_no_sound(read, tail):
    assert read(sound("WAV") + tail).values.shape == (1, len(TONE))


def test_sound_past_the_header_of_another_format_is_named(read):
    whole = sound("AU")
    assert (
        "past the header's length" in read(whole[:8] + struct.pack(">I", 100) + whole[12:]).notes[0]
    )


def test_a_flac_of_unknown_length(read, monkeypatch):
    whole = sound("FLAC")
    piped = whole[:22] + bytes(4) + whole[26:]
    np.testing.assert_array_equal(read(piped).values, read(whole).values)
    monkeypatch.setattr(inputs, "MAX_SAMPLES", 1000)
    with pytest.raises(TooLargeError):
        read(piped)


def test_an_mp3_is_read_past_the_length_that_its_first_frame_suggests(read):
    loud_then_quiet = np.r_[np.random.default_rng(0).uniform(-0.5, 0.5, 4000), np.zeros(60_000)]
    whole = sound("MP3", loud_then_quiet, 44100)
    source = read(whole[whole.index(b"\xff\xfb", 4) :], "in.mp3")  # without the frame of counts
    assert 0 <= source.values.shape[1] - len(loud_then_quiet) < 3 * 1152


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize(
    "kind", ["<u4", "<i1", "<i2", "<i4", "<f4", ">i1", ">u2", ">i2", ">i4", ">f4"]
)
def test_a_tiff_gives_its_stored_values(read, kind, compress):
    limits = np.iinfo("i2" if "f" in kind else kind)
    levels = np.array([[limits.min, 1, 2], [100, limits.max - 1, limits.max]], kind[1:])
    np.testing.assert_array_equal(read(tiff(levels, kind[0], compress)).values, levels)


@pytest.mark.parametrize(("depth", "shift"), [(11, 2**15 - 2**11), (0x8B, 2**15), (0x8F, 2**15)])
def test_a_jpeg_2000_of_12_bits_or_with_a_sign_gives_its_stored_values(read, depth, shift):
    levels = np.arange(64).reshape(8, 8) * 30 - (900 if depth > 0x7F else 0)
    file = io.BytesIO()
    Image.fromarray((levels + shift).astype(np.uint16)).save(file, "JPEG2000", no_jp2=True)
    content = file.getvalue()[:42] + bytes([depth]) + file.getvalue()[43:]
    np.testing.assert_array_equal(read(content).values, levels)


def test_deep_colour_is_read_at_8_bits_with_a_note(read):
    assert "16-bit samples at 8 bits" in read(b"P6\n1 1\n65535\n" + b"\x80\x01" * 3).notes[0]


@pytest.mark.parametrize("kind", ["f8", "f2", "i8"])
def test_a_tiff_of_another_type_is_refused_by_that_type(read, kind):
    with pytest.raises(ValueError, match=rf"{8 * int(kind[1])}-bit .* not supported"):
        read(tiff(np.ones((2, 2), kind)))


def test_avif_asks_for_a_newer_pillow(read, monkeypatch):
    Image.init()
    monkeypatch.delitem(Image.OPEN, "AVIF", raising=False)
    with pytest.raises(ValueError, match="cannot read AVIF; upgrade"):
        read(b"\0\0\0\x1cftypavif" + bytes(40))
