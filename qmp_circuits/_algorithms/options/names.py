"""The options that are names, as types, so that an editor can offer and check them."""

from collections.abc import Callable
from typing import Literal

EngineName = Literal[
    "auto", "gates", "sparse", "aer-compact", "aer", "analytic", "classical", "uniform"
]
SearchChoice = (
    Literal["durr-hoyer", "adaptive", "weighted", "sampling"] | Callable[..., tuple[int, complex]]
)
TestName = Literal["hadamard", "overlap", "swap"]
BoostName = Literal["window", "median", "none"]
Variant = Literal["single", "double"]
