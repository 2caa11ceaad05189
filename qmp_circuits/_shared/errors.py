"""Errors and warnings, whose advice can be spelled for Python or for the command."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

from .public import Public


class Words(str):
    """Text for Python's users, which carries the same `in_flags`. Adding and joining keep both.

    >>> advice = "try " + option(engine="aer")
    >>> advice, in_flags(advice)
    ('try engine="aer"', 'try --engine aer')
    """

    in_flags: str

    def __new__(cls, text: str = "", flags: str | None = None) -> Self:
        words = super().__new__(cls, text)
        words.in_flags = str(text) if flags is None else flags
        return words

    def __add__(self, other: str) -> "Words":
        return Words().join([self, other])

    def __radd__(self, other: str) -> "Words":
        return Words().join([other, self])

    def join(self, parts: Iterable[str]) -> "Words":
        parts = list(parts)
        return Words(str.join(self, parts), self.in_flags.join(map(in_flags, parts)))


def in_flags(text: str) -> str:
    return text.in_flags if isinstance(text, Words) else text


def flag(name: str) -> Words:
    return Words(name, f"--{name.replace('_', '-')}")


def option(**given: Any) -> Words:
    """One option with its value."""
    ((name, value),) = given.items()
    return flag(name) + Words(f'="{value}"' if isinstance(value, str) else f"={value}", f" {value}")


def words_of(error: Any) -> str:
    """Its message, in both spellings if it has them."""
    first, *_ = getattr(error, "args", ()) or [None]
    return first if isinstance(first, Words) else str(error)


class RefusalError(ValueError):
    """It keeps apart what is wrong, its `cause`, and what to do, its `advice`."""

    def __init__(self, cause: str = "", advice: str = "") -> None:
        super().__init__(Words("; ").join(filter(None, [cause, advice])))
        self.cause, self.advice = cause, advice


class FinalError(RefusalError):
    """Its message is complete, so `explaining` adds no advice to it."""


class TooLargeError(FinalError, Public):
    """Work past a stated limit, refused before it starts."""


@contextmanager
def explaining(failure: str, advice: str) -> Iterator[None]:
    """Turn whatever a dependency raises into a ValueError that says what to do."""
    try:
        yield
    except (FinalError, MemoryError):
        raise
    except Exception as error:
        cause = getattr(error, "message", None) or words_of(error)  # Qiskit's print in quotes
        raise RefusalError(Words(f"{failure}: ") + cause, advice) from error


def warn(message: str) -> None:
    """At the line of the user's that called us."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("qmp_circuits."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
