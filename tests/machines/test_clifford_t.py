"""Compiled circuits against their originals, and their counts against Qiskit's."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import Parameter, library
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, Statevector
from stages import slow_except

import qmp_circuits as qmp

ALLOWED = {"x", "y", "z", "h", "s", "sdg", "t", "tdg", "cx", "cy", "cz", "swap"}
ATOMS = np.random.default_rng(0).normal(size=(4, 3))
TURNS = ["rotations", "adder"]


def loaders(memory="qrom"):
    return qmp.Loader(ATOMS, 2, memory), qmp.Loader([1, -2, 3, 4], 2, memory)


def blocks():
    atoms, vector = loaders()
    overlap, small = qmp.OverlapTest(atoms, vector), qmp.Sweep(ATOMS, phase_bits=2, angle_bits=2)
    estimate = qmp.AmplitudeEstimation(overlap, 2, 3.0)
    return {
        "bucket brigade": qmp.BucketBrigadeQRAM([1, 0, 3, 2], 2),
        "unary": qmp.UnaryQRAM([1, 0, 3, 2, 1], 2),
        "qrom": qmp.QROM([1, 0, 3, 2, 1], 2),
        "loader": qmp.Loader(ATOMS, 3),
        "one bit": qmp.Loader(ATOMS, 1, "qrom"),
        "complex": qmp.Loader(ATOMS * [1j, 1, 1 + 1j], 2, "qrom"),
        "rotations": qmp.Loader(ATOMS, memory="rotations"),
        "exact control": vector.control(2, ctrl_state=1),
        "clean control": vector.inverse().control(2, ctrl_state=2, clean=True),
        "hadamard": qmp.HadamardTest(*loaders("select-swap")),
        "complex hadamard": qmp.HadamardTest(atoms, qmp.Loader([1j, 2, 1, 0], 2), imaginary=True),
        "controlled hadamard": qmp.HadamardTest(atoms, vector).control(clean=True),
        "swap": qmp.SwapTest(atoms, vector),
        "overlap": overlap,
        "estimate": estimate,
        "median": qmp.MedianEstimation(qmp.AmplitudeEstimation(library.RYGate(1), 2, flag=[0]), 3),
        "amplified": qmp.AmplitudeAmplification(overlap, 3),
        "oracle": qmp.MaxAbsOracle(4, 3),
        "filter": qmp.ThresholdFilter(overlap, 0.8, 4),
        "computed": qmp.CircuitDictionary("dct+db4", 8).gate,
        "sum": qmp.SumOfAtoms(qmp.CircuitDictionary("identity+walsh", 4), {0: 1, 5: 2j}),
        "sweep": small.circuit([1, 2, -3, 1], 0.5, 1),
    }


BLOCKS = blocks()


def in_superposition(subject):
    """Every input gets an amplitude and a phase of its own."""
    if isinstance(subject, QuantumCircuit):
        return subject
    circuit = subject.circuit().copy_empty_like()
    for name in ("ctrl", "atom", "address", "word", "estimate"):
        for qubit in subject.registers.get(name, ()):
            circuit.u(1 + qubit / 5, qubit + 0.3, 0, qubit)
    circuit.append(subject, circuit.qubits)
    return circuit


def terms(circuit):
    state = qmp.simulate(circuit)
    names = list(state.registers)
    rows = state.rows()
    return {tuple(row.get(name, 0) for name in names): row["amplitude"] for row in rows}


def distance(original, compiled):
    """From the original's state, beside any catalysts as they were prepared, and zero spares."""
    expected = terms(original)
    added = compiled.qregs[len(original.qregs) :]
    if added:
        first = qmp.flatten(original, 0, turns="adder").data[0].operation
        catalyst, zeros = Statevector(first).data, (0,) * (len(added) - 1)
        expected = {
            (*key, k, *zeros): amplitude * each
            for key, amplitude in expected.items()
            for k, each in enumerate(catalyst)
        }
    found = terms(compiled)
    return np.linalg.norm([found.get(key, 0) - expected.get(key, 0) for key in found | expected])


def qiskits_figures(flat):
    counts = dict(flat.count_ops())
    return counts, flat.depth(), flat.depth(lambda each: each.name in ("t", "tdg"))


@pytest.mark.parametrize("name", BLOCKS)
def test_adders_have_the_very_same_action(name):
    original = in_superposition(BLOCKS[name])
    assert distance(original, qmp.flatten(original, 0, turns="adder")) < 1e-9


@pytest.mark.parametrize("name", ["loader", "hadamard", "exact control", "clean control"])
def test_adders_leave_no_controlled_rotation(name):
    plain, added = (qmp.count_resources(BLOCKS[name], turns=turns) for turns in TURNS)
    assert "cry" in plain.gates or name == "exact control"
    assert "cry" not in added.gates and added.qubits > plain.qubits


CASES = [(name, turns) for name in BLOCKS for turns in TURNS]
QUICK = [("bucket brigade", "rotations"), ("hadamard", "adder"), ("estimate", "rotations")]


