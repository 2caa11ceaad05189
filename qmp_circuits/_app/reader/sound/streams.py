"""Cutting a sound file into the recordings joined in it. soundfile reads only the first."""

import re
from collections.abc import Iterator

from .mp3 import split_mp3
from .truncation import declared_size

_OGG_HEADER, _START_OF_STREAM = 27, 2
_FLAC_START = re.compile(rb"fLaC[\0\x80]\0\0\x22")


def split_streams(data: bytes, is_mp3: bool) -> list[bytes]:
    if is_mp3:
        return split_mp3(data)
    if data.startswith(b"OggS"):
        starts = list(_ogg_starts(data))
    elif data.startswith((b"fLaC", b"ID3")):
        starts = [found.start() for found in _FLAC_START.finditer(data)][1:]
    else:
        starts = list(_header_starts(data))
    return [data[a:b] for a, b in zip([0, *starts], [*starts, len(data)], strict=True)]


def count_parallel_streams(data: bytes) -> int:
    """How many streams an Ogg file plays at once. All open on its first pages."""
    count = 0
    for _, opens in _ogg_pages(data):
        if not opens:
            break
        count += 1
    return count


def _ogg_starts(data: bytes) -> Iterator[int]:
    was_opening = True
    for at, opens in _ogg_pages(data):
        if opens and not was_opening:
            yield at
        was_opening = opens


def _ogg_pages(data: bytes) -> Iterator[tuple[int, bool]]:
    """Yield where each page starts, and whether it opens a stream."""
    at = 0 if data.startswith(b"OggS") else -1
    while 0 <= at <= len(data) - _OGG_HEADER:
        yield at, bool(data[at + 5] & _START_OF_STREAM)
        body = at + _OGG_HEADER + data[at + _OGG_HEADER - 1]
        at = data.find(b"OggS\0", body + sum(data[at + _OGG_HEADER : body]))


def _header_starts(data: bytes) -> Iterator[int]:
    """Follow the sizes in the headers for as long as each leads to another header."""
    at = 0
    while (size := declared_size(data[at : at + 2**16])) > 0:
        # The size may leave out the first 8 bytes and a byte of padding.
        at = data.find(data[:4], at + size, at + size + 13)
        if at < 0:
            return
        yield at
