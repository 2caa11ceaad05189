"""Running folded circuits on Aer's statevector."""

from collections.abc import Hashable
from functools import cache, cached_property
from itertools import chain

import numpy as np

from ..._circuits.blocks import Placed, Program
from ..._circuits.blocks.keys import key_of
from ..._circuits.search.amplification import FilterRound
from ..._shared.checks import Floats
from ..machine import Machine, Prefixes
from .fold import Folder
from .instructions import to_instructions
from .planes import PlaneFolder
from .state import Amplitudes, Native, copy_of, evolve, zero_state

LOWEST_ESTIMATE_BITS = 2


class FoldingMachine(Machine):
    """It reads one qubit for each plane, which is 0 where the test's flag is all zero."""

    name = "aer"
    computes = (
        "NumPy works out each block, and so every inner product; Aer runs the search on those"
    )
    runs_any_circuit = False
    limits = {
        "folded qubits": 24,
        "qubits in the test": 22,
        "words in one memory": 2**16,
        "phase bits": 16,
        "entries in all bases": 2**25,  # each basis is folded to a matrix, and all are kept
    }

    @cached_property
    def _simulators(self) -> dict[Hashable, "FoldedSimulator"]:
        self._store.setdefault(Folder, Folder()).next_problem()
        return {}

    def chances(self, program: Program) -> Floats:
        if (key := (program.test, *program.registers.items())) not in self._simulators:
            self._simulators[key] = FoldedSimulator(program, self._store[Folder])
        return self._simulators[key].chances(program)


class FoldedSimulator:
    """Simulates the circuits of one test and one set of registers."""

    def __init__(self, program: Program, folder: Folder) -> None:
        self._planes = PlaneFolder(program.test, folder)
        dropped = {q for _, *rest in self._planes.planes(program.registers).values() for q in rest}
        measured = [qubit for qubit in program.measured if qubit not in dropped]
        order = dict.fromkeys(
            [*_laid_out(measured, program), *range(program.registers["work"].start)]
        )
        self._place = {q: place for place, q in enumerate(q for q in order if q not in dropped)}
        # An array's first axis is its highest qubit.
        self._axes = [len(measured) - 1 - self._place[qubit] for qubit in reversed(measured)]
        self._instructions: dict[Hashable, list[Native]] = {}
        self._prefixes = Prefixes[Amplitudes](copy_of)

    def chances(self, program: Program) -> Floats:
        natives = cache(lambda: self._translate(program))

        def advance(state: Amplitudes | None, steps: slice) -> tuple[Amplitudes, Floats]:
            state = zero_state(len(self._place)) if state is None else state
            for instructions in natives()[steps]:  # one at a time, as Aer cannot be interrupted
                evolve(state, instructions)
            return state, self._chances(state)

        return self._prefixes.chances(program, advance)

    def _translate(self, program: Program) -> list[list[Native]]:
        """Aer's instructions for each step."""
        opened = [_parts(step, program) for step in program.steps]
        parts = list(chain.from_iterable(opened))
        for part, action in zip(
            parts, self._planes.fold(program._replace(steps=parts)), strict=True
        ):
            if key_of(part) not in self._instructions:
                placed = [factor.on(self._place) for factor in action]
                self._instructions[key_of(part)] = to_instructions(placed, len(self._place))
        return [[n for part in own for n in self._instructions[key_of(part)]] for own in opened]

    def _chances(self, state: Amplitudes) -> Floats:
        sizes = np.abs(state).reshape(-1, 2 ** len(self._axes))
        chances = np.einsum("ij,ij->j", sizes, sizes)
        return chances.reshape([2] * len(self._axes)).transpose(self._axes).ravel()


def _parts(step: Placed, program: Program) -> list[Placed]:
    """A certificate's rounds differ in two phases only, so their other parts are shared."""
    gate, _ = step
    if isinstance(gate, FilterRound) and gate.registers == program.registers:
        return list(gate.steps())
    return [step]


def _laid_out(measured: list[int], program: Program) -> list[int]:
    """The order of the measured qubits in the state, lowest first. The others go above them.

    Aer is slow on a gate whose qubits are all high, as its amplitudes lie far apart. The Fourier
    transform acts on the estimate, and each power on the atom and a few bits of the estimate. So
    half of the atom goes among the estimate's low bits, which leaves every gate some low qubits.
    """
    estimate, atom = (
        [qubit for qubit in measured if qubit in program.registers.get(name, ())]
        for name in ("estimate", "atom")
    )
    low = [*estimate[:LOWEST_ESTIMATE_BITS], *atom[: (len(atom) + 1) // 2]] if estimate else []
    return list(dict.fromkeys([*low, *measured]))
