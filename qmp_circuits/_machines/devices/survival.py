"""The chance that a circuit runs without a fault, and the warnings that rest on it."""

from collections import Counter
from collections.abc import Iterable
from math import prod, sqrt

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.quantum_info import process_fidelity
from qiskit_aer.noise import NoiseModel, QuantumError

from ..._shared.errors import Words, option

Qubits = tuple[int, ...]

LEAST_SURVIVAL = 0.01
LEAST_SURVIVAL_RATIO = 0.75  # below this, one basis's |z| can shrink by an eighth against another's


def overwhelming_noise(circuits: list[QuantumCircuit], backend: BackendV2) -> str | None:
    """A warning, if at the backend's error rates some two-qubit gate is all but sure to fail."""
    chance, gates = min(
        (
            _survival(circuit, (each for each in circuit.data if len(each.qubits) == 2), backend),
            circuit.num_nonlocal_gates(),
        )
        for circuit in circuits
    )
    if chance >= LEAST_SURVIVAL:
        return None
    return (
        f"a circuit has {gates:,} two-qubit gates. At the error rates of "
        f"{backend.name}, the chance that none fails is {chance:.1g}, so it will give "
        "little but noise. The shallowest circuits have "
        + Words(", ").join([option(search="sampling"), option(memory="rotations")])
        + ', the CircuitDictionary "identity+walsh", and a short signal'
    )


def uneven_noise(circuits: list[QuantumCircuit], source: BackendV2 | NoiseModel) -> str | None:
    """A warning, if these circuits, one for each basis, suffer too unequally to be compared."""
    chances = [_survival(circuit, circuit.data, source) for circuit in circuits]
    least, most = min(chances), max(chances)
    if least >= LEAST_SURVIVAL_RATIO * most:
        return None
    return (
        f"noise favours some bases: the chance that a basis's circuit runs without a fault ranges "
        f"from {least:.2g} to {most:.2g}. An inner product in the noisiest can look as little as "
        f"{sqrt(least / most):.2g} times an equal one in the quietest, so a worse atom may win. "
        'Bases of like depth, such as "identity+walsh", suffer alike'
    )


def _survival(
    circuit: QuantumCircuit, gates: Iterable[CircuitInstruction], source: BackendV2 | NoiseModel
) -> float:
    """The chance that none of these gates of the circuit fails."""
    uses = Counter(
        (gate.name, tuple(circuit.find_bit(qubit).index for qubit in gate.qubits)) for gate in gates
    )
    error = _modelled_error if isinstance(source, NoiseModel) else _calibrated_error
    return prod((1 - error(source, name, on)) ** times for (name, on), times in uses.items())


def _calibrated_error(backend: BackendV2, name: str, qubits: Qubits) -> float:
    known = backend.target[name].get(qubits) if name in backend.target else None
    return getattr(known, "error", None) or 0.0


def has_error(noise: NoiseModel, name: str, qubits: Qubits) -> bool:
    """Whether the model has noise for this instruction on these qubits."""
    misreads = noise._default_readout_error or qubits in noise._local_readout_errors  # noqa: SLF001
    return _channel(noise, name, qubits) is not None or (name == "measure" and bool(misreads))


def _channel(noise: NoiseModel, name: str, qubits: Qubits) -> QuantumError | None:
    # Aer's only public way to ask is `to_dict`, which takes seconds for a large device.
    everywhere, local = noise._default_quantum_errors, noise._local_quantum_errors  # noqa: SLF001
    return local.get(name, {}).get(qubits, everywhere.get(name))


def _modelled_error(noise: NoiseModel, name: str, qubits: Qubits) -> float:
    error = _channel(noise, name, qubits)
    if error is None:
        return 0.0
    return 1 - process_fidelity(error.to_quantumchannel(), require_cp=False, require_tp=False)
