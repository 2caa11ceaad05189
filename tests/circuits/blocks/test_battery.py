"""Every public gate, through everything that Qiskit does to gates."""

import copy
import pickle
from functools import cache

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import Gate
from qiskit.circuit.library import HGate, RYGate, XGate
from qiskit.quantum_info import Operator, Statevector
from reference import distance, evolve, flat, random_state
from stages import slow_except

import qmp_circuits as qmp


def loaders(memory="qrom"):
    return qmp.Loader([[1, -3], [-2, 1]], 2, memory), qmp.Loader([3, -4], 2)


GATES = {
    "BucketBrigadeQRAM": qmp.BucketBrigadeQRAM([1, 0, 1, 1], 1),
    "QROM": qmp.QROM([2, 3, 0, 1], 2),
    "UnaryQRAM": qmp.UnaryQRAM([1, 2], 2),
    "Loader": qmp.Loader([1, -2, 3, 4], 2),
    "Loader, select-swap": loaders("select-swap")[0],
    "HadamardTest": qmp.HadamardTest(*loaders()),
    "SwapTest": qmp.SwapTest(*loaders()),
    "OverlapTest": qmp.OverlapTest(*loaders()),
    "AmplitudeEstimation": qmp.AmplitudeEstimation(qmp.OverlapTest(*loaders()), 2, 3.0),
    "AmplitudeAmplification": qmp.AmplitudeAmplification(qmp.OverlapTest(*loaders()), 3),
    "MedianEstimation": qmp.MedianEstimation(qmp.AmplitudeEstimation(RYGate(1), 2, flag=[0]), 1),
    "SumOfAtoms": qmp.SumOfAtoms(qmp.CircuitDictionary("identity+walsh", 2), {0: 1, 1: 2j, 3: -1}),
    "MaxAbsOracle": qmp.MaxAbsOracle(2, 1),
    "ThresholdFilter": qmp.ThresholdFilter(qmp.OverlapTest(*loaders()), 0.9, 4),
}
each_gate = pytest.mark.parametrize("name", GATES)


def matrix(subject):
    return Operator(flat(subject)).data


@cache
def unitary(name):
    return matrix(GATES[name])


