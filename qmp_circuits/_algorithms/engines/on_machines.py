"""The engines that build each probe's gates, and hand them to a machine."""

import sys
from collections.abc import Hashable, Iterable, Sequence
from operator import mul
from typing import Any

import numpy as np

from ..._machines.compact.machine import CompactMachine
from ..._machines.folding.simulator import FoldingMachine
from ..._machines.gates import GateMachine
from ..._machines.machine import Machine, Size, excess
from ..._machines.noise import Noise
from ..._machines.sparse.machine import SparseMachine
from ..._shared.caches import cached
from ..._shared.checks import Floats
from ..dictionaries.dictionary import Dictionary
from ..dictionaries.operands import Operands
from ..searches.probe import Outcome, Probe
from ..searches.search import Search
from .engine import DISTRIBUTION_SHOTS, Engine, Found, Random
from .size import counted_size, plain_size

QUICK_WORK = 2**25  # `auto` takes aer up to here, which is about five seconds
FEW_BRANCHES, FEW_READS = 2**16, 2**20  # far within the sparse limits on qubits and gates
# A circuit past these takes more than about a minute, and a sweep is a few of its longest.
SLOW_CHAIN, SLOW_STATEVECTOR = {"gates": 150_000}, {"amplitude updates": 2**35}
SLOW_COMPACT = {"calls times amplitudes": 2**31}
SHRINKING_NOTE = (
    "note: noise shrinks the values that are measured; a pursuit's single variant computes them"
)
DECLARED = {"name", "computes", "limits", "takes_backend", "takes_noise", "runs_any_circuit"}


class OnMachine(Engine):
    """It draws from the machine's chances if those are exact, and otherwise takes its shots."""

    kind: type[Machine]
    runs_gates = is_exact = True

    def __init_subclass__(cls) -> None:
        for name in DECLARED - vars(cls).keys():
            setattr(cls, name, getattr(cls.kind, name))

    def __init__(self, backend: Any = None, noise: Noise | None = None) -> None:
        super().__init__(backend, noise)
        self.machine = self.kind(backend, noise)  # it runs nothing: each residual has its own
        self.is_exact = self.machine.is_exact

    def distribution(self, probe: Probe, operands: Operands) -> Floats:
        if self.is_exact:
            table = probe.tabulate(_machine(operands, self).chances(probe.program(operands)))
        else:
            (counts,) = self._shots([probe], operands, DISTRIBUTION_SHOTS, None)
            table = counts / counts.sum()
        return table[: probe.shape[0]]

    def draw(self, probe: Probe, operands: Operands, rng: Random) -> Outcome:
        if self.is_exact:
            return super().draw(probe, operands, rng)
        # A job may give many shots, and later draws of the same circuit use up the rest.
        if not (unused := _unused_shots(operands, probe.program(operands).keys())):
            (counts,) = self._shots([probe], operands, 1, rng)
            outcomes = np.repeat(np.arange(counts.size), counts.ravel().astype(int))
            unused += rng.permutation(outcomes).tolist()
        atom, reading = divmod(unused.pop(), probe.shape[1])
        # Only noise can put amplitude on an atom that pads m to a power of two.
        return (atom, reading) if atom < probe.shape[0] else None

    def counts(self, probes: Sequence[Probe], operands: Operands, rng: Random) -> list[Floats]:
        if self.is_exact:
            return super().counts(probes, operands, rng)
        return self._shots(probes, operands, probes[0].shots, rng)

    def zeros(self, probes: Iterable[Probe], operands: Operands, shots: int, rng: Random) -> Floats:
        if self.is_exact:
            return super().zeros(probes, operands, shots, rng)
        # With twirling, IBM's sampler runs more shots than it was asked for.
        return np.array([t[0, 0] / t.sum() for t in self._shots([*probes], operands, shots, rng)])

    def _shots(
        self, probes: Sequence[Probe], operands: Operands, shots: int, rng: Random | None
    ) -> list[Floats]:
        programs = [probe.program(operands) for probe in probes]
        tables = [np.zeros(2 ** len(program.measured)) for program in programs]
        found = _machine(operands, self).counts(programs, shots, rng)
        for table, counts in zip(tables, found, strict=True):
            table[[*counts]] = [*counts.values()]
        return [probe.tabulate(table) for probe, table in zip(probes, tables, strict=True)]


