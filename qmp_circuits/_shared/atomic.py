"""Writing that leaves the old file or the whole new one, never a part."""

import os
import platform
import secrets
import shutil
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_TEMPORARY_NAMES = f".qmp-{'[0-9a-f]' * 16}.tmp"
_THIS_MACHINE = f".qmp-{zlib.crc32(os.fsencode(platform.node())):08x}"
_ABANDONED_SECONDS = 24 * 3600


def check_writable(path: Path) -> None:
    """Refuse a path that `atomic_write` would fail on, and leave nothing behind."""
    with _explained(path):
        _check_target(path)
        if not _is_device(path):
            probe = _temporary_beside(path)
            probe.touch(exist_ok=False)
            probe.unlink()


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` once the block has ended without error."""
    with _explained(path):
        _check_target(path)
        if _is_device(path):
            with path.open("wb") as file:
                yield file
            return
        temporary = _temporary_beside(path)
        remove_leftovers(temporary.parent)
        try:
            with temporary.open("xb") as file:
                _lock(file)
                yield file
                file.flush()
                os.fsync(file.fileno())
                if sys.platform == "win32":
                    file.close()  # Windows cannot rename an open file
                if path.exists():
                    shutil.copymode(path, temporary)
                temporary.replace(os.path.realpath(path))
        finally:
            temporary.unlink(missing_ok=True)


def remove_leftovers(folder: Path) -> None:
    """Remove the temporary files of writers that were killed."""
    for temporary in folder.glob(_TEMPORARY_NAMES):
        with suppress(OSError):
            if temporary.is_file() and _is_abandoned(temporary):
                temporary.unlink()


def _is_abandoned(temporary: Path) -> bool:
    status = temporary.stat()
    if time.time() - status.st_mtime > _ABANDONED_SECONDS:
        return True
    # An empty file may be about to be locked, and a shared disk may hide another machine's lock.
    if not status.st_size or not temporary.name.startswith(_THIS_MACHINE):
        return False
    with temporary.open("r+b") as file:
        return _lock(file)


def _lock(file: BinaryIO) -> bool:
    """Try to take a lock that ends when the file is closed or the process dies."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
    return False


def _check_target(path: Path) -> None:
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {path.parent}")
    if path.exists() and not os.access(path, os.W_OK):
        raise ValueError(f"cannot write {path}: it is read-only")


def _is_device(path: Path) -> bool:
    """A pipe or /dev/null is written to, never replaced."""
    return path.exists() and not path.is_file()


def _temporary_beside(path: Path) -> Path:
    # Links are followed, so that the link survives and the rename stays on one file system.
    return Path(os.path.realpath(path)).with_name(f"{_THIS_MACHINE}{secrets.token_hex(4)}.tmp")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror or error}") from error
