"""The saved result: one JSON object. docs/formats.md describes it."""

import json
from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

from ..._algorithms.pursuit.result import Result
from ..._algorithms.readout.reading import Reading
from ..._shared import checks
from ..._shared.atomic import atomic_write
from ..._version import __version__
from . import reading_file
from .encoding import Code, Encoding, Spent, encoding_of, in_use
from .json_files import decoding, numbers, plain, read_object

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


def save_pursuit(result: Result, path: str | PathLike[str]) -> None:
    ran = result.attachment
    name, sides = getattr(ran.atoms, "name", None), getattr(ran.atoms, "sides", ())
    origin = {"name": name, "computed": True} if name else in_use(result, ran.atoms)
    encoding = encoding_of(result, origin, sides)
    settings = {option: _storable(value) for option, value in result.settings.items()}
    save_result(replace(encoding, settings=settings, backend=ran.backend), checks.path(path))


def _storable(value: Any) -> Any:
    """A user's own memory or search is only named."""
    if isinstance(value, str | int | float | dict | None):
        return value
    return f"your own {getattr(value, '__name__', type(value).__name__)}"


def load_result(path: str | PathLike[str], dictionary: Any = None) -> Encoding | Reading:
    """Open what `Result.save`, `Reading.save` or ``qmp encode`` saved, or ``--json`` printed.

    A reading comes back as a `Reading`, and the others as an `Encoding`.

    Args:
        path: The JSON file.
        dictionary: For a reading over your own bases, those bases again, as `read_out` took them.
    """
    stored = read_object(path)
    if stored.get("kind") == reading_file.KIND:
        return reading_file.load_reading(path, stored, dictionary)
    if dictionary is not None:
        raise ValueError(f"{path} holds all the atoms that it needs, so pass no dictionary")
    return _with_cost(path, stored)[0]


def load_with_cost(path: str | PathLike[str]) -> tuple[Encoding, Spent | None]:
    """A result and, if a run that stopped early saved it, what its circuits cost."""
    if (stored := read_object(path)).get("kind") == reading_file.KIND:
        raise ValueError(f"{path} is a saved reading, and not the result of a pursuit")
    return _with_cost(path, stored)


def _with_cost(path: str | PathLike[str], stored: dict[str, Any]) -> tuple[Encoding, Spent | None]:
    with decoding(path, stored, COMPLEX_VERSION) as version:
        if version == COMPLEX_VERSION:
            _read_complex(stored)
        return _decode(stored), _spent(stored["spent"]) if "spent" in stored else None


def _read_complex(stored: dict[str, Any]) -> None:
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
        if "name" not in stored["dictionary"] and (
            lacking := {*map(str, code.atoms)} - {*stored["dictionary"]["vectors"]}
        ):
            raise ValueError(f"{name} uses atom {min(lacking)}, which has no vector")
    if stored["complete"] and not codes:
        raise ValueError("it is marked as complete, but has no results")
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
