"""A user's backend or sampler, and getting shots from it."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from math import log2, prod
from typing import Any

import numpy as np
from qiskit.circuit import ClassicalRegister, QuantumCircuit
from qiskit.primitives import BaseSamplerV2, StatevectorSampler
from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

from ..._circuits.blocks import Program
from ..._circuits.blocks.flattening import open_blocks
from ..._shared.display import unused_name
from ..._shared.errors import explaining, warn
from .fake_devices import FAKES, FakeSimulators, without_bystanders
from .jobs import run_backend, run_sampler
from .survival import overwhelming_noise, uneven_noise
from .translation import (
    check_layer_noise_acts,
    check_noise_acts,
    to_aer,
    to_device,
    to_twirlable,
    with_twirlable_ends,
)

LEAST_SHOTS = 100  # some services refuse fewer
MAX_NUMPY_QUBITS = 26
MAX_EXECUTIONS = 10_000_000  # circuits times shots, in one of IBM's jobs
IBM = "qiskit_ibm_runtime"


def device_for(backend: Any, pass_manager: Any) -> "Device | None":
    if backend is None and pass_manager is not None:
        raise ValueError("pass_manager transpiles for a backend, so it needs backend= too")
    return None if backend is None else Device(backend, pass_manager)


class Device:
    """Its `target` is the backend that circuits must suit, if that is known."""

    def __init__(self, backend: Any, pass_manager: Any) -> None:
        if not isinstance(backend, BackendV2 | BaseSamplerV2):
            raise ValueError(
                f"backend must be a Qiskit backend or a V2 sampler, not {type(backend).__name__}"
            )
        if pass_manager is not None and not hasattr(pass_manager, "run"):
            raise ValueError(
                f"pass_manager must be a PassManager, not {type(pass_manager).__name__}"
            )
        self._pass_manager = pass_manager
        # A user's subclass may run its jobs in another way, so it goes through IBM's sampler.
        self._fake = FakeSimulators(backend) if type(backend).__module__.startswith(FAKES) else None
        self._sampler = backend if isinstance(backend, BaseSamplerV2) else None
        if self._sampler is None and self._fake is None:
            self._sampler = _ibm_sampler(backend)
        self.target = backend if isinstance(backend, BackendV2) else _backend_of(backend)
        self.name = str(getattr(self.target, "name", type(backend).__name__))
        # Only a sampler that we made is ours to seed, and only a simulated device takes a seed.
        self._seeds_sampler = self._sampler not in (None, backend) and _is_from(backend, FAKES)
        self._warned_of: set[object] = set()
        self.has_announced = False
        self.plan = "this run sends circuits, the first", "until it is done"  # for `announce`
        self.is_aer = isinstance(self.target, AerSimulator)
        self._is_simulated = self.is_aer or _is_from(self.target, FAKES)
        self.width = _width(self.target, backend)
        plain_aer = self.is_aer and self._sampler is None
        self.is_ideal_aer = plain_aer and pass_manager is None and _is_ideal(self.target)
        # Aer pays for each noisy shot, and is known to take a fresh seed with each job.
        self.least_shots = 1 if plain_aer or self._fake else LEAST_SHOTS
        # Our own sampler has the sparse engine's limits, and costs nothing.
        self.takes_blocks = getattr(backend, "takes_blocks", False) and pass_manager is None
        if self.takes_blocks:
            self.has_announced, self.least_shots = True, 1 if backend.noise else LEAST_SHOTS

    def prepare(self, program: Program) -> QuantumCircuit:
        """The measured circuit, in the device's own gates."""
        circuit = program.circuit() if self.takes_blocks else open_blocks(program.circuit())
        name = unused_name("outcome", program.registers)
        circuit.add_register(ClassicalRegister(len(program.measured), name))
        circuit.measure(program.measured, circuit.clbits)
        plain_aer = self.is_aer and self.target.coupling_map is None
        noise = self._noise_model()
        with explaining(
            "the circuit could not be transpiled",
            "check the backend's gates, or give a pass_manager",
        ):
            if self._pass_manager is not None:
                circuit = self._pass_manager.run(circuit)
            elif plain_aer:
                circuit = to_aer(circuit, self.target, noise)
            elif self.target is not None:
                circuit = to_device(circuit, self.target)
            if (twirling := self._local_twirling()) is not None:
                whole = twirling.enable_gates
                circuit = to_twirlable(circuit, noise) if whole else with_twirlable_ends(circuit)
        if self._is_simulated and not program.may_escape_noise:
            check_noise_acts(without_bystanders(circuit), noise)
            check_layer_noise_acts(circuit, self._sampler)
        return circuit

    def announce(self, circuits: list[QuantumCircuit]) -> None:
        """Device time costs money, so say once, before the first job, what will be sent."""
        if not self.has_announced and not self.is_ideal_aer:
            self.has_announced, (what, extent) = True, self.plan
            gates = max(circuit.num_nonlocal_gates() for circuit in circuits)
            print(
                f"note: {what} of up to about {gates:,} two-qubit gates, {extent}", file=sys.stderr
            )

    def outcomes(
        self, circuits: list[QuantumCircuit], shots: int, rng: np.random.Generator | None
    ) -> list[Counter[int]]:
        """Run as few jobs as it allows. With no `rng`, a simulator keeps the seed that it has."""
        if self.target is not None:
            self._warn_once(overwhelming_noise, circuits, self.target)
        if self._is_simulated:
            circuits = [without_bystanders(circuit) for circuit in circuits]
        found = [Counter[int]() for _ in circuits]
        for places, share in self.jobs(len(circuits), shots):
            results = self._run([circuits[place] for place in places], share, rng)
            for place, counts in zip(places, results, strict=True):
                found[place].update({int(bits, 2): times for bits, times in counts.items()})
        return found

    def jobs(self, circuits: int, shots: int) -> Iterator[tuple[range, int]]:
        """Each job's circuits and shots."""
        most_circuits, most_shots = self._job_limits()
        share = -(-shots // -(-shots // most_shots))  # even, so that no job is left a handful
        width = min(most_circuits or circuits, max(MAX_EXECUTIONS // self._twirled(share), 1))
        for done in range(0, shots, share):
            for first in range(0, circuits, width):
                yield range(first, min(first + width, circuits)), min(share, shots - done)

    def shots_run(self, shots: int) -> int:
        """The most shots that a circuit gets, if `outcomes` is asked for so many."""
        return sum(self._twirled(share) for _, share in self.jobs(1, shots))

    def _job_limits(self) -> tuple[int | None, int]:
        """The most circuits in a job, and the most shots for each."""
        # IBM's devices still publish `max_shots`, but their sampler limits only the executions.
        if self._sampler is not None and _is_from(self.target, IBM):
            return None, MAX_EXECUTIONS
        most_shots = min(_most_shots(self.target) or MAX_EXECUTIONS, MAX_EXECUTIONS)
        return getattr(self.target, "max_circuits", None), most_shots

    def _twirled(self, shots: int) -> int:
        """With twirling, IBM's sampler rounds a job's shots up to whole randomisations."""
        if self._sampler is None or not _is_from(self._sampler, IBM):
            return shots
        twirling = self._sampler.options.twirling
        if not (twirling.enable_gates or twirling.enable_measure):
            return shots
        from qiskit_ibm_runtime.executor.calculate_twirling_shots import calculate_twirling_shots

        asked = twirling.num_randomizations or "auto", twirling.shots_per_randomization or "auto"
        return max(shots, prod(calculate_twirling_shots(shots, *asked)))

    @explaining("the backend's job failed", "check its options, or try with no backend")
    def _run(
        self, circuits: list[QuantumCircuit], shots: int, rng: np.random.Generator | None
    ) -> list[Mapping[str, int]]:
        if self._sampler is None:
            runner = self._fake.for_job(circuits) if self._fake else self.target
            # A simulator with a fixed seed would repeat its draws, and each names it differently.
            names = [name for name in runner.options if "seed" in name and "transp" not in name]
            seeds = {name: int(rng.integers(2**31)) for name in names} if rng else {}
            found = run_backend(runner, circuits, shots, **seeds)
        else:
            if rng and self._seeds_sampler:  # IBM's sampler takes 0 for no seed
                self._sampler.options.simulator.seed_simulator = int(rng.integers(1, 2**31))
            found = self._sample(self._sampler, circuits, shots)
        if not all(found):
            raise ValueError("it gave back no shots")
        return found

    def _sample(
        self, sampler: BaseSamplerV2, circuits: list[QuantumCircuit], shots: int
    ) -> list[Mapping[str, int]]:
        twirling = self._local_twirling()
        if twirling is None or twirling.enable_measure:
            return run_sampler(sampler, circuits, shots)
        # A circuit with nothing to twirl would come back mostly as zeros, so it runs untwirled.
        found: dict[int, Mapping[str, int]] = {}
        entangles = [circuit.num_nonlocal_gates() > 0 for circuit in circuits]
        try:
            for twirls in dict.fromkeys(entangles):
                twirling.enable_gates = twirls
                places = [place for place, each in enumerate(entangles) if each == twirls]
                counts = run_sampler(sampler, [circuits[place] for place in places], shots)
                found.update(zip(places, counts, strict=True))
        finally:
            twirling.enable_gates = True
        return [found[place] for place in range(len(circuits))]

    def _local_twirling(self) -> Any:
        """The twirling options, if IBM's client-side sampler twirls for a simulator."""
        is_real = _is_from(self.target, IBM) and not self._is_simulated
        if self._sampler is None or is_real or not hasattr(self._sampler, "find_unique_layers"):
            return None
        twirling = self._sampler.options.twirling
        return twirling if twirling.enable_gates or twirling.enable_measure else None

    def warn_of_uneven_noise(self, circuits: list[QuantumCircuit]) -> None:
        """For circuits whose counts will be compared with one another."""
        if (source := self._noise_model() or self.target) is not None:
            self._warn_once(uneven_noise, circuits, source)

    def _warn_once(self, check: Callable[..., str | None], *arguments: Any) -> None:
        if check not in self._warned_of and (warning := check(*arguments)):
            self._warned_of.add(check)
            warn(warning)

    def _noise_model(self) -> NoiseModel | None:
        """The user's model. One in a sampler's options takes the place of its backend's."""
        if not self._is_simulated:
            return None
        options = getattr(self._sampler, "options", None)
        # IBM's server-side sampler keeps it here, and has a marker of its own for none given.
        in_ibms = getattr(getattr(options, "simulator", None), "noise_model", False)
        if in_ibms is None or isinstance(in_ibms, NoiseModel):
            return in_ibms
        own = self.target.options.noise_model if self.is_aer else None
        return (getattr(options, "run_options", None) or {}).get("noise_model", own)


def _most_shots(backend: Any) -> int | None:
    configuration = backend.configuration() if hasattr(backend, "configuration") else backend
    return getattr(configuration, "max_shots", None)


def _width(target: Any, backend: Any) -> int | None:
    """The most qubits that it can run, if that is known."""
    if isinstance(backend, StatevectorSampler):
        return MAX_NUMPY_QUBITS
    if not isinstance(target, AerSimulator) or target.coupling_map is not None:
        return getattr(target, "num_qubits", None)
    # Only these methods hold the whole state. Aer sizes them by the machine's memory.
    if (copies := {"statevector": 1, "density_matrix": 2}.get(target.options.method)) is None:
        return None
    megabytes = target.options.max_memory_mb
    return (
        int(log2(megabytes * 2**20 / 16)) // copies
        if megabytes and megabytes > 0
        else target.num_qubits
    )


def _is_from(backend: Any, module: str) -> bool:
    return any(kind.__module__.startswith(module) for kind in type(backend).__mro__)


def _ibm_sampler(backend: BackendV2) -> BaseSamplerV2 | None:
    """IBM's backends take jobs only through their sampler."""
    if not _is_from(backend, IBM):
        return None
    from qiskit_ibm_runtime import SamplerV2

    return SamplerV2(mode=backend)


def _backend_of(sampler: BaseSamplerV2) -> Any:
    """Samplers keep it as a method, as a property, or (Aer's) only under a private name."""
    backend = getattr(sampler, "backend", None) or getattr(sampler, "_backend", None)
    backend = backend() if callable(backend) else backend
    return backend if isinstance(backend, BackendV2) else None


def _is_ideal(aer: AerSimulator) -> bool:
    """Whether it has neither noise nor approximation."""
    options = aer.options
    approximates = (
        options.matrix_product_state_max_bond_dimension is not None
        or options.matrix_product_state_truncation_threshold > 1e-16
        or options.method == "extended_stabilizer"
        or options.precision == "single"
    )
    noisy = options.noise_model is not None and not options.noise_model.is_ideal()
    return not (approximates or noisy or aer.coupling_map is not None)
