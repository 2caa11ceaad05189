"""The options of a sweep, as objects. `options/` makes them from what a user passes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..._circuits.estimation.inner_product import InnerProductTest
from ..._circuits.loading.memory import Memory
from ..._circuits.search.oracle import Objective
from .boosts import Boost


@dataclass(frozen=True)
class Settings:
    """`Sweep` describes each field but the last two."""

    xi: float
    delta: float
    test: type[InnerProductTest]
    boost: Boost
    memory: Memory
    phase_bits: int | None
    angle_bits: int | None
    copies: int | None
    consistent: bool | float
    shift_seed: int
    search: Any  # a subclass of `Search`, which lies above this layer
    objective: Objective = "abs"
    own_search: Callable[..., Any] | None = None  # a user's function, which that search calls
    needs_sign: bool = True  # False if the pursuit computes the coefficient classically

    def given(self) -> dict[str, Any]:
        """The keyword arguments that choose these settings."""
        names = {"test": self.test.kind, "boost": self.boost.name, "memory": self.memory.given}
        options = vars(self) | names | {"search": self.own_search or self.search.name}
        del options["own_search"], options["needs_sign"]
        if self.objective == "abs":  # saved runs are matched by their settings, and lack it
            options.pop("objective", None)
        return options

    def shown(self, *names: str) -> dict[str, Any]:
        return {name: self.given()[name] for name in names}

    @property
    def has_proved_widths(self) -> bool:
        overrides = (self.phase_bits, self.angle_bits, self.copies)
        return self.boost.is_proved and all(override is None for override in overrides)


def promise_notes(xi: float) -> list[str]:
    """No |z| exceeds |r|, so every atom is within |r| of the best."""
    if xi < 0.5:
        return []
    return [
        f"At xi={xi:g} the promise about the atom is empty: from xi=0.5 up, every atom is within "
        "2 xi |r| of the best."
    ]
