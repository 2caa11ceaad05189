"""Walking the frames of an MP3 file, of which soundfile reads only as many as it expects."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

# Layer III. The first of each pair is for MPEG 1, and the second for MPEG 2 and 2.5.
_KILOBITS = (
    (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
)
_SAMPLES = (1152, 576)
_SIDE_BYTES = ({1: 17, 2: 32}, {1: 9, 2: 17})  # by channels
_RATES = (44100, 48000, 32000, 0)
_SYNC = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]|ID3[\x02-\x04]")


@dataclass(frozen=True)
class _Frame:
    start: int
    size: int
    samples: int
    side_end: int  # where a frame that counts the others has its tag
    form: tuple[int, int]  # rate and channels


def split_mp3(data: bytes) -> list[bytes]:
    """Cut before each frame that opens a recording, or at which the rate or the channels change."""
    starts, form = [], None
    for frame in _frames(data):
        if form and (frame.form != form or _counts_frames(data, frame)):
            starts.append(frame.start)
        form = frame.form
    return [data[a:b] for a, b in zip([0, *starts], [*starts, len(data)], strict=True)]


def states_its_length(data: bytes) -> bool:
    """Whether the stream counts its frames. The length of one that does not is an estimate."""
    first = next(_frames(data), None)
    return first is not None and _counts_frames(data, first)


def with_true_length(data: bytes, expected: int) -> bytes | None:
    """Return the stream under a new count of its frames, if it has more samples than `expected`."""
    frames = list(_frames(data))
    if frames and _counts_frames(data, frames[0]):
        del frames[0]
    # An encoder pads its recording by up to three frames, which the decoder cuts off again.
    if not frames or sum(frame.samples for frame in frames[4:]) <= expected:
        return None
    rest = data[frames[0].start :]
    header = bytes([0xFF, rest[1] | 1, 0x90 | rest[2] & 0x0C, rest[3]])  # no checksum, and room
    counter = _frame_at(header, 0)
    assert counter is not None
    tag = header.ljust(counter.side_end, b"\0") + b"Xing\0\0\0\1" + len(frames).to_bytes(4)
    return tag.ljust(counter.size, b"\0") + rest


def _counts_frames(data: bytes, frame: _Frame) -> bool:
    places = (frame.side_end, frame.side_end + 2)  # a checksum may come first
    return any(data.startswith((b"Xing", b"Info"), at) for at in places)


def _frames(data: bytes) -> Iterator[_Frame]:
    at, end_of_last = 0, 0
    while found := _SYNC.search(data, at):
        at = found.start()
        if found[0].startswith(b"ID3"):
            digits = enumerate(reversed(data[at + 6 : at + 10]))
            at += 10 + sum(byte << 7 * place for place, byte in digits)
            continue
        frame = _frame_at(data, at)
        # Other data may look like a header, but hardly like three in a row.
        if frame and (at == end_of_last or _is_followed(data, frame)):
            yield frame
            at = end_of_last = at + frame.size
        else:
            at += 1


def _is_followed(data: bytes, frame: _Frame) -> bool:
    second = _frame_at(data, frame.start + frame.size)
    return second is not None and _frame_at(data, second.start + second.size) is not None


def _frame_at(data: bytes, at: int) -> _Frame | None:
    header = data[at : at + 4]
    if len(header) < 4 or header[0] != 0xFF or not _SYNC.match(header):
        return None
    halvings = {3: 0, 2: 1, 0: 2}[header[1] >> 3 & 3]
    family = min(halvings, 1)
    kilobits, rate = _KILOBITS[family][header[2] >> 4], _RATES[header[2] >> 2 & 3] >> halvings
    if not (kilobits and rate):
        return None
    size = _SAMPLES[family] * 125 * kilobits // rate + (header[2] >> 1 & 1)
    channels = 1 if header[3] >> 6 == 3 else 2
    return _Frame(
        at, size, _SAMPLES[family], at + 4 + _SIDE_BYTES[family][channels], (rate, channels)
    )
