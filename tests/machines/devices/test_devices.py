"""Backends and samplers. Every one of them is local."""

import inspect

import numpy as np
import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager, transpile
from qiskit.circuit import Gate
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import PauliLindbladMap, Statevector
from qiskit.transpiler import PassManager
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime import SamplerV2 as IBMSampler
from qiskit_ibm_runtime.fake_provider import FakeCairoV2, FakeGuadalupeV2, FakeManilaV2
from qiskit_ibm_runtime.server_side import SamplerV2 as ServerSideSampler

import qmp_circuits as qmp
from qmp_circuits._machines.devices.device import Device
from qmp_circuits._machines.devices.translation import to_device

TINY = {"test": "overlap", "phase_bits": 2, "angle_bits": 2}


class LikeARealIBMBackend(FakeManilaV2):
    def run(self, *arguments, **options):
        if not any("qiskit_ibm_runtime" in frame.filename for frame in inspect.stack(0)):
            raise RuntimeError("Support for backend.run() has been removed")
        return super().run(*arguments, **options)


class Spy(AerSampler):
    jobs = ()

    def run(self, pubs, shots=None):
        self.jobs += ((len(pubs), shots),)
        return super().run(pubs, shots=shots)


@pytest.mark.parametrize("backend", [LikeARealIBMBackend, lambda: IBMSampler(FakeManilaV2())])
def test_a_test_runs_on_a_fake_ibm_device_with_its_noise(backend):
    """Shot noise is below 0.02 for atom 0, and the device's own leaves 0.1 to 0.3 on atom 1."""
    found = qmp.Sweep(np.eye(2), **TINY).sample_test([1, 0], 2000, backend=backend())
    assert 0.8 < found.values[0] < 0.999 and 0.02 < found.values[1] < 0.5


def test_a_four_word_query_runs_on_a_fake_ibm_device():
    query, device = qmp.QROM([0, 1, 1, 0], 1), FakeManilaV2()
    circuit = QuantumCircuit(query.num_qubits, 3)
    circuit.h(query.registers["address"])
    circuit.append(query, circuit.qubits)
    circuit.measure(range(3), range(3))
    job = generate_preset_pass_manager(3, device, seed_transpiler=0).run(qmp.flatten(circuit))
    counts = IBMSampler(device).run([job], shots=2000).result()[0].data.c.get_counts()
    assert 0.6 < sum(counts[bits] for bits in ("000", "101", "110", "011")) / 2000 < 0.99


def test_a_device_gets_no_more_two_qubit_gates_than_level_3_gives():
    sweep, device = qmp.Sweep(np.eye(2), **TINY), FakeGuadalupeV2()
    program = sweep._probe(0.5, 1).program(sweep._operands([1, 2])[0])
    by_hand = sweep.circuit([1, 2], 0.5, 1)
    by_hand.add_bits(QuantumCircuit(0, 3).clbits)
    by_hand.measure(program.measured, range(3))
    theirs = [transpile(by_hand, device, optimization_level=3, seed_transpiler=s) for s in range(3)]
    ours = Device(device, None).prepare(program)
    assert ours.num_nonlocal_gates() <= np.median([c.num_nonlocal_gates() for c in theirs])


@pytest.mark.slow
@pytest.mark.parametrize("search", ["durr-hoyer", "adaptive"])
def test_a_whole_pursuit_runs_through_a_seeded_sampler(search):
    options = {"xi": 0.6, "delta": 0.5, "search": search, "seed": 0, "backend": AerSampler(seed=1)}
    result = qmp.matching_pursuit([1, -6], np.eye(2), 1, **options)
    assert (result.atoms, result.engine, result.guaranteed) == ([1], "gates", False)
    assert result.coefficients[1] == pytest.approx(-6, abs=0.6 * np.hypot(1, 6))


def test_circuits_are_batched_and_a_repeated_one_is_transpiled_and_run_once():
    sweep, sampler, passes = qmp.Sweep(np.eye(4), memory="qrom", **TINY), Spy(seed=0), []
    sweep.sample_test([1, 2, 3, 4], 500, backend=sampler)
    assert sampler.jobs == ((4, 500),)
    manager, sampler = generate_preset_pass_manager(0, basis_gates=["u", "cx"]), Spy(seed=0)
    run = manager.run
    manager.run = lambda circuit: passes.append(1) or run(circuit)
    best = qmp.Sweep(np.eye(2), **TINY).select(
        [1, 2], seed=0, backend=sampler, pass_manager=manager
    )
    kinds = {(row["circuit"], row["threshold"], row["rounds"]) for row in best.record.rows()}
    assert len(passes) == len(sampler.jobs) <= len(kinds) + 1 < best.draws
    assert min(shots for _, shots in sampler.jobs) >= 100


