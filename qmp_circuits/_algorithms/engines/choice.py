"""Choosing an engine, and refusing work past its limits with advice that has been tried."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Any

from ..._machines.noise import Noise, as_noise
from ..._shared import checks
from ..._shared.errors import TooLargeError, Words, flag, option, warn
from ..dictionaries.computed import ComputedDictionary
from ..dictionaries.dictionary import Blank
from ..dictionaries.named import parts_of
from ..dictionaries.stored import BlankTable
from ..options import check_combination, checked_settings
from ..searches import search_for
from ..searches.probe import Probe
from ..searches.search import Search
from . import ENGINES
from .engine import Analytic, Engine
from .on_machines import Aer, Gates, Sparse

Work = Callable[[Search], list[Probe]]  # the largest circuits that will be run, the main one first

# These stay below 0.5, from where the promise about the atom is empty.
LARGER_XI = (1e-6, 1e-5, 1e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4)
SMALLER_CIRCUITS: dict[str, dict[str, Any]] = {
    option(test="overlap"): {"test": "overlap"},
    option(boost="window"): {"boost": "window", "copies": None},
    "the overrides " + option(phase_bits=2) + " and " + option(copies=3): {
        "phase_bits": 2,
        "copies": 3,
    },
}
WITH = Words(" with ")
SHALLOWEST = {"search": "sampling", "memory": "rotations"}


def whole_sweep(search: Search) -> list[Probe]:
    return search.largest_probes()


def engine_for(
    name: str,
    backend: Any,
    search: Search,
    work: Work = whole_sweep,
    sweeps: int = 1,
    noise: Any = None,
) -> Engine:
    """The engine of this name, if it can do the work. "auto" chooses one for so many sweeps."""
    kind = ENGINES.get(checks.choice(name, "engine", ["auto", *ENGINES]))
    rates = as_noise(noise)
    engine = (kind or _automatic(backend, rates, search, work, sweeps))(backend, rates)
    check_combination(search.settings, search.outline.is_complex, engine)
    if not engine.has_circuits:
        _warn_of_unused_functions(search, engine)
    if engine.has_circuits and (excess := _excess(engine, search, work)):
        advice = Words(" or ").join(_remedies(engine, search, work)) or "a smaller problem"
        target = backend and backend.target
        where = f"the {engine.name} engine" + (f" on {target.name}" if target else "")
        raise TooLargeError(
            f"the circuit for n={search.length}, m={search.atoms}, xi={search.settings.xi:g} is "
            f"too large for {where}: it has {excess}",
            "try " + advice,
        )
    return engine


def circuit_engine_for(
    name: str, backend: Any, search: Search, work: Work, noise: Any = None
) -> Engine:
    if not (engine := engine_for(name, backend, search, work, noise=noise)).has_circuits:
        raise ValueError(
            f"the {name} engine has no circuit; use one such as sparse, aer or analytic"
        )
    return engine


def _warn_of_unused_functions(search: Search, baseline: Engine) -> None:
    for name, given in search.settings.shown("search", "memory").items():
        if callable(given):
            warn(
                f"the {baseline.name} engine runs no circuit, so your {name} is not used; "
                'engine="sparse" runs it'
            )


def _automatic(
    backend: Any, noise: Noise | None, search: Search, work: Work, sweeps: int
) -> type[Engine]:
    if backend is not None:
        return Gates
    if noise is not None or search.settings.own_search is not None:
        return Sparse
    if not search.settings.memory.has_formula:
        return Aer
    if Aer.is_quick(work(search)[0], sweeps) and not _excess(Aer(), search, work):
        return Aer
    return Analytic


def _excess(engine: Engine, search: Search, work: Work) -> str:
    """The limits that the first circuit which is too large goes past."""
    return next(filter(None, (engine.excess(search, probe) for probe in work(search))), "")


def _remedies(engine: Engine, search: Search, work: Work) -> Iterator[str]:
    """Changes of one setting, each of which would bring the work within the limits."""
    asked = search.settings

    def fits(engine: Engine, **changes: Any) -> bool:
        return _fits(engine, work, partial(_changed, search, changes))

    without_backend = ""
    if engine.backend is not None:
        yield from _for_device(engine, search, work)
        # The command has these as defaults only beside a backend, so the advice must name them.
        kept = {name: value for name, value in SHALLOWEST.items() if asked.given()[name] == value}
        without_backend = WITH.join(["", *_spelled(kept), "no " + flag("backend")])
    for name, other in ENGINES.items():
        if other.has_circuits and fits(other(noise=engine.noise)):
            yield option(engine=name) + without_backend
    # From the top down, as the circuits of a tiny xi are slow even to count.
    larger = (xi for xi in reversed(LARGER_XI) if xi > asked.xi)
    if fitting := list(takewhile(lambda xi: fits(engine, xi=xi), larger)):
        yield "a larger xi (such as " + Words("", "--xi ") + f"{fitting[-1]:g})"
    for advice, changes in SMALLER_CIRCUITS.items():
        if fits(engine, **changes):
            dropped = [name for name, value in changes.items() if value is None]
            yield WITH.join([advice, *_defaults([n for n in dropped if asked.given()[n]])])


def _for_device(engine: Engine, search: Search, work: Work) -> Iterator[str]:
    """The narrowest circuits that we have, and the largest problems for which those fit."""
    asked, own = search.settings, search.outline.dictionary
    shallow = checked_settings(xi=asked.xi, delta=asked.delta, **SHALLOWEST)
    shallow = replace(shallow, needs_sign=asked.needs_sign)
    given = asked.given()
    differing = {name: value for name, value in shallow.given().items() if given[name] != value}
    changes = _spelled({name: differing[name] for name in SHALLOWEST if name in differing})
    changes += _defaults([name for name in differing if name not in SHALLOWEST])

    def fits(dictionary: Blank) -> bool:
        is_complex = search.outline.residual.is_complex
        return _fits(engine, work, partial(search_for, dictionary, shallow, is_complex))

    if _fits(engine, work, lambda: type(search)(search.outline, replace(asked, needs_sign=False))):
        yield "a pursuit with " + option(variant="single")
    if changes and fits(
        replace(own, memory=shallow.memory) if isinstance(own, BlankTable) else own
    ):
        yield WITH.join(changes)
        return
    lengths = [2**bits for bits in reversed(range(1, min(search.length.bit_length(), 20)))]
    spikes_and_squares = (ComputedDictionary(parts_of("identity+walsh", n)) for n in lengths)
    if largest := next(filter(fits, spikes_and_squares), None):
        computed = f'CircuitDictionary("identity+walsh", {largest.shape[0]})'
        flags = f"--dictionary identity+walsh --computed {_frame(largest.shape[0])}"
        yield WITH.join([Words(computed, f"{computed} ({flags})"), *changes])
    tables = (BlankTable((n, 2 * n), shallow.memory, own.is_complex) for n in lengths)
    if largest_table := next(filter(fits, tables), None):
        n, m = largest_table.shape
        stored = f"stored atoms at n={n}, m={m}"
        flags = f"no --computed, and --dictionary identity+walsh {_frame(n)}"
        yield WITH.join([Words(stored, f"{stored} ({flags})"), *changes])


def _frame(length: int) -> str:
    """For a picture, the flag gives the side of a patch."""
    side = 2 ** ((length.bit_length() - 1) // 2)
    return f"--frame {length}" + (f", or {side} for a picture" if side > 1 else "")


def _fits(engine: Engine, work: Work, make_search: Callable[[], Search]) -> bool:
    """Whether nothing would refuse this search: its settings, the engine, or a limit.

    It must also end in minutes.
    """
    try:
        search = make_search()
        check_combination(search.settings, search.outline.is_complex, engine)
        if _excess(engine, search, work):
            return False
        return not any(engine.is_slow(search, probe) for probe in work(search))
    except ValueError:
        return False


def _changed(search: Search, changes: dict[str, Any]) -> Search:
    asked = search.settings
    settings = checked_settings(search.outline.is_complex, **asked.given() | changes)
    return type(search)(search.outline, replace(settings, needs_sign=asked.needs_sign))


def _spelled(options: dict[str, str]) -> list[str]:
    return [option(**{name: value}) for name, value in options.items()]


def _defaults(names: list[str]) -> list[str]:
    """Advice to leave these options out, if there are any."""
    return [Words("the default ", "no ") + Words(", ").join(map(flag, names))] if names else []
