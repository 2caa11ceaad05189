"""Caches that live as long as the object that their results are derived from."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

Owner = TypeVar("Owner", bound="HasCaches")
Others = ParamSpec("Others")
Derived = TypeVar("Derived")


class HasCaches:
    """A copy, or a pickled one, starts with its caches empty."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_caches"}


def cached(
    derive: Callable[Concatenate[Owner, Others], Derived],
) -> Callable[Concatenate[Owner, Others], Derived]:
    """Like `functools.cache`, but the results are kept by the first argument, and go with it."""

    @wraps(derive)
    def recall(owner: Owner, /, *others: Others.args, **named: Others.kwargs) -> Derived:
        results = vars(owner).setdefault("_caches", {}).setdefault(recall, {})
        key = *others, *named.items()
        if key not in results:
            results[key] = derive(owner, *others, **named)
        return results[key]

    return recall


def results_of(function: Callable[..., Derived], owner: HasCaches) -> list[Derived]:
    """All that a cached function has given for this owner."""
    return list(vars(owner).get("_caches", {}).get(function, {}).values())
