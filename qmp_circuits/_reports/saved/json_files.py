"""What our JSON files share: their version, their complex numbers, and the words for damage."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import Any

from ..._shared import checks


def read_object(path: str | PathLike[str]) -> dict[str, Any]:
    content = checks.path(path).read_bytes()
    try:
        stored = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not a saved result: it is not JSON ({error})") from None
    if not isinstance(stored, dict) or "format_version" not in stored:
        raise ValueError(f"{path} is not a saved result: it has no format_version")
    return stored


@contextmanager
def decoding(path: object, stored: dict[str, Any], newest: int) -> Iterator[int]:
    """Yield the file's version. What goes wrong in the block is put down to damage."""
    try:
        if (version := checks.integer(stored["format_version"], "format_version", 1)) <= newest:
            yield version
            return
    except KeyError as error:
        raise ValueError(f"{path} is damaged: it has no {error} field") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    raise ValueError(
        f"{path} has format version {version}, and this release reads up to {newest}; "
        "upgrade qmp-circuits"
    )


def plain(value: Any) -> Any:
    """What JSON has no form for."""
    return [value.real, value.imag] if isinstance(value, complex) else vars(value)


def numbers(entries: list[Any]) -> list[Any]:
    return [complex(*entry) if isinstance(entry, list) else entry for entry in entries]
