"""`SumOfAtoms` against NumPy, phases included."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.circuit.library import QFTGate
from qiskit.quantum_info import Statevector

import qmp_circuits as qmp

NAMES = ["identity", "dct+db2", "identity+walsh+haar", "fourier:2+dct", "chirp"]
NUMBERS = st.floats(-9, 9).filter(lambda x: abs(x) > 1e-6)


def prepared(gate):
    """This refuses unless the workspace is clean."""
    return gate.scale * qmp.simulate(gate).amplitudes("flag", "data")[0]


@pytest.mark.parametrize("name", NAMES)
@given(st.dictionaries(st.integers(0, 63), st.tuples(NUMBERS, NUMBERS), min_size=1), st.booleans())
def test_it_prepares_the_sum_over_its_scale(name, parts, is_complex):
    matrix = qmp.make_dictionary(name, 8)
    weights = {
        j % matrix.shape[1]: complex(a, b) if is_complex else a for j, (a, b) in parts.items()
    }
    gate = qmp.SumOfAtoms(qmp.CircuitDictionary(name, 8), weights)
    assert np.abs(prepared(gate) - matrix[:, [*weights]] @ [*weights.values()]).max() < 1e-9


@pytest.mark.parametrize(
    "atoms", [qmp.CircuitDictionary([QFTGate(2)], 4), qmp.CircuitDictionary("dct", (2, 2))]
)
def test_within_one_basis_the_flag_is_sure_to_be_zero(atoms):
    gate = qmp.SumOfAtoms(atoms, [0, -3, 4j, 0])
    assert gate.scale == 5
    assert np.allclose(Statevector(gate).data[:4], np.asarray(atoms) @ [0, -0.6, 0.8j, 0])


def test_it_loads_what_a_pursuit_found(rng):
    atoms, signal = qmp.CircuitDictionary("dct+db4", 64), rng.normal(size=64)
    result = qmp.matching_pursuit(signal, atoms, 9, engine="classical")
    assert np.allclose(
        prepared(qmp.SumOfAtoms(atoms, result.coefficients)), signal - result.residual
    )


def test_its_gates_do_not_grow_with_n(rng):
    atoms = qmp.CircuitDictionary("dct+db4", 2**20)
    weights = dict(zip(rng.choice(2**21, 64).tolist(), rng.normal(size=64) + 1j, strict=True))
    assert qmp.count_resources(qmp.SumOfAtoms(atoms, weights)).total_gates < 20_000


@pytest.mark.parametrize(
    ("atoms", "weights", "words"),
    [
        (np.eye(4), {0: 1}, "union of bases"),
        ("dct", {}, "weights is empty"),
        ("dct", {0: 0.0}, "every weight is zero"),
        ("dct", {4: 1}, "from 0 to 3"),
        ("dct", {0: np.nan}, "NaN"),
        ("dct", [1, 2], "all 4 weights"),
    ],
)
def test_bad_input_is_named(atoms, weights, words):
    with pytest.raises(ValueError, match=words):
        qmp.SumOfAtoms(
            qmp.CircuitDictionary(atoms, 4) if isinstance(atoms, str) else atoms, weights
        )


@pytest.mark.parametrize("size", [4, 64, (4, 8)])
@pytest.mark.parametrize("name", ["identity+walsh", "dct+haar", "db4+coif1", "fourier:4", "chirp"])
def test_single_entries_and_sums_are_those_of_the_matrix(name, size, rng):
    atoms, matrix = qmp.CircuitDictionary(name, size).inside, qmp.make_dictionary(name, size)
    chosen, places = rng.permutation(matrix.shape[1])[:40].tolist(), rng.permutation(len(matrix))
    for atom in chosen:
        assert np.allclose(atoms.entries(atom, places), matrix[places, atom])
    assert np.allclose(
        atoms.combine({atom: 1j * atom for atom in chosen}), 1j * matrix[:, chosen] @ chosen
    )


def test_entries_keep_their_phases_at_sixty_qubits():
    n, place = 2**60, np.array([2**59 + 1])
    tone, cosine = (qmp.CircuitDictionary(name, n).inside for name in ("fourier", "dct"))
    assert tone.entries(2**58 + 1, place) * 2**30 == pytest.approx(-1j)
    assert cosine.entries(2**59, place) * 2**30 == pytest.approx(-1)
