from itertools import product

import numpy as np
import pytest
from qiskit.quantum_info import Operator, Statevector
from reference import distance, evolve, flat, random_state

import qmp_circuits as qmp
from qmp_circuits._circuits.arithmetic.reflection import Reflection
from qmp_circuits._circuits.estimation.median import Median
from qmp_circuits._circuits.estimation.window import Window
from qmp_circuits._circuits.search.grover import UniformAtoms

CHANCE = {
    qmp.HadamardTest: lambda z: (1 + z) / 2,
    qmp.SwapTest: lambda z: (1 + z**2) / 2,
    qmp.OverlapTest: lambda z: z**2,
}


def build(kind, atoms, residual, bits):
    """The test's gate, and the inner products of the rounded states."""
    products = qmp.Tree(residual).amplitudes(bits) @ qmp.Tree(atoms).amplitudes(bits)
    return kind(qmp.Loader(atoms, bits), qmp.Loader(residual, bits)), products


def kaiser(size, beta):
    window = np.kaiser(2 * size + 1, beta)[1::2]
    return window / np.linalg.norm(window)


@pytest.mark.parametrize("kind", CHANCE)
def test_flag_reads_zero_with_the_textbook_chance(kind, rng):
    test, products = build(kind, rng.normal(size=(3, 4)), rng.normal(size=3), 4)
    state = evolve(test, dict.fromkeys(range(4), 0.5))
    flag = sum(1 << qubit for qubit in test.registers["flag"])
    zero = [
        4 * sum(abs(a) ** 2 for k, a in state.items() if k % 4 == j and not k & flag)
        for j in range(4)
    ]
    assert zero == pytest.approx(CHANCE[kind](products), abs=1e-10)
    assert max(state) < 1 << test.registers["work"].start


@pytest.mark.parametrize("kind", CHANCE)
@pytest.mark.parametrize("beta", [0, 5])
def test_estimate_follows_the_windows_spectrum(kind, beta, rng):
    test, product = build(kind, rng.normal(size=2), rng.normal(size=2), 4)
    estimator = qmp.AmplitudeEstimation(test, 4, beta)
    turn = np.exp(2j * np.arccos(np.sqrt(CHANCE[kind](product))) * np.arange(16))
    expected = sum(abs(np.fft.fft(kaiser(16, beta) * way)) ** 2 for way in (turn, turn.conj())) / 32
    measured = Statevector(flat(estimator)).probabilities(estimator.registers["estimate"])
    assert measured == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("bits", [1, 2, 5])
def test_window_prepares_kaiser_amplitudes(bits):
    assert Statevector(flat(Window(bits, 9.5))).data == pytest.approx(
        kaiser(2**bits, 9.5), abs=1e-12
    )


@pytest.mark.parametrize("atoms", [2, 3, 5, 6, 7, 8, 11, 12, 21, 100])
def test_padding_atoms_get_no_amplitude(atoms):
    expected = dict.fromkeys(range(atoms), atoms**-0.5)
    assert distance(evolve(UniformAtoms(atoms), {0: 1}), expected) < 1e-12


@pytest.mark.parametrize(("width", "controlled"), list(product(range(1, 7), [False, True])))
def test_reflection_has_the_exact_sign(width, controlled, rng):
    before = random_state(rng, width + controlled)
    negated = (lambda k: k & 1 and k > 1) if controlled else (lambda k: k > 0)
    expected = {k: -value if negated(k) else value for k, value in before.items()}
    assert distance(evolve(Reflection(width, controlled), before), expected) < 1e-12


@pytest.mark.parametrize(("bits", "signed"), list(product([2, 3, 5], [False, True])))
def test_oracle_negates_exactly_the_large_estimates(bits, signed, rng):
    before, size = random_state(rng, bits), 2**bits
    step = np.pi / size * (2 if signed else 1)
    for cutoff in range(2 ** (bits - 1 - signed) + 1):
        above = abs(np.cos(step * np.arange(size))) > np.cos(step * cutoff) + 1e-12
        expected = {y: -value if above[y] else value for y, value in before.items()}
        assert distance(evolve(qmp.MaxAbsOracle(bits, cutoff, signed), before), expected) < 1e-12


@pytest.mark.parametrize(("bits", "copies"), [(2, 1), (3, 3), (2, 5)])
def test_median_copies_out_the_phase_of_middle_size(bits, copies, rng):
    before, size = random_state(rng, bits * copies), 2**bits

    def middle(state):
        phases = [state >> bits * copy & size - 1 for copy in range(copies)]
        return sorted(phases, key=lambda y: (min(y, size - y), y < size / 2))[copies // 2]

    expected = {k | middle(k) << bits * copies: value for k, value in before.items()}
    assert distance(evolve(Median(bits, copies), before), expected) < 1e-12


def test_inverse_of_an_estimator_is_its_adjoint():
    test = qmp.HadamardTest(qmp.Loader([1, -2], 2), qmp.Loader([3, 1], 2))
    estimator = qmp.AmplitudeEstimation(test, 2, beta=3)
    assert Operator(flat(estimator.inverse())) == Operator(flat(estimator)).adjoint()
    assert estimator.inverse().inverse() == estimator


def test_mismatched_blocks_are_refused():
    short, long = qmp.Loader([1, 2], 3), qmp.Loader([1, 2, 3], 3)
    with pytest.raises(ValueError, match="data qubits"):
        qmp.SwapTest(short, long)
    with pytest.raises(ValueError, match="must be odd"):
        qmp.MedianEstimation(qmp.AmplitudeEstimation(qmp.SwapTest(short, short), 3), 4)
