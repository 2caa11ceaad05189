"""What goes with what, and when a result is guaranteed. The manual's table is made from these."""

from collections.abc import Iterable
from typing import Any

from ..._circuits.loading.base import BaseLoader
from ..._machines.machine import check_takes
from ..._shared.errors import RefusalError, flag, option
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


def check_combination(settings: Settings, is_complex: bool, engine: Any = None) -> None:
    """Refuse whatever has no meaning beside the rest, or on this `Engine`, and would be ignored."""
    search: type[Search] = settings.search
    if settings.objective != "abs":
        _check_signed(settings, is_complex)
    if is_complex and settings.test.keeps_sign:
        raise RefusalError(
            option(test="hadamard") + " sees only the real part of a complex inner product, so "
            "cannot find the largest",
            "leave it out. Hadamard tests still give the winner's value",
        )
    if settings.angle_bits is not None and not settings.memory.rounds_angles:
        memory = option(memory=settings.memory.given)
        raise RefusalError(
            flag("angle_bits") + " has no meaning with " + memory + ", which is exact"
        )
    given, usual = settings.given(), DEFAULTS | {"test": search.default_test.kind}
    for name, reason in search.refuses.items():
        if given[name] != usual[name]:
            raise RefusalError(
                option(**{name: given[name]})
                + " has no meaning with "
                + option(search=search.name)
                + f": {reason}",
                "leave it out, or use " + option(search="durr-hoyer"),
            )
    if settings.copies is not None and not settings.boost.takes_copies:
        cause = flag("copies") + " is for " + option(boost="median")
        raise RefusalError(cause + f', but boost is "{settings.boost.name}"')
    if engine is not None:
        _check_engine(settings, engine)


def _check_signed(settings: Settings, is_complex: bool) -> None:
    asked = f'objective="{settings.objective}"'
    asked += ", or positive=True," * (settings.objective == "max")
    if is_complex:
        raise RefusalError(f"{asked} has no meaning for complex inner products", "leave it out")
    for name, needed in {"search": "durr-hoyer", "test": "hadamard"}.items():
        if settings.given()[name] != needed:
            raise RefusalError(
                f"{asked} needs the sign of each inner product, which this {name} does not see",
                "use " + option(**{name: needed}),
            )


def _check_engine(settings: Settings, engine: Any) -> None:
    check_takes(engine, engine.backend, engine.noise)
    if settings.own_search is not None and engine.has_circuits and not engine.runs_any_circuit:
        raise RefusalError(
            f"the {engine.name} engine knows only our own circuits",
            "for your search, use " + option(engine="sparse") + " or " + option(engine="gates"),
        )
    if engine.has_circuits and not engine.runs_gates and not settings.memory.has_formula:
        cause = f"the {engine.name} engine runs no gates, so it would ignore your memory"
        raise RefusalError(cause, "use " + option(engine="aer"))
    if settings.consistent and engine.estimates and not engine.has_circuits:
        cause = f"the {engine.name} engine has no estimator to make consistent"
        raise RefusalError(cause, "use " + option(engine="analytic"))


def is_guaranteed(
    settings: Settings, engine: Any = None, loaders: Iterable[BaseLoader] = ()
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
