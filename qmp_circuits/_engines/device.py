"""A user's backend or sampler, and getting shots from it."""

from collections.abc import Mapping
from math import log2
from typing import Any

import numpy as np
from qiskit.circuit import ClassicalRegister, QuantumCircuit
from qiskit.primitives import BaseSamplerV2, StatevectorSampler
from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator

from .._blocks import Program
from .._blocks.flattening import open_blocks
from .._checks import Floats, explaining
from .jobs import run_job
from .translation import check_noise_acts, to_aer, to_device

LEAST_SHOTS = 100  # some services refuse fewer
MAX_NUMPY_QUBITS = 26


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
        self._sampler = backend if isinstance(backend, BaseSamplerV2) else _ibm_sampler(backend)
        self.target = backend if isinstance(backend, BackendV2) else _backend_of(backend)
        self.is_aer = isinstance(self.target, AerSimulator)
        self.width = _width(self.target, backend)
        plain_aer = self.is_aer and self._sampler is None
        self.is_ideal_aer = plain_aer and pass_manager is None and _is_ideal(self.target)
        # Aer pays for each noisy shot, and is known to take a fresh seed with each job.
        self.least_shots = 1 if plain_aer else LEAST_SHOTS

    def prepare(self, program: Program) -> QuantumCircuit:
        """The measured circuit, in the device's own gates."""
        circuit = open_blocks(program.circuit())
        circuit.add_register(ClassicalRegister(len(program.measured), "outcome"))
        circuit.measure(program.measured, circuit.clbits)
        plain_aer, noise = self.is_aer and self.target.coupling_map is None, None
        if plain_aer:
            run_options = getattr(getattr(self._sampler, "options", None), "run_options", None)
            noise = (run_options or {}).get("noise_model", self.target.options.noise_model)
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
        check_noise_acts(circuit, noise)
        return circuit

    @explaining(
        "the backend could not run the circuit", "check its options, or try with no backend"
    )
    def counts(
        self, circuits: list[QuantumCircuit], shots: int, rng: np.random.Generator | None
    ) -> list[Floats]:
        """Run one job. With no `rng`, a simulator keeps the seed that it was given."""
        if self._sampler is not None:
            results = self._sampler.run([(circuit,) for circuit in circuits], shots=shots).result()
            found = [result.data["outcome"].get_counts() for result in results]
        else:
            # A simulator with a fixed seed would repeat its draws, and each names it differently.
            names = [
                name for name in self.target.options if "seed" in name and "transp" not in name
            ]
            seeds = {name: int(rng.integers(2**31)) for name in names} if rng else {}
            result = run_job(self.target, circuits, shots, **seeds)
            found = [result.get_counts(number) for number in range(len(circuits))]
        return [_as_array(*pair) for pair in zip(found, circuits, strict=True)]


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


def _as_array(counts: Mapping[str, int], circuit: QuantumCircuit) -> Floats:
    array = np.zeros(2**circuit.num_clbits)
    array[[int(bits, 2) for bits in counts]] = [*counts.values()]
    return array


def _ibm_sampler(backend: BackendV2) -> BaseSamplerV2 | None:
    """IBM's backends take jobs only through their sampler."""
    if not any(kind.__module__.startswith("qiskit_ibm_runtime") for kind in type(backend).__mro__):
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
