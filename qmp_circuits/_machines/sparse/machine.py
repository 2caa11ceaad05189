"""Every gate, routers included, on the few branches that a state has."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._circuits.blocks import Placed, Program, Wires
from ..._shared.checks import Floats, Numbers
from ..._shared.errors import TooLargeError, warn
from ..._shared.progress import report
from ..._shared.statistics import binomial
from ..devices.device import Device
from ..machine import Machine, Prefixes, Random, drawn, excess
from ..noise import Errors, Noise
from .codes import MAX_BRANCHES
from .tables import Table

if TYPE_CHECKING:
    from .branches import Branches
    from .simulator import Simulator

MAX_STRUCK_SHOTS = 10**6
MAX_TABLE_QUBITS = 22  # more measured qubits are drawn from the branches themselves
NO_MEMORY = (
    "noise has a rate for memories, but this circuit holds none, so that rate does nothing. "
    "flatten and transpile turn a memory into plain gates: pass the circuit as it was before"
)


class SparseMachine(Machine):
    name = "sparse"
    computes = "our sparse simulator runs every gate, routers included"
    takes_noise = True
    limits = {
        "branches": MAX_BRANCHES,
        "gates": 10**10,
        "words in one memory": 2**17,
    }

    def __init__(
        self, device: Device | None = None, noise: Noise | None = None, store: Any = None
    ) -> None:
        super().__init__(device, noise, store)
        self.is_exact = noise is None or not any(noise)
        self._prefixes = Prefixes["Branches"](lambda state: state.copy())

    def chances(self, program: Program) -> Floats:
        def advance(state: "Branches | None", steps: slice) -> tuple["Branches", Floats]:
            state = self.run(program._replace(steps=program.steps[steps]), state)
            return state, state.distribution(program.measured)

        return self._prefixes.chances(program, advance)

    def counts(
        self, programs: Sequence[Program], shots: int, rng: Random | None
    ) -> list[Counter[int]]:
        return [self._counts(program, shots, np.random.default_rng(rng)) for program in programs]

    def start(self, width: int, wires: Wires = (), vector: Numbers | None = None) -> "Branches":
        """This vector on these qubits, or else ones there. The others are zero."""
        from .branches import Branches  # Numba loads slowly

        if vector is None:
            return Branches.basis_state(width, wires)
        return Branches.of_vector(width, wires, vector)

    def run(
        self, program: Program, state: "Branches | None" = None, errors: Errors | None = None
    ) -> "Branches":
        """Change the state in place. By default it is the zero state."""
        state = self.start(program.width) if state is None else state
        table = self.table(program.steps)
        if errors is not None:
            self.check_memory_noise([table])
        self._simulator.run(table, state, errors)
        return state

    def table(self, steps: Sequence[Placed]) -> Table:
        table = self._simulator.load(steps)
        if over := excess({"gates": table.gates}, self.limits):
            raise TooLargeError(f"the circuit is too large for the sparse engine: it has {over}")
        return table

    def check_memory_noise(self, tables: Iterable[Table]) -> None:
        if self.noise and self.noise.singles_out_memory and not any(t.memory_gates for t in tables):
            warn(NO_MEMORY)

    def fates(
        self, table: Table, state: "Branches", shots: int, rng: Random
    ) -> Iterator[tuple["Branches", int]]:
        """The states that these gates leave, each with its shots. The given state is used up."""
        struck = self._shots_with_errors(table, shots, rng)
        yield from ((each, 1) for each in self.struck(table, state, struck, rng))
        if struck < shots:
            self._simulator.run(table, state)
            yield state, shots - struck

    def struck(
        self, table: Table, first: "Branches", runs: int, rng: Random
    ) -> Iterator["Branches"]:
        """The state after each of so many runs, all of which have an error."""
        for done in range(runs):
            assert self.noise is not None
            if runs > 1:
                report("running noisy shots", done, runs)
            state, errors = first.copy(), Errors(self.noise, rng)
            errors.strike_within(table.gates_by_kind)
            self._simulator.run(table, state, errors)
            yield state

    @cached_property
    def _simulator(self) -> "Simulator":
        from .simulator import Simulator  # Numba loads slowly

        return Simulator()

    def _counts(self, program: Program, shots: int, rng: Random) -> Counter[int]:
        """Shots with no error share the noiseless run, which may be known already."""
        counts = Counter[int]()
        if not self.is_exact:
            self.check_memory_noise([table := self.table(program.steps)])
            struck = self._shots_with_errors(table, shots, rng)
            for state in self.struck(table, self.start(program.width), struck, rng):
                counts += _shots_of(state, program, 1, rng)
        if clean := shots - counts.total():
            if len(program.measured) > MAX_TABLE_QUBITS:
                return counts + _shots_of(self.run(program), program, clean, rng)
            counts += drawn(self.chances(program), clean, rng)
        return counts

    def _shots_with_errors(self, table: Table, shots: int, rng: Random) -> int:
        if self.noise is None:
            return 0
        outside, inside = self.noise.chances_of_an_error(table.gates_by_kind)
        if (struck := binomial(rng, shots, outside + inside - outside * inside)) > MAX_STRUCK_SHOTS:
            raise TooLargeError(
                f"{struck:,} shots would have errors, and each is a run of its own; the limit is "
                f"{MAX_STRUCK_SHOTS:,}",
                "try fewer shots, a larger xi or less noise",
            )
        return struck


def _shots_of(state: "Branches", program: Program, shots: int, rng: Random) -> Counter[int]:
    state.to_z_basis(program.measured)
    rows, counts = drawn(state.chances(), shots, rng), Counter[int]()
    for number, times in zip(state.numbers(program.measured, [*rows]), rows.values(), strict=True):
        counts[number] += times
    return counts
