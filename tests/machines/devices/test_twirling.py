"""IBM's sampler with twirling, on simulators with no noise: it must change no distribution."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit import ClassicalRegister
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from qiskit_ibm_runtime import SamplerV2

import qmp_circuits as qmp
from qmp_circuits._machines.devices.device import Device

GATES, MEASURE = {"enable_gates": True}, {"enable_measure": True}
LINE = [[a, b] for a in range(6) for b in range(6) if abs(a - b) == 1]


def sampler(twirling, **options):
    made = SamplerV2(AerSimulator(**options), {"twirling": twirling})
    made.options.simulator.seed_simulator = 1
    return made


def noise_on_cz():
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(1e-6, 2), "cz")
    return noise


@pytest.mark.parametrize(
    ("twirling", "options", "basis"),
    [
        (GATES | MEASURE, {}, None),
        (GATES, {}, None),
        (MEASURE, {}, None),
        (GATES | MEASURE, {"coupling_map": LINE, "basis_gates": ["u", "ry", "cz"]}, None),
        (GATES | MEASURE, {"noise_model": noise_on_cz()}, None),
        (GATES | MEASURE, {}, ["u", "ry", "cx"]),
    ],
)
def test_twirling_keeps_the_inner_products(twirling, options, basis):
    atoms = qmp.CircuitDictionary("identity+walsh", 4)
    sweep, signal = qmp.Sweep(atoms, memory="rotations", test="overlap"), [1, 0, 2, 5]
    manager = basis and generate_preset_pass_manager(0, basis_gates=basis)
    backend = sampler(twirling | {"num_randomizations": 4}, **options)
    found = sweep.sample_test(signal, 2000, backend=backend, pass_manager=manager).values
    exact = sweep.sample_test(signal, 200_000, backend=AerSimulator(), seed=0).values
    assert np.square(found) == pytest.approx(np.square(exact), abs=0.06 * max(exact) ** 2)


def test_the_sampling_search_finds_the_atom():
    atoms = qmp.CircuitDictionary("identity+walsh", 4)
    sweep = qmp.Sweep(atoms, 0.2, search="sampling", memory="rotations")
    assert sweep.select([0, 0, 0, 1], backend=sampler(GATES | MEASURE), seed=0).atom == 3


def test_gate_twirling_alone_runs_circuits_that_have_nothing_to_twirl():
    circuits = [QuantumCircuit(2) for _ in range(3)]
    for circuit, qubit in zip(circuits, [0, 0, 1], strict=True):
        circuit.x(qubit)
    circuits[1].cx(0, 1)
    for circuit in circuits:
        circuit.add_register(ClassicalRegister(2, "outcome"))
        circuit.measure([0, 1], [0, 1])
    backend = sampler(GATES)
    assert Device(backend, None).outcomes(circuits, 256, None) == [{1: 256}, {3: 256}, {2: 256}]
    assert backend.options.twirling.enable_gates and not backend.options.twirling.enable_measure
