"""Argument checks. Every refusal is a ValueError that names its cause."""

import secrets
from collections.abc import Collection
from contextlib import suppress
from math import frexp, ldexp, prod
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .display import format_register_value
from .errors import TooLargeError, Words, explaining

Floats = NDArray[np.float64]
Numbers = NDArray[Any]  # real or complex
Integers = NDArray[np.int64]
Seed = int | np.random.Generator | np.random.RandomState | None

MAX_DICTIONARY_ENTRIES = 2**26


def real_array(values: ArrayLike, name: str, ndim: int, squeeze: bool = False) -> Floats:
    """Return a float64 copy of finite, real, non-empty data. `squeeze` flattens a column or row."""
    values = unwrapped(_dense(values), name)
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = np.array(array.tolist(), dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a rectangular array of real numbers: {error}") from None
    array = unwrapped(array, name)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold numbers, not {array.dtype}")
    if array.size == 0:
        raise ValueError(f"{name} is empty (shape {array.shape})")
    if squeeze and array.ndim == 2 and 1 in array.shape:
        array = array.ravel()
    if array.ndim != ndim:
        raise ValueError(f"{name} must be {ndim}-dimensional, but has shape {array.shape}")
    array = array.astype(np.float64)
    if not np.isfinite(array).all():
        where = np.argwhere(~np.isfinite(array))[0]
        kind = "NaN" if np.isnan(array[tuple(where)]) else "infinity"
        raise ValueError(f"{name} holds {kind} at index {where.tolist()}; it must be finite")
    return array


def number_array(values: ArrayLike, name: str, ndim: int, squeeze: bool = False) -> Numbers:
    """The same for data that may be complex, which is then complex128."""
    values = unmasked(_dense(values), name)
    with suppress(TypeError, ValueError, OverflowError):  # real_array names these faults
        if (array := np.asarray(values)).dtype.kind == "O":
            array = np.array(array.tolist())
        values = array if array.dtype.kind == "c" else values
    if not isinstance(values, np.ndarray) or values.dtype.kind != "c":
        return real_array(values, name, ndim, squeeze)
    real, imaginary = (real_array(part, name, ndim, squeeze) for part in (values.real, values.imag))
    return real + 1j * imaginary


def simplest(array: Numbers) -> Numbers:
    """Real, if its imaginary part is exactly zero."""
    return array.real.copy() if np.iscomplexobj(array) and not array.imag.any() else array


def unmasked(values: Any, name: str) -> Any:
    if any(map(np.ma.is_masked, values if isinstance(values, list | tuple) else [values])):
        raise ValueError(f"{name} has masked entries; fill them, or drop those samples")
    return values


def unwrapped(values: Any, name: str) -> Any:
    """Refuse what a cast to floats would drop in silence: a mask, or an imaginary part."""
    unmasked(values, name)
    if not isinstance(values, np.ndarray) or values.dtype.kind != "c":
        return values
    if values.imag.any():
        raise ValueError(  # scikit-learn's checks look for the first four words
            f"Complex data not supported: {name} is complex, with imaginary parts up to "
            f"{np.abs(values.imag).max():.3g}; if those are rounding errors, pass its .real"
        )
    return values.real


def _dense(values: Any) -> Any:
    """The entries of a sparse matrix or a linear operator. The memory stores every one."""
    if not hasattr(values, "toarray") and not hasattr(values, "matvec"):
        return values
    dictionary_size(values.shape[0], prod(values.shape[1:]))
    if hasattr(values, "toarray"):
        return values.toarray()
    # Only matvec is sure to be there, and a user's function may mishandle a matrix.
    count = values.shape[1]
    with explaining("the operator failed on a unit vector", "check its matvec and its shape"):
        return np.stack([values.matvec(np.eye(1, count, j)[0]) for j in range(count)], axis=1)


def dictionary(values: ArrayLike) -> Numbers:
    if isinstance(values, str):
        raise ValueError(f"dictionary must be an array; use make_dictionary({values!r}, n)")
    if len(shape := getattr(values, "shape", ())) == 2:
        dictionary_size(*shape)
    return simplest(number_array(values, "dictionary", 2))


def unit_atoms(values: ArrayLike, allow_zero: bool = False) -> tuple[Numbers, Floats]:
    """A dictionary's columns at unit length, and their lengths. An allowed zero atom stays zero."""
    atoms = dictionary(values)
    # Dividing by the largest entry first keeps the squares in range at any scale.
    peaks = np.abs(atoms).max(axis=0)
    if not peaks.any():
        raise ValueError("every atom of the dictionary is zero")
    if not allow_zero and not peaks.all():
        raise ValueError(
            f"atom {peaks.argmin()} of the dictionary is zero, so it has no quantum state; "
            "remove it"
        )
    if np.isinf(peaks).any():
        raise ValueError(f"the length of atom {peaks.argmax()} overflows; scale it down")
    atoms = _divided(atoms, np.where(peaks, peaks, 1))
    lengths = np.linalg.norm(atoms, axis=0)
    atoms /= np.where(peaks, lengths, 1)
    with np.errstate(over="ignore"):
        lengths *= peaks
    if np.isinf(lengths).any():
        raise ValueError(f"the length of atom {lengths.argmax()} overflows; scale it down")
    return atoms, lengths


def signal_array(signal: Any, name: str) -> Numbers:
    if hasattr(signal, "num_clbits"):  # a circuit or a gate; Qiskit is too slow to import here
        raise ValueError(
            f"the {name} must be an array, not a circuit; read_out writes the state that a circuit "
            "leaves as a few atoms"
        )
    return number_array(signal, name, 1, squeeze=True)


def scaled_signal(signal: ArrayLike, shape: tuple[int, ...], name: str) -> tuple[Numbers, float]:
    """A signal that fits a dictionary of this shape, as entries below 2 and a power of two."""
    entries = signal_array(signal, name)
    if len(entries) != shape[0]:
        hint = "; its transpose would fit" if len(entries) == shape[1] else ""
        raise ValueError(
            f"the {name} has length {len(entries)}, but the dictionary has shape {shape}, so its "
            f"atoms (the columns) have length {shape[0]}{hint}"
        )
    scale = ldexp(1.0, frexp(np.abs([entries.real, entries.imag]).max())[1] - 1)
    entries = _divided(entries, scale)
    if float(np.linalg.norm(entries)) * scale == np.inf:
        raise ValueError(f"the norm of the {name} overflows; scale it down")
    return entries, scale


def _divided(array: Numbers, divisor: Any) -> Numbers:
    """In place. NumPy's complex division overflows on a tiny divisor, so it goes by parts."""
    array.real /= divisor
    if np.iscomplexobj(array):
        array.imag /= divisor
    return array


def generator(seed: Seed) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(integer_seed(seed))


def integer_seed(seed: Seed, name: str = "seed") -> int:
    """A seed that can be written down, so that any run can be repeated."""
    if seed is None:
        return secrets.randbits(32)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**53))
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**53, dtype=np.int64))
    return integer(seed, name, 0)