@pytest.mark.parametrize(("name", "turns"), slow_except(CASES, *QUICK))
def test_a_compiled_block_is_within_its_error_and_counted_as_qiskit_counts(name, turns):
    original = in_superposition(BLOCKS[name])
    compiled = qmp.clifford_t(original, 1e-4, turns=turns)
    assert distance(original, compiled) <= 1e-4
    assert compiled.qregs[: len(original.qregs)] == original.qregs
    cost = qmp.count_resources(compiled)
    assert (cost.gates, cost.depth, cost.t_depth) == qiskits_figures(qmp.flatten(compiled))
    assert cost.gates.keys() <= ALLOWED
    assert cost.t_gates() <= qmp.count_resources(original, turns=turns).t_gates(error=1e-4)


@given(st.integers(0, 10**6))
def test_users_gates_keep_their_matrix_and_its_phase(seed):
    circuit = random_circuit(3, 3, max_operands=3, seed=seed)
    circuit.global_phase = 0.4
    flat = qmp.flatten(qmp.clifford_t(circuit, 1e-3))
    assert flat.count_ops().keys() <= ALLOWED
    assert np.linalg.norm(Operator(flat).data - Operator(circuit).data, 2) <= 1e-3


@pytest.mark.parametrize(
    "gate",
    [
        library.RZGate(7.1),  # gridsynth alone is 2e-5 off
        library.PhaseGate(-1e9),
        library.RYGate(1e-12),
        library.MCXGate(4, ctrl_state=5),
        library.CSwapGate(ctrl_state=0),
        library.CRYGate(0.3, ctrl_state=0),
        library.RYGate(0.3).control(2, annotated=True),
        library.QFTGate(3),
        library.UnitaryGate(np.linalg.qr(ATOMS[:2, :2] + 1j)[0]),
    ],
)
def test_awkward_gates(gate):
    found = Operator(qmp.flatten(qmp.clifford_t(gate, 1e-8))).data
    assert np.linalg.norm(found - Operator(gate).data, 2) <= 1e-8


@pytest.mark.parametrize(
    ("gate", "count", "depth"),
    [
        (library.RZGate(np.pi / 2), 0, 0),
        (library.RYGate(-5 * np.pi / 4), 1, 1),
        (library.UGate(np.pi / 2, np.pi, 3 * np.pi / 4), 1, 1),
        (library.CPhaseGate(np.pi), 0, 0),
        (library.CPhaseGate(np.pi / 2), 3, 2),
        (library.CHGate(), 2, 2),
        (library.CCXGate(), 7, 3),
        (library.CCZGate(), 7, 3),
        (library.CSwapGate(), 7, 3),
    ],
)
def test_clifford_and_t_angles_are_exact(gate, count, depth):
    cost = qmp.count_resources(compiled := qmp.clifford_t(gate, 0.1))
    assert (cost.t_gates(), cost.t_depth) == (count, depth)
    assert np.allclose(Operator(compiled).data, Operator(gate).data, rtol=0, atol=1e-12)


def test_an_and_takes_four_and_a_measured_erasure_none():
    compiled = qmp.clifford_t(qmp.QROM(range(16), 4))
    for each in (compiled, compiled.inverse(), pickle.loads(pickle.dumps(compiled))):
        assert qmp.count_resources(each).t_gates() == 8 * 14
        assert qmp.count_resources(each, uncompute="measured").t_gates() == 4 * 14
    flat = qmp.flatten(compiled, uncompute="measured")
    cost = qmp.count_resources(compiled, uncompute="measured")
    assert (cost.depth, cost.t_depth) == qiskits_figures(flat)[1:]
    assert qmp.count_resources(flat).gates == cost.gates


def test_measured_erasures_of_a_compiled_circuit_keep_the_phases():
    loader = qmp.Loader(np.arange(16.0) - 5, 3, "qrom")
    circuit = loader.circuit().copy_empty_like()
    circuit.append(loader, circuit.qubits)
    flat = qmp.flatten(qmp.clifford_t(circuit, 1e-5, turns="adder"), uncompute="measured")
    flat.append(loader.inverse(), range(loader.num_qubits))
    flat.add_register(bits := QuantumCircuit(1, loader.num_qubits).cregs[0])
    flat.measure(range(loader.num_qubits), bits)
    assert qmp.SparseSampler(seed=0).run([flat], shots=5).result()[0].data.c.get_int_counts() == {
        0: 5
    }


@pytest.mark.parametrize("form", ["3", "2", "qpy"])
def test_an_exported_file_holds_only_clifford_and_t_gates(form, tmp_path):
    compiled = qmp.clifford_t(qmp.HadamardTest(*loaders()), 1e-2, turns="adder")
    path = tmp_path / ("file.qpy" if form == "qpy" else "file.qasm")
    qmp.export(compiled, path, qasm_version=2 if form == "2" else 3)
    if form == "qpy":
        with path.open("rb") as file:
            (loaded,) = qpy.load(file)
    else:
        loaded = (qasm2 if form == "2" else qasm3).loads(path.read_text())
    while others := loaded.count_ops().keys() - ALLOWED:
        assert all(name.startswith(("qmp_", "_qmp")) for name in others)
        loaded = loaded.decompose(list(others))
    assert dict(loaded.count_ops()) == qmp.count_resources(compiled).gates


