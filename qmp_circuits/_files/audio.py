"""Sound files: a signal for each channel, scaled to [-1, 1]."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from .._checks import Floats, real_array
from .inputs import check_samples, decoding
from .lookup import PASSED_OVER, find_lines
from .notes import left_out
from .source import Source
from .truncation import check_complete, states_its_length

_BITS = {"PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_FLOAT_TYPES = {"FLOAT": np.float32, "DOUBLE": np.float64}


@dataclass(frozen=True)
class AudioForm:
    rate: int
    subtype: str

    def writes(self, suffix: str) -> bool:
        return suffix == ".wav"

    def arrange(self, values: Floats) -> Floats:
        return values[0] if len(values) == 1 else values.T

    def write(self, values: Floats, file: BinaryIO, suffix: str) -> None:
        import soundfile

        # Through memory, because the library's callbacks would swallow a disk error.
        buffer = io.BytesIO()
        soundfile.write(buffer, self._samples(values.T), self.rate, self.subtype, format="WAV")
        file.write(buffer.getbuffer())

    def _samples(self, frames: Floats) -> np.ndarray:
        if self.subtype in _FLOAT_TYPES:
            return frames.astype(_FLOAT_TYPES[self.subtype])
        # Rounded here, so that unchanged values give back the very same samples.
        bits = _BITS[self.subtype]
        scale = 2 ** (bits - 1)
        levels = np.rint(frames.clip(-1, 1 - 1 / scale) * scale).astype(np.int32)
        return levels << (32 - bits)


def read_audio(file: BinaryIO, wanted: Sequence[str]) -> Source:
    import soundfile

    check_complete(file)
    with decoding("a sound file"):
        try:
            with soundfile.SoundFile(file) as sound:
                check_samples((sound.frames, sound.channels))
                frames = sound.read(sound.frames, dtype="float64", always_2d=True)
                rate, subtype = sound.samplerate, sound.subtype
                declared, is_mp3 = sound.frames, sound.format == "MP3"
        except soundfile.LibsndfileError as error:
            raise ValueError(error.error_string) from None  # its own text quotes the file object
    notes = []
    if is_mp3 and not states_its_length(file):
        notes.append("the file does not state its length, so it may be cut short unnoticed")
    elif len(frames) < declared:
        raise ValueError(f"the file is cut short: it has {len(frames):,} of {declared:,} samples")
    names = tuple(f"channel {number + 1}" for number in range(frames.shape[1]))
    if wanted:
        chosen = find_lines(wanted, "channel", names)
        notes += left_out("channel", set(range(len(names))) - set(chosen), (), PASSED_OVER)
        frames, names = frames[:, chosen], tuple(names[at] for at in chosen)
    form = AudioForm(rate, subtype if subtype in _BITS or subtype in _FLOAT_TYPES else "PCM_16")
    return Source(real_array(frames.T, "the sound", 2), False, names, tuple(notes), form)
