"""Running one job on a backend or a sampler."""

from collections.abc import Mapping
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit.result import Result


def run_job(
    backend: BackendV2,
    circuit: QuantumCircuit | list[QuantumCircuit],
    shots: int = 1,
    **options: Any,
) -> Result:
    result = backend.run(circuit, shots=shots, **options).result()
    # Aer does not raise when it runs out of memory.
    if not getattr(result, "success", True):
        raise ValueError(f"{backend.name} reports: {result.status}")
    return result


def run_sampler(
    sampler: BaseSamplerV2, circuits: list[QuantumCircuit], shots: int
) -> list[Mapping[str, int]]:
    try:
        results = sampler.run([(circuit,) for circuit in circuits], shots=shots).result()
    except ValueError as error:
        # Qiskit's sampler does not notice a failed job, and then trips over its missing shots.
        if "could not broadcast" in str(error):
            raise ValueError("it gave back no shots, or too few") from error
        raise
    return [result.data["outcome"].get_counts() for result in results]