class SeededByAnotherName(BasicSimulator):
    @classmethod
    def _default_options(cls):
        options = super()._default_options()
        options.update_options(sampler_seed=7)
        return options

    def run(self, circuits, seed_simulator=None, sampler_seed=7, **options):
        return super().run(circuits, seed_simulator=sampler_seed, **options)


@pytest.mark.slow
@pytest.mark.parametrize("backend", [SeededByAnotherName(), StatevectorSampler(seed=7)])
def test_a_fixed_seed_does_not_repeat_one_draw(backend):
    """Two equal atoms: 12 fair draws all agree one time in 2,000."""
    sweep = qmp.Sweep(np.ones((2, 2)), 0.5, 0.9, boost="none", phase_bits=2, angle_bits=1)
    assert {sweep.select([1, 1], seed=seed, backend=backend).atom for seed in range(12)} == {0, 1}


def model(gate, qubits):
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(0.3, qubits), gate)
    return noise


@pytest.mark.parametrize(("gate", "qubits"), [("cz", 2), ("ecr", 2), ("u", 1), ("h", 1), ("sx", 1)])
@pytest.mark.parametrize("form", ["backend", "sampler"])
def test_noise_on_any_universal_gate_acts(gate, qubits, form):
    options = {"noise_model": model(gate, qubits)}
    backend = (
        AerSimulator(**options)
        if form == "backend"
        else AerSampler(seed=0, options={"backend_options": options})
    )
    sweep = qmp.Sweep(np.eye(2), phase_bits=2, angle_bits=2)
    assert sweep.sample_test([1, 0], 500, seed=0, backend=backend).values[0] < 0.9


def test_noise_that_could_never_act_is_refused():
    with pytest.raises(ValueError, match="noise would be ignored"):
        qmp.Sweep(np.eye(2), **TINY).select([1, 0], backend=AerSimulator(noise_model=model("y", 1)))


def test_settings_that_would_do_nothing_say_so(qmp_command):
    sweep = qmp.Sweep(np.eye(2))
    with pytest.warns(UserWarning, match="threshold=2.5 marks nothing"):
        sweep.circuit([3, 4], threshold=2.5)
    with pytest.warns(UserWarning, match="rounds has no effect"):
        sweep.circuit([3, 4], rounds=1)
    with pytest.warns(UserWarning, match="shift_seed has no effect"):
        qmp.Sweep(np.eye(2), shift_seed=3)
    with pytest.raises(ValueError, match="needs backend"):
        sweep.select([3, 4], pass_manager=generate_preset_pass_manager(0))
    with pytest.raises(ValueError, match="backend or a V2 sampler"):
        sweep.select([3, 4], backend="ibm_torino")


def test_a_guard_sizes_the_circuit_that_will_run():
    sweep = qmp.Sweep(np.eye(2), xi=0.5, test="overlap", angle_bits=2)
    assert sweep.sample_test([1, 0], 200, backend=FakeManilaV2()).values[0] > 0.8
    with pytest.raises(qmp.TooLargeError, match=r"qubits \(limit 5\)"):
        sweep.select([1, 0], backend=FakeManilaV2())


@pytest.mark.parametrize(
    "backend",
    [
        AerSimulator(method="statevector"),
        AerSimulator(method="density_matrix"),
        AerSimulator(method="statevector", max_memory_mb=64),
        AerSampler(options={"backend_options": {"method": "statevector"}}),
        StatevectorSampler(),
    ],
)
def test_a_state_too_large_for_a_simulator_is_refused_before_it_runs(backend):
    with pytest.raises(qmp.TooLargeError, match=r"4\d qubits \(limit"):
        qmp.Sweep(np.ones((4, 8)), phase_bits=2, angle_bits=7).select(np.ones(4), backend=backend)


def test_a_dependencys_failure_is_a_value_error_with_advice(tmp_path):
    class Offline(AerSampler):
        def run(self, pubs, shots=None):
            raise RuntimeError("the queue is closed")

    sweep, opaque = qmp.Sweep(np.eye(2), **TINY), QuantumCircuit(1)
    opaque.append(Gate("opaque", 1, []), [0])
    no_entangler = GenericBackendV2(9, basis_gates=["rz", "sx"])
    for attempt, message in (
        (lambda: sweep.select([1, 0], backend=Offline()), "the queue is closed; check"),
        (lambda: sweep.select([1, 0], backend=AerSimulator(method="stabilizer")), "its method"),
        (lambda: sweep.select([1, 0], backend=no_entangler), "pass_manager"),
        (lambda: qmp.export(opaque, tmp_path / "x.qasm"), "transpile it first"),
        (lambda: qmp.draw(opaque, colour="red"), "QuantumCircuit.draw"),
    ):
        with pytest.raises(ValueError, match=message):
            attempt()


