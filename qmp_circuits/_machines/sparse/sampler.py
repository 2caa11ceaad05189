"""The sparse simulator as one of Qiskit's samplers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple
from uuid import uuid4

import numpy as np
from qiskit.circuit import Operation, QuantumCircuit
from qiskit.primitives import (
    BasePrimitiveJob,
    BaseSamplerV2,
    BitArray,
    DataBin,
    PrimitiveResult,
    SamplerPubResult,
)
from qiskit.primitives.containers.sampler_pub import SamplerPub, SamplerPubLike
from qiskit.providers import JobStatus

from ..._shared import checks
from ..._shared.checks import Seed
from ..._shared.errors import TooLargeError, warn
from ..._shared.public import Public
from ..machine import Random, drawn
from ..noise import as_noise
from .dynamic import Branch, Gates, Measurement, parts_of
from .machine import SparseMachine
from .tables import Table

if TYPE_CHECKING:
    from .branches import Branches

MAX_RESULT_BYTES = 2**30
MAX_TURNS = 100_000  # of loops, in one shot


class SparseSampler(BaseSamplerV2, Public):
    """A sampler that runs every gate on the sparse engine, at any width.

    It takes this library's blocks as they are, with no flattening or transpiling. Circuits may have
    parameters, several registers, measurements in the middle, resets, ``if_test`` and loops. Each
    run draws afresh. The work is done by the time that `run` returns.

    Args:
        default_shots: For a run that gives no number.
        noise: As for `simulate`, but each shot has its own errors. Measurements and resets are
            perfect.
        seed: Seeds the whole sequence of runs.

    Example:
        >>> from qiskit import ClassicalRegister
        >>> from qmp_circuits import BucketBrigadeQRAM
        >>> query = BucketBrigadeQRAM(range(1024), word_bits=10)
        >>> circuit = QuantumCircuit(query.num_qubits)
        >>> circuit.add_register(word := ClassicalRegister(10, "word"))
        >>> _ = circuit.x([0, 3])
        >>> _ = circuit.append(query, circuit.qubits)
        >>> _ = circuit.measure(query.registers["word"], word)
        >>> SparseSampler().run([circuit], shots=5).result()[0].data.word.get_int_counts()
        {9: 5}
    """

    takes_blocks = True

    def __init__(
        self,
        *,
        default_shots: int = 1024,
        noise: float | Mapping[str, float] | None = None,
        seed: Seed = None,
    ) -> None:
        self.default_shots = checks.integer(default_shots, "default_shots", 1)
        self.noise, self._rng = as_noise(noise), checks.generator(seed)

    def run(self, pubs: Iterable[SamplerPubLike], *, shots: int | None = None) -> BasePrimitiveJob:
        """Sample each circuit, for each set of its parameters' values.

        Args:
            pubs: Circuits, or tuples of a circuit, its parameters' values and its shots.
            shots: For those that give no number.
        """
        shots = self.default_shots if shots is None else checks.integer(shots, "shots", 1)
        pubs = list(pubs)
        if any(isinstance(pub, Operation) for pub in pubs):
            raise ValueError("a sampler runs circuits; append the gate to one, and measure it")
        coerced = [SamplerPub.coerce(pub, shots) for pub in pubs]
        for pub in coerced:
            if not np.isfinite(pub.parameter_values.as_array()).all():
                raise ValueError("a parameter's value is not finite")
            if not pub.circuit.cregs:
                warn("a circuit has no classical register, so its result is empty; measure it")
            if pub.size * pub.shots * (8 + pub.circuit.num_clbits // 8) > MAX_RESULT_BYTES:
                raise TooLargeError(
                    f"{pub.size * pub.shots:,} shots are too many to list", "try fewer"
                )
        return _FinishedJob(PrimitiveResult([*map(self._sample, coerced)], {"version": 2}))

    def _sample(self, pub: SamplerPub) -> SamplerPubResult:
        circuit = pub.circuit
        arrays = {
            r.name: np.zeros((*pub.shape, pub.shots, -(-r.size // 8)), np.uint8)
            for r in circuit.cregs
        }
        for index in np.ndindex(pub.shape):
            bound = pub.parameter_values.bind(circuit, index) if circuit.parameters else circuit
            counts = _Shots(bound, SparseMachine(noise=self.noise), self._rng).counts(pub.shots)
            order = self._rng.permutation(np.repeat(np.arange(len(counts)), [*counts.values()]))
            for register in circuit.cregs:
                places, array = (
                    [circuit.find_bit(bit).index for bit in register],
                    arrays[register.name],
                )
                values = (
                    sum((bits >> at & 1) << k for k, at in enumerate(places)) for bits in counts
                )
                table = np.array([[*value.to_bytes(array.shape[-1])] for value in values], np.uint8)
                array[index] = table[order]
        data = {r.name: BitArray(arrays[r.name], r.size) for r in circuit.cregs}
        metadata = {"shots": pub.shots, "circuit_metadata": circuit.metadata, "engine": "sparse"}
        return SamplerPubResult(DataBin(**data, shape=pub.shape), metadata)


class _Group(NamedTuple):
    """Shots that have fared alike so far."""

    state: "Branches"
    bits: int
    shots: int
    todo: Any  # the next part and the rest, or None
    turns: int = 0


class _Shots:
    """All shots start together, and part ways only at an outcome or an error."""

    def __init__(self, circuit: QuantumCircuit, machine: SparseMachine, rng: Random) -> None:
        self._machine, self._rng, self._width = machine, rng, max(1, circuit.num_qubits)
        self._tables: dict[int, Table] = {}
        self._parts = parts_of(circuit)
        self._load(self._parts)
        machine.check_memory_noise(self._tables.values())

    def counts(self, shots: int) -> Counter[int]:
        counts, first = Counter[int](), self._machine.start(self._width)
        waiting = [iter([_Group(first, 0, shots, _before(self._parts, None))])]
        while waiting:
            if (group := next(waiting[-1], None)) is None:
                waiting.pop()
            elif group.todo is None:
                counts[group.bits] += group.shots
            else:
                waiting.append(self._advance(group))
        return counts

    def _load(self, parts: list[Any]) -> None:
        for part in parts:
            if isinstance(part, Gates):
                self._tables[id(part)] = self._machine.table(part.steps)
            elif isinstance(part, Branch):
                self._load(part.body + part.otherwise)

    def _advance(self, group: _Group) -> Iterator[_Group]:
        part, rest = group.todo
        if isinstance(part, Gates):
            table = self._tables[id(part)]
            for state, shots in self._machine.fates(table, group.state, group.shots, self._rng):
                yield group._replace(state=state, shots=shots, todo=rest)
        elif isinstance(part, Measurement):
            yield from self._measure(part, group._replace(todo=rest))
        elif not part.holds(group.bits):
            yield group._replace(todo=_before(part.otherwise, rest))
        elif group.turns == MAX_TURNS:
            raise TooLargeError(f"a while_loop has not ended after {MAX_TURNS:,} turns")
        else:
            todo = _before(part.body, group.todo if part.is_loop else rest)
            yield group._replace(todo=todo, turns=group.turns + part.is_loop)

    def _measure(self, part: Measurement, group: _Group) -> Iterator[_Group]:
        state, is_reset = group.state, part.bits[0] is None
        if is_reset and (group.shots == 1 or group.todo is None):
            state.reset(part.qubits, self._rng)
            yield group
            return
        outcomes, firsts, chances = state.outcomes(part.qubits)
        found = drawn(chances, group.shots, self._rng)
        numbers = state.numbers(part.qubits, firsts[[*found]])
        for (outcome, shots), number in zip(found.items(), numbers, strict=True):
            after, bits = state, group.bits
            if group.todo is not None and (len(chances) > 1 or is_reset):
                after = state.collapsed(np.flatnonzero(outcomes == outcome), part.qubits * is_reset)
            for place, bit in enumerate(part.bits):
                if bit is not None:
                    bits = bits & ~(1 << bit) | (number >> place & 1) << bit
            yield group._replace(state=after, bits=bits, shots=shots)


def _before(parts: list[Any], rest: Any) -> Any:
    for part in reversed(parts):
        rest = part, rest
    return rest


class _FinishedJob(BasePrimitiveJob):
    def __init__(self, result: PrimitiveResult) -> None:
        super().__init__(str(uuid4()))
        self._result = result

    def result(self) -> PrimitiveResult:
        return self._result

    def status(self) -> JobStatus:
        return JobStatus.DONE

    def done(self) -> bool:
        return True

    def running(self) -> bool:
        return False

    def cancel(self) -> bool:
        return False

    in_final_state, cancelled = done, running
