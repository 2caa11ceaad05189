"""Noticing a sound file that is cut short, which soundfile would read as a shorter recording."""

import re

_LONGEST_OGG_PAGE = 65307
_OGG_HEADER, _END_OF_STREAM = 27, 4


def check_complete(data: bytes) -> None:
    size, start = len(data), data[: 2**16]
    declared = declared_size(start)
    # Programs that write to a pipe cannot know the length, and declare about the most that fits.
    is_unknown = declared >= (2**62 if start.startswith((b"RF64", b"riff")) else 0x7F000000)
    if size < declared and not is_unknown:
        raise ValueError(f"the file is cut short: it has {size:,} of its {declared:,} bytes")
    if start.startswith(b"OggS") and not _holds_last_page(data[-_LONGEST_OGG_PAGE:]):
        raise ValueError("the file is cut short: its last page is missing")


def declared_size(start: bytes) -> int:
    """The least size that the header allows, or 0 for a format whose decoder checks the length."""
    match start[:4]:
        # These three count from byte 8, but some writers count from byte 0.
        case b"RIFF":
            return int.from_bytes(start[4:8], "little")
        case b"RIFX" | b"FORM":
            return int.from_bytes(start[4:8])
        case b"RF64":
            return int.from_bytes(start[20:28], "little")
        case b"riff":
            return int.from_bytes(start[16:24], "little")
        case b".snd":
            return int.from_bytes(start[4:8]) + int.from_bytes(start[8:12])
        case b"caff":
            at = 8
            while at < len(start) and start[at : at + 4] != b"data":
                at += 12 + int.from_bytes(start[at + 4 : at + 12])
            return at + 12 + int.from_bytes(start[at + 4 : at + 12], signed=True)
        case b"NIST":
            fields = dict(re.findall(rb"(\w+) -i (\d+)", start[:1024]))
            frames = int(fields.get(b"sample_count", 0)) * int(fields.get(b"channel_count", 1))
            return 1024 + frames * int(fields.get(b"sample_n_bytes", 1))
    return 0


def _holds_last_page(tail: bytes) -> bool:
    for page in re.finditer(rb"OggS\0", tail):
        header = tail[page.start() : page.start() + _OGG_HEADER]
        if len(header) == _OGG_HEADER and header[5] & _END_OF_STREAM:
            body = page.start() + _OGG_HEADER + header[-1]
            if body + sum(tail[body - header[-1] : body]) <= len(tail):
                return True
    return False
