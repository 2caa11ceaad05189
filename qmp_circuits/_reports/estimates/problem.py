"""From what a user wants costed to a search over a dictionary, which may have no data."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._algorithms.dictionaries.dictionary import Blank
from ..._algorithms.dictionaries.operands import as_dictionary
from ..._algorithms.dictionaries.stored import BlankTable
from ..._algorithms.options import DEFAULTS, VARIANTS, checked_settings
from ..._algorithms.searches import search_for
from ..._algorithms.searches.search import Search
from ..._algorithms.sweep.sweep import Sweep
from ..._circuits.loading.memory import Memory, as_memory
from ..._shared import checks
from ..._shared.errors import RefusalError, TooLargeError, flag, option

MAX_SIZE = 2**63
MAX_USERS_WORDS = 2**12


def search_to_cost(
    n: Any,
    m: Any = None,
    *,
    variant: str = "double",
    refit: bool = False,
    complex_data: bool = False,
    singular_value: float | None = None,
    **options: Any,
) -> tuple[Search, Blank]:
    """The arguments are those of `estimate_resources`."""
    if refit not in (True, False):
        raise ValueError(f"refit must be True or False, not {refit!r}")
    needs_sign = VARIANTS[checks.choice(variant, "variant", VARIANTS)] and not refit
    if isinstance(n, Sweep):
        if options:
            raise ValueError(f"a Sweep has its own options, so leave out {', '.join(options)}")
        n, options = n.made_from
    memory = as_memory(options.get("memory", DEFAULTS["memory"]))
    if getattr(n, "shape", ()) or isinstance(n, list | tuple):
        dictionary: Blank = _given_atoms(n, m, memory, singular_value)
    else:
        dictionary = _blank_table(n, m, memory, bool(complex_data), singular_value)
    settings = checked_settings(bool(complex_data) or dictionary.is_complex, **options)
    search = search_for(dictionary, replace(settings, needs_sign=needs_sign), bool(complex_data))
    if singular_value is not None and not search.needs_singular_value:
        cause = flag("singular_value") + " is for " + option(search="weighted")
        raise RefusalError(cause, "no other search uses it")
    words = max(search.outline.dictionary.words, search.outline.residual.words)
    if not memory.has_formula and words > MAX_USERS_WORDS:
        raise TooLargeError(
            f"your memory has no formula, so it must be built, and this needs one of {words:,} "
            "words",
            f"the limit is {MAX_USERS_WORDS:,}",
        )
    return search, dictionary


def _given_atoms(given: Any, m: Any, memory: Memory, singular_value: float | None) -> Blank:
    if isinstance(given, list | tuple) and np.ndim(given[:1]) < 2:
        raise ValueError("n must be one size; compare_resources takes a list of them")
    dictionary, _ = as_dictionary(given, memory)
    if singular_value is not None:
        raise ValueError("a dictionary knows its singular_value, so leave that out")
    if m not in (None, dictionary.shape[1]):
        raise ValueError(f"this dictionary has {dictionary.shape[1]:,} atoms, so leave out m={m!r}")
    return dictionary


def _blank_table(
    n: Any, m: Any, memory: Memory, is_complex: bool, singular_value: float | None
) -> Blank:
    shape = checks.integer(n, "n", 1, MAX_SIZE), checks.integer(m, "m", 1, MAX_SIZE)
    least, most = max(1, shape[1] / shape[0]) ** 0.5, shape[1] ** 0.5
    if singular_value is not None and not (
        least - 1e-9 <= checks.non_negative(singular_value, "singular_value") <= most + 1e-9
    ):
        raise ValueError(
            f"the largest singular value of {m:,} unit atoms of length {n:,} is from "
            f"{least:.4g} to {most:.4g}, not {singular_value!r}"
        )
    return BlankTable(shape, memory, is_complex, singular_value)
