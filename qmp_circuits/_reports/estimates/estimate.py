"""What a sweep and a pursuit cost, at any size, with no data."""

from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
from ..._algorithms.dictionaries.dictionary import Dictionary
from ..._algorithms.options import described
from ..._algorithms.options.names import Variant
from ..._algorithms.searches.adaptive import ASSUMED_THRESHOLD
from ..._algorithms.searches.search import Search
from ..._algorithms.sweep.sweep import Sweep
from ..._machines.counting.clifford_t import T_PER_TOFFOLI
from ..._machines.counting.conventions import Conventions, Turns, Uncompute
from ..._machines.counting.cost import Cost
from ..._shared import checks
from ..._shared.errors import RefusalError, flag, option
from .budget import Rules, cost_of
from .problem import search_to_cost
from .resource_estimate import DATA_NOTE, ResourceEstimate

SAMPLED = "for random words"


def estimate_resources(
    n: int | ArrayLike | CircuitDictionary | Sweep,
    m: int | None = None,
    *,
    iterations: int | None = None,
    variant: Variant = "double",
    refit: bool = False,
    complex_data: bool = False,
    gap: float | None = None,
    singular_value: float | None = None,
    t_per_toffoli: int = T_PER_TOFFOLI,
    uncompute: Uncompute = "unitary",
    turns: Turns = "rotations",
    **options: Any,
) -> ResourceEstimate:
    """Cost one sweep over m atoms of length n, block by block, and a whole pursuit.

    The blocks are those that `Sweep` builds, with closed forms standing in for the memory. Your
    own memory is built and counted on random words, up to 4,096 of them. For a whole sweep of a
    search whose cost depends on the data, see `compare_resources`.

    Args:
        n: The signal's length; or a dictionary, as an array or a `CircuitDictionary`; or a
            `Sweep`, which brings its dictionary and its options.
        m: The number of stored atoms.
        iterations: The sweeps in a pursuit, which share delta. By default n / 5, as in the
            paper, up to a million.
        variant: "double" pays for a Hadamard estimate of the winner if the test loses the sign.
        refit: Whether the pursuit solves least squares, and so needs no such estimate.
        complex_data: Whether the signal, and any stored atoms, are complex.
        gap: For the adaptive and weighted searches, whose cost depends on the data: how far the
            other atoms lie below the best, as a share of the residual's norm. By default 0.1.
        singular_value: For the weighted search over stored atoms: the largest singular value of
            the unit atoms. By default 1 + sqrt(m / n), which is what random atoms have.
        t_per_toffoli: The T gates in a Toffoli or a CSWAP.
        uncompute: "unitary" or "measured", as for `count_resources`.
        turns: "rotations" or "adder", as for `count_resources`. Each circuit prepares its catalysts
            once, so a block's row leaves that out.
        **options: `xi`, `delta` and the other options of `Sweep`.

    Example:
        >>> cost = estimate_resources(100, 512, xi=0.01)
        >>> cost.parts["round"].loader_calls, cost.parts["round"].status["toffolis"]
        (8190, 'exact')
    """
    own: dict[str, Any] = {"variant": variant, "refit": refit, "complex_data": complex_data}
    search, dictionary = search_to_cost(n, m, singular_value=singular_value, **own | options)
    settings = described(search) | {"variant": variant} | ({"refit": True} if refit else {})
    if search.outline.is_complex:
        settings["complex_data"] = bool(complex_data)
    if what := search.outline.dictionary.describe(search.dearest_atom):
        settings["lone_atom"] = what  # the one whose estimate is costed
    if gap is not None and not search.takes_gap:
        searches = option(search="adaptive") + " or " + option(search="weighted")
        raise RefusalError(
            flag("gap") + " is for " + searches, "this one costs the same at any gap"
        )
    if iterations is not None:
        if search.draws is None:
            raise RefusalError(flag("iterations") + f" has no meaning here. {DATA_NOTE}")
        iterations = checks.integer(iterations, "iterations", 1)
    costed = cost_of(
        search.budget(gap),
        search,
        Rules(t_per_toffoli, Conventions.of(uncompute, turns), iterations),
    )
    parts, derived, compilation, _ = costed
    if not search.settings.memory.has_formula:
        parts = {name: _as_sampled(part) for name, part in parts.items()}
    headline = parts["sweep"] if "sweep" in parts else [*parts.values()][-1]
    assumptions = (
        f"{compilation.per_toffoli} T gates a Toffoli or CSWAP. RY is 1 Z rotation, CRY 2 and "
        f"CP 3. Each takes {compilation.per_rz} T gates, 3 log2(1/e) + 10, for an error e = "
        f"{compilation.rz_error:.1e}; over {'a sweep' if 'sweep' in parts else 'these circuits'} "
        "these errors sum to delta / 8. No error correction or routing is counted."
    )
    if search.needs_singular_value:
        assumptions += _assumed_of_dictionary(search, isinstance(dictionary, Dictionary))
    settings |= derived | {"t_per_toffoli": t_per_toffoli, "uncompute": uncompute, "turns": turns}
    estimate = ResourceEstimate(
        **vars(headline), parts=parts, settings=settings, assumptions=assumptions
    )
    return estimate.attach(costed)


def _as_sampled(cost: Cost) -> Cost:
    return replace(
        cost, status=cost.status | dict.fromkeys(cost.status.keys() - {"loader_calls"}, SAMPLED)
    )


def _assumed_of_dictionary(search: Search, is_known: bool) -> str:
    largest = f"{search.outline.singular_value:.4g}"
    if not is_known:
        largest = f"assumed to be {largest}, by default as for random atoms"
    return (
        f" The dictionary's largest singular value is {largest}. The best atom is assumed to have "
        f"|z| = {ASSUMED_THRESHOLD} |r|. A certificate's calls grow as the first over the second."
    )
