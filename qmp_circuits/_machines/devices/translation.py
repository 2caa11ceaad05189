"""Translating a circuit for Aer, where every gate must stay, or for a device, where few should."""

from contextlib import suppress
from typing import Any

from qiskit import transpile
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.providers import BackendV2
from qiskit.transpiler import TranspilerError
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

from ..._circuits.blocks.flattening import open_blocks
from .mixed_gates import in_own_gates, is_mixed, with_cx_everywhere
from .survival import has_error

ARITY = {name: gate.num_qubits for name, gate in get_standard_gate_name_mapping().items()}
NOT_GATES = {"measure", "reset", "delay"}
# IBM's twirling takes only Clifford gates on two qubits, and gives parallel RY gates one angle.
TWIRLABLE = {"rz", "sx", "x", "id", "cx", "cz", "ecr"} | NOT_GATES
LAYOUT_TRIES, MAX_GATES_FOR_RETRIES = 4, 2_000


def to_aer(circuit: QuantumCircuit, aer: AerSimulator, noise: NoiseModel | None) -> QuantumCircuit:
    """In Aer's gates. Under a noise model, in gates that the noise acts on."""
    flat = open_blocks(circuit)
    basis = {*(aer.configuration().basis_gates if noise is None else noise.basis_gates)}
    basis &= {*aer.configuration().basis_gates} & ARITY.keys()
    translated = _translate(flat, basis)
    noisy = ({*noise.noise_instructions} if noise else set()) - NOT_GATES
    # A model keeps CX in its basis when noise is put on CZ, and the translator prefers the CX.
    missed = {ARITY.get(name) for name in noisy}
    missed -= {ARITY.get(name) for name in noisy & translated.count_ops().keys()}
    if missed & {ARITY.get(name) for name in translated.count_ops().keys() - NOT_GATES}:
        kept = {name for name in basis if ARITY[name] not in missed or name in noisy | NOT_GATES}
        with suppress(TranspilerError):
            translated = _translate(flat, kept | {"rz"} if {"sx", "h"} & kept else kept)
    return translated


def to_twirlable(circuit: QuantumCircuit, noise: NoiseModel | None) -> QuantumCircuit:
    """In gates that IBM's sampler twirls rightly, on the same qubits."""
    present = circuit.count_ops().keys() - {"barrier"}
    if present <= TWIRLABLE:
        return circuit
    entangling = {name for name in TWIRLABLE if ARITY[name] == 2}
    noisy = entangling & {*noise.noise_instructions} if noise else set()
    return _translate(circuit, TWIRLABLE - entangling | (entangling & present | noisy or {"cx"}))


def with_twirlable_ends(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same for twirled measurements, which take in only each qubit's last one-qubit gates.
    The others stay, with any noise that is on them."""
    last = {
        qubit: place
        for place, each in enumerate(circuit.data)
        if len(each.qubits) > 1 and each.name != "barrier"
        for qubit in each.qubits
    }
    result = circuit.copy_empty_like()
    for place, each in enumerate(circuit.data):
        if each.name in TWIRLABLE | {"barrier"} or place <= last.get(each.qubits[0], -1):
            result.append(each)
        else:
            alone = QuantumCircuit(1)
            alone.append(each.operation, [0])
            result.compose(to_twirlable(alone, None), each.qubits, inplace=True)
    return result


def check_noise_acts(circuit: QuantumCircuit, noise: NoiseModel | None) -> None:
    """Refuse a model that has noise, but none on the instructions and qubits that will run."""
    if noise is None or not noise.noise_instructions:
        return
    placed = {
        (each.name, tuple(circuit.find_bit(qubit).index for qubit in each.qubits))
        for each in circuit.data
    }
    if any(has_error(noise, name, on) for name, on in placed):
        return
    where = f" on the qubits {noise.noise_qubits}" if noise.noise_qubits else ""
    raise ValueError(
        f"the noise model acts on {', '.join(noise.noise_instructions)}{where}, but this circuit "
        f"runs as {', '.join(circuit.count_ops())} on {circuit.num_qubits} qubits, so the noise "
        "would be ignored; put it on those gates and qubits"
    )


def check_layer_noise_acts(circuit: QuantumCircuit, sampler: Any) -> None:
    """The same for IBM's client-side sampler, whose model gives noise to whole twirled layers."""
    simulator = getattr(getattr(sampler, "options", None), "simulator", None)
    if not (model := getattr(simulator, "layer_noise_model", None)):
        return
    twirling = sampler.options.twirling
    is_twirled = twirling.enable_gates or twirling.enable_measure
    layers = sampler.find_unique_layers([(circuit,)], "all") if is_twirled else []
    if not {*map(_tag, layers)} & {_tag(layer) for layer, _ in model}:
        raise ValueError(
            "the sampler's layer_noise_model has no twirled layer of this circuit, so the noise "
            "would be ignored; use an AerSimulator with a NoiseModel, which acts on gates"
        )


def to_device(circuit: QuantumCircuit, backend: BackendV2) -> QuantumCircuit:
    """Qiskit's highest level, which is safe for a whole, measured circuit. Routing is random, so a
    small circuit gets a few tries."""
    seeds = range(LAYOUT_TRIES if len(circuit) <= MAX_GATES_FOR_RETRIES else 1)
    mixed = is_mixed(backend.target)
    device = {"target": with_cx_everywhere(backend.target)} if mixed else {"backend": backend}
    tries = (transpile(circuit, optimization_level=3, seed_transpiler=s, **device) for s in seeds)
    best = min(tries, key=QuantumCircuit.num_nonlocal_gates)
    return in_own_gates(best, backend.target) if mixed else best


def _tag(layer: CircuitInstruction) -> str | None:
    """The name by which IBM's simulator looks up a layer's noise."""
    tags = (each for each in layer.operation.annotations if type(each).__name__ == "Tag")
    return next((tag.ref for tag in tags), None)


def _translate(circuit: QuantumCircuit, basis: set[str]) -> QuantumCircuit:
    # Higher levels remove swaps and round angles, and by default idle qubits are borrowed.
    # Transpiling against Aer itself would cap the width.
    return transpile(
        circuit, basis_gates=sorted(basis), optimization_level=0, qubits_initially_zero=False
    )