def holding(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def close(ours, theirs):
    return np.allclose(ours, theirs, rtol=0, atol=1e-9)


def test_the_battery_has_every_public_gate():
    public = [getattr(qmp, name) for name in qmp.__all__]
    gates = {each for each in public if isinstance(each, type) and issubclass(each, Gate)}
    assert gates == {type(gate) for gate in GATES.values()}


@each_gate
def test_completion_offers_no_plumbing(name):
    for subject in (GATES[name], type(GATES[name]), GATES[name].inverse()):
        ours = {each for each in dir(subject) if each[0] != "_"} - {*dir(Gate("g", 1, []))}
        assert (
            {"circuit"} <= ours <= {"circuit", "registers", "words", "floor", "response", "scale"}
        )
        assert {"control", "definition", "inverse"} <= {*dir(subject)}


@each_gate
def test_copies_are_equal_and_independent(name):
    gate = GATES[name]
    twins = [gate.copy(), gate.to_mutable(), copy.copy(gate), copy.deepcopy(gate)]
    for twin in [*twins, pickle.loads(pickle.dumps(gate))]:
        assert twin == gate and hash(twin) == hash(gate) and close(matrix(twin), unitary(name))
        twin.definition.x(0)
        assert twin != gate and close(matrix(gate), unitary(name))


@each_gate
def test_inverse_and_powers(name):
    gate, ours = GATES[name], unitary(name)
    assert close(matrix(gate.inverse()), ours.conj().T)
    for exponent in (0, 1, 3, -2, 2.0):
        assert close(matrix(gate.power(exponent)), np.linalg.matrix_power(ours, int(exponent)))
    assert close(Operator(gate.repeat(2)).data, ours @ ours)


ONE_CONTROL = [(name, 1, None) for name in GATES]
TWO_CONTROLS = slow_except([(name, 2, "01") for name in GATES], ("Loader", 2, "01"))


@pytest.mark.parametrize(("name", "count", "state"), ONE_CONTROL + TWO_CONTROLS)
def test_control(name, count, state):
    on = np.eye(2**count)[1]
    idle = np.kron(np.eye(len(unitary(name))), np.diag(1 - on))
    controlled = GATES[name].control(count, ctrl_state=state)
    assert close(Operator(qmp.flatten(controlled)).data, np.kron(unitary(name), np.diag(on)) + idle)


@pytest.mark.parametrize(("name", "count", "state"), ONE_CONTROL + TWO_CONTROLS)
def test_clean_control(name, count, state, rng):
    start = random_state(rng, count + GATES[name].registers["work"].start)
    expected = {basis: value for basis, value in start.items() if basis % 2**count != 1}
    on = {basis >> count: value for basis, value in start.items() if basis not in expected}
    expected |= {basis << count | 1: value for basis, value in evolve(GATES[name], on).items()}
    controlled = GATES[name].control(count, ctrl_state=state, clean=True)
    assert distance(evolve(qmp.flatten(controlled), start), expected) < 1e-9
    assert count == 1 or not qmp.count_resources(controlled).many_controls


@each_gate
def test_reverse_ops_reverses_the_gates_whether_or_not_they_were_built(name, tmp_path):
    gate = copy.copy(GATES[name])
    steps, early = flat(gate), gate.reverse_ops()
    expected = steps.copy_empty_like()
    for step in reversed(steps.data):
        expected.append(step)
    assert gate.definition and gate.reverse_ops() == early != gate
    assert close(matrix(early), matrix(expected))
    assert close(matrix(early.inverse()) @ matrix(early), np.eye(2**gate.num_qubits))
    qmp.export(early, tmp_path / "gate.qpy")
    with (tmp_path / "gate.qpy").open("rb") as file:
        assert close(matrix(qpy.load(file)[0]), matrix(expected))


@each_gate
@pytest.mark.parametrize("change", ["assign", "append"])
def test_a_gates_identity_follows_its_definition(name, change):
    gate = copy.copy(GATES[name])
    before = gate.inverse()
    circuit = gate.definition.copy() if change == "assign" else gate.definition
    circuit.t(0)
    if change == "assign":
        gate.definition = circuit
    expected = np.kron(np.eye(len(unitary(name)) // 2), np.diag([1, 1j**0.5])) @ unitary(name)
    assert close(matrix(gate.inverse()), expected.conj().T)
    assert close(matrix(qmp.flatten(gate)), expected)
    assert qmp.count_resources(gate).gates["t"] == 1
    assert before is gate or close(matrix(before), unitary(name).conj().T)


@each_gate
def test_transpile(name):
    options = {"optimization_level": 1, "qubits_initially_zero": False}
    circuit = transpile(holding(GATES[name]), basis_gates=["u", "cx"], **options)
    assert close(Operator(circuit).data, unitary(name))


@each_gate
def test_exports(name, tmp_path):
    for version, load in ((3, qasm3.loads), (2, lambda text: qasm2.loads(text, strict=True))):
        qmp.export(GATES[name], tmp_path / "gate.qasm", qasm_version=version)
        assert close(Operator(load((tmp_path / "gate.qasm").read_text())).data, unitary(name))
    qmp.export(GATES[name], tmp_path / "gate.qpy")
    with (tmp_path / "gate.qpy").open("rb") as file:
        assert qpy.get_qpy_version(file) == qpy.QPY_COMPATIBILITY_VERSION
        assert close(matrix(qpy.load(file)[0]), unitary(name))


@pytest.mark.parametrize("design", [qmp.BucketBrigadeQRAM, qmp.UnaryQRAM, qmp.QROM])
def test_a_querys_inverse_is_exact_even_on_a_dirty_workspace(design, rng):
    query = design(rng.integers(4, size=8), 2)
    both = flat(query).compose(flat(query.inverse()))
    for start in rng.integers(2**query.num_qubits, size=8).tolist():
        assert distance(evolve(both, {start: 1}), {start: 1}) < 1e-10


def test_control_and_power_stay_lazy(rng):
    query = qmp.BucketBrigadeQRAM(range(8), 3)
    assert (
        qmp.count_resources(query.power(10**9)).toffolis
        == 10**9 * qmp.count_resources(query).toffolis
    )
    loader = qmp.Loader(rng.normal(size=(8, 16)), 8)
    estimator = qmp.AmplitudeEstimation(qmp.OverlapTest(loader, qmp.Loader(np.ones(8), 8)), 30)
    assert qmp.count_resources(estimator.control()).total_gates > 10**12
    with pytest.raises(qmp.TooLargeError, match="whole powers"):
        query.power(0.5)
    with pytest.raises(qmp.TooLargeError, match="count_resources"):
        qmp.flatten(estimator)


def test_flatten_opens_as_many_levels_as_asked_and_leaves_other_gates_closed():
    circuit = holding(GATES["OverlapTest"])
    circuit.append(holding(XGate()).to_gate(label="mine"), [0])
    assert [len(qmp.flatten(circuit, levels)) for levels in (0, 1)] == [2, 3]
    assert len(qmp.flatten(circuit)) == len(flat(circuit))
    assert qmp.flatten(circuit).data[-1].label == "mine"


def test_qasm_2_keeps_the_hierarchy_and_the_measurements(tmp_path, qmp_command):
    circuit = qmp.Sweep(np.eye(2), boost="none", phase_bits=24).circuit([1, 2], 0.5, 1)
    circuit.measure_all()
    qmp.export(circuit, tmp_path / "sweep.qasm", qasm_version=2)
    assert (tmp_path / "sweep.qasm").stat().st_size < 300_000
    assert qasm2.load(tmp_path / "sweep.qasm").count_ops()["measure"] == circuit.num_qubits
    qmp_command("circuit test -o test.qasm --qasm-version 2")
    assert (tmp_path / "test.qasm").read_text().startswith("OPENQASM 2.0;")


def replace_a_z_by_an_h(gate):
    circuit = gate.definition
    place = [each.name for each in circuit.data].index("z")
    circuit.data[place] = circuit.data[place].replace(operation=HGate())


def test_an_edit_that_keeps_the_length_is_seen():
    gate, original = qmp.MaxAbsOracle(3, 2), qmp.MaxAbsOracle(3, 2)
    assert gate.definition and gate == original
    replace_a_z_by_an_h(gate)
    assert gate != original and hash(gate) == hash(gate.copy()) and type(gate) is qmp.MaxAbsOracle
    counted = qmp.count_resources(gate).gates
    assert counted["h"] == 1 and "z" not in counted
    assert Operator(qmp.flatten(gate.inverse())) == Operator(gate.definition).adjoint()
    assert Operator(pickle.loads(pickle.dumps(gate))) == Operator(gate.definition)


def test_a_changed_angle_or_phase_is_seen():
    turned, shifted, original = (qmp.Loader([3, 4], memory="rotations") for _ in range(3))
    level = turned.definition.data[0].operation.definition  # one block further down
    level.data[0] = level.data[0].replace(operation=RYGate(0.25))
    shifted.definition.global_phase = 1
    assert len({turned, shifted, original}) == 3
    assert close(Operator(qmp.flatten(turned)).data, RYGate(0.25).to_matrix())
    assert close(Operator(qmp.flatten(shifted)).data, np.exp(1j) * Operator(original).data)


def test_an_edit_reaches_no_other_gate():
    loader, sweep = qmp.Loader([3, 4], 2), qmp.Sweep(np.eye(2), 0.3)
    test = qmp.OverlapTest(loader, qmp.Loader([1, 0], 2))
    before = [qmp.flatten(each) for each in (test, test.inverse(), sweep.block("query", [1, 2]))]
    for gate in (loader, test.inverse(), sweep.block("query", [1, 2]).data[0].operation):
        gate.definition.h(0)
    after = [qmp.flatten(each) for each in (test, test.inverse(), sweep.block("query", [1, 2]))]
    assert after == before


def test_an_edited_gate_is_used_as_it_now_is():
    loader = qmp.Loader([1, 0], memory="rotations")
    loader.definition.x(0)
    test = qmp.HadamardTest(loader, qmp.Loader([0, 1], memory="rotations"))
    assert close(Statevector(test).probabilities([0]), [1, 0])


def test_an_edited_phase_is_exported(tmp_path):
    gate = qmp.QROM([1, 2], 2)
    gate.definition.global_phase = 0.3
    circuit = QuantumCircuit(3)
    circuit.append(gate, range(3))
    qmp.export(circuit, tmp_path / "gate.qasm")
    assert Operator(qasm3.load(tmp_path / "gate.qasm")) == Operator(gate.definition)
