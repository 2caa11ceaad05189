"""Running folded circuits on Aer's statevector."""

from collections.abc import Hashable
from itertools import chain

import numpy as np

from ..._circuits.blocks import Block, Placed, Program
from ..._circuits.search.amplification import FilterRound
from ..._shared.checks import Floats
from ..._shared.progress import report
from .fold import Folder
from .instructions import to_instructions
from .planes import PlaneFolder
from .state import Amplitudes, Native, evolve, zero_state

Prefix = tuple[Hashable, ...]

KEPT_PROBABILITIES = 2**26
LOWEST_ESTIMATE_BITS = 2


class FoldedSimulator:
    """Simulates the circuits of one test and one set of registers. Those that start alike go on
    from a saved state."""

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
        self._probabilities: dict[Prefix, Floats] = {}
        self._states: dict[Prefix, Amplitudes] = {}

    def probabilities(self, program: Program) -> Floats:
        """The distribution of the measured qubits, low bit first, with one qubit for a plane."""
        steps = tuple(map(_key, program.steps))
        if steps not in self._probabilities:
            self._translate(program)
            self._simulate(steps)
        # The most recently used are the last to be dropped.
        self._probabilities[steps] = self._probabilities.pop(steps)
        return self._probabilities[steps]

    def _translate(self, program: Program) -> None:
        """Find Aer's instructions for each step."""
        opened = [_parts(step, program) for step in program.steps]
        parts = list(chain.from_iterable(opened))
        for part, action in zip(
            parts, self._planes.fold(program._replace(steps=parts)), strict=True
        ):
            if _key(part) not in self._instructions:
                placed = [factor.on(self._place) for factor in action]
                self._instructions[_key(part)] = to_instructions(placed, len(self._place))
        for step, own in zip(program.steps, opened, strict=True):
            natives = (self._instructions[_key(part)] for part in own)
            self._instructions[_key(step)] = list(chain.from_iterable(natives))

    def _simulate(self, steps: Prefix) -> None:
        """Go on from the latest state that is kept, and note the distribution after each step."""
        start = max((p for p in self._states if steps[:-1][: len(p)] == p), key=len, default=())
        state = zero_state(len(self._place))
        if start:
            state[:] = self._states[start]
        # Aer cannot be interrupted, so it is given one step at a time.
        for done in range(len(start), len(steps)):
            report("simulating a circuit, blocks", done, len(steps))
            evolve(state, self._instructions[steps[done]])
            self._probabilities[steps[: done + 1]] = self._chances(state)
        # Every search starts from the first state, and more rounds go on from the last.
        self._states = dict(list(self._states.items())[:1]) | {steps: state}
        while len(self._probabilities) > max(1, KEPT_PROBABILITIES >> len(self._axes)):
            del self._probabilities[next(iter(self._probabilities))]

    def _chances(self, state: Amplitudes) -> Floats:
        sizes = np.abs(state).reshape(-1, 2 ** len(self._axes))
        chances = np.einsum("ij,ij->j", sizes, sizes)
        return chances.reshape([2] * len(self._axes)).transpose(self._axes).ravel()


def _key(step: Placed) -> Hashable:
    gate, wires = step
    return gate if isinstance(gate, Block) else (gate.name, *wires)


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
