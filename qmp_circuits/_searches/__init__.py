"""Searching: which circuits to run, and what their outcomes say about the best atom."""

from dataclasses import replace
from typing import Any

from .. import _checks
from .._dictionaries.dictionary import Blank
from .._dictionaries.operands import Outline
from .._sizing.settings import Settings
from .adaptive import Adaptive
from .durr_hoyer import DurrHoyer
from .sampling import Sampling
from .search import Search
from .weighted import Weighted

SEARCHES: dict[str, type[Search]] = {
    "durr-hoyer": DurrHoyer,
    "adaptive": Adaptive,
    "weighted": Weighted,
    "sampling": Sampling,
}


def checked_settings(
    is_complex: bool = False, /, search: str = "durr-hoyer", test: Any = None, **options: Any
) -> Settings:
    """A user's options, with the defaults of the search that they name, for real or complex z."""
    kind = SEARCHES[_checks.choice(search, "search", SEARCHES)]
    if test is None:
        test = "overlap" if is_complex else kind.default_test
    elif test == "hadamard" and is_complex:
        raise ValueError(
            'test="hadamard" sees only the real part of a complex inner product, so cannot find '
            "the largest; leave it out. Hadamard tests still give the winner's value"
        )
    settings = Settings.checked(search=search, test=test, **options)
    kind.check(settings)
    return settings


def search_for(dictionary: Blank, settings: Settings, complex_residual: bool = False) -> Search:
    """The search, which is told the outline of its operands and nothing more."""
    kind, outline = (
        SEARCHES[settings.search],
        Outline.of(dictionary, settings.memory, complex_residual),
    )
    if kind.needs_singular_value:
        largest = dictionary.singular_value(kind(outline, settings).plan.angle_bits)
        outline = replace(outline, singular_value=largest)
    return kind(outline, settings)
