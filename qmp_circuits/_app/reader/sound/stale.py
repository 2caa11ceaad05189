"""Sound beyond the length in the header, which a recorder leaves if it stops without closing."""

import re

from .truncation import declared_size

_CHUNK_NAME = re.compile(rb"[A-Za-z_][\w ]{3}")
_TAG = re.compile(rb"\0?(ID3|TAG|APETAGEX)")
_CLOSING_BYTES = 9  # a header's size may leave out its first 8 bytes and a byte of padding


def mend_length(data: bytes) -> tuple[bytes, list[str]]:
    """Return a WAV file with a header that counts all its samples. Of other files, only tell."""
    if not data.startswith(b"RIFF"):
        size = declared_size(data[: 2**16])
        extra = data[size + _CLOSING_BYTES :] if size > 0 else b""
        if not extra.strip(b"\0") or _TAG.search(data, size, size + 2 * _CLOSING_BYTES):
            return data, []
        advice = "if they are sound, repair the header with a sound editor"
        return data, [f"left out about {len(extra):,} bytes past the header's length; {advice}"]

    at = 12
    while at + 8 <= len(data) and data[at : at + 4] != b"data":
        at = _next_chunk(data, at)
    end = _next_chunk(data, at)
    # Some writers leave out the byte that pads a chunk to an even size.
    if _holds_only_chunks(data, end) or _holds_only_chunks(data, end - 1):
        return data, []
    extra = data[end:]
    # A writer that got as far as the chunks after the sound has also counted the sound.
    is_closed = _holds_only_chunks(data[: _next_chunk(data, 0)], end) and _next_chunk(data, 0) > end
    is_filler = not extra.strip(b"\0") or bool(re.fullmatch(rb"[ -~\s]+", extra))
    if end > at + 8 and (is_closed or is_filler):
        return data, [
            f"left out {len(extra):,} bytes after the sound, which the header does not count"
        ]
    sizes = [
        min(size, 2**32 - 1).to_bytes(4, "little") for size in (len(data) - 8, len(data) - at - 8)
    ]
    mended = b"".join([b"RIFF", sizes[0], data[8 : at + 4], sizes[1], data[at + 8 :]])
    return mended, [
        f"the header's length is stale, so {len(extra):,} more bytes were read as sound"
    ]


def _next_chunk(data: bytes, at: int) -> int:
    size = int.from_bytes(data[at + 4 : at + 8], "little")
    return at + 8 + size + size % 2


def _holds_only_chunks(data: bytes, at: int) -> bool:
    while at + 8 <= len(data) and not _TAG.match(data, at):
        if not _CHUNK_NAME.match(data, at) or _next_chunk(data, at) > len(data) + 1:
            return False
        at = _next_chunk(data, at)
    return True
