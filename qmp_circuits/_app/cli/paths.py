"""Keeping a command from writing over its own input."""

import os
import sys
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path


def check_distinct(inputs: list[str | None], outputs: list[Path | None]) -> None:
    """An input is a file's name, "-" for standard input, or a name that is no file at all."""
    taken = {_identity(Path(name)) for name in inputs if name and Path(name).is_file()}
    if "-" in inputs:
        with suppress(AttributeError, OSError, ValueError):  # closed, or with no file behind it
            taken.add(_file_number(os.fstat(sys.stdin.fileno())))
    for path in filter(None, outputs):
        if _identity(path) in taken:
            raise ValueError(f"{path} is already an input or an output of this command")
        taken.add(_identity(path))


def _identity(path: Path) -> Hashable:
    """One file can have many names: through links, or where letter case does not count."""
    return (path.is_file() and _file_number(path.stat())) or os.path.realpath(path)


def _file_number(status: os.stat_result) -> tuple[int, int] | None:
    return (status.st_dev, status.st_ino) if status.st_ino else None  # some file systems have none
