"""Sound files: a signal for each channel, scaled to [-1, 1]."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from ...._shared.checks import Floats, real_array
from ..lookup import PASSED_OVER, find_lines
from ..notes import left_out
from ..source import Source
from .decoder import decode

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
    sound = decode(file)
    frames, rate, subtype, notes = sound.frames, sound.rate, sound.subtype, list(sound.notes)
    names = tuple(f"channel {number + 1}" for number in range(frames.shape[1]))
    if wanted:
        chosen = find_lines(wanted, "channel", names)
        notes += left_out("channel", set(range(len(names))) - set(chosen), (), PASSED_OVER)
        frames, names = frames[:, chosen], tuple(names[at] for at in chosen)
    form = AudioForm(rate, subtype if subtype in _BITS or subtype in _FLOAT_TYPES else "PCM_16")
    return Source(real_array(frames.T, "the sound", 2), False, names, tuple(notes), form, rate=rate)
