"""The option `noise`: after each gate, with some chance, a random Pauli hits its qubits."""

from collections.abc import Mapping
from math import ceil, expm1, log1p
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

NEVER = 2**62
MODEL = (
    "After each gate, with that chance, a random Pauli hit its qubits. A memory's workspace "
    "and a loader's angles were measured and reset, without error, each time that they should "
    "have returned to zero."
)


class Noise(NamedTuple):
    """The chance of an error at a gate outside a memory, and at one inside."""

    rest: float
    memory: float

    @property
    def given(self) -> float | dict[str, float]:
        if self.rest == self.memory:
            return self.rest
        return {"memory": self.memory, "rest": self.rest}

    @property
    def singles_out_memory(self) -> bool:
        return 0 < self.memory != self.rest

    def chances_of_an_error(self, gates: tuple[int, int]) -> list[float]:
        """In a circuit with so many gates outside a memory and inside, for each of the two."""
        pairs = zip(self, gates, strict=True)
        return [-expm1(count * _log_of_spared(rate)) if count else 0.0 for rate, count in pairs]


def as_noise(given: Any) -> Noise | None:
    if given is None:
        return None
    if not isinstance(given, Mapping):
        given = dict.fromkeys(Noise._fields, given)
    elif given.keys() != {*Noise._fields}:
        raise ValueError(f'noise must have the keys "memory" and "rest", not {[*given]}')
    for rate in given.values():
        if not isinstance(rate, Real) or isinstance(rate, bool) or not 0 <= float(rate) <= 1:
            raise ValueError(
                'noise must be the chance of an error at a gate, from 0 to 1, or {"memory": ..., '
                f'"rest": ...}} with two such chances; got {rate!r}. '
                "A NoiseModel goes in an AerSimulator, which the gates engine takes as backend="
            )
    return Noise(float(given["rest"]), float(given["memory"]))


def noise_notes(noise: Noise | None) -> list[str]:
    if noise is None or not any(noise):
        return []
    return [f"Noise: {noise.memory:g} at a memory's gates, and {noise.rest:g} at others. {MODEL}"]


class Errors:
    """One sampled pattern. Only the gaps between errors are drawn, so clean gates cost nothing.

    Attributes:
        gaps: The gates up to and including the next one that is hit, outside a memory and inside.
    """

    def __init__(self, noise: Noise, rng: np.random.Generator) -> None:
        self._noise, self.rng = noise, rng
        self.gaps = [self.next_gap(in_memory) for in_memory in (0, 1)]
        self.count = 0

    def next_gap(self, in_memory: int) -> int:
        rate = self._noise[in_memory]
        return min(int(self.rng.geometric(rate)), NEVER) if rate else NEVER

    def strike_within(self, gates: tuple[int, int]) -> None:
        """Make this a pattern with at least one error, in a circuit of so many gates."""
        outside, inside = chances = self._noise.chances_of_an_error(gates)
        in_memory = int(self.rng.random() * (outside + inside - outside * inside) >= outside)
        if in_memory:
            self.gaps[0] = NEVER
        # The inverse of the gap's distribution, cut off at the circuit's end.
        gap = log1p(-self.rng.random() * chances[in_memory]) / _log_of_spared(
            self._noise[in_memory]
        )
        self.gaps[in_memory] = min(max(1, ceil(gap)), gates[in_memory])

    def pauli(self, qubits: int) -> np.ndarray:
        """For each qubit, whether an X hits it, and whether a Z. Both make a Y."""
        self.count += 1
        while not (bits := self.rng.integers(2, size=(qubits, 2))).any():
            pass
        return bits


def _log_of_spared(rate: float) -> float:
    return log1p(-rate) if rate < 1 else -np.inf
