"""Running folded circuits on Aer's statevector."""

from collections.abc import Hashable
from functools import cache

from qiskit.circuit import QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveStatevector, SetStatevector

from ..._blocks import Block, Program
from ..._checks import Floats
from ..._progress import report
from ..jobs import run_job
from .fold import Folder
from .instructions import Native, extend, to_instructions
from .planes import PlaneFolder

Prefix = tuple[Hashable, ...]

ONE_THREAD_QUBITS = 16  # up to here threads gain little, and lose much on a busy machine
# A job cannot be interrupted, so it is given only a few seconds' work.
AMPLITUDES_IN_A_JOB, STEPS_IN_A_JOB = 2**23, 64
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
        self._states: dict[Prefix, Statevector] = {}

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
        start = max((p for p in self._states if steps[:-1][: len(p)] == p), key=len, default=())
        state = self._states.get(start)
        stride = min(max(1, AMPLITUDES_IN_A_JOB >> len(self._place)), STEPS_IN_A_JOB)
        for done in range(len(start), len(steps), stride):
            report("simulating a circuit, blocks", done, len(steps))
            state = self._run(steps[: done + stride], done, state)
        # Every search starts from the first state, and more rounds go on from the last.
        self._states = dict(list(self._states.items())[:1]) | {steps: state}
        while len(self._probabilities) > max(1, KEPT_PROBABILITIES // self._outcomes):
            del self._probabilities[next(iter(self._probabilities))]

    def _run(self, steps: Prefix, done: int, state: Statevector | None) -> Statevector:
        """Go on from the state after `done` steps, and note the distribution after each."""
        job, ends = QuantumCircuit(len(self._place)), range(done + 1, len(steps) + 1)
        if state is not None:
            job.append(SetStatevector(state), job.qubits, copy=False)
        for end in ends:
            extend(job, self._instructions[steps[end - 1]])
            job.append(SaveStatevector(job.num_qubits, label=f"{end}"), job.qubits)
        threads = int(job.num_qubits <= ONE_THREAD_QUBITS)
        data = run_job(_aer(), job, max_parallel_threads=threads).data()
        job.clear()  # Aer's result may outlive this call, and it must not hold the states
        for end in ends:
            amplitudes = data[f"{end}"].data.reshape(-1, self._outcomes)
            self._probabilities[steps[:end]] = (amplitudes.real**2 + amplitudes.imag**2).sum(axis=0)
        return data[f"{len(steps)}"]


@cache
def _aer() -> AerSimulator:
    return AerSimulator(method="statevector", fusion_enable=False)
