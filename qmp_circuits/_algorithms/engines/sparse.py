"""The `sparse` engine: every gate, routers included, on the few branches that a state has."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._circuits.blocks import Block, Placed, Program
from ..._machines.sparse.codes import MAX_BRANCH_QUBITS, MAX_BRANCHES
from ..._machines.sparse.noise import Errors, Noise
from ..._shared.caches import cached
from ..._shared.checks import Floats, TooLargeError
from ..._shared.progress import report
from ..._shared.statistics import binomial
from ..dictionaries.operands import Operands
from ..searches.probe import Outcome, Probe
from ..searches.search import Search
from .engine import DISTRIBUTION_SHOTS, Engine, Random
from .size import excess, plain_size

if TYPE_CHECKING:
    from ..._machines.sparse.branches import Branches

Prefix = tuple[Hashable, ...]

KEPT_PROBABILITIES = 2**24
MAX_STRUCK_SHOTS = 10**6
FEW_BRANCHES, FEW_READS = 2**16, 2**20  # far within the limits on qubits and gates


class Sparse(Engine):
    name = "sparse"
    computes = "our sparse simulator runs every gate, routers included"
    runs_gates = runs_any_circuit = takes_noise = True
    limits = {
        "branches": MAX_BRANCHES,
        "branches times qubits": MAX_BRANCH_QUBITS,
        "gates": 10**10,
        "words in one memory": 2**12,
    }

    def __init__(self, backend: Any = None, noise: Noise | None = None) -> None:
        super().__init__(backend, noise)
        self.is_exact = noise is None or not any(noise)

    def excess(self, search: Search, probe: Probe) -> str:
        size = plain_size(probe)
        reads = probe.calls * max(size.get("words in one memory", 0), 64)
        if not probe.is_built and size["branches"] <= FEW_BRANCHES and reads <= FEW_READS:
            return excess(size, self.limits)  # counting its gates would take longer than they do
        return super().excess(search, probe)

    def distribution(self, probe: Probe, operands: Operands) -> Floats:
        if not self.is_exact:
            return self.shares(probe, operands, DISTRIBUTION_SHOTS, np.random.default_rng())
        return _exact(probe, operands)[: probe.shape[0]]

    def draw(self, probe: Probe, operands: Operands, rng: Random) -> Outcome:
        if self.is_exact:
            return super().draw(probe, operands, rng)
        (counts,) = self.counts([replace(probe, shots=1)], operands, rng)
        atom, reading = divmod(int(counts.argmax()), probe.shape[1])
        # Only noise can put amplitude on an atom that pads m to a power of two.
        return (atom, reading) if atom < probe.shape[0] else None

    def counts(self, probes: Sequence[Probe], operands: Operands, rng: Random) -> list[Floats]:
        if self.noise is None or self.is_exact:
            return super().counts(probes, operands, rng)
        return [_noisy_counts(probe, operands, self.noise, rng) for probe in probes]

    def zeros(self, probes: Iterable[Probe], operands: Operands, shots: int, rng: Random) -> Floats:
        if self.is_exact:
            return super().zeros(probes, operands, shots, rng)
        return np.array([self.shares(probe, operands, shots, rng)[0, 0] for probe in probes])


def _exact(probe: Probe, operands: Operands) -> Floats:
    return probe.tabulate(_runs_of(operands).probabilities(probe.program(operands), probe.rounds))


def _noisy_counts(probe: Probe, operands: Operands, noise: Noise, rng: Random) -> Floats:
    """Each shot has its own pattern of errors. Those with none share the noiseless run."""
    from ..._machines.sparse.branches import Branches

    program, runs = probe.program(operands), _runs_of(operands)
    table = runs.simulator.load(program.steps)
    gates = table.gates - table.memory_gates, table.memory_gates
    outside, inside = noise.chances_of_an_error(gates)
    struck = binomial(rng, probe.shots, outside + inside - outside * inside)
    if struck > MAX_STRUCK_SHOTS:
        raise TooLargeError(
            f"{struck:,} shots would have errors, and each is a run of its own; the limit is "
            f"{MAX_STRUCK_SHOTS:,}. Try fewer shots, a larger xi or less noise"
        )
    counts = np.zeros(2 ** len(program.measured))
    if struck < probe.shots:
        chances = runs.probabilities(program, probe.rounds)
        counts += rng.multinomial(probe.shots - struck, chances / chances.sum())
    for done in range(struck):
        if struck > 1:
            report("running noisy shots", done, struck)
        state, errors = Branches.basis_state(program.width), Errors(noise, rng)
        errors.strike_within(gates)
        runs.simulator.run(table, state, errors)
        chances = state.distribution(program.measured)
        counts[rng.choice(len(counts), p=chances / chances.sum())] += 1
    return probe.tabulate(counts)


class _Runs:
    """The circuits of one sweep. One that starts like an earlier one goes on from its state."""

    def __init__(self) -> None:
        from ..._machines.sparse.simulator import Simulator  # Numba loads slowly

        self.simulator = Simulator()
        self._probabilities: dict[Prefix, Floats] = {}
        self._states: dict[Prefix, Branches] = {}

    def probabilities(self, program: Program, rounds: int) -> Floats:
        """Of the measured qubits. The last steps are the `rounds`."""
        from ..._machines.sparse.branches import Branches

        keys: Prefix = ((program.width, *program.measured), *map(_key, program.steps))
        if keys in self._probabilities:
            return self._probabilities[keys]
        prepared = keys[: len(keys) - rounds]
        start = max(
            (kept for kept in self._states if keys[: len(kept)] == kept), key=len, default=()
        )
        if start:
            state = self._states[start].copy()
        else:
            state, start = Branches.basis_state(program.width), prepared
            self.simulator.run(self.simulator.load(program.steps[: len(prepared) - 1]), state)
            self._probabilities[prepared] = state.distribution(program.measured)
            self._states = {prepared: state.copy()}
        for done in range(len(start), len(keys)):
            self.simulator.run(self.simulator.load([program.steps[done - 1]]), state)
            self._probabilities[keys[: done + 1]] = state.distribution(program.measured)
        # Every threshold starts from the first state, and more rounds go on from the last.
        self._states = dict([*self._states.items()][:1]) | {keys: state}
        if keys not in self._probabilities:  # its state was kept, and its table dropped
            self._probabilities[keys] = state.distribution(program.measured)
        found = self._probabilities[keys]
        while len(self._probabilities) > max(1, KEPT_PROBABILITIES // len(found)):
            del self._probabilities[next(iter(self._probabilities))]
        return found


@cached
def _runs_of(operands: Operands) -> _Runs:
    return _Runs()


def _key(step: Placed) -> Hashable:
    gate, wires = step
    return (gate.key if isinstance(gate, Block) else (gate.name, *gate.params)), *wires
