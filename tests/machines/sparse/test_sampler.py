"""The sparse sampler against Aer, and Qiskit's contract for a sampler."""

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr
from qiskit.primitives import StatevectorSampler
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from stages import slow_except

import qmp_circuits as qmp

SHOTS = 1500
GATES = {"h": 1, "x": 1, "t": 1, "ry": 1, "cx": 2, "cz": 2, "swap": 2, "ccx": 3, "cswap": 3}


def add_gate(circuit, rng):
    name = rng.choice([*GATES, "h", "ry"])
    angles = [rng.uniform(0, 6)] * (name == "ry")
    getattr(circuit, name)(*angles, *rng.permutation(4)[: GATES[name]].tolist())


def dynamic_circuit(seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(4, 4)
    circuit.measure(range(4), range(4))  # Aer fails to test a bit that was never written
    for _ in range(24):
        kind, (qubit, bit) = rng.integers(9), rng.integers(4, size=2).tolist()
        if kind == 0:
            circuit.measure(qubit, bit)
        elif kind == 1:
            circuit.reset(qubit)
        elif kind == 2:
            tests = [(circuit.clbits[bit], 1), expr.less(circuit.cregs[0], 1 + 2 * bit)]
            with circuit.if_test(tests[qubit % 2]) as otherwise:
                add_gate(circuit, rng)
            with otherwise:
                add_gate(circuit, rng)
        else:
            add_gate(circuit, rng)
    circuit.measure([0, 1, 2], [0, 1, 2])
    return circuit


def counts_of(circuit, shots=SHOTS, **options):
    result = qmp.SparseSampler(seed=0, **options).run([circuit], shots=shots).result()[0]
    return result.join_data().get_int_counts()


@pytest.mark.parametrize("noise", [None, 0.03])
@pytest.mark.parametrize("seed", slow_except(range(6), 0, 1))
def test_random_dynamic_circuits_match_aer(seed, noise):
    """Each of 16 frequencies is within 4.5 standard errors: chance fails 1 in 700 such runs."""
    circuit, model = dynamic_circuit(seed), NoiseModel()
    for name, width in GATES.items() if noise else ():
        error = depolarizing_error(noise * 4**width / (4**width - 1), width)
        model.add_all_qubit_quantum_error(error, name)
    aer = AerSimulator(noise_model=model, method="statevector")
    job = aer.run(circuit, shots=SHOTS, seed_simulator=seed)
    ours, theirs = counts_of(circuit, noise=noise), job.result().get_counts().int_outcomes()
    for outcome in range(16):
        one, other = ours.get(outcome, 0), theirs.get(outcome, 0)
        assert abs(one - other) <= 4.5 * (one + other) ** 0.5


def test_each_shot_has_its_own_errors():
    circuit = QuantumCircuit(1, 1)
    circuit.x(0)
    circuit.measure(0, 0)
    assert abs(counts_of(circuit, noise=0.3)[0] - 0.2 * SHOTS) < 4 * (0.16 * SHOTS) ** 0.5


def test_parameters_and_registers_have_the_shapes_of_qiskits_own_sampler():
    angle, registers = Parameter("angle"), [ClassicalRegister(10, "a"), ClassicalRegister(1, "b")]
    circuit = QuantumCircuit(QuantumRegister(11), *registers)
    circuit.rx(angle, [1, 9, 10])
    circuit.measure(range(11), range(11))
    pubs = [(circuit, np.pi * np.array([[0, 1, 1], [1, 0, 0]])[..., None], 5), (circuit, [np.pi])]
    ours, theirs = (s.run(pubs).result() for s in (qmp.SparseSampler(), StatevectorSampler()))
    for one, other in zip(ours, theirs, strict=True):
        assert (one.data.a, one.data.b, one.data.shape) == (*other.data.values(), other.data.shape)
        assert one.metadata["engine"] == "sparse"


def test_runs_draw_afresh_and_a_seed_repeats_them():
    circuit = QuantumCircuit(8)
    circuit.h(range(8))
    circuit.measure_all()
    first, second, again = (
        sampler.run([circuit], shots=20).result()[0].data.meas.get_bitstrings()
        for sampler in [qmp.SparseSampler(seed=1)] * 2 + [qmp.SparseSampler(seed=1)]
    )
    assert first == again != second and first != sorted(first)


def test_a_loop_repeats_until_success():
    circuit = QuantumCircuit(1, 1)
    with circuit.while_loop((0, 0)):
        circuit.h(0)
        circuit.measure(0, 0)
    assert counts_of(circuit, 100) == {1: 100}


def test_one_flag_is_read_beside_thirty_qubits_in_the_plus_state():
    circuit = QuantumCircuit(31, 1)
    circuit.h(range(30))
    circuit.ry(np.pi / 3, 30)
    assert qmp.simulate(circuit).probabilities(30) == pytest.approx([0.75, 0.25])
    circuit.measure(30, 0)
    assert abs(counts_of(circuit)[1] - SHOTS / 4) < 4 * (SHOTS * 3 / 16) ** 0.5


@pytest.mark.parametrize("memory", [qmp.QROM, qmp.UnaryQRAM])
def test_measured_uncomputation_keeps_the_phases_at_a_size_that_aer_cannot_hold(memory):
    """Two queries cancel, so the address returns to zero only if every sign was mended."""
    query = memory(np.random.default_rng(0).integers(2**30, size=64), 30)
    circuit = QuantumCircuit(query.num_qubits)
    circuit.h(range(6))
    for _ in range(2):
        circuit.append(query, circuit.qubits)
    circuit.h(range(6))
    flat = qmp.flatten(circuit, uncompute="measured")
    assert flat.count_ops()["measure"] > 100 and flat.num_qubits > 40
    flat.add_register(last := ClassicalRegister(flat.num_qubits, "last"))
    flat.measure(flat.qubits, last)
    result = qmp.SparseSampler(seed=0).run([flat], shots=8).result()[0]
    assert result.data.last.get_int_counts() == {0: 8}


def test_as_a_backend_it_gets_whole_blocks_past_aers_limits():
    atoms = qmp.make_dictionary("random:16", 8)
    found = qmp.matching_pursuit(
        atoms[:, 5], atoms, 1, xi=0.2, search="weighted", backend=qmp.SparseSampler(seed=0), seed=0
    )
    assert found.atoms == [5] and found.resources.qubits > 100


def test_what_it_cannot_run_is_named():
    circuit = QuantumCircuit(1, 1)
    circuit.add_var("flag", expr.lift(True))
    with pytest.raises(ValueError, match="cannot run 'store'"):
        counts_of(circuit)
    with pytest.raises(qmp.TooLargeError, match="too many to list"):
        counts_of(QuantumCircuit(1, 1), 10**10)
    with pytest.raises(ValueError, match="append the gate"):
        qmp.SparseSampler().run([qmp.QROM([1, 2], 2)])


def test_simulate_sends_a_measured_circuit_here():
    circuit = QuantumCircuit(1)
    with pytest.raises(ValueError, match="give the name 'q' by itself"):
        qmp.simulate(circuit).probabilities(["q"])
    circuit.measure_all()
    with pytest.raises(ValueError, match=r"remove_final_measurements.*SparseSampler"):
        qmp.simulate(circuit)