def only_on(gate, qubits):
    noise = NoiseModel()
    noise.add_quantum_error(depolarizing_error(0.3, len(qubits)), gate, qubits)
    return noise


@pytest.mark.parametrize(
    ("noise", "manager"),
    [
        (model("cz", 2), generate_preset_pass_manager(0, basis_gates=["u", "cx"])),
        (only_on("cx", [30, 31]), None),
        (model("reset", 1), None),
    ],
)
def test_noise_that_misses_the_gates_or_qubits_that_run_is_refused(noise, manager):
    options = {"backend": AerSimulator(noise_model=noise), "pass_manager": manager}
    with pytest.raises(ValueError, match="noise would be ignored"):
        qmp.Sweep(np.eye(2), **TINY).sample_test([1, 0], 100, **options)


def test_qiskits_sampler_over_aer_runs_with_noise_on_one_qubit():
    sampler = BackendSamplerV2(backend=AerSimulator(noise_model=only_on("measure", [1])))
    sampler.options.seed_simulator = 0
    found = qmp.Sweep(np.eye(2), **TINY).sample_test([1, 0], 2000, backend=sampler)
    # Depolarising flips the flag 15% of the time, and four standard deviations are 0.032.
    assert found.values**2 == pytest.approx([0.85, 0.15], abs=0.032)


def server_side(backend, noise):
    with pytest.warns(DeprecationWarning):
        return ServerSideSampler(
            backend, {"simulator": {"noise_model": noise, "seed_simulator": 1}}
        )


def test_noise_in_ibms_server_side_sampler_acts():
    sampler = server_side(AerSimulator(), model("cz", 2))
    assert qmp.Sweep(np.eye(2), **TINY).sample_test([1, 0], 500, backend=sampler).values[0] < 0.9


@pytest.mark.parametrize(
    "backend",
    [
        lambda noise: server_side(AerSimulator(), noise),
        lambda noise: server_side(FakeManilaV2(), noise),
        lambda noise: AerSimulator.from_backend(FakeManilaV2(), noise_model=noise),
        lambda noise: BackendSamplerV2(
            backend=FakeManilaV2(), options={"run_options": {"noise_model": noise}}
        ),
    ],
)
def test_noise_that_misses_is_refused_wherever_it_was_given(backend):
    with pytest.raises(ValueError, match="noise would be ignored"):
        qmp.Sweep(np.eye(2), **TINY).sample_test([1, 0], 100, backend=backend(model("y", 1)))


def test_noise_on_the_layers_of_ibms_sampler_acts_or_is_refused():
    sampler = IBMSampler(AerSimulator(), {"twirling": {"enable_gates": True}})
    sampler.options.simulator.seed_simulator = 1
    sweep, circuit = qmp.Sweep(np.eye(2), **TINY), QuantumCircuit(2, 1)
    circuit.cx(0, 1)
    circuit.measure(1, 0)
    layers = sampler.find_unique_layers([(circuit,)])
    flips = PauliLindbladMap.from_list([("XX", 1.0)])
    sampler.options.simulator.layer_noise_model = [(layer, flips) for layer in layers]

    class AlwaysThatCircuit(PassManager):
        def run(self, ours):
            same = QuantumCircuit(*circuit.qregs, *ours.cregs)
            return same.compose(circuit)

    found = sweep.sample_test([1, 0], 256, backend=sampler, pass_manager=AlwaysThatCircuit())
    assert found.values[0] < 0.9
    sampler.options.twirling.enable_gates = False
    with pytest.raises(ValueError, match="noise would be ignored"):
        sweep.sample_test([1, 0], 256, backend=sampler, pass_manager=AlwaysThatCircuit())


def test_a_device_that_mixes_cx_and_ecr_gets_the_same_circuit_in_each_pairs_own_gate(rng):
    cairo, circuit = FakeCairoV2(), QuantumCircuit(9)  # too wide for its parts with one kind
    for qubit in [*range(8), *range(7, -1, -1)]:
        circuit.ry(rng.uniform(0, 3), qubit)
        circuit.cx(qubit, qubit + 1)
    expected = Statevector(circuit).probabilities()
    circuit.measure_all()
    native = to_device(circuit, cairo)
    assert {"cx", "ecr"} <= native.count_ops().keys()
    measured, unitary = {}, native.copy_empty_like()
    for each in native.data:
        on = tuple(native.find_bit(qubit).index for qubit in each.qubits)
        assert each.name == "barrier" or cairo.target.instruction_supported(each.name, on)
        if each.name == "measure":
            measured[native.find_bit(each.clbits[0]).index] = on[0]
        elif each.name != "barrier":
            unitary.append(each)
    unitary.save_probabilities([measured[bit] for bit in range(9)])
    found = AerSimulator().run(unitary).result().data()["probabilities"]
    assert found == pytest.approx(expected, abs=1e-9)