def dictionary_size(length: int, atoms: int, computable: bool = True) -> None:
    if length * atoms > MAX_DICTIONARY_ENTRIES:
        computed = Words("CircuitDictionary", "CircuitDictionary or --computed")
        or_compute = ", or compute the atoms, with a " + computed if computable else ""
        raise TooLargeError(
            f"a {length:,} x {atoms:,} dictionary is past the limit of "
            f"{MAX_DICTIONARY_ENTRIES:,} entries",
            "cut the signal into shorter frames" + or_compute,
        )


def fraction(value: Any, name: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(f"{name} must be a number strictly between 0 and 1, not {value!r}")
    return float(value)


def non_negative(value: Any, name: str) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) < np.inf:
        raise ValueError(f"{name} must be a finite number, 0 or more, not {value!r}")
    return float(value)


def threshold(value: Any) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise ValueError(
            f"threshold must be a number from 0 to 1, not {value!r}: it is a share of the "
            "residual's norm"
        )
    return float(value)


def integer(value: Any, name: str, low: int, high: int | None = None) -> int:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or int(value) < low or (high is not None and int(value) > high):
        allowed = (
            f"{low} or more" if high is None else f"from {low} to {format_register_value(high)}"
        )
        given = format_register_value(value) if type(value) is int else repr(value)
        raise ValueError(f"{name} must be an integer, {allowed}, not {given}")
    return int(value)


def path(value: Any) -> Path:
    if not isinstance(value, str | PathLike):
        raise ValueError(f"path must be a file's path, not {type(value).__name__}")
    return Path(value)


def choice(value: Any, name: str, options: Collection[str], others: str = "") -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(options)}{others}; got {value!r}")
    return value