class Gates(OnMachine):
    kind = GateMachine

    def limits_for(self, size: Size) -> Size:
        return self.machine.limits_for(size)

    def excess(self, search: Search, probe: Probe) -> str:
        if self.backend is not None and self.backend.takes_blocks:
            return Sparse().excess(search, probe)
        return super().excess(search, probe)

    def is_slow(self, search: Search, probe: Probe) -> bool:
        size = plain_size(probe) | counted_size(search, probe)
        slow = SLOW_STATEVECTOR if "amplitude updates" in self.limits_for(size) else SLOW_CHAIN
        return self.backend is None and bool(excess(size, slow))

    def sweep(self, search: Search, operands: Operands, rng: Random) -> Found:
        if not self.is_exact and not self.backend.has_announced and (batches := search.batches()):
            probes, times = zip(*batches.circuits, strict=True)
            most = [sum(map(self.machine.shots_run, probe.batches())) for probe in probes]
            self.backend.plan = (
                f"a sweep sends {sum(times):,} circuit{'s' * (sum(times) > 1)}",
                f"for at most {sum(map(mul, most, times)):,} shots in all, in up to "
                f"{batches.most} batch{'es' * (batches.most > 1)}",
            )
            self.backend.announce(self._circuits(probes, operands))
            if search.settings.needs_sign:
                print(SHRINKING_NOTE, file=sys.stderr)
        return super().sweep(search, operands, rng)

    def counts(self, probes: Sequence[Probe], operands: Operands, rng: Random) -> list[Floats]:
        if not self.is_exact and (compared := [probe for probe in probes if probe.is_compared]):
            self.backend.warn_of_uneven_noise(self._circuits(compared, operands))
        return super().counts(probes, operands, rng)

    def _circuits(self, probes: Iterable[Probe], operands: Operands) -> list[Any]:
        machine = _machine(operands, self)
        return [machine.circuit(probe.program(operands), self.backend) for probe in probes]


class Sparse(OnMachine):
    kind = SparseMachine

    def excess(self, search: Search, probe: Probe) -> str:
        size = plain_size(probe)
        reads = probe.calls * max(size.get("words in one memory", 0), 64)
        if size["branches"] <= FEW_BRANCHES and reads <= FEW_READS:
            return excess(size, self.limits)  # counting its gates would take longer than they do
        if search.draws is None and probe.rounds:
            # Few sweeps need the deepest circuit, and the machine checks each one that they do.
            return excess(size, self.limits) or super().excess(search, search.probe(0.5, 1))
        return super().excess(search, probe)


class AerCompact(OnMachine):
    kind = CompactMachine

    def is_slow(self, search: Search, probe: Probe) -> bool:
        return bool(excess(plain_size(probe), SLOW_COMPACT))


class Aer(OnMachine):
    kind = FoldingMachine

    @classmethod
    def is_quick(cls, probe: Probe, sweeps: int) -> bool:
        """A sweep runs about as many rounds as four of its longest circuit."""
        size = probe.size()
        amplitudes = 4 * (probe.rounds + 1) * 2 ** size["folded qubits"]
        # A filter's calls are folded one by one, and the data may ask for the steepest.
        each = 2**21 + amplitudes + 2 ** (size["qubits in the test"] + 4) + 2**7 * probe.calls
        each += 2**14 * (probe.alike - 1)
        once = 2**11 * size["words in one memory"]
        if probe.alike > 1:
            once += 2**3 * size.get("entries in all bases", 0)
        work = sweeps * each + once
        return work <= QUICK_WORK and not excess(size, cls.limits)


@cached
def _machine(operands: Operands, engine: OnMachine) -> Any:
    return engine.kind(engine.backend, engine.noise, _store(operands.dictionary))


@cached
def _store(dictionary: Dictionary) -> dict[Any, Any]:
    """What a machine works out of the dictionary's blocks serves all residuals."""
    return {}


@cached
def _unused_shots(operands: Operands, circuit: Hashable) -> list[int]:
    return []
