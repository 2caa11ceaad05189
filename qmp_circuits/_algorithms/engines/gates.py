"""The `gates` engine: every gate, routers included, on Aer or on a backend that the user gives."""

import sys
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveProbabilities

from ..._circuits.blocks import Program
from ..._machines.counting.count import GateCounter
from ..._machines.devices.device import Device
from ..._machines.devices.jobs import run_job
from ..._machines.devices.translation import to_aer
from ..._machines.sparse.noise import Noise
from ..._shared.caches import cached
from ..._shared.checks import Floats, explaining
from ..dictionaries.operands import Operands
from ..searches.budgets import Batches
from ..searches.probe import Outcome, Probe
from ..searches.samples import BasisSample, OverlapSample
from ..searches.search import Search
from .engine import DISTRIBUTION_SHOTS, Engine, Found, Random
from .size import Size, figures_of

# A memory's many qubits are barely entangled, so past this matrix product states are quicker.
FEW_QUBITS = 13
ONE_THREAD_QUBITS = 16  # up to here threads gain little, and lose much on a busy machine
CHAIN_LIMITS = {"qubits": 48, "live qubits": 16, "gates": 200_000}
# The last is the gates times the amplitudes. Aer takes a few minutes for that many.
STATEVECTOR_LIMITS = {"qubits in use": 26, "gates": 4_000_000, "amplitude updates": 2**38}
MAX_DEVICE_GATES = 2_000_000
SHRINKING_NOTE = (
    "note: noise shrinks the values that are measured; a pursuit's single variant computes them"
)


