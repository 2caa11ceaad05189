"""Opening an input, telling its format, and refusing what is too large or cannot be decoded."""

import gzip
import io
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from ..._shared.errors import TooLargeError
from .formats import find_format, suffix_of

MAX_SAMPLES = 2**27
MAX_TEXT_BYTES = 2**29


class UnsupportedError(ValueError):
    """The file may well be valid, and the message says what keeps it from being read."""


@contextmanager
def open_input(path: str) -> Iterator[tuple[BinaryIO, str]]:
    """Yield a seekable file and its format. Refusals raised in the block gain the file's name."""
    name = "standard input" if path == "-" else path
    try:
        with ExitStack() as stack:
            file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
            if path == "-" or not file.seekable():
                file = io.BytesIO(_drain(file))
            file = _unpacked(file)
            yield file, find_format(file, suffix_of(path))
    except OSError as error:
        raise ValueError(f"cannot read {name}: {error.strerror or error}") from None
    except TooLargeError as error:
        raise TooLargeError(f"{name}: {error}") from None
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


@contextmanager
def decoding(kind: str) -> Iterator[None]:
    """Turn a decoder's failure into a refusal; they raise nearly anything.

    They fail alike on a damaged file and on a valid one that they do not know, so we blame neither.
    """
    try:
        yield
    except (TooLargeError, UnsupportedError, MemoryError):
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:100]
        raise ValueError(
            f"it cannot be read as {kind} ({detail}); "
            "it may be cut short, or of a variety that is not supported"
        ) from None


def check_samples(shape: Sequence[int]) -> None:
    if math.prod(shape) > MAX_SAMPLES:
        size = " x ".join(f"{side:,}" for side in shape)
        raise TooLargeError(f"{size} values are past the limit of {MAX_SAMPLES:,}; split the file")


def check_cells(text: bytes, width: int, delimiter: str) -> None:
    """Refuse a table of too many cells by counting bytes, since parsing it would take minutes."""
    height = text.count(b"\n")
    check_samples([min(height * width, height + text.count(delimiter.encode()))])


def check_text_size(size: int) -> None:
    if size > MAX_TEXT_BYTES:
        raise TooLargeError(
            "text, workbooks, gzip files and piped input are limited to "
            f"{MAX_TEXT_BYTES // 2**20} MiB, unpacked",
            "split the data or save it as an .npy file",
        )


def size_of(file: BinaryIO) -> int:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    return size


def _drain(stream: BinaryIO) -> bytes:
    data = io.BytesIO()
    while block := stream.read(2**20):
        data.write(block)
        check_text_size(data.tell())
    return data.getvalue()


def _unpacked(file: BinaryIO) -> BinaryIO:
    """Return the content of a gzip file, and any other file as it is."""
    is_gzip = file.read(3) == b"\x1f\x8b\x08"
    file.seek(0)
    if not is_gzip:
        return file
    with decoding("a gzip file"), gzip.GzipFile(fileobj=file) as stream:
        # The stored size wraps at 4 GiB, so a first pass measures it and keeps nothing.
        while stream.read(2**20):
            check_text_size(stream.tell())
        size = stream.tell()
        stream.seek(0)
        return io.BytesIO(stream.read(size))
