"""`simulate` against Qiskit's and Aer's statevectors and qblaze, and the `State` that it gives."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Gate, Parameter, Qubit
from qiskit.circuit import library as gates
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Statevector, random_unitary
from qiskit_aer import AerSimulator

import qmp_circuits as qmp
from qmp_circuits._machines.sparse import branches, simulator

VECTORS = np.array([[3.0, 1, -4], [1, 5, -9], [2, -6, 5], [3, 5, 8]])


def vector(subject, start=None):
    """In Qiskit's order."""
    state = qmp.simulate(subject, start)
    return state.amplitudes(*reversed(state.registers)).ravel()


def on_aer(circuit):
    options = {"optimization_level": 0, "qubits_initially_zero": False}
    flat = transpile(qmp.flatten(circuit), basis_gates=["u", "cx", "ccx"], **options)
    flat.save_statevector()
    return AerSimulator(method="statevector").run(flat).result().get_statevector().data


def distance(ours, theirs):
    return np.abs(ours - theirs).max()


@pytest.mark.parametrize("seed", range(12))
def test_random_circuits_of_qiskits_gates(seed):
    circuit = random_circuit(3 + seed % 7, 12, max_operands=4 if seed % 7 else 3, seed=seed)
    circuit.global_phase = seed
    assert distance(vector(circuit), on_aer(circuit)) < 1e-10


MOSTLY_CLIFFORD = [gates.HGate()] * 4 + [gates.CXGate(), gates.CSwapGate()] * 2
MOSTLY_CLIFFORD += [gates.XGate(), gates.ZGate(), gates.CZGate(), gates.CCXGate(), gates.SwapGate()]
MOSTLY_CLIFFORD += [gates.CRYGate(1), gates.RXGate(2), gates.CPhaseGate(3), gates.RZGate(1)]
MOSTLY_CLIFFORD += [gates.CSwapGate(ctrl_state=0), gates.MCXGate(3, ctrl_state=2), gates.CCZGate()]


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.sampled_from(MOSTLY_CLIFFORD), st.permutations(range(4))), min_size=20),
    st.integers(0, 15),
)
def test_branches_in_mixed_bases_keep_their_phases(steps, start):
    circuit = QuantumCircuit(4)
    for gate, qubits in steps:
        circuit.append(gate, qubits[: gate.num_qubits])
    expected = Statevector.from_int(start, 16).evolve(circuit).data
    assert distance(vector(circuit, {"q": start}), expected) < 1e-12


def blocks():
    atoms, residual = qmp.Loader(VECTORS[:2, :2], 2), qmp.Loader(VECTORS[:2, 2], 2)
    overlap, hadamard = qmp.OverlapTest(atoms, residual), qmp.HadamardTest(atoms, residual)
    estimator = qmp.AmplitudeEstimation(hadamard, 3, beta=2)
    found = [kind([1, 3, 0, 2], 2) for kind in (qmp.BucketBrigadeQRAM, qmp.UnaryQRAM, qmp.QROM)]
    found += [qmp.BucketBrigadeQRAM([1, 0, 0, 1, 1, 1, 0], 1), qmp.Loader(VECTORS[:, :2], 2)]
    found += [qmp.Loader(VECTORS[:, :2], 2, "select-swap"), qmp.Loader(VECTORS * 1j + 1, 2, "qrom")]
    found += [overlap, hadamard, qmp.SwapTest(atoms, residual), estimator, estimator.inverse()]
    found += [qmp.MedianEstimation(qmp.AmplitudeEstimation(gates.RYGate(1), 2, flag=[0]), 3)]
    found += [qmp.MaxAbsOracle(3, 2), qmp.ThresholdFilter(overlap, 0.7, 6), atoms.control(2)]
    return found + [qmp.CircuitDictionary(name, 4).gate for name in ("dct+db2", "chirp")]


@pytest.mark.parametrize("gate", blocks(), ids=lambda gate: gate.name)
def test_every_block_equals_aer_on_a_general_state(gate, rng):
    circuit = QuantumCircuit(gate.num_qubits)
    for qubit in range(gate.registers["work"].start):
        circuit.u(*rng.uniform(0, 6, 3), qubit)
    circuit.append(gate, circuit.qubits)
    assert distance(vector(circuit), on_aer(circuit)) < 1e-10


@pytest.mark.parametrize("effort", [0, 2**62], ids=["two threads", "one"])
@pytest.mark.parametrize("seed", range(3))
def test_shared_rows_and_halves_change_nothing(seed, effort, monkeypatch):
    """The block keeps none of its qubits, so the halves overlap, and must be summed."""
    monkeypatch.setattr(simulator, "EFFORT_FOR_TWO_THREADS", effort)
    shapes, share = [], branches.Branches.share_rows
    monkeypatch.setattr(
        branches.Branches, "share_rows", lambda *own: shapes.append(share(*own)) or shapes[-1]
    )
    circuit = QuantumCircuit(10)
    circuit.ry(1, range(10))
    circuit.compose(random_circuit(10, 3, seed=seed), inplace=True)
    circuit.append(random_circuit(5, 12, seed=seed).to_gate(), [7, 2, 5, 0, 8])
    assert distance(vector(circuit), Statevector(circuit).data) < 1e-10
    assert any(shapes)


