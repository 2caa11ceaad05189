"""Dictionaries by name, for any length."""

from collections.abc import Callable, Sequence
from functools import partial
from math import prod
from typing import Any

import numpy as np
import pywt

from ..._shared import checks
from ..._shared.checks import Numbers
from ..._shared.errors import TooLargeError
from .families import Cosines, Gabor, Gaussians, Spikes, SquareWaves, Wavelets
from .family import Family, without_dust
from .waves import Chirps, Tones

MAX_ATOM_BITS = 62
MAX_ATOMS = 2**MAX_ATOM_BITS
NAMES = (
    "identity, walsh, dct[:FACTOR], fourier[:FACTOR], chirp[:DEGREE], gabor, "
    "random[:ATOMS[:SEED]], or a wavelet such as haar or db4"
)
# Each family, and how many numbers may follow its name.
FAMILIES: dict[str, tuple[Callable[..., Family], int]] = {
    "identity": (Spikes, 0),
    "walsh": (SquareWaves, 0),
    "dct": (Cosines, 1),
    "fourier": (Tones, 1),
    "chirp": (Chirps, 1),
    "gabor": (Gabor, 0),
    "random": (Gaussians, 2),
}


def make_dictionary(name: str, size: int | tuple[int, int]) -> Numbers:
    """Build unit atoms, as the columns of an (n, m) array.

    Args:
        name: Parts joined by "+". A part is "identity"; "walsh"; "dct", or "dct:4" for four times
            as many cosines; any discrete wavelet of PyWavelets; "gabor"; or "random",
            "random:512" or "random:512:7" for 2n or 512 Gaussian atoms from seed 0 or 7. Two are
            complex: "fourier", or "fourier:4" for four times as many waves; and "chirp", or
            "chirp:3" for the n**3 atoms whose phase is a cubic.
        size: The atoms' length n, or (height, width) for patches, flattened row by row.

    Example:
        >>> make_dictionary("dct+haar", 16).shape, make_dictionary("dct:2", (8, 8)).shape
        ((16, 32), (64, 256))
    """
    parts = parts_of(name, size)
    length, atoms = prod(sides_of(size)), sum(part.count for part in parts)
    has_circuit = all(side.has_circuit for part in parts for side in part.sides)
    checks.dictionary_size(length, atoms, computable=has_circuit and atoms <= MAX_ATOMS)
    return checks.unit_atoms(np.hstack([part.matrix() for part in parts]))[0]


class Part:
    """The atoms of one name. A patch's are all the products of a column atom and a row atom."""

    def __init__(self, name: str, sides: Sequence[Family]) -> None:
        self.name, self.sides = name, sides
        self.count = prod(side.count for side in sides)

    def matrix(self) -> Numbers:
        matrices = (without_dust(side.matrix()) for side in self.sides)
        return products_of([atoms[:, atoms.any(axis=0)] for atoms in matrices])

    def describe(self, atom: int) -> str:
        places = np.unravel_index(atom, [len(side.kept) for side in self.sides])
        pairs = zip(self.sides, places, strict=True)
        words = " by ".join(side.describe(side.kept[int(place)]) for side, place in pairs)
        return f"{self.name.partition(':')[0]}, {words}"


def products_of(factors: Sequence[Numbers]) -> Numbers:
    """Of one side's atoms, or of each of a column's with each of a row's."""
    return np.asarray(np.kron(*factors)) if factors[1:] else factors[0]


def describe(parts: Sequence[Part], atom: int) -> str:
    """What an atom of these parts is, such as "db4, level 3, shift 17"."""
    for part in parts:
        if atom < (count := prod(len(side.kept) for side in part.sides)):
            break
        atom -= count
    return part.describe(atom)


def sides_of(size: Any) -> list[int]:
    sides = [checks.integer(side, "size", 1) for side in np.ravel(size).tolist()]
    if len(sides) not in (1, 2):
        raise ValueError(f"size must be a length or (height, width), not {size!r}")
    if prod(sides) > MAX_ATOMS:
        raise TooLargeError(
            f"atoms of 2**{prod(sides).bit_length() - 1} samples or more are past the limit of "
            f"2**{MAX_ATOM_BITS}"
        )
    return sides


def parts_of(name: str, size: Any) -> list[Part]:
    """Nothing is built yet, so any size is safe."""
    if not isinstance(name, str):
        raise ValueError(f"a dictionary's name must be a string, not {type(name).__name__}")
    return [_part(part.strip().lower(), sides_of(size)) for part in name.split("+")]


def check_name(name: str) -> None:
    """Refuse a name that means nothing at any size."""
    for part in name.split("+"):
        _family(part.strip().lower())


def _part(name: str, sides: list[int]) -> Part:
    family, numbers = _family(name)
    if family is Gaussians:  # a random patch is no product
        sides = [prod(sides)]
    return Part(name, [family(side, *numbers) for side in sides])


def _family(name: str) -> tuple[Callable[..., Family], list[int]]:
    """And the numbers that follow its name."""
    kind, *arguments = name.split(":")
    family, allowed = FAMILIES.get(kind, (partial(Wavelets, name=kind), 0))
    if len(arguments) > allowed or not all(argument.isdecimal() for argument in arguments):
        raise ValueError(f"cannot read the dictionary name {name!r}; use {NAMES}")
    numbers = [int(argument) for argument in arguments]
    if numbers[:1] == [0]:
        raise ValueError(f"the dictionary {name!r} would have no atoms")
    if kind not in (*FAMILIES, *pywt.wavelist(kind="discrete")):
        raise ValueError(f"there is no dictionary named {name!r}; use {NAMES}")
    return family, numbers
