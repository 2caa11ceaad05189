"""Local models of devices, most of them IBM's, which contact no service."""

from typing import Any

from qiskit.circuit import QuantumCircuit, Qubit
from qiskit.providers import BackendV2
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error

from ..._shared.errors import RefusalError, Words

FAKES = "qiskit_ibm_runtime.fake_provider"
WAITING = {"delay", "barrier"}


def fake_device(name: str) -> BackendV2:
    try:
        from qiskit_ibm_runtime import fake_provider
        from qiskit_ibm_runtime.fake_provider.fake_backend import FakeBackendV2
    except ImportError:
        cause = Words("a fake device needs IBM's package", "--backend needs IBM's fake devices")
        raise RefusalError(cause, "in the project's folder, run pip install '.[ibm]'") from None
    kinds: list[Any] = [kind for kind in vars(fake_provider).values() if isinstance(kind, type)]
    devices = {kind.backend_name: kind for kind in kinds if issubclass(kind, FakeBackendV2)}
    if name not in devices:
        raise ValueError(
            f"there is no fake device named {name!r}; there are {', '.join(sorted(devices))}. "
            "A real device is passed from Python, as backend="
        )
    return devices[name]()


def depolarizing_aer(error_rate: float) -> AerSimulator:
    """The plainest model of a device: only its CX gates fail."""
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(error_rate, 2), "cx")
    return AerSimulator(noise_model=noise, max_parallel_threads=1)


class FakeSimulators:
    """Aer under a fake device's noise, on just the qubits that a job uses.

    IBM's sampler builds the noise model of the whole device anew for each job, which for 156
    qubits takes a hundred times as long as the simulation.
    """

    def __init__(self, backend: BackendV2) -> None:
        self._target, self._made = backend.target, dict[frozenset[int], AerSimulator]()

    def for_job(self, circuits: list[QuantumCircuit]) -> AerSimulator:
        used = frozenset(c.find_bit(qubit).index for c in circuits for qubit in _working(c))
        if used not in self._made:
            self._made[used] = AerSimulator(noise_model=noise_on(self._target, used))
        return self._made[used]


def noise_on(whole: Target, qubits: frozenset[int]) -> NoiseModel:
    """What `NoiseModel.from_backend` has for the gates, delays and measurements of these qubits."""
    part = Target(num_qubits=whole.num_qubits, dt=whole.dt, qubit_properties=whole.qubit_properties)
    for name, places in whole.items():
        if kept := {on: known for on, known in places.items() if on and qubits.issuperset(on)}:
            part.add_instruction(whole.operation_from_name(name), kept, name=name)
    return NoiseModel.from_backend(AerSimulator(target=part))


def without_bystanders(circuit: QuantumCircuit) -> QuantumCircuit:
    """Drop the delays of qubits that do nothing but wait.

    A scheduler pads every qubit of the device, and under noise Aer would simulate them all.
    """
    if "delay" not in circuit.count_ops():
        return circuit
    working, result = _working(circuit), circuit.copy_empty_like()
    for each in circuit.data:
        if each.name != "delay" or working.issuperset(each.qubits):
            result.append(each, copy=False)
    return result


def _working(circuit: QuantumCircuit) -> set[Qubit]:
    return {qubit for each in circuit.data if each.name not in WAITING for qubit in each.qubits}
