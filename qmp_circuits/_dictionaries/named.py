"""Dictionaries by name, for any length."""

from collections.abc import Callable
from functools import partial
from math import prod

import numpy as np
import pywt

from .. import _checks
from .._checks import Floats

NAMES = "identity, dct[:FACTOR], gabor, random[:ATOMS[:SEED]], or a wavelet such as haar or db4"


def make_dictionary(name: str, size: int | tuple[int, int]) -> Floats:
    """Build unit atoms, as the columns of an (n, m) array.

    Args:
        name: Parts joined by "+". A part is "identity"; "dct", or "dct:4" for four times as many
            cosines; any discrete wavelet of PyWavelets; "gabor"; or "random", "random:512" or
            "random:512:7" for 2n or 512 Gaussian atoms from seed 0 or 7.
        size: The atoms' length n, or (height, width) for patches, flattened row by row.

    Example:
        >>> make_dictionary("dct+haar", 16).shape, make_dictionary("dct:2", (8, 8)).shape
        ((16, 32), (64, 256))
    """
    if not isinstance(name, str):
        raise ValueError(f"a dictionary's name must be a string, not {type(name).__name__}")
    sides = [_checks.integer(side, "size", 1) for side in np.ravel(size).tolist()]
    if len(sides) not in (1, 2):
        raise ValueError(f"size must be a length or (height, width), not {size!r}")
    parts = [_part(part.strip().lower(), sides) for part in name.split("+")]
    _checks.dictionary_size(prod(sides), sum(count for count, _ in parts))
    return _checks.unit_atoms(np.hstack([build() for _, build in parts]))[0]


def _part(name: str, sides: list[int]) -> tuple[int, Callable[[], Floats]]:
    """A bound on a part's atoms, known before anything is allocated, and how to build them."""
    kind, *arguments = name.split(":")
    allowed = {"dct": 1, "random": 2}.get(kind, 0)
    if len(arguments) > allowed or not all(argument.isdecimal() for argument in arguments):
        raise ValueError(f"cannot read the dictionary name {name!r}; use {NAMES}")
    numbers = [int(argument) for argument in arguments]
    if numbers[:1] == [0]:
        raise ValueError(f"the dictionary {name!r} would have no atoms")
    if kind == "random":
        count, seed = [*numbers, *(2 * prod(sides), 0)[len(numbers) :]]
        # RandomState's stream is frozen, so a saved result can always rebuild its atoms.
        return count, lambda: np.random.RandomState(seed).normal(size=(count, prod(sides))).T

    build: Callable[[int], Floats]
    if kind == "identity":
        counts, build = sides, np.eye
    elif kind == "dct":
        factor = numbers[0] if numbers else 1
        counts, build = [factor * side for side in sides], partial(_cosines, factor)
    elif kind == "gabor":
        counts, build = (
            [sum(s * len(range(0, n, s // 2)) for s in _scales(n)) for n in sides],
            _gabor,
        )
    elif kind in pywt.wavelist(kind="discrete"):
        counts, build = [sum(_band_sizes(kind, side)) for side in sides], partial(_wavelets, kind)
    else:
        raise ValueError(f"there is no dictionary named {name!r}; use {NAMES}")
    return prod(counts), partial(_separable, build, sides)


def _separable(build: Callable[[int], Floats], sides: list[int]) -> Floats:
    """A patch's atoms are all the products of a column atom and a row atom."""
    atoms: np.ndarray = np.ones((1, 1))
    for side in sides:
        atoms = np.kron(atoms, _without_zeros(build(side)))
    return atoms


def _cosines(factor: int, length: int) -> Floats:
    frequencies = np.arange(factor * length) / (factor * length)
    return np.cos(np.pi * np.outer(np.arange(length) + 0.5, frequencies))


def _band_sizes(wavelet: str, length: int) -> list[int]:
    sizes = [length]
    for _ in range(max(1, pywt.dwt_max_level(length, wavelet))):
        sizes.append(-(-sizes[-1] // 2))
    return [sizes[-1], *sizes[:0:-1]]


def _wavelets(wavelet: str, length: int) -> Floats:
    """What each coefficient of a periodic transform reconstructs to."""
    sizes = _band_sizes(wavelet, length)
    bands = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])
    return pywt.waverec(bands, wavelet, mode="periodization", axis=0)[:length]


def _scales(length: int) -> list[int]:
    return [2**power for power in range(1, max(2, length.bit_length()))]


def _gabor(length: int) -> Floats:
    """Gaussian windows of width 2, 4, 8, ... every half width, times cosines and sines."""
    atoms = []
    for scale in _scales(length):
        offsets = np.arange(length)[:, None, None] - np.arange(0, length, scale // 2)[:, None]
        angles = 2 * np.pi * offsets / scale * np.arange(scale // 2 + 1)
        waves = np.concatenate([np.cos(angles), np.sin(angles[..., 1:-1])], axis=2)
        atoms.append((np.exp(-np.pi * (offsets / scale) ** 2) * waves).reshape(length, -1))
    return np.hstack(atoms)


def _without_zeros(atoms: Floats) -> Floats:
    """Drop rounding dust, so that atoms stay sparse, and atoms that fall outside the signal."""
    atoms = np.where(np.abs(atoms) > 1e-14, atoms, 0.0)
    return atoms[:, atoms.any(axis=0)]
