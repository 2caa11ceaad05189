"""The saved result: one JSON object. docs/formats.md describes it."""

import json
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

from ..._shared import checks
from ..._shared.atomic import atomic_write
from ..._version import __version__
from .encoding import Code, Encoding, Spent

REAL_VERSION, COMPLEX_VERSION = 1, 2  # the second writes a complex number as [real, imaginary]


def to_json(encoding: Encoding, spent: Spent | None = None) -> str:
    return json.dumps(stored_fields(encoding, spent), default=plain)


def stored_fields(encoding: Encoding, spent: Spent | None) -> dict[str, Any]:
    numbers = (number for code in encoding.results for number in code.coefficients[:1])
    is_complex = encoding.complex_signal or any(isinstance(each, complex) for each in numbers)
    version = COMPLEX_VERSION if is_complex else REAL_VERSION
    stored = {"format_version": version, "release": __version__, **vars(encoding)}
    return stored | ({"spent": spent} if spent else {})


def save_result(encoding: Encoding, path: Path, spent: Spent | None = None) -> None:
    with atomic_write(path) as file:
        file.write(to_json(encoding, spent).encode() + b"\n")


def load_result(path: str | PathLike[str]) -> Encoding:
    """Open what ``qmp encode --output`` saved, or ``--json`` printed.

    Args:
        path: The JSON file.
    """
    return load_with_cost(path)[0]


def load_with_cost(path: str | PathLike[str]) -> tuple[Encoding, Spent | None]:
    """A result and, if a run that stopped early saved it, what its circuits cost."""
    try:
        stored = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not a saved result: it is not JSON ({error})") from None
    if not isinstance(stored, dict) or "format_version" not in stored:
        raise ValueError(f"{path} is not a saved result: it has no format_version")
    try:
        version = checks.integer(stored["format_version"], "format_version", 1)
        if version == COMPLEX_VERSION:
            _read_complex(stored)
        if version <= COMPLEX_VERSION:
            return _decode(stored), _spent(stored["spent"]) if "spent" in stored else None
    except KeyError as error:
        raise ValueError(f"{path} is damaged: it has no {error} field") from None
    except (TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    raise ValueError(
        f"{path} has format version {version}, and this release reads up to {COMPLEX_VERSION}; "
        "upgrade qmp-circuits"
    )


def plain(value: Any) -> Any:
    """What JSON has no form for."""
    return [value.real, value.imag] if isinstance(value, complex) else vars(value)


def _read_complex(stored: dict[str, Any]) -> None:
    def numbers(entries: list[Any]) -> list[Any]:
        return [complex(*entry) if isinstance(entry, list) else entry for entry in entries]

    for entry in stored["results"]:
        entry["coefficients"] = numbers(entry["coefficients"])
    vectors = dict(stored["dictionary"]).get("vectors", {})
    vectors.update({atom: numbers(entries) for atom, entries in dict(vectors).items()})


def _decode(stored: dict[str, Any]) -> Encoding:
    codes = [Code(**_fields(Code, entry)) for entry in stored["results"]]
    for code in codes:
        name = f"entry {checks.integer(code.index, 'an index', 0)}"
        checks.number_array([*code.coefficients, code.residual_norm], name, 1)
        if len(code.atoms) != len(code.coefficients):
            raise ValueError(f"{name} does not have one coefficient for each atom")
    for size in (*stored["shape"], *stored["frame"]):
        checks.integer(size, "a size", 1)
    return Encoding(
        **_fields(
            Encoding, {"backend": None, "complex_signal": False} | stored | {"results": codes}
        )
    )


def _spent(stored: dict[str, Any]) -> Spent:
    counts = _fields(Spent, stored).items()
    return Spent(**{name: checks.integer(count, f"spent {name}", 0) for name, count in counts})


def _fields(record: type, stored: dict[str, Any]) -> dict[str, Any]:
    return {field.name: stored[field.name] for field in fields(record)}
