"""Searching: which circuits to run, and what their outcomes say about the best atom."""

from dataclasses import replace

from ..dictionaries.dictionary import Blank
from ..dictionaries.operands import Outline
from ..sizing.settings import Settings
from .adaptive import Adaptive
from .durr_hoyer import DurrHoyer
from .sampling import Sampling
from .search import Search
from .weighted import Weighted

SEARCHES: dict[str, type[Search]] = {
    search.name: search for search in (DurrHoyer, Adaptive, Weighted, Sampling)
}


def search_for(dictionary: Blank, settings: Settings, complex_signal: bool = False) -> Search:
    """The search, which is told the outline of its operands and nothing more."""
    kind: type[Search] = settings.search
    outline = Outline.of(dictionary, settings.memory, complex_signal)
    if kind.needs_singular_value:
        largest = dictionary.singular_value(kind(outline, settings).plan.angle_bits)
        outline = replace(outline, singular_value=largest)
    return kind(outline, settings)
