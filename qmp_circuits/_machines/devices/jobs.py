"""Running one job on a backend or a sampler, and not leaving it behind after a fault."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.primitives import BackendSamplerV2, BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit.result import Result

from .fake_devices import FAKES

LOCAL_JOBS = ("qiskit.", "qiskit_aer.", FAKES)  # the modules whose jobs run in this process


def run_job(
    backend: BackendV2,
    circuit: QuantumCircuit | list[QuantumCircuit],
    shots: int = 1,
    **options: Any,
) -> Result:
    job = backend.run(circuit, shots=shots, **options)
    with _answering_for(job):
        result = job.result()
        # Aer does not raise when it runs out of memory.
        if not getattr(result, "success", True):
            raise ValueError(f"{backend.name} reports: {result.status}")
    return result


def run_backend(
    backend: BackendV2, circuits: list[QuantumCircuit], shots: int, **options: Any
) -> list[Mapping[str, int]]:
    result = run_job(backend, circuits, shots, **options)
    return [result.get_counts(number) for number in range(len(circuits))]


def run_sampler(
    sampler: BaseSamplerV2, circuits: list[QuantumCircuit], shots: int
) -> list[Mapping[str, int]]:
    if type(sampler) is BackendSamplerV2:
        # It would hide the backend's job in a thread, where that cannot be named or cancelled.
        options = dict(sampler.options.run_options or {})
        if sampler.options.seed_simulator is not None:
            options["seed_simulator"] = sampler.options.seed_simulator
        return run_backend(sampler.backend, circuits, shots, **options)
    job = sampler.run([(circuit,) for circuit in circuits], shots=shots)
    with _answering_for(job):
        try:
            return [result.join_data().get_counts() for result in job.result()]
        except ValueError as error:
            # Samplers built on Qiskit's miss a failed job, and then trip over its missing shots.
            if "could not broadcast" in str(error):
                raise ValueError("it gave back no shots, or too few") from error
            raise


@contextmanager
def _answering_for(job: Any) -> Iterator[None]:
    """If the wait for a remote job ends badly, cancel it and name it, as it may cost money."""
    try:
        yield
    except BaseException as fault:
        if type(job).__module__.startswith(LOCAL_JOBS) or not hasattr(job, "job_id"):
            raise
        fate = f"job {job.job_id()} {_cancel(job)}"
        if isinstance(fault, Exception):
            cause = getattr(fault, "message", None) or str(fault) or type(fault).__name__
            raise ValueError(f"{cause} ({fate})") from fault
        fault.add_note(f"The backend's {fate}.")
        raise


def _cancel(job: Any) -> str:
    """Try to, and say what became of the job. A second Ctrl-C only gives up the attempt."""
    with suppress(Exception, KeyboardInterrupt):
        with suppress(Exception):  # a job whose state is unknown is still worth cancelling
            if job.in_final_state():
                return "has ended"
        if job.cancel() is not False:
            return "was cancelled"
    return "could not be cancelled, so it may still run and be charged for"
