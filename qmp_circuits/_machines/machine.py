"""What a machine is: it takes programs, and gives chances or shots."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from .._circuits.blocks import Program
from .._shared.checks import Floats
from .._shared.errors import RefusalError, option
from .._shared.progress import report
from .counting.count import GateCounter
from .counting.resources import Resources
from .devices.device import Device
from .noise import Noise

Size = dict[str, int]  # the figures of a circuit that a machine may set limits on
Random = np.random.Generator
State = TypeVar("State")

KEPT_CHANCES = 2**25


class Machine(ABC):
    """It keeps what it works out, so make a new one for each problem.

    `store` is where it may keep what serves the next problem too.
    """

    name: ClassVar[str]
    computes: ClassVar[str]  # what really runs, for a summary
    limits: Size
    takes_backend = takes_noise = False
    runs_any_circuit = True
    is_exact = True  # whether its outcomes follow the circuit's own distribution
    least_shots = 1

    def __init__(
        self, device: Device | None = None, noise: Noise | None = None, store: Any = None
    ) -> None:
        self.device, self.noise, self._store = device, noise, {} if store is None else store

    @abstractmethod
    def chances(self, program: Program) -> Floats:
        """Of each number on the measured qubits, low bit first, with no noise."""

    def counts(
        self, programs: Sequence[Program], shots: int, rng: Random | None
    ) -> list[Counter[int]]:
        """How often each of those numbers comes up. With no `rng`, a backend keeps its seed."""
        return [drawn(self.chances(each), shots, np.random.default_rng(rng)) for each in programs]

    def shots_run(self, shots: int) -> int:
        """The most that a circuit gets, if so many are asked for."""
        return shots

    def limits_for(self, size: Size) -> Size:
        """Those that hold for a circuit of this size."""
        return self.limits

    def excess(self, program: Program) -> str:
        """The limits that it goes past, in words."""
        live = len(program.measured)  # at least; how many more, only a run can tell
        size = size_of(program) | {"live qubits": live, "branches": 2**live}
        return excess(size, self.limits_for(size))


def check_takes(machine: Any, device: Device | None, noise: Noise | None) -> None:
    """Refuse a backend or noise that this machine, or this engine, would ignore."""
    if noise is not None and device is not None:
        raise RefusalError("a backend has its own noise", "give either noise or a backend")
    if device is not None and not machine.takes_backend:
        cause = f"the {machine.name} engine takes no backend, and cannot model its noise"
        raise RefusalError(cause, "use " + option(engine="gates"))
    if noise is not None and not machine.takes_noise:
        advice = "use " + option(engine="sparse") + ", which runs every gate with its errors"
        raise RefusalError(f"the {machine.name} engine would ignore this noise", advice)


def size_of(program: Program) -> Size:
    counted = GateCounter(formulas=True).of_steps(program.width, program.steps)
    in_use = len({wire for _, wires in program.steps for wire in wires})  # Aer drops the others
    return figures_of(counted.resources(program.width), in_use)


def figures_of(cost: Resources, qubits_in_use: int) -> Size:
    return {
        "qubits": cost.qubits,
        "gates": cost.total_gates,
        "queries": cost.queries,
        "qubits in use": qubits_in_use,
        "amplitude updates": cost.total_gates << min(qubits_in_use, 99),
    }


def excess(size: Size, limits: Size) -> str:
    """The limits that these figures go past, in words."""
    over = (name for name, most in limits.items() if size.get(name, 0) > most)
    return " and ".join(f"{size[name]:,} {name} (limit {limits[name]:,})" for name in over)


def drawn(chances: Floats, shots: int, rng: Random) -> Counter[int]:
    possible = np.flatnonzero(chances)
    times = rng.multinomial(shots, chances[possible] / chances.sum())
    return Counter(dict(zip(possible[times > 0].tolist(), times[times > 0].tolist(), strict=True)))


class Prefixes(Generic[State]):
    """A machine's cache. A program that begins like an earlier one goes on from its state."""

    def __init__(self, copy: Callable[[State], State]) -> None:
        self._copy = copy
        self._chances: dict[tuple[Hashable, ...], Floats] = {}
        self._states: dict[tuple[Hashable, ...], State] = {}

    def chances(
        self, program: Program, advance: Callable[[State | None, slice], tuple[State, Floats]]
    ) -> Floats:
        """`advance` runs some of the steps on a state, or on the zero state, and reads it."""
        if (keys := program.keys()) not in self._chances:
            self._run(program, keys, advance)
        found = self._chances[keys] = self._chances.pop(keys)  # the last to be dropped
        while len(self._chances) > max(1, KEPT_CHANCES // len(found)):
            del self._chances[next(iter(self._chances))]
        return found

    def _run(self, program: Program, keys: tuple[Hashable, ...], advance: Any) -> None:
        # The first key is of the qubits, so the state after k steps has k + 1 keys.
        prepared = keys[: len(keys) - program.rounds]
        starts = (kept for kept in self._states if keys[:-1][: len(kept)] == kept)
        if start := max(starts, key=len, default=()):
            state = self._copy(self._states[start])
        else:
            self._states, start = {}, prepared
            state, self._chances[start] = advance(None, slice(len(start) - 1))
            self._states[start] = self._copy(state)
        for step in range(len(start) - 1, len(program.steps)):
            report("simulating a circuit, blocks", step, len(program.steps))
            state, self._chances[keys[: step + 2]] = advance(state, slice(step, step + 1))
        # Every threshold starts from the first state, and more rounds go on from the last.
        self._states = {keys: state} | {
            k: kept for k, kept in self._states.items() if k == prepared
        }
