"""Inner products of two matrices, and amplitude amplification, against NumPy."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Statevector
from reference import unit
from stages import slow_except

import qmp_circuits as qmp

POINTS = unit(np.random.default_rng(1).normal(size=(4, 4)))
CENTRES = unit(np.random.default_rng(2).normal(size=(4, 2)))
Z = POINTS.T @ CENTRES
CHANCES = {qmp.HadamardTest: (1 + Z) / 2, qmp.SwapTest: (1 + Z**2) / 2, qmp.OverlapTest: Z**2}
MEMORIES = ["bucket-brigade", "unary", "qrom", "select-swap", "rotations"]


def loaders(memory, bits=12):
    bits = None if memory == "rotations" else bits
    return qmp.Loader(POINTS, bits, memory), qmp.Loader(CENTRES, bits, memory)


def on_all_pairs(*gates):
    circuit = gates[0].circuit().copy_empty_like()
    circuit.h([*gates[0].registers["atom"], *gates[0].registers["other"]])
    for gate in gates:
        circuit.append(gate, circuit.qubits)
    return qmp.simulate(circuit)


def is_clean(state):
    return not state.registers.get("work") or [*state.counts(1000, "work", seed=0)] == [0]


@pytest.mark.parametrize("memory", MEMORIES)
@pytest.mark.parametrize("kind", CHANCES)
def test_a_test_gives_the_chance_of_every_pair(kind, memory):
    state = on_all_pairs(kind(*loaders(memory)))
    found = 8 * state.probabilities("atom", "other", "flag")[..., 0]
    assert found == pytest.approx(CHANCES[kind], abs=3e-3) and is_clean(state)


@pytest.mark.parametrize("memory", MEMORIES)
def test_the_pairs_keep_their_phases(memory):
    state = on_all_pairs(qmp.OverlapTest(*loaders(memory)))
    found = 8**0.5 * state.amplitudes("atom", "other", "flag")[..., 0]
    assert found == pytest.approx(Z, abs=3e-3)


CASES = [(kind, memory) for kind in CHANCES for memory in MEMORIES]


@pytest.mark.parametrize(
    ("kind", "memory"),
    slow_except(CASES, (qmp.HadamardTest, "select-swap"), (qmp.OverlapTest, "bucket-brigade")),
)
def test_estimates_of_all_pairs_are_within_three_bins(kind, memory):
    state = on_all_pairs(qmp.AmplitudeEstimation(kind(*loaders(memory)), 7, beta=8))
    error = abs(np.cos(np.pi * np.arange(128) / 128) ** 2 - CHANCES[kind][..., None])
    wild = state.probabilities("atom", "other", "estimate")[error > 3 * np.pi / 128 + 3e-3]
    assert wild.sum() < 1e-4 and is_clean(state)


def test_a_median_of_pairs_is_that_of_each_pair_alone():
    def median(first, second):
        return qmp.MedianEstimation(qmp.AmplitudeEstimation(qmp.OverlapTest(first, second), 2), 3)

    state = on_all_pairs(median(*loaders("qrom", 5)))
    found = 8 * state.probabilities("atom", "other", "estimate")
    for j, k in ((0, 1), (3, 0)):
        alone = median(qmp.Loader(POINTS[:, j], 5), qmp.Loader(CENTRES[:, k], 5))
        assert found[j, k] == pytest.approx(qmp.simulate(alone).probabilities("estimate"))
    assert is_clean(state)


def test_only_a_second_matrix_adds_the_register():
    assert "other" not in qmp.HadamardTest(qmp.Loader(POINTS, 4), qmp.Loader(Z[:, 0], 4)).registers
    pairs = qmp.OverlapTest(qmp.Loader(POINTS, 9), qmp.CircuitDictionary("dct", 4))
    found = 4 * on_all_pairs(pairs).amplitudes("atom", "other", "flag")[..., 0]
    assert found == pytest.approx(POINTS.T @ qmp.make_dictionary("dct", 4), abs=2e-2)
    with pytest.raises(ValueError, match="holds one vector"):
        qmp.ThresholdFilter(pairs, 0.5, 4)


@pytest.mark.parametrize("rounds", [0, 1, 2, 7])
@pytest.mark.parametrize("flag", [[0], [2, 0], [0, 1, 2]])
def test_amplification_is_the_textbooks_with_its_sign(flag, rounds):
    prepare = random_circuit(3, 4, seed=rounds)
    order = [*flag, *(qubit for qubit in range(3) if qubit not in flag)]
    start = Statevector(QuantumCircuit(3).compose(prepare, np.argsort(order).tolist())).data
    is_good = np.arange(8) % 2 ** len(flag) == 0
    one = (2 * np.outer(start, start.conj()) - np.eye(8)) * np.where(is_good, -1, 1)
    found = qmp.simulate(qmp.AmplitudeAmplification(prepare, rounds, flag=flag)).statevector().data
    assert found[:8] == pytest.approx(np.linalg.matrix_power(one, rounds) @ start, abs=1e-9)


@pytest.mark.parametrize("memory", ["bucket-brigade", "select-swap"])
def test_each_pair_is_amplified_by_itself(memory):
    state = on_all_pairs(qmp.AmplitudeAmplification(qmp.OverlapTest(*loaders(memory, 16)), 3))
    found = 8**0.5 * state.amplitudes("atom", "other", "flag")[..., 0]
    assert found == pytest.approx(np.sin(7 * np.arcsin(Z)), abs=5e-3) and is_clean(state)


def test_a_trillion_rounds_are_counted():
    test = qmp.OverlapTest(*loaders("qrom"))
    cost = qmp.count_resources(qmp.AmplitudeAmplification(test, 10**12))
    assert cost.queries == (2 * 10**12 + 1) * qmp.count_resources(test).queries


@pytest.mark.parametrize(
    ("rounds", "flag", "words"),
    [(-1, [0], "rounds"), (1, None, "flag="), (1, [5], "flag qubit")],
)
def test_bad_amplification_is_refused(rounds, flag, words):
    with pytest.raises(ValueError, match=words):
        qmp.AmplitudeAmplification(QuantumCircuit(2), rounds, flag=flag)


def test_a_flag_may_be_a_qubit_or_a_register():
    circuit = QuantumCircuit(QuantumRegister(2, "x"), ok := QuantumRegister(1, "ok"))
    circuit.ry(2.9, 2)
    by_number = qmp.AmplitudeAmplification(circuit, 2, flag=[2])
    for flag in (ok, [ok[0]], "ok"):
        assert qmp.AmplitudeAmplification(circuit, 2, flag=flag) == by_number


def test_a_test_of_arrays_points_to_the_loader():
    with pytest.raises(ValueError, match="pass Loader"):
        qmp.HadamardTest(np.eye(2), np.eye(2))
