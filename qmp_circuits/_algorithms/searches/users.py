"""A search that is a user's function. It gets the loaders and a way to measure, and no data."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Complex
from typing import Any

import numpy as np
from qiskit.circuit import Gate

from ..._circuits.blocks import Block, Placed, Walker
from ..._circuits.blocks.entry import program_of
from ..._circuits.estimation.inner_product import OverlapTest
from ..._circuits.loading.users_loaders import AtomLoader
from ..._shared import checks
from ..._shared.errors import TooLargeError, words_of
from ..sizing.sampling import SamplingPlan
from .built import Built
from .probe import Probe
from .search import Measure, Search

MAX_MEASURED_QUBITS = 22
MAX_SHOTS = 10**15
LARGEST_VALUE = 1.5  # each part of a complex estimate may stray up to 1


class Problem:
    """What a user's search is told.

    Attributes:
        shape: (n, m).
        is_complex: Whether an inner product can be complex.
        xi: The error allowed on an inner product, as a share of the residual's norm.
        delta: The chance of failure allowed to this sweep.
    """

    def __init__(self, search: Search, measure: Measure) -> None:
        self.shape = search.length, search.atoms
        self.is_complex = search.outline.is_complex
        self.xi, self.delta = search.settings.xi, search.settings.delta
        self._angle_bits, self._loaders = search.plan.angle_bits, measure.loaders

    @property
    def atoms(self) -> Gate:
        """The loader of all atoms: ``|j>|0> -> |j>|d_j>``."""
        return AtomLoader(self._loaders(self._angle_bits, None)[0])

    @property
    def residual(self) -> Gate:
        """The loader of the residual, at unit length."""
        return self._loaders(self._angle_bits, 0)[1].copy()

    def atom(self, number: int) -> Gate:
        """The loader of one atom alone."""
        number = checks.integer(number, "an atom's number", 0, self.shape[1] - 1)
        return AtomLoader(self._loaders(self._angle_bits, number)[0])


@dataclass(frozen=True)
class UsersPlan(SamplingPlan):
    """Only the angles have a width. Their rounding takes a quarter of xi, as in sampling."""

    def describe(self, guaranteed: bool) -> dict[str, Any]:
        facts = {"n": self.outline.length, "m": self.atoms}
        facts |= self.settings.shown("xi", "delta", "search", "memory")
        return facts | {"angle_bits": self.angle_bits, "guaranteed": guaranteed}


class UsersSearch(Search):
    name = "your own"
    default_test = OverlapTest
    refuses = dict.fromkeys(
        ("test", "boost", "copies", "phase_bits", "consistent", "shift_seed"),
        "your function builds its own circuits",
    )

    @cached_property
    def plan(self) -> UsersPlan:
        return UsersPlan(self.outline, self.settings)

    def run(self, measure: Measure, rng: np.random.Generator) -> tuple[int, complex]:
        def measure_circuit(circuit: Any, *registers: str, shots: int = 1) -> dict[Any, int]:
            probe = _probe_of(circuit, registers, checks.integer(shots, "shots", 1, MAX_SHOTS))
            measure.check(probe.gates)
            ((counts,),) = measure.counts([probe])
            found = {
                probe.measured_value(0, k): int(counts[k]) for k in counts.nonzero()[0].tolist()
            }
            return dict(sorted(found.items()))

        function = self.settings.own_search
        assert function is not None
        name = f"your search {getattr(function, '__name__', '')}".rstrip()
        try:
            answer = function(Problem(self, measure), measure_circuit, rng)
        except (TooLargeError, MemoryError):
            raise
        except Exception as error:
            raise ValueError(f"{name} raised {type(error).__name__}: " + words_of(error)) from error
        return self._checked(answer, name)

    def probe(self, threshold: float | None, rounds: int) -> Probe:
        raise ValueError(
            "your own search has no circuits until it runs; call select, and read the selection's "
            "circuits() and resources"
        )

    def largest_probes(self) -> list[Probe]:
        return []

    def _checked(self, answer: Any, name: str) -> tuple[int, complex]:
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise ValueError(f"{name} must return (atom, value), not {answer!r}")
        atom = checks.integer(answer[0], f"the atom that {name} returns", 0, self.atoms - 1)
        if not isinstance(value := answer[1], Complex) or not abs(complex(value)) <= LARGEST_VALUE:
            raise ValueError(
                f"the value that {name} returns must be an inner product as a share of the "
                f"residual's norm, so a number of size at most about 1, not {value!r}"
            )
        if self.outline.is_complex:
            return atom, complex(value)
        if value.imag:
            raise ValueError(f"the data is real, but {name} returned the value {value!r}")
        return atom, float(value.real)


def _probe_of(circuit: Any, registers: tuple[str, ...], shots: int) -> Built:
    program = program_of(circuit)
    are_names = all(isinstance(name, str) for name in registers)
    if not registers or not are_names or len({*registers}) < len(registers):
        raise ValueError('name each register once, as in measure(circuit, "flag", shots=100)')
    named = [
        program.registers[checks.choice(n, "a register", program.registers)] for n in registers
    ]
    measured = [wire for wires in named for wire in wires]
    if not measured:
        raise ValueError(f"the register {registers[0]!r} has no qubits")
    if len(measured) > MAX_MEASURED_QUBITS:
        raise TooLargeError(
            f"{len(measured)} qubits are measured, and the limit is {MAX_MEASURED_QUBITS}"
        )
    program = program._replace(measured=measured)
    widths, calls = [*map(len, named)], _calls_in(program.steps)
    return Built(0, program.keys(), program, widths, calls, shots=shots)


def _calls_in(steps: Iterable[Placed]) -> int:
    """The uses of an atom's loader, whether inverted, controlled or not."""

    @Walker
    def calls(block: Block) -> int:
        return 1 if block.is_call else total(block.steps())

    def total(steps: Iterable[Placed]) -> int:
        return sum(calls(gate) for gate, _ in steps if isinstance(gate, Block))

    return total(steps)