def test_the_whole_circuit_equals_qblaze_on_more_qubits_than_aer_holds():
    from qblaze import Simulator
    from qblaze.qiskit import run_circuit

    sweep = qmp.Sweep(
        np.tile(VECTORS, 2) + np.arange(6), test="overlap", phase_bits=2, angle_bits=3
    )
    circuit, theirs = sweep.circuit([1, 2, -3, 1], 0.5, 1), Simulator()
    # qblaze's own CRY is wrong for some of these angles.
    basis = ["u", "cx", "ccx", "cswap", "swap", "h", "x", "z"]
    run_circuit(theirs, transpile(qmp.flatten(circuit), basis_gates=basis, optimization_level=0))
    ours = qmp.simulate(circuit).amplitudes("flag", "estimate", "atom").ravel()
    theirs.copy_amplitudes(expected := np.zeros_like(ours))
    overlap = np.vdot(ours, expected)  # qblaze drops global phases
    assert circuit.num_qubits > 36 and distance(ours * overlap, expected) < 1e-9


def test_users_gates_of_any_kind():
    circuit = QuantumCircuit(3)
    circuit.append(gates.StatePreparation([-1, 0]), [2])
    circuit.unitary(random_unitary(4, seed=1), [0, 1])
    circuit.barrier()
    circuit.delay(10, 0)
    circuit.append(gates.GlobalPhaseGate(0.3))
    circuit.append(gates.CUGate(1, 2, 3, 4), [0, 2])
    circuit.append(gates.SGate().control(1, annotated=True), [2, 1])
    expected = QuantumCircuit(3, global_phase=np.pi)  # Qiskit drops that preparation's sign
    for each in circuit.data[1:]:
        expected.append(each)
    assert distance(vector(circuit), Statevector(expected).data) < 1e-7


def test_a_loader_too_wide_for_a_statevector_prepares_its_atom(rng):
    atoms = rng.normal(size=(16, 32))
    loader = qmp.Loader(atoms, 14)
    loaded = qmp.simulate(loader, {"atom": 21}).amplitudes("atom", "data")
    assert loader.num_qubits > 500 and not loaded[:21].any()
    assert distance(loaded[21], atoms[:, 21] / np.linalg.norm(atoms[:, 21])) < 5e-4


@pytest.fixture
def entangled():
    circuit = QuantumCircuit(
        *(QuantumRegister(size, name) for name, size in zip("abc", (1, 2, 70), strict=True))
    )
    circuit.ry(2 * np.arccos(0.6), 0)
    circuit.cx(0, 2)
    circuit.s(2)
    return circuit


def test_a_state_has_an_axis_for_each_register(entangled):
    state = qmp.simulate(entangled)
    assert state.engine == "sparse" and state.errors is None
    assert state.probabilities("b") == pytest.approx([0.36, 0, 0.64, 0])
    assert state.probabilities("b", "a")[2] == pytest.approx([0, 0.64])
    assert state.amplitudes("a", "b")[1, 2] == state.amplitudes()[1, 2] == pytest.approx(0.8j)
    assert str(state).splitlines() == [
        "0.600 exp(+0.000 pi i) |a=0>|b=0>",
        "0.800 exp(+0.500 pi i) |a=1>|b=2>",
        "engine: sparse; zero throughout: c",
    ]
    with pytest.raises(ValueError, match="register 'a' is not zero"):
        state.amplitudes("b")


def test_counts_are_seeded_and_registers_have_any_width(entangled):
    state = qmp.simulate(entangled, {"c": 2**69 + 1})
    counts = state.counts(10_000, "a", "c", seed=0)
    assert counts == state.counts(10_000, "a", "c", seed=0) and sum(counts.values()) == 10_000
    assert abs(counts[1, 2**69 + 1] - 6400) < 4 * 48  # four standard deviations
    assert state.counts(50, "b", seed=1).keys() == {0, 2}
    assert [(row["b"], row["c"]) for row in state.rows()] == [(0, 2**69 + 1), (2, 2**69 + 1)]
    with pytest.raises(qmp.TooLargeError, match="70 qubits"):
        state.probabilities("c")


def test_qubits_in_no_register_are_named_too():
    circuit = QuantumCircuit(QuantumRegister(1, "q"), [Qubit()])
    circuit.x(1)
    assert qmp.simulate(circuit).counts(1, "q", "q_") == {(0, 1): 1}


