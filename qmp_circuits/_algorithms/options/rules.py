"""What goes with what, and when a result is guaranteed. The manual's table is made from these."""

from collections.abc import Iterable
from typing import Any, Protocol

from ..._circuits.loading.base import BaseLoader
from ..searches.search import Search
from ..sizing.settings import Settings

DEFAULTS: dict[str, Any] = {
    "xi": 0.05,
    "delta": 0.01,
    "test": None,  # the search's own
    "boost": "window",
    "memory": "bucket-brigade",
    "phase_bits": None,
    "angle_bits": None,
    "copies": None,
    "consistent": False,
    "shift_seed": 0,
    "search": "durr-hoyer",
}


class EngineFacts(Protocol):
    """What an engine declares of itself. `Engine` describes each."""

    name: str
    has_circuits: bool
    runs_gates: bool
    estimates: bool
    is_exact: bool
    runs_any_circuit: bool
    takes_backend: bool
    takes_noise: bool
    backend: Any
    noise: Any


def check_combination(
    settings: Settings, is_complex: bool, engine: EngineFacts | None = None
) -> None:
    """Refuse whatever has no meaning beside the rest, and so would be ignored."""
    search: type[Search] = settings.search
    if is_complex and settings.test.keeps_sign:
        raise ValueError(
            'test="hadamard" sees only the real part of a complex inner product, so cannot find '
            "the largest; leave it out. Hadamard tests still give the winner's value"
        )
    if settings.angle_bits is not None and not settings.memory.rounds_angles:
        raise ValueError(
            f'angle_bits has no meaning with memory="{settings.memory.given}", which is exact'
        )
    given, usual = settings.given(), DEFAULTS | {"test": search.default_test.kind}
    for name, reason in search.refuses.items():
        if given[name] != usual[name]:
            raise ValueError(
                f'{name}={given[name]!r} has no meaning with search="{search.name}": {reason}. '
                'Leave it out, or use search="durr-hoyer"'
            )
    if settings.copies is not None and not settings.boost.takes_copies:
        raise ValueError(f'copies is for boost="median", but boost is "{settings.boost.name}"')
    if engine is not None:
        _check_engine(settings, engine)


def _check_engine(settings: Settings, engine: EngineFacts) -> None:
    if engine.noise is not None and engine.backend is not None:
        raise ValueError("a backend has its own noise, so give either noise or a backend")
    if engine.backend is not None and not engine.takes_backend:
        raise ValueError(
            f"the {engine.name} engine takes no backend, and cannot model its noise; "
            'use engine="gates"'
        )
    if engine.noise is not None and not engine.takes_noise:
        raise ValueError(
            f'the {engine.name} engine would ignore this noise; use engine="sparse", which runs '
            "every gate with its errors"
        )
    if settings.own_search is not None and engine.has_circuits and not engine.runs_any_circuit:
        raise ValueError(
            f"the {engine.name} engine knows only our own circuits; for your search, use "
            'engine="sparse" or engine="gates"'
        )
    if engine.has_circuits and not engine.runs_gates and not settings.memory.has_formula:
        raise ValueError(
            f"the {engine.name} engine runs no gates, so it would ignore your memory; "
            'use engine="aer"'
        )
    if settings.consistent and engine.estimates and not engine.has_circuits:
        raise ValueError(
            f'the {engine.name} engine has no estimator to make consistent; use engine="analytic"'
        )


def is_guaranteed(
    settings: Settings, engine: EngineFacts | None = None, loaders: Iterable[BaseLoader] = ()
) -> bool:
    """Whether the promise covers sweeps with these settings, on this engine, from these loaders."""
    if engine is not None and not engine.has_circuits:
        return True  # a baseline's errors are within xi by construction
    return (
        settings.search.is_proved
        and settings.has_proved_widths
        and (engine is None or engine.is_exact)
        and all(loader.checked for loader in loaders)
    )


def described(search: Search) -> dict[str, Any]:
    """The settings, and the widths that follow from them."""
    return search.plan.describe(is_guaranteed(search.settings))
