"""A control is exact on every state. A clean one is cheap, and right in superposition."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import MCXGate
from qiskit.quantum_info import Statevector
from reference import distance, evolve

import qmp_circuits as qmp

MEMORIES = [qmp.QROM, qmp.UnaryQRAM, qmp.BucketBrigadeQRAM]


@pytest.mark.parametrize(("kind", "extra"), [*zip(MEMORIES, [2, 8, 16], strict=True)])
def test_a_control_adds_a_few_toffolis_to_a_memory_and_no_rotation(kind, extra):
    query = kind(range(256), word_bits=8)
    plain = qmp.count_resources(query)
    for gate in (
        query.control(clean=True),
        query.inverse().control(clean=True),
        query.control(ctrl_state=0, clean=True),
    ):
        cost = qmp.count_resources(gate)
        assert (cost.toffolis, cost.rotations) == (plain.toffolis + extra, 0)
        assert cost.qubits == plain.qubits + 1


@pytest.mark.parametrize("kind", MEMORIES)
@pytest.mark.parametrize(
    ("size", "bits"),
    [(1, 2), (2, 2), (4, 1), (4, 2), (16, 1), pytest.param(16, 3, marks=pytest.mark.slow)],
)
@pytest.mark.parametrize(("count", "on"), [(1, 1), (2, 2)])
@pytest.mark.parametrize("clean", [False, True])
def test_a_controlled_memory_reads_only_when_it_is_on(kind, size, bits, count, on, clean, rng):
    words = rng.integers(2**bits, size=size).tolist()
    gate = kind(words, bits).control(count, ctrl_state=on, clean=clean)
    shift, start, expected = gate.registers["word"].start, {}, {}
    for state in range(2 ** (shift + bits)):
        address, control = divmod(state % 2**shift, 2**count)
        start[state] = complex(*rng.normal(size=2))
        expected[state ^ (control == on) * words[address] << shift] = start[state]
    assert distance(evolve(gate, start), expected) < 1e-9


@pytest.mark.parametrize("clean", [False, True])
def test_a_controlled_qrom_of_256_words_is_right_on_every_address(clean):
    gate = qmp.QROM(range(256), word_bits=8).control(clean=clean)
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.h(range(9))
    circuit.append(gate, circuit.qubits)
    found = {row["q"]: row["amplitude"] for row in qmp.simulate(circuit).rows()}
    expected = {c | a << 1 | c * a << 9: 512**-0.5 for c in (0, 1) for a in range(256)}
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("memory", ["bucket-brigade", "unary", "qrom", "select-swap", "rotations"])
@pytest.mark.parametrize("phase", [0, 1j])
def test_a_controlled_loader_adds_no_toffoli(memory, phase, rng):
    atoms = rng.normal(size=(4, 4)) + phase * rng.normal(size=(4, 4))
    loader = qmp.Loader(atoms, 3, memory)
    start = {state: complex(*rng.normal(size=2)) for state in range(32)}
    on = evolve(loader, {state >> 1: value for state, value in start.items() if state & 1})
    expected = {state: value for state, value in start.items() if not state & 1}
    expected |= {state << 1 | 1: value for state, value in on.items()}
    assert distance(evolve(loader.control(), start), expected) < 1e-9
    assert distance(evolve(loader.control(clean=True), start), expected) < 1e-9
    plain, cost = qmp.count_resources(loader), qmp.count_resources(loader.control(clean=True))
    assert cost.toffolis == plain.toffolis and cost.rotations <= 2 * plain.rotations


@pytest.mark.parametrize("clean", [False, True])
def test_a_controlled_transform_leaves_its_ands_as_they_are(clean, rng):
    loader = qmp.CircuitDictionary("dct+db2", 8).gate
    start = {state: complex(*rng.normal(size=2)) for state in range(0, 256, 2)}
    controlled = loader.control(clean=clean)
    assert distance(evolve(controlled, start), start) < 1e-9
    on = {state << 1 | 1: value for state, value in evolve(loader, start).items()}
    assert distance(evolve(controlled, {2 * k + 1: v for k, v in start.items()}), on) < 1e-9


def test_counts_warn_of_gates_with_many_controls():
    assert "expand_controls" in str(qmp.count_resources(MCXGate(3)))
    assert "expand_controls" not in str(qmp.count_resources(qmp.expand_controls(MCXGate(3))))


@pytest.mark.parametrize("kind", MEMORIES)
@pytest.mark.parametrize("count", [2, 3, 5])
def test_more_clean_controls_take_one_and_each(kind, count):
    query = kind(range(16), 4)
    one, many = query.control(clean=True), query.control(count, clean=True)
    for uncompute, toffolis in (("unitary", 2), ("measured", 1)):
        before, cost = (qmp.count_resources(gate, uncompute=uncompute) for gate in (one, many))
        assert (cost.toffolis, cost.rotations) == (before.toffolis + toffolis * (count - 1), 0)
    assert many.num_qubits == query.num_qubits + 2 * count - 1
    assert one.control(count - 1, clean=True) == many


@pytest.mark.parametrize("kind", MEMORIES)
def test_a_control_that_is_off_leaves_any_workspace_as_it_is(kind, rng):
    gate = kind(rng.integers(4, size=8), 2).control()
    start = {2 * state: 1 for state in rng.integers(2 ** (gate.num_qubits - 1), size=20).tolist()}
    assert distance(evolve(gate, start), start) < 1e-9


def reusing_its_workspace(angle):
    circuit = QuantumCircuit(6)
    circuit.h([0, 1])
    circuit.append(qmp.QROM([3, 1, 0, 2], 2), range(6))
    circuit.ry(angle, [4, 5])
    return circuit


@pytest.mark.parametrize("clean", [False, True])
def test_a_hadamard_test_of_circuits_that_reuse_their_workspace(clean):
    test = qmp.HadamardTest(reusing_its_workspace(0.5), reusing_its_workspace(1.3))
    expected = (1 + np.cos(0.4) ** 2) / 2
    assert Statevector(qmp.flatten(test)).probabilities([0])[0] == pytest.approx(expected)
    on = Statevector.from_int(1, 2**8).evolve(qmp.flatten(test.control(clean=clean)))
    assert on.probabilities([1])[0] == pytest.approx(expected)
    assert "measure" not in qmp.count_resources(test, uncompute="measured").gates


def test_a_basis_that_reuses_its_workspace_is_exact_beside_another():
    basis = reusing_its_workspace(0.7)
    atoms = qmp.CircuitDictionary([QuantumCircuit(6), basis], 64)
    state = qmp.simulate(atoms.gate, {"atom": 52}).amplitudes("atom", "data")[52]
    assert np.allclose(state, np.eye(64)[52])


def test_a_read_out_of_a_circuit_that_reuses_its_workspace():
    circuit = reusing_its_workspace(1.0)
    reading = qmp.read_out(circuit, "identity", 0.3, engine="sparse", max_runs=10**6, seed=0)
    error = np.linalg.norm(reading.values(range(64)) - Statevector(qmp.flatten(circuit)).data)
    assert error <= reading.error <= 0.3


def test_a_read_out_of_a_loader_controls_it_cheaply():
    reading = qmp.read_out(qmp.Loader([1, 2, 3, 4, 5, 6, 7, 8], 8), "identity", 0.3, seed=0)
    assert not reading.resources.many_controls


def test_a_control_state_that_is_set_later_is_followed():
    loader = qmp.Loader([3, -4], memory="rotations")
    gate = loader.control()
    assert gate.definition and gate.inverse()
    gate.ctrl_state = "0"
    assert gate == loader.control(ctrl_state=0) != loader.control()
    assert np.allclose(Statevector(gate).data, [0.6, 0, -0.8, 0])
    assert np.allclose(Statevector(gate.inverse()).data, [0.6, 0, 0.8, 0])
    with pytest.raises(ValueError, match="ctrl_state must be"):
        gate.ctrl_state = 2


def test_what_else_a_key_rests_on_cannot_be_changed():
    query = qmp.QROM([1, 0], 1)
    for name in ("num_ctrl_qubits", "base_gate"):
        with pytest.raises(AttributeError):
            setattr(query.control(), name, 2)
    with pytest.raises(ValueError, match="read-only"):
        query.words[0] = 0


def test_with_no_workspace_the_exact_control_is_as_cheap():
    loader = qmp.Loader([1, 2, 3, -4j], memory="rotations")
    assert qmp.count_resources(loader.control()) == qmp.count_resources(loader.control(clean=True))