def changed(method, *arguments):
    circuit = QuantumCircuit(1, 1)
    getattr(circuit, method)(*arguments)
    return circuit


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([changed("measure", 0, 0)], "holds 'measure'"),
        ([changed("reset", 0), {"q": 1}], "holds 'reset'"),
        ([changed("ry", Parameter("t"), 0)], "parameters with no value"),
        ([changed("ry", np.nan, 0)], "not finite"),
        ([QuantumCircuit()], "no qubits"),
        ([[1, 2]], "expected a QuantumCircuit"),
        ([gates.XGate(), {"atom": 1}], "must be one of q"),
        ([gates.XGate(), {"q": 2}], "from 0 to 1"),
        ([gates.XGate(), 1], "start must map"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        qmp.simulate(*arguments)


@pytest.mark.parametrize("gate", [gates.HGate(), gates.RYGate(1)])
def test_too_many_branches_are_refused(gate, monkeypatch):
    monkeypatch.setattr(branches, "MAX_BRANCHES", 2**10)
    circuit = QuantumCircuit(40)
    circuit.append(gate, [range(40)])
    with pytest.raises(qmp.TooLargeError, match="more than 1,024 branches"):
        qmp.simulate(circuit).rows()


@pytest.mark.parametrize("name", ["delay", "barrier", "reset", "x"])
def test_a_users_gate_is_known_by_its_gates_and_not_its_name(name):
    inner, circuit = QuantumCircuit(1, name=name), QuantumCircuit(1)
    inner.ry(1, 0)
    circuit.append(inner.to_gate(), [0])
    assert distance(vector(circuit), Statevector(inner).data) < 1e-12


def test_a_users_nested_gates_are_not_flattened():
    gate = gates.PhaseGate(np.pi / 2**19)
    for _ in range(18):
        twice = QuantumCircuit(1)
        for _ in range(2):
            twice.append(gate, [0], copy=False)
        gate = Gate("twice", 1, [])
        gate.definition = twice
    assert vector(gate, {"q": 1})[1] == pytest.approx(1j)


def test_the_empty_cells_of_shared_rows_cause_no_refusal(monkeypatch):
    """The 256 branches fill half of their table, and the gate then makes them 1,024."""
    monkeypatch.setattr(branches, "MAX_BRANCHES", 2**10)
    inner, circuit = QuantumCircuit(7), QuantumCircuit(11)
    for _ in range(4):
        inner.ry(0.3, [5, 6])
    circuit.ry(1, [0, 1, 2, 3, 4, 7, 8, 9])
    circuit.cx(0, 10)
    circuit.append(inner.to_gate(), range(7))
    assert distance(vector(circuit), Statevector(circuit).data) < 1e-12


def test_rows_keep_registers_that_are_named_like_their_columns():
    names = ["amplitude", "amplitude_", "probability"]
    circuit = QuantumCircuit(*(QuantumRegister(2, name) for name in names))
    circuit.x([1, 4, 5])
    columns = {"amplitude__": 2, "amplitude_": 0, "probability_": 3}
    assert qmp.simulate(circuit).rows() == [columns | {"amplitude": 1, "probability": 1}]


def test_a_register_of_any_width_prints():
    circuit = QuantumCircuit(15_000)
    circuit.x(14_999)
    assert "|q=0x80000000...00000000 (15,000 bits)>" in str(qmp.simulate(circuit))
    with pytest.raises(ValueError, match="must be an integer, from 0 to 0xffff"):
        qmp.simulate(circuit, {"q": -1})


@pytest.mark.parametrize("phase", [np.nan, np.inf])
def test_a_global_phase_must_be_finite(phase, tmp_path):
    circuit, outer = QuantumCircuit(1, global_phase=phase), QuantumCircuit(1)
    outer.append(circuit.to_gate(), [0])
    for subject in (circuit, outer):
        for use in (
            qmp.simulate,
            lambda given: qmp.read_out(given, "identity"),
            lambda given: qmp.HadamardTest(given, given),
            lambda given: qmp.export(given, tmp_path / "phase.qasm"),
        ):
            with pytest.raises(ValueError, match="not finite"):
                use(subject)


def test_many_stages_stay_small_and_right():
    sweep = qmp.Sweep(np.eye(2), test="overlap", phase_bits=2, angle_bits=2)
    stages = sweep.stages([3, 4], 0.7, rounds=300)
    assert sum(map(len, stages.values())) < 10 * 300
    assert stages["round 300"] == sweep.circuit([3, 4], 0.7, 300)
    ours, plain = map(qmp.simulate, (stages["round 41"], sweep.circuit([3, 4], 0.7, 41)))
    assert np.allclose(ours.amplitudes(), plain.amplitudes())