class Gates(Engine):
    """Exact probabilities from an ideal Aer, and real shots from anything else."""

    name = "gates"
    computes = "Aer, or the backend, runs every gate"
    limits = CHAIN_LIMITS
    runs_gates = runs_any_circuit = takes_backend = True

    def __init__(self, backend: Device | None = None, noise: Noise | None = None) -> None:
        super().__init__(backend, noise)
        self._has_announced = False
        self.is_exact = backend is None or backend.is_ideal_aer
        if backend is not None and not backend.is_aer:
            self.limits = {"gates": MAX_DEVICE_GATES}
        if backend is not None and backend.width:
            self.limits = self.limits | {
                "qubits": min(backend.width, self.limits.get("qubits", backend.width))
            }

    def limits_for(self, size: Size) -> Size:
        return STATEVECTOR_LIMITS if self.backend is None and _is_dense(size) else self.limits

    def distribution(self, probe: Probe, operands: Operands) -> Floats:
        if self.is_exact:
            if probe not in (tables := _exact_tables(operands)):
                tables[probe] = self._exact(probe, operands)
            table = tables[probe]
        else:
            (table,) = self._shares([probe], operands, DISTRIBUTION_SHOTS, None)
        return table[: probe.shape[0]]

    def draw(self, probe: Probe, operands: Operands, rng: Random) -> Outcome:
        if self.is_exact:
            return super().draw(probe, operands, rng)
        # A job gives many shots, and later draws of the same circuit use up the rest.
        unused = _unused_shots(operands, probe)
        if not unused:
            (counts,) = self._counts([probe], operands, self.backend.least_shots, rng)
            outcomes = np.repeat(np.arange(counts.size), counts.ravel().astype(int))
            unused += rng.permutation(outcomes).tolist()
        atom, reading = divmod(unused.pop(), probe.shape[1])
        # Only noise can put amplitude on an atom that pads m to a power of two.
        return (atom, reading) if atom < probe.shape[0] else None

    def counts(self, probes: Sequence[Probe], operands: Operands, rng: Random) -> list[Floats]:
        if self.is_exact:
            return super().counts(probes, operands, rng)
        if bases := [probe for probe in probes if isinstance(probe, BasisSample)]:
            self.backend.warn_of_uneven_noise(
                [_prepared(operands, self.backend, each) for each in bases]
            )
        return self._counts(probes, operands, max(probes[0].shots, self.backend.least_shots), rng)

    def sweep(self, search: Search, operands: Operands, rng: Random) -> Found:
        if not self.is_exact and not self._has_announced and (batches := search.batches()):
            self._has_announced = True
            self._announce(batches, operands)
            if search.settings.needs_sign:
                print(SHRINKING_NOTE, file=sys.stderr)
        return super().sweep(search, operands, rng)

    def zeros(self, probes: Iterable[Probe], operands: Operands, shots: int, rng: Random) -> Floats:
        if self.is_exact:
            return super().zeros(probes, operands, shots, rng)
        return np.array([table[0, 0] for table in self._shares([*probes], operands, shots, rng)])

    @explaining(
        "Aer could not run the circuit", "check its method and options, or try with no backend"
    )
    def _exact(self, probe: Probe, operands: Operands) -> Floats:
        program = probe.program(operands)
        backend = self.backend.target if self.backend else _aer_for(program, probe)
        job = to_aer(program.circuit(), backend, None)
        job.append(SaveProbabilities(len(program.measured)), program.measured)
        chances = run_job(backend, job).data()["probabilities"]
        return probe.tabulate(chances.clip(0))  # it can round below zero

    def _shares(
        self, probes: list[Probe], operands: Operands, shots: int, rng: Random | None
    ) -> list[Floats]:
        # With twirling, IBM's sampler runs more shots than it was asked for.
        return [counts / counts.sum() for counts in self._counts(probes, operands, shots, rng)]

    def _counts(
        self, probes: Sequence[Probe], operands: Operands, shots: int, rng: Random | None
    ) -> list[Floats]:
        """How often each outcome comes up, for all these circuits together."""
        circuits = [_prepared(operands, self.backend, probe) for probe in probes]
        found = self.backend.counts(circuits, shots, rng)
        return [probe.tabulate(counts) for probe, counts in zip(probes, found, strict=True)]

    def _announce(self, batches: Batches, operands: Operands) -> None:
        """Device time costs money, so say what a sweep may take before its first job."""
        circuits = sum(times for _, times in batches.circuits)
        shots = sum(self._most_shots(probe) * times for probe, times in batches.circuits)
        gates = max(
            _prepared(operands, self.backend, p).num_nonlocal_gates() for p, _ in batches.circuits
        )
        print(
            f"note: a sweep sends {circuits:,} circuit{'s' * (circuits > 1)} of up to about "
            f"{gates:,} two-qubit gates, for at most {shots:,} shots in all, in up to "
            f"{batches.most} batch{'es' * (batches.most > 1)}",
            file=sys.stderr,
        )

    def _most_shots(self, probe: Probe) -> int:
        """What one circuit may run in a sweep. The backend may round each of its batches up."""
        totals = [probe.shots]
        if isinstance(probe, BasisSample | OverlapSample):
            totals = probe.plan.totals
        batches = (after - before for before, after in pairwise([0, *totals]))
        return sum(self.backend.shots_run(max(each, self.backend.least_shots)) for each in batches)


@cached
def _exact_tables(operands: Operands) -> dict[Probe, Floats]:
    return {}


@cached
def _unused_shots(operands: Operands, probe: Probe) -> list[int]:
    return []


@cached
def _prepared(operands: Operands, device: Device, probe: Probe) -> QuantumCircuit:
    return device.prepare(probe.program(operands))


def _is_dense(size: Size) -> bool:
    """Whether a circuit is one for a statevector, and not for matrix product states."""
    if size["qubits in use"] > STATEVECTOR_LIMITS["qubits in use"]:
        return False
    fits_chain = all(size[name] <= most for name, most in CHAIN_LIMITS.items())
    return size["qubits in use"] <= FEW_QUBITS or not size["queries"] or not fits_chain


def _aer_for(program: Program, probe: Probe) -> AerSimulator:
    width = program.width
    in_use = len({wire for _, wires in program.steps for wire in wires})  # Aer drops the others
    cost = GateCounter(formulas=True).of_steps(width, program.steps).resources(width)
    if not _is_dense(probe.size() | figures_of(cost, in_use)):
        return AerSimulator(method="matrix_product_state")
    return AerSimulator(method="statevector", max_parallel_threads=int(in_use <= ONE_THREAD_QUBITS))
