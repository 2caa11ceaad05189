"""The one place where an option's name becomes an object, and each value is checked alone."""

from typing import Any, get_args

from ..._circuits.estimation.amplitude import MAX_PHASE_BITS
from ..._circuits.estimation.inner_product import TESTS, OverlapTest
from ..._circuits.estimation.median import check_copies
from ..._circuits.loading.memory import as_memory
from ..._circuits.memories.query import MAX_WORD_BITS
from ..._circuits.search.oracle import Objective
from ..._shared import checks
from ..._shared.errors import warn
from ..searches import SEARCHES
from ..searches.search import Search
from ..searches.users import UsersSearch
from ..sizing.boosts import BOOSTS
from ..sizing.settings import Settings
from .rules import DEFAULTS, check_combination

VARIANTS = {"single": False, "double": True}  # whether the coefficient is the sweep's estimate
SMALLEST_XI = 1e-7


def checked_settings(is_complex: bool = False, /, **options: Any) -> Settings:
    """A user's options, with the defaults of the search that they name, for real or complex z."""
    settings = checked_alone(is_complex, **options)
    check_combination(settings, is_complex)
    if settings.shift_seed and not settings.consistent:
        warn("shift_seed has no effect without consistent")
    return settings


def checked_alone(is_complex: bool = False, /, objective: Any = "abs", **options: Any) -> Settings:
    """The same, without asking whether the values go together."""
    if unknown := sorted(options.keys() - DEFAULTS):
        raise TypeError(f"unknown option {unknown[0]!r}; a sweep takes {', '.join(DEFAULTS)}")
    given = DEFAULTS | options
    own_search = given["search"] if callable(given["search"]) else None
    search: type[Search] = UsersSearch
    if own_search is None:
        others = ", or a function (problem, measure, rng)"
        search = SEARCHES[checks.choice(given["search"], "search", SEARCHES, others)]
    test = OverlapTest if is_complex else search.default_test
    if given["test"] is not None:
        test = TESTS[checks.choice(given["test"], "test", TESTS)]
    consistent, copies = given["consistent"], given["copies"]
    if not isinstance(consistent, bool):
        consistent = checks.fraction(consistent, "consistent")
    settings = Settings(
        xi=checks.fraction(given["xi"], "xi"),
        delta=checks.fraction(given["delta"], "delta"),
        test=test,
        boost=BOOSTS[checks.choice(given["boost"], "boost", BOOSTS)],
        memory=as_memory(given["memory"]),
        phase_bits=_width(given["phase_bits"], "phase_bits", 2, MAX_PHASE_BITS),
        angle_bits=_width(given["angle_bits"], "angle_bits", 1, MAX_WORD_BITS),
        copies=None if copies is None else check_copies(copies),
        consistent=consistent,
        shift_seed=checks.integer_seed(given["shift_seed"], "shift_seed"),
        search=search,
        objective=checked_objective(objective),
        own_search=own_search,
    )
    if settings.xi < SMALLEST_XI:
        raise ValueError(f"xi must be at least {SMALLEST_XI:g}, not {given['xi']!r}")
    return settings


def checked_objective(objective: Any) -> Any:
    return checks.choice(objective, "objective", get_args(Objective))


def _width(given: Any, name: str, least: int, most: int) -> int | None:
    return None if given is None else checks.integer(given, name, least, most)
