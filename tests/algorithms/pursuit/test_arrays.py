"""Every entry point takes, and refuses, the same arrays and seeds."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.fft import idct
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import qmp_circuits as qmp

ATOMS = np.array([[1, 0, 0.6, -0.8], [0, 1, 0.8, 0.6], [0, 0, 0, 1.0]])
SIGNAL = np.array([3.0, 4.5, -1.0])
QUICK = {"engine": "analytic", "seed": 0}


def coder(atoms, random_state=0):
    return qmp.QuantumSparseCoder(atoms.T, max_atoms=2, random_state=random_state)


TAKE_A_DICTIONARY = {
    "pursuit": lambda atoms: qmp.matching_pursuit(SIGNAL, atoms, 2, **QUICK).coefficients,
    "sweep": lambda atoms: qmp.Sweep(atoms).distribution(SIGNAL, engine="analytic"),
    "coder": lambda atoms: coder(atoms).fit_transform([SIGNAL]),
    "decoder": lambda atoms: coder(atoms).inverse_transform([[1, 2, 3, 4]]),
    "tree": lambda atoms: qmp.Tree(atoms).amplitudes(8),
    "loader": lambda atoms: qmp.count_resources(qmp.Loader(atoms, 3)).total_gates,
}
TAKE_A_SIGNAL = {
    "pursuit": lambda signal: qmp.matching_pursuit(signal, ATOMS, 2, **QUICK).residual,
    "select": lambda signal: qmp.Sweep(ATOMS).select(signal, **QUICK).value,
    "shots": lambda signal: qmp.Sweep(ATOMS).sample_test(signal, 50, **QUICK).values,
}
TAKE_A_VECTOR = TAKE_A_SIGNAL | {
    "fit": lambda signal: coder(ATOMS).fit(signal[None]).n_features_in_,
    "transform": lambda signal: coder(ATOMS).transform(signal[None]),
    "inverse": lambda signal: coder(np.eye(3)).inverse_transform(signal[None]),
    "tree": lambda signal: qmp.Tree(signal).amplitudes(8),
    "update": lambda signal: qmp.Tree(SIGNAL).update([0, 1, 2], signal),
}
TAKE_A_SEED = {
    "pursuit": lambda seed: qmp.matching_pursuit(SIGNAL, ATOMS, engine="uniform", seed=seed).steps,
    "select": lambda seed: qmp.Sweep(ATOMS).select(SIGNAL, "uniform", seed).value,
    "shots": lambda seed: qmp.Sweep(ATOMS).sample_test(SIGNAL, 999, "analytic", seed).values,
    "shift": lambda seed: qmp.Sweep(ATOMS, consistent=True, shift_seed=seed).values,
    "coder": lambda seed: coder(ATOMS, seed).transform(SIGNAL + np.eye(3)),
    "noise": lambda seed: (
        qmp.query_infidelity(qmp.BucketBrigadeQRAM(range(4), 2), 0.02, 300, seed=seed).mean
    ),
}


@pytest.mark.parametrize("entry", TAKE_A_DICTIONARY)
@pytest.mark.parametrize(
    "form", [sparse.csr_array, sparse.coo_matrix, aslinearoperator, np.complex128, np.ma.array]
)
def test_every_form_of_a_dictionary_gives_the_same_numbers(entry, form):
    run = TAKE_A_DICTIONARY[entry]
    assert run(form(ATOMS)) == pytest.approx(run(ATOMS), abs=1e-14)


def test_an_operator_is_given_only_vectors():
    # On a matrix this function would transform the rows, and give other atoms with no error.
    cosines = LinearOperator((8, 8), lambda code: idct(code, norm="ortho"))
    signal = idct(3 * np.eye(8)[5], norm="ortho")
    result = qmp.matching_pursuit(signal, cosines, 1, engine="classical")
    assert result.coefficients == pytest.approx(3 * np.eye(8)[5])


def test_a_faulty_or_vast_operator_is_refused():
    with pytest.raises(ValueError, match="check its matvec"):
        qmp.Sweep(LinearOperator((3, 4), lambda code: code, dtype=float))
    with pytest.raises(qmp.TooLargeError):
        qmp.Tree(LinearOperator((10**6, 10**6), lambda code: pytest.fail("ran"), dtype=float))


@pytest.mark.parametrize("entry", TAKE_A_SIGNAL)
@pytest.mark.parametrize("signal", [SIGNAL[:, None], SIGNAL[None], sparse.csr_array(SIGNAL[None])])
def test_a_signal_may_be_a_column_or_a_row(entry, signal):
    assert np.array_equal(TAKE_A_SIGNAL[entry](signal), TAKE_A_SIGNAL[entry](SIGNAL))


@pytest.mark.parametrize(
    ("run", "good"),
    [(run, SIGNAL) for run in TAKE_A_VECTOR.values()]
    + [(run, ATOMS) for run in TAKE_A_DICTIONARY.values()],
)
def test_no_mask_is_dropped_and_a_zero_imaginary_part_changes_nothing(run, good):
    assert np.array_equal(run(good + 0j), run(good))
    with pytest.raises(ValueError, match="masked entries"):
        run(np.ma.masked_equal(np.where(good == good.max(), -9999, good), -9999))


@pytest.mark.parametrize(
    ("run", "good"),
    [(TAKE_A_VECTOR[name], SIGNAL) for name in ("fit", "transform", "inverse")]
    + [(TAKE_A_DICTIONARY[name], ATOMS) for name in ("coder", "decoder")],
)
def test_the_coder_refuses_an_imaginary_part(run, good):
    with pytest.raises(ValueError, match="is complex"):
        run(good + 1e-3j)


def test_a_mask_is_seen_inside_a_list():
    rows = [SIGNAL, np.ma.masked_less(SIGNAL, 0)]
    for run in (coder(ATOMS).transform, qmp.Sweep, lambda rows: qmp.Tree(list(rows[1]))):
        with pytest.raises(ValueError, match="masked entries"):
            run(rows)


@pytest.mark.parametrize("entry", TAKE_A_SEED)
@pytest.mark.parametrize("kind", [int, np.random.default_rng, np.random.RandomState])
def test_every_kind_of_seed_repeats_a_run(entry, kind):
    first, again, *others = (TAKE_A_SEED[entry](kind(seed)) for seed in (1, 1, 2, 3))
    assert np.array_equal(first, again)
    assert not all(np.array_equal(first, other) for other in others)


@given(st.lists(st.integers(0, 4), min_size=1, max_size=4), st.booleans())
def test_zero_atoms_change_nothing_but_the_numbering(places, refit):
    padded = np.insert(ATOMS, places, 0, axis=1)
    kept = np.flatnonzero(padded.any(axis=0))
    plain, result = (
        qmp.matching_pursuit(SIGNAL, atoms, 3, refit=refit, **QUICK) for atoms in (ATOMS, padded)
    )
    assert result.atoms == kept[plain.atoms].tolist()
    assert np.array_equal(result.coefficients, np.insert(plain.coefficients, places, 0))


def test_missing_samples_can_be_dropped_from_a_wavelet_dictionary():
    atoms, known = qmp.make_dictionary("dct+haar", 16), np.r_[0:6, 8:16]
    assert not atoms[known].any(axis=0).all()
    signal = 2 * atoms[:, 3] - atoms[:, 1]
    result = qmp.matching_pursuit(signal[known], atoms[known], 2, refit=True, **QUICK)
    assert atoms @ result.coefficients == pytest.approx(signal)
    with pytest.raises(ValueError, match="no quantum state"):
        qmp.Sweep(atoms[known])
