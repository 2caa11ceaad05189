"""Compiling with Numba, once for each installation. All that we use of its insides is here."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from importlib.resources import files
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numba import njit
from numba.core.caching import FunctionCache

Given = ParamSpec("Given")
Found = TypeVar("Found")

NOTE = "note: compiling the sparse engine, which takes about half a minute"
SOURCES = ("bits", "codes", "compiling", "kernel", "rows", "turns", "windows")
# Numba would compile a function once more for a plain 0, False or True.
NONE: Any = np.int64(0)
NO: Any = np.False_
YES: Any = np.True_


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nogil": True, "no_cfunc_wrapper": True}  # nothing calls it from C
    dispatcher: Any = njit(function, **options)
    try:
        dispatcher._cache = _SturdyCache(function)  # noqa: SLF001
    except (RuntimeError, OSError):  # there is no folder that the cache can be written to
        _announce()
    return dispatcher


def in_place(function: Callable[..., Any], **options: Any) -> Any:
    """For a function that makes no array. Counting references would take longer than a gate.

    Only compiled code may call it, as its wrapper for Python would be slow to compile.
    """
    return compiled(function, _nrt=False, no_cpython_wrapper=True, **options)


def inlined(function: Callable[..., Any]) -> Any:
    """For a few lines that each gate runs."""
    return in_place(function, forceinline=True)


def view(function: Callable[..., Any]) -> Any:
    """For a function that gives part of an array, which only inlined code may do uncounted."""
    return njit(function, inline="always")


def passing_on_ctrl_c(function: Callable[Given, Found]) -> Callable[Given, Found]:
    """A signal that is heard as Numba hands back an array comes out as a SystemError."""

    @wraps(function)
    def passing(*arguments: Given.args, **options: Given.kwargs) -> Found:
        try:
            return function(*arguments, **options)
        except SystemError as error:
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            if not isinstance(cause, KeyboardInterrupt):
                raise
            raise cause from None

    return passing


class _SturdyCache(FunctionCache):
    """Numba's own cache watches only the function's file, and lets a damaged one stop it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._is_slow_to_compile = function.__module__.endswith(".kernel")

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return super()._index_key(sig, codegen), _digest_of_sources()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            if (found := super().load_overload(sig, target_context)) is not None:
                return found
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
        if self._is_slow_to_compile:
            _announce()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            # The index is written first, and may now name a file from another version.
            with suppress(OSError):
                self.flush()


@cache
def _digest_of_sources() -> str:
    """Of all the files that compiled code calls or reads."""
    sources = (files(__package__) / f"{name}.py" for name in SOURCES)
    texts = (each.read_bytes() for each in sources if each.is_file())
    return hashlib.sha256(b"\0".join(texts)).hexdigest()


@cache
def _announce() -> None:
    print(NOTE, file=sys.stderr, flush=True)
