"""Printing. Results go to standard output; progress, notes and errors to standard error."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

STAND_INS = {
    **dict.fromkeys("─━", "-"),
    **dict.fromkeys("│┤├║╡╞", "|"),
    **dict.fromkeys("┌┐└┘┬┴┼╥╨╩╪╫╬", "+"),
    **{"═": "=", "■": "*", "«": "<", "»": ">", "†": "'", "±": "+/-", "…": "."},
}
STAND_IN_HANDLER = "qmp-stand-in"


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def printable(text: str) -> str:
    """The text as standard output will show it."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, STAND_IN_HANDLER).decode(encoding)


def can_print(text: str) -> bool:
    return printable(text) == text


@contextmanager
def sturdy_streams() -> Iterator[None]:
    """Let any text be printed in any encoding, and let the work go on if nobody reads its notes."""
    # Python has None for a stream that was closed before it started.
    results, notes = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    for stream in (results, notes):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=STAND_IN_HANDLER)
    try:
        with redirect_stdout(results), redirect_stderr(_Optional(notes)):
            yield
    finally:
        for stream in (results, notes):
            _flush_or_drop(stream)


class _Optional:
    """A stream whose text may be lost, as it is when a terminal or a pipe has closed."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        with suppress(OSError):
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        _flush_or_drop(self._stream)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _flush_or_drop(stream: TextIO) -> None:
    try:
        stream.flush()
    except OSError:
        # Python flushes again at exit, and would report the failure and change the exit code.
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    """ASCII for the lines of a drawing, and an escape for any other character."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    return STAND_INS.get(character) or ascii(character)[1:-1], error.start + 1


codecs.register_error(STAND_IN_HANDLER, _stand_in)
