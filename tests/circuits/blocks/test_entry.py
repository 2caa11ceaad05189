"""Each kind of user's circuit, against each function that takes one."""

import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, qasm2, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit import library as lib
from qiskit.quantum_info import Clifford, Operator, SparsePauliOp, Statevector, random_unitary

import qmp_circuits as qmp


def made(build, width=2):
    circuit = QuantumCircuit(width)
    build(circuit)
    return circuit


def plain(circuit):
    circuit.ry(0.8, 0)
    circuit.cx(0, 1)


PLAIN = made(plain)
MATRIX = random_unitary(4, seed=0)
VECTOR = np.array([1, 2j, -2, 4]) / 5


def delayed(circuit):
    plain(circuit)
    circuit.delay(16, 0)
    circuit.barrier()


def boxed(circuit):
    with circuit.box():
        plain(circuit)


def looped(circuit):
    with circuit.for_loop(range(5)):
        plain(circuit)


def counting_loop(circuit):
    with circuit.for_loop(range(1, 4)) as turn:
        circuit.ry(turn / 10, 0)


def annotated(circuit):
    circuit.h(0)
    circuit.append(lib.RYGate(0.4).power(-2, annotated=True).control(annotated=True), [0, 1])


def clifford(circuit):
    circuit.append(Clifford(lib.HGate()), [0])
    circuit.append(lib.PermutationGate([1, 0]), [0, 1])


def phased(circuit):
    inner = PLAIN.copy()
    inner.global_phase = 0.3
    circuit.append(inner.to_gate(), [0, 1])
    circuit.global_phase = 0.4


def reset_first(circuit):
    circuit.reset([0, 1])
    plain(circuit)


# Each with a circuit of plain gates that leaves the same state.
SOUND = {
    "delay": (delayed, PLAIN),
    "box": (boxed, PLAIN),
    "loop": (looped, PLAIN.repeat(5)),
    "counting loop": (counting_loop, made(lambda c: c.ry(0.6, 0))),
    "annotated": (annotated, made(lambda c: (c.h(0), c.cry(-0.8, 0, 1)))),
    "Clifford": (clifford, made(lambda c: c.h(1))),
    "phases": (phased, made(phased)),
    "matrix": (lambda c: c.unitary(MATRIX, [0, 1]), made(lambda c: c.unitary(MATRIX, [0, 1]))),
    "reset": (reset_first, PLAIN),
    "initialize": (lambda c: c.initialize(VECTOR), VECTOR),
}
FROM_ZERO_ONLY = ("reset", "initialize")


def simulated(circuit, _):
    return qmp.simulate(circuit).amplitudes("q")


def read(circuit, _):
    size = 2**circuit.num_qubits
    return qmp.read_out(circuit, "identity", 0.005, seed=0).values(range(size))


def measured(circuit, _):
    def search(problem, measure, rng):
        found.update(measure(circuit, "q", shots=10**12))
        return 0, 0.0

    qmp.Sweep(np.eye(2), search=search).select([1, 2], seed=(found := {}) or 0)
    return np.sqrt([found.get(number, 0) / 1e12 for number in range(4)])


def in_a_test(circuit, _):
    """With the flag in the X basis, the two halves of the state are the two circuits'."""
    state = qmp.simulate(qmp.HadamardTest(circuit, QuantumCircuit(circuit.num_qubits)))
    return np.add(*state.amplitudes("flag", "data"))


def as_a_basis(circuit, _):
    return qmp.CircuitDictionary([circuit], 2**circuit.num_qubits).atom(0)


def exported(circuit, path):
    qmp.export(circuit, path / "circuit.qasm", qasm_version=2)
    return Statevector(qasm2.load(path / "circuit.qasm")).data


RUNNERS = [simulated, read, measured, in_a_test, as_a_basis]
READERS = [qmp.count_resources, qmp.breakdown, qmp.expand_controls]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("use", [*RUNNERS, exported])
@pytest.mark.parametrize("kind", SOUND)
def test_a_sound_circuit_leaves_its_state_everywhere(kind, use, tmp_path):
    circuit, expected = made(SOUND[kind][0]), Statevector(SOUND[kind][1]).data
    if kind in FROM_ZERO_ONLY and use is as_a_basis:
        with pytest.raises(ValueError, match="may not be zero"):
            use(circuit, tmp_path)
        return
    found = use(circuit, tmp_path)
    if use is exported:  # OpenQASM 2 has no global phase
        found = found * np.vdot(found, expected)
    tolerance = {read: 5e-3, measured: 1e-5}.get(use, 1e-7)
    assert np.linalg.norm(found - (abs(expected) if use is measured else expected)) < tolerance


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("kind", SOUND)
def test_a_sound_circuit_is_counted_drawn_and_written(kind, tmp_path):
    circuit = made(SOUND[kind][0])
    cost = qmp.count_resources(circuit)
    assert qmp.breakdown(circuit).rows()[0]["gates"] == cost.total_gates > 0
    assert qmp.count_resources(qmp.expand_controls(circuit)) == cost
    assert qmp.flatten(circuit) == circuit and str(qmp.draw(circuit))
    for name in ("circuit.qasm", "circuit.qpy"):
        qmp.export(circuit, tmp_path / name)
    if kind in ("box", "loop", "phases"):
        assert cost.gates == dict.fromkeys(["cx", "ry"], 5 if kind == "loop" else 1)


def measuring(circuit):
    circuit.measure_all()


UNSOUND = {
    "holds 'measure'": measuring,
    "may not be zero": lambda c: (c.h(0), c.reset(0)),
    "parameters with no value": lambda c: c.ry(Parameter("a"), 0),
    "not finite": lambda c: c.ry(np.inf, 0),
    "has no definition": lambda c: c.append(Gate("opaque", 1, []), [0]),
    "differs from its matrix": lambda c: c.append(evolution(["X", "Z"], 1), [0]),
}


