"""The infidelity of one memory query under Pauli errors, by sampling errors and following paths."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import binom

from .._circuits.blocks import Wires, snapshot
from .._circuits.blocks.bitslice import Slices
from .._circuits.memories.query import Query
from .._shared import checks
from .._shared.checks import Floats, Seed
from .._shared.display import Tabular
from .noise import Noise
from .sparse.machine import SparseMachine

MAX_PATH_BITS, MAX_PATH_ADDRESS_BITS = 16, 10  # past these, the sparse engine is quicker


@dataclass(frozen=True)
class Infidelity(Tabular):
    """A Monte Carlo estimate of ``1 - <ideal| rho |ideal>``.

    Attributes:
        mean: The estimate.
        error: Its standard error.
        engine: The engine that ran.
    """

    mean: float
    error: float
    engine: str = "pauli-paths"

    def facts(self) -> dict[str, object]:
        return {"infidelity": self.mean, "standard error": self.error, "engine": self.engine}


def query_infidelity(
    memory: Query, error_rate: float, trials: int = 1000, seed: Seed = None
) -> Infidelity:
    """How far noise takes a query of all addresses at once from ``sum_a |a>|words[a]>``.

    After each gate, with probability `error_rate`, a uniformly random Pauli other than the identity
    hits that gate's qubits. Idle qubits are perfect, and the workspace is traced out. Small queries
    follow every path exactly. Past 1,024 words, or 16 bits of address and word together, the sparse
    engine runs them and samples the workspace, so the same trials give a larger `error`.

    Args:
        memory: A `BucketBrigadeQRAM`, `UnaryQRAM` or `QROM`.
        error_rate: The chance of an error at each gate.
        trials: The error patterns to sample. Each has at least one error, and is weighted so.
        seed: Seeds the errors.
    """
    memory = snapshot(memory)
    if not isinstance(memory, Query):
        raise ValueError("memory must be a BucketBrigadeQRAM, UnaryQRAM or QROM gate")
    error_rate = checks.fraction(error_rate, "error_rate")
    trials, rng = checks.integer(trials, "trials", 2), checks.generator(seed)
    address, _, work = memory.registers.values()
    if len(address) > MAX_PATH_ADDRESS_BITS or work.start > MAX_PATH_BITS:
        return _on_sparse(memory, error_rate, trials, rng)
    query = _Paths(memory)
    if not query.gates:
        return Infidelity(0.0, 0.0)
    chances = binom.pmf(np.arange(1, len(query.gates) + 1), len(query.gates), error_rate)
    losses = np.empty(trials)
    for trial, faults in enumerate(1 + rng.choice(len(chances), trials, p=chances / chances.sum())):
        places = rng.choice(len(query.gates), faults, replace=False).tolist()
        errors = {at: int(rng.integers(1, 4 ** len(query.gates[at][1]))) for at in places}
        losses[trial] = chances.sum() * max(0.0, 1 - query.fidelity(errors))
    return Infidelity(float(losses.mean()), float(losses.std(ddof=1) / np.sqrt(trials)))


def _on_sparse(
    memory: Query, error_rate: float, trials: int, rng: np.random.Generator
) -> Infidelity:
    """Measuring the workspace at the end has the same mean as tracing it out."""
    address, word, _ = memory.registers.values()
    machine = SparseMachine(noise=(noise := Noise(0.0, error_rate)))
    table = machine.table([memory.on(**memory.registers)])
    size, (_, struck) = len(memory.words), noise.chances_of_an_error((0, table.gates))
    first, losses = (
        machine.start(memory.num_qubits, address, np.full(size, size**-0.5)),
        np.zeros(trials),
    )
    for trial, state in enumerate(machine.struck(table, first, trials if struck else 0, rng)):
        state.to_z_basis()
        (addresses,), (words,) = (state.words(wires).astype(np.int64) for wires in (address, word))
        overlap = state.amplitudes[words == memory.words[addresses]].sum() / size**0.5
        losses[trial] = struck * max(0.0, 1 - abs(overlap) ** 2)
    return Infidelity(
        float(losses.mean()), float(losses.std(ddof=1) / np.sqrt(trials)), machine.name
    )


class _Paths:
    """A query only permutes basis states and signs, between its first and last layers of H gates.

    Those layers move onto the input and the ideal output. Uniform Pauli errors look the same on
    both sides of an H.
    """

    def __init__(self, memory: Query) -> None:
        self._width, self._live = memory.num_qubits, memory.registers["work"].start
        self.gates: list[tuple[str, Wires]] = [(g.name, w) for g, w in memory.steps()]
        words = memory.words
        start, ideal = np.zeros((2, 2**self._live))
        start[: len(words)] = ideal[words * len(words) + np.arange(len(words))] = len(words) ** -0.5
        for qubit in {wires[0] for name, wires in self.gates if name == "h"}:
            start, ideal = _hadamard(start, qubit), _hadamard(ideal, qubit)
        self._start, self._ideal = start, ideal

    def fidelity(self, errors: dict[int, int]) -> float:
        """`errors` maps a gate's position to a Pauli, as an X bit and a Z bit for each qubit."""
        state = Slices.every_input(self._width, range(self._live))
        for position, (name, wires) in enumerate(self.gates):
            if name != "h":
                state.apply(name, wires)
            if position in errors:
                for place in range(2 * len(wires)):
                    if errors[position] >> place & 1:
                        state.apply("xz"[place % 2], [wires[place // 2]])
        live = np.array([state.unpack(bits) for bits in state.value[: self._live]])
        reached = 2 ** np.arange(self._live) @ live
        overlaps = self._start * (1.0 - 2.0 * state.unpack(state.sign)) * self._ideal[reached]
        # Paths interfere only if they leave the same junk in the workspace.
        junk = np.packbits([state.unpack(bits) for bits in {0, *state.value[self._live :]}], axis=0)
        rows = np.ascontiguousarray(junk.T).view(f"V{len(junk)}").ravel()
        return float(np.sum(np.bincount(np.unique(rows, return_inverse=True)[1], overlaps) ** 2))


def _hadamard(state: Floats, qubit: int) -> Floats:
    return (np.array([[1, 1], [1, -1]]) @ state.reshape(-1, 2, 2**qubit)).ravel() / np.sqrt(2)