def test_measurements_and_branches_stay():
    circuit = QuantumCircuit(2, 2)
    circuit.initialize([0.6, 0.8], 0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.ry(2.0, 1)
    circuit.measure(1, 1)
    result = qmp.SparseSampler(seed=0).run([qmp.clifford_t(circuit)], shots=4000).result()
    counts = result[0].data.c.get_int_counts()
    assert counts.keys() == {0, 1, 3}
    assert counts[3] / 4000 == pytest.approx(0.64 * np.sin(1) ** 2, abs=0.032)  # 4 standard errors


def test_a_trillion_calls_compile_and_can_be_drawn_and_broken_down():
    compiled = qmp.clifford_t(qmp.AmplitudeAmplification(qmp.OverlapTest(*loaders()), 10**12))
    cost = qmp.count_resources(compiled)
    assert 10**12 < cost.t_depth < cost.t_gates() == qmp.breakdown(compiled).rows()[0]["T gates"]
    assert "AND" in str(qmp.draw(qmp.clifford_t(qmp.QROM([1, 0, 0, 1], 1)), level=1))


def test_loading_256_numbers_takes_under_3000_t_gates():
    loader = qmp.Loader(np.random.default_rng(0).normal(size=256), 10, "qrom")
    compiled = qmp.clifford_t(loader, 1e-6, turns="adder")
    catalysts = qmp.count_resources(compiled.data[0].operation).t_gates()
    assert qmp.count_resources(compiled, uncompute="measured").t_gates() - catalysts <= 3000


SEARCHES = [(s, m) for s in ("durr-hoyer", "adaptive", "weighted") for m in ("qrom", "select-swap")]


@pytest.mark.parametrize(("search", "memory"), slow_except(SEARCHES, ("durr-hoyer", "select-swap")))
@pytest.mark.parametrize("uncompute", ["unitary", "measured"])
def test_a_selections_costs_with_adders_are_those_of_its_circuits(search, memory, uncompute):
    pick = qmp.Sweep(ATOMS, 0.3, search=search, memory=memory).select([1, 2, -3, 1], "analytic", 0)
    how = {"uncompute": uncompute, "turns": "adder"}
    ours, each = (
        qmp.count_resources(pick, **how),
        [qmp.count_resources(c, **how) for c in pick.circuits()],
    )
    assert ours.toffolis == sum(cost.toffolis for cost in each)
    assert ours.rotations == sum(cost.rotations for cost in each)
    assert ours.depth >= sum(cost.depth for cost in each)
    assert ours.qubits == max(cost.qubits for cost in each)
    assert qmp.breakdown(pick, **how).rows()[0]["Toffolis"] == ours.toffolis


@pytest.mark.parametrize("turns", TURNS)
@pytest.mark.parametrize(
    "memory", slow_except(["bucket-brigade", "select-swap", "rotations"], "select-swap")
)
def test_an_estimate_bounds_the_compiled_circuits(memory, turns):
    sweep = qmp.Sweep(ATOMS, 0.3, memory=memory)
    estimate = qmp.estimate_resources(sweep, turns=turns)
    for name in ("preparation", "round"):
        compiled = qmp.clifford_t(sweep.block(name, [1, 2, -3, 1], 0.5), 1e-5, turns=turns)
        price = estimate.parts[name].t_gates(error=1e-5)
        assert price / 3 < qmp.count_resources(compiled).t_gates() <= price


def test_the_command_counts_and_exports(qmp_command, tmp_path):
    line = "circuit residual-loader --memory qrom --clifford-t 1e-4 --turns adder -o out.qasm"
    out = qmp_command(f"{line} --uncompute measured").out
    assert "T depth" in out and "catalyst" in (tmp_path / "out.qasm").read_text()
    table = qmp_command("resources -n 16 --turns rotations,adder --csv").out.splitlines()
    assert "turns" in table[0] and len(table) == 3
    assert "turns=adder" in qmp_command("resources -n 4 -m 4 --turns adder").out
    assert "turns must be" in qmp_command("circuit --turns adders", code=1).err


def test_bad_input_is_refused():
    free = QuantumCircuit(1)
    free.rz(Parameter("a"), 0)
    for subject, options, words in [
        (free, {}, "assign"),
        (library.RZGate(np.nan), {}, "not finite"),
        (library.RZGate(1), {"error": 0}, "error"),
        (library.RZGate(1), {"error": 1e-40}, "limits"),
        (library.RZGate(1), {"turns": "add"}, "turns"),
    ]:
        with pytest.raises(ValueError, match=words):
            qmp.clifford_t(subject, **options)