def evolution(paulis, width):
    return lib.PauliEvolutionGate(SparsePauliOp(["I" * (width - 1) + p for p in paulis]), 1)


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("use", RUNNERS)
@pytest.mark.parametrize("words", UNSOUND)
def test_an_unsound_circuit_is_refused_alike(words, use):
    with pytest.raises(ValueError, match=words):
        use(made(UNSOUND[words]), None)


def moved():
    circuit = made(lambda c: (c.x(0), c.swap(0, 1)))
    return transpile(circuit, basis_gates=["cx", "rz", "sx", "x"])


@pytest.mark.parametrize("use", RUNNERS)
def test_a_doubtful_circuit_is_warned_of_alike(use):
    with pytest.warns(UserWarning, match="final_index_layout") as said:
        use(moved(), None)
    assert said[0].filename == __file__
    with pytest.warns(UserWarning, match="product formula"):
        use(made(lambda c: c.append(evolution("XZ", 7), range(7)), 7), None)
    with warnings.catch_warnings(action="error", category=UserWarning):
        use(made(lambda c: c.append(evolution("ZI", 7), range(7)), 7), None)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_doubtful_reading_is_not_guaranteed():
    reading = qmp.read_out(moved(), "identity", 0.2, seed=0)
    assert not reading.guaranteed and "moved this circuit's qubits" in str(reading)


@pytest.mark.parametrize("use", READERS)
def test_a_count_warns_of_what_it_cannot_see(use):
    with pytest.warns(UserWarning, match="counts as one gate, as it has no definition"):
        use(lib.WeightedSumGate(4, [3, 5, 6, 7]))
    with pytest.warns(UserWarning, match="product formula"):
        use(evolution("XZ", 2))


def test_a_long_loop_is_not_unrolled():
    circuit = QuantumCircuit(3)
    with circuit.for_loop(range(10**12)):
        circuit.ccx(0, 1, 2)
    assert qmp.count_resources(circuit).toffolis == 10**12
    for use in (simulated, read):
        with pytest.raises(qmp.TooLargeError, match="1,000,000,000,000 gates"):
            use(circuit, None)


def test_registers_may_overlap():
    whole = QuantumRegister(3, "q")
    circuit = QuantumCircuit(QuantumRegister(name="ends", bits=[whole[2], whole[0]]), whole)
    circuit.x(whole[1])
    state = qmp.simulate(circuit, {"ends": 1})
    assert state.counts(1, "q", "ends") == {(6, 1): 1} and state.amplitudes("q")[6] == 1
    with pytest.raises(ValueError, match="two values"):
        qmp.simulate(circuit, {"ends": 1, "q": 0})
    assert qmp.read_out(circuit, "identity", 0.2, qubits="q", seed=0).atoms == [2]


@pytest.mark.parametrize("engine", ["sparse", "gates"])
def test_a_search_measures_each_gate_as_it_was(engine):
    def search(problem, measure, rng):
        gate = lib.RYGate(0.0)
        for angle in (0.0, np.pi):
            gate.params[0] = angle
            circuit = QuantumCircuit(QuantumRegister(1, "outcome"))
            circuit.append(gate, [0])
            measure(circuit, "outcome", shots=10)
        return 0, 0.5

    best = qmp.Sweep(np.eye(2), search=search).select([1, 2], engine, seed=0)
    assert best.record.counts() == [{0: 10}, {1: 10}]
    assert [circuit.data[0].params for circuit in best.circuits()] == [[0], [np.pi]]


@pytest.mark.parametrize("kind", ["phases", "matrix", "box", "loop"])
def test_errors_follow_just_the_gates_that_are_counted(kind):
    circuit = made(SOUND[kind][0])
    assert qmp.simulate(circuit, noise=1, seed=0).errors == qmp.count_resources(circuit).total_gates


CHANGES = [
    lambda gate: gate.inverse().inverse().inverse(),
    lambda gate: gate.control(),
    lambda gate: gate.control(clean=True).inverse(),
    lambda gate: gate.inverse().control(2, clean=True).power(2),
]


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("kind", [qmp.QROM, qmp.UnaryQRAM])
def test_marks_survive_an_inverse_and_a_control(kind, change):
    gate = change(kind(range(8), 3))
    cost, erased = (qmp.count_resources(gate, uncompute=way) for way in ("unitary", "measured"))
    assert erased.gates["measure"] >= 6 * cost.queries > 0
    assert qmp.simulate(gate, noise={"memory": 1, "rest": 0}, seed=0).errors == cost.total_gates
    assert qmp.simulate(gate, noise={"memory": 0, "rest": 1}, seed=0).errors == 0


def test_a_rate_for_memories_needs_a_memory():
    noise = {"memory": 0.5, "rest": 0}
    with pytest.warns(UserWarning, match="holds none"):
        qmp.simulate(qmp.flatten(qmp.QROM(range(4), 2)), noise=noise)
    with pytest.warns(UserWarning, match="holds none"):
        qmp.Sweep(np.eye(2), 0.4, memory="rotations").distribution([1, 2], noise=noise, shots=1)


def test_an_edited_block_comes_in_as_any_users_gate():
    gate = qmp.QROM([0, 1], 1)
    gate.definition = made(delayed)
    assert np.allclose(
        qmp.simulate(gate).amplitudes("word", "address").ravel(), Operator(PLAIN).data[:, 0]
    )


def test_a_loop_that_may_end_early_is_not_counted():
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(1000)):
        circuit.x(0)
        circuit.break_loop()
    with pytest.raises(ValueError, match="whose gates may vary"):
        qmp.count_resources(circuit)
