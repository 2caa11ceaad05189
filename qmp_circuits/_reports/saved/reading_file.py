"""The saved reading: one JSON object. docs/formats.md describes it."""

import json
from dataclasses import fields
from hashlib import sha256
from math import inf, isfinite, prod
from os import PathLike
from typing import Any

import numpy as np

from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
from ..._algorithms.dictionaries.named import sides_of
from ..._algorithms.readout.read_out import dictionary_for
from ..._algorithms.readout.reading import Ran, Reading
from ..._machines.counting.cost import Cost
from ..._machines.noise import as_noise
from ..._shared import checks
from ..._shared.atomic import atomic_write
from ..._version import __version__
from .json_files import decoding, numbers, plain

KIND, VERSION = "reading", 1


def save_reading(reading: Reading, ran: Ran, path: str | PathLike[str]) -> None:
    atoms = reading.dictionary
    origin: dict[str, Any] = {"name": atoms.name, "sides": atoms.sides, "atoms": atoms.shape[1]}
    if atoms.name is None:
        origin["checksum"] = _checksum(reading)
    with atomic_write(checks.path(path)) as file:  # first, as the costs take a while to count
        stored = {"format_version": VERSION, "kind": KIND, "release": __version__} | {
            "dictionary": origin,
            "atoms": reading.atoms,
            "weights": reading.weights.tolist(),
            "error": reading.error if isfinite(reading.error) else None,
            "runs": reading.runs,
            "guaranteed": reading.guaranteed,
            "stop_reason": reading.stop_reason,
            "engine": reading.engine,
            "settings": ran.settings,
            "stages": reading.stages(),
            "branch": ran.branch,
            "norm": ran.norm,
            "deepest": ran.deepest,
            "doubts": ran.doubts,
            "resources": reading.resources,
        }
        stored["sha256"] = _digest(stored)
        file.write(json.dumps(stored, default=plain).encode() + b"\n")


def load_reading(path: object, stored: dict[str, Any], given: Any) -> Reading:
    with decoding(path, stored, VERSION):
        origin = stored["dictionary"]
        name, sides = origin["name"], sides_of(origin["sides"])
        named = None if name is None else CircuitDictionary(name, origin["sides"])
        reading = _decode(stored, named)
        if stored["sha256"] != _digest(stored):
            raise ValueError("its atoms, weights or error have changed since it was saved")
        checksum = complex(*origin["checksum"]) if named is None else None
    if given is None:
        return reading
    if checksum is None:
        raise ValueError(f"{path} names its atoms, {name!r}, so pass no dictionary")
    if isinstance(given, list | tuple):
        given = CircuitDictionary(given, origin["sides"])
    if (atoms := dictionary_for(given, prod(sides).bit_length() - 1)).shape[1] == origin["atoms"]:
        reading = _decode(stored, atoms)
        if abs(_checksum(reading) - checksum) < 1e-6 * (np.abs(reading.weights).sum() or 1):
            return reading
    raise ValueError(f"{path} was read over other bases than these, or in another order")


def _digest(stored: dict[str, Any]) -> str:
    """Of all that the bound speaks of, so that no changed state is called guaranteed."""
    proved = [stored[name] for name in ("dictionary", "atoms", "weights", "error", "guaranteed")]
    return sha256(json.dumps(proved, default=plain, sort_keys=True).encode()).hexdigest()


def _checksum(reading: Reading) -> complex:
    """A random sum of the state's amplitudes, which other bases would change."""
    values = reading.array().ravel()
    return complex(np.random.RandomState(0).normal(size=len(values)) @ values)


def _decode(stored: dict[str, Any], dictionary: CircuitDictionary | None) -> Reading:
    count = dictionary.shape[1] if dictionary else stored["dictionary"]["atoms"]
    atoms = [checks.integer(atom, "an atom's number", 0, count - 1) for atom in stored["atoms"]]
    weights = np.array(numbers(stored["weights"]))
    if len(weights) != len({*atoms}) or len(weights) != len(atoms):
        raise ValueError("it does not have one weight for each atom")
    if atoms:
        weights = checks.number_array(weights, "weights", 1).astype(np.result_type(weights, float))
    least, most = (checks.non_negative(end, "norm") for end in stored["norm"])
    ran = Ran(
        dictionary,
        _settings(stored["settings"]),
        [_stage(each["runs"], each["atoms"], each["error"]) for each in stored["stages"]],
        _of_kind(stored, "branch", str),
        (least, most),
        checks.integer(stored["deepest"], "deepest", 0),
        _of_kind(stored, "doubts", list),
        _cost(stored["resources"]),
    )
    return Reading(
        atoms,
        weights,
        inf if stored["error"] is None else checks.non_negative(stored["error"], "error"),
        checks.integer(stored["runs"], "runs", 0),
        _of_kind(stored, "guaranteed", bool),
        _of_kind(stored, "stop_reason", str),
        _of_kind(stored, "engine", str),
        ran,
    )


def _settings(stored: dict[str, Any]) -> dict[str, Any]:
    as_noise(stored["noise"])
    _of_kind(stored, "qubits", list)
    return stored | {"where": {int(qubit): bit for qubit, bit in stored["where"].items()}}


def _stage(runs: Any, atoms: Any, error: Any) -> tuple[int, int, float]:
    counts = checks.integer(runs, "a stage's runs", 0), checks.integer(atoms, "a stage's atoms", 0)
    return *counts, checks.non_negative(error, "a stage's error")


def _cost(stored: dict[str, Any]) -> Cost:
    cost = Cost(**{field.name: stored[field.name] for field in fields(Cost)})
    for count in (cost.qubits, cost.depth, cost.t_count, *cost.gates.values()):
        checks.integer(count, "a count", 0)
    cost.notes()  # which needs its labels
    return cost


def _of_kind(stored: dict[str, Any], name: str, kind: type) -> Any:
    if not isinstance(value := stored[name], kind):
        raise ValueError(f"its {name} is not a {kind.__name__}")
    return value
