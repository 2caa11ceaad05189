"""Running folded circuits on Aer's statevector."""

from collections.abc import Hashable

from ..._blocks import Block, Program
from ..._checks import Floats
from ..._progress import report
from .fold import Folder
from .instructions import to_instructions
from .planes import PlaneFolder
from .state import Amplitudes, Native, evolve, zero_state

Prefix = tuple[Hashable, ...]

KEPT_PROBABILITIES = 2**26


class FoldedSimulator:
    """Simulates the circuits of one test and one set of registers. Those that start alike go on
    from a saved state."""

    def __init__(self, program: Program, folder: Folder) -> None:
        self._planes = PlaneFolder(program.test, folder)
        dropped = {q for _, *rest in self._planes.planes(program.registers).values() for q in rest}
        # The measured qubits come first. Aer is quickest on low qubits, and those are the busiest.
        order = dict.fromkeys([*program.measured, *range(program.registers["work"].start)])
        self._place = {q: place for place, q in enumerate(q for q in order if q not in dropped)}
        self._outcomes = 2 ** len({*program.measured} - dropped)
        self._instructions: dict[Hashable, list[Native]] = {}
        self._probabilities: dict[Prefix, Floats] = {}
        self._states: dict[Prefix, Amplitudes] = {}

    def probabilities(self, program: Program) -> Floats:
        """The distribution of the measured qubits, low bit first, with one qubit for a plane."""
        steps = tuple(g if isinstance(g, Block) else (g.name, *w) for g, w in program.steps)
        if steps not in self._probabilities:
            for step, action in zip(steps, self._planes.fold(program), strict=True):
                if step not in self._instructions:
                    placed = [factor.on(self._place) for factor in action]
                    self._instructions[step] = to_instructions(placed, len(self._place))
            self._simulate(steps)
        # The most recently used are the last to be dropped.
        self._probabilities[steps] = self._probabilities.pop(steps)
        return self._probabilities[steps]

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
            amplitudes = state.reshape(-1, self._outcomes)
            chances = (amplitudes.real**2 + amplitudes.imag**2).sum(axis=0)
            self._probabilities[steps[: done + 1]] = chances
        # Every search starts from the first state, and more rounds go on from the last.
        self._states = dict(list(self._states.items())[:1]) | {steps: state}
        while len(self._probabilities) > max(1, KEPT_PROBABILITIES // self._outcomes):
            del self._probabilities[next(iter(self._probabilities))]
