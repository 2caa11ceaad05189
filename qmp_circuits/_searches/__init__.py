"""Searching: which circuits to run, and what their outcomes say about the best atom."""

from typing import Any

from .. import _checks
from .._dictionaries.dictionary import Blank
from .._dictionaries.operands import Outline
from .._sizing.settings import Settings
from .adaptive import Adaptive
from .durr_hoyer import DurrHoyer
from .search import Search

SEARCHES: dict[str, type[Search]] = {"durr-hoyer": DurrHoyer, "adaptive": Adaptive}


def checked_settings(search: str = "durr-hoyer", test: Any = None, **options: Any) -> Settings:
    """A user's options, with the defaults of the search that they name."""
    kind = SEARCHES[_checks.choice(search, "search", SEARCHES)]
    test = kind.default_test if test is None else test
    settings = Settings.checked(search=search, test=test, **options)
    kind.check(settings)
    return settings


def search_for(dictionary: Blank, settings: Settings) -> Search:
    return SEARCHES[settings.search](Outline.of(dictionary, settings.memory), settings)
