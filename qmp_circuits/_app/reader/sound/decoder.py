"""Decoding all the sound that a file holds, and checking it against the file's own sizes."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from ...._shared.checks import Floats
from ...._shared.errors import TooLargeError
from .. import inputs
from ..inputs import check_samples, decoding, size_of
from .mp3 import states_its_length, with_true_length
from .stale import mend_length
from .streams import count_parallel_streams, split_streams
from .truncation import check_complete

if TYPE_CHECKING:
    from soundfile import SoundFile

_UNKNOWN_LENGTH = 2**63 - 1
_BLOCK = 2**16
_UNSTATED = "the file does not state its length, so it may be cut short unnoticed"


@dataclass(frozen=True)
class Sound:
    frames: Floats  # (samples, channels)
    rate: int
    subtype: str
    notes: list[str]


def decode(file: BinaryIO) -> Sound:
    is_mp3 = _check_header(file)
    file.seek(0)
    parts: list[Sound] = []
    count = 0
    for stream in split_streams(file.read(), is_mp3):
        parts.append(_decode_stream(stream, is_mp3, count))
        count += len(parts[-1].frames)
    if len(parts) == 1:
        return parts[0]
    if len({(part.rate, part.frames.shape[1]) for part in parts}) > 1:
        raise ValueError(
            f"it joins {len(parts)} recordings that differ in sample rate or channels; "
            "save each as a file of its own"
        )
    notes = [f"it holds {len(parts)} recordings, which were read one after another"]
    notes += dict.fromkeys(note for part in parts for note in part.notes)
    subtype = parts[0].subtype if len({part.subtype for part in parts}) == 1 else "DOUBLE"
    return Sound(np.concatenate([part.frames for part in parts]), parts[0].rate, subtype, notes)


def _check_header(file: BinaryIO) -> bool:
    """Refuse what is too large before any of it is loaded. Return whether the file is an MP3."""
    size = size_of(file)
    frames, channels, is_mp3 = 0, 0, False
    # Joined files may not open as one. Any other fault comes up again when the sound is decoded.
    with suppress(ValueError), _opened(file) as sound:
        frames, channels, is_mp3 = sound.frames, sound.channels, sound.format == "MP3"
    if frames != _UNKNOWN_LENGTH:
        check_samples((frames, channels))
    if size > 8 * inputs.MAX_SAMPLES + 2**24:  # more than the widest samples and their tags fill
        raise TooLargeError(f"{size:,} bytes of sound are past the limit; split the file")
    return is_mp3


def _decode_stream(data: bytes, is_mp3: bool, before: int) -> Sound:
    """Decode one recording, which follows `before` samples of others."""
    check_complete(data)
    data, notes = mend_length(data)
    if (streams := count_parallel_streams(data)) > 1:
        notes.append(f"it holds {streams} streams that play at once, and only the first is read")
    is_stated = not is_mp3 or states_its_length(data)
    if is_mp3:
        with _opened(io.BytesIO(data)) as sound:
            recounted = with_true_length(data, sound.frames)
        data, is_stated = recounted or data, is_stated and not recounted

    with _opened(io.BytesIO(data)) as sound:
        declared, rate, subtype = sound.frames, sound.samplerate, sound.subtype
        if declared == _UNKNOWN_LENGTH:
            frames, is_stated = _read_to_the_end(sound, before), False
        else:
            check_samples((before + declared, sound.channels))
            frames = sound.read(declared, dtype="float64", always_2d=True)
    if not is_stated:
        notes.append(_UNSTATED)
    elif len(frames) < declared:
        raise ValueError(f"the file is cut short: it has {len(frames):,} of {declared:,} samples")
    return Sound(frames, rate, subtype, notes)


def _read_to_the_end(sound: "SoundFile", before: int) -> Floats:
    # The library would seek after each block, which fails where the length is unknown.
    sound.seekable = lambda: False
    blocks = [np.empty((0, sound.channels))]
    while len(block := sound.read(_BLOCK, dtype="float64", always_2d=True)):
        before += len(block)
        check_samples((before, sound.channels))
        blocks.append(block)
    return np.concatenate(blocks)


@contextmanager
def _opened(file: BinaryIO) -> Iterator["SoundFile"]:
    import soundfile

    with decoding("a sound file"):
        try:
            with soundfile.SoundFile(file) as sound:
                yield sound
        except soundfile.LibsndfileError as error:
            raise ValueError(error.error_string) from None  # its own text quotes the file object
