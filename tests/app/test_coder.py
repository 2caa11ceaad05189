import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_digits
from sklearn.decomposition import SparseCoder
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import RidgeClassifier, orthogonal_mp
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import qmp_circuits as qmp


# A named dictionary fits any number of features, so every check applies and none is left out.
@parametrize_with_checks([qmp.QuantumSparseCoder("dct+haar", max_atoms=1, random_state=0)])
def test_scikit_learns_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.slow
def test_it_is_tuned_in_a_pipeline_on_the_digits():
    X, y = load_digits(return_X_y=True)
    coder = qmp.QuantumSparseCoder(qmp.make_dictionary("dct", (8, 8)).T, xi=0.02, random_state=0)
    grid = {"quantumsparsecoder__max_atoms": [1, 8]}
    search = GridSearchCV(make_pipeline(coder, RidgeClassifier(1000)), grid, cv=2).fit(
        X[:150], y[:150]
    )
    assert search.best_params_ == {"quantumsparsecoder__max_atoms": 8}
    assert search.best_score_ > 0.6


def test_atoms_are_rows_as_in_sparse_coder(rng):
    atoms, X = qmp.make_dictionary("random", 10).T, rng.normal(size=(5, 10))
    ours = qmp.QuantumSparseCoder(atoms, max_atoms=4, engine="classical", refit=True)
    theirs = SparseCoder(atoms, transform_n_nonzero_coefs=4).transform(X)
    assert ours.transform(X) == pytest.approx(theirs, abs=1e-10)
    assert ours.inverse_transform(theirs) == pytest.approx(theirs @ atoms)
    with pytest.raises(ValueError, match="transpose would fit"):
        qmp.QuantumSparseCoder(atoms.T).fit(X)


@pytest.mark.slow
def test_codes_follow_random_state_and_not_n_jobs(rng):
    X = rng.normal(size=(6, 8))
    codes = [
        qmp.QuantumSparseCoder("dct+haar", n_jobs=jobs, random_state=state).fit_transform(X)
        for jobs, state in ((None, 0), (2, 0), (None, 1))
    ]
    assert np.array_equal(codes[0], codes[1])
    assert not np.array_equal(codes[0], codes[2])


def test_feature_names_go_in_and_come_out():
    frame = pd.DataFrame([[1.0, 2.0], [3.0, -1.0]], columns=["left", "right"])
    coder = qmp.QuantumSparseCoder("identity").set_output(transform="pandas").fit(frame)
    assert list(coder.feature_names_in_) == ["left", "right"]
    assert list(coder.transform(frame).columns) == ["quantumsparsecoder0", "quantumsparsecoder1"]
    assert coder.engine_ == "analytic"


@pytest.mark.parametrize("atoms_type", [np.float32, np.float64])
@pytest.mark.parametrize("rows_type", [np.float32, np.float64, np.int64])
def test_it_gives_what_sparse_coder_gives_side_by_side(rng, atoms_type, rows_type):
    atoms = qmp.make_dictionary("random", 10).T.astype(atoms_type)
    X = (10 * rng.normal(size=(5, 10))).astype(rows_type)
    ours = qmp.QuantumSparseCoder(atoms, max_atoms=3, engine="classical", refit=True).fit(X)
    theirs = SparseCoder(atoms, transform_n_nonzero_coefs=3).fit(X)
    for name in ("n_components_", "n_features_in_"):
        assert getattr(ours, name) == getattr(theirs, name)
    assert len(ours.get_feature_names_out()) == len(theirs.get_feature_names_out())
    codes = theirs.transform(X, None)
    for found, expected in (
        (ours.transform(X, None), codes),
        (ours.inverse_transform(codes), theirs.inverse_transform(codes)),
    ):
        assert found.dtype == expected.dtype
        assert found == pytest.approx(expected, abs=1e-3)


def test_both_directions_follow_a_dictionary_that_is_set_after_fit(rng):
    X = rng.normal(size=(3, 8))
    coder = qmp.QuantumSparseCoder("dct", max_atoms=8, engine="classical").fit(X)
    for dictionary in ("haar", np.eye(8)[::-1]):
        codes = coder.set_params(dictionary=dictionary).transform(X)
        assert coder.inverse_transform(codes) == pytest.approx(X)
    with pytest.raises(NotFittedError, match="call fit first"):
        qmp.QuantumSparseCoder("dct").inverse_transform(codes)


def test_a_code_too_large_for_float32_is_refused():
    coder = qmp.QuantumSparseCoder(np.eye(2) * 1e-30, engine="classical")
    with pytest.raises(ValueError, match="pass X as float64"):
        coder.transform(np.float32([[1e30, 0]]))


def test_a_squared_tol_is_warned_of_and_the_advice_gives_scikit_learns_code(rng):
    atoms, X = qmp.make_dictionary("random", 10), 200 * rng.normal(size=(3, 10))
    coder = qmp.QuantumSparseCoder(atoms.T, tol=160**2, engine="classical", refit=True)
    with pytest.warns(UserWarning, match=r"3 row\(s\) got an empty code.*pass tol=160$") as said:
        coder.transform(X)
    assert said[0].filename == __file__
    with pytest.warns(UserWarning, match=r"3 row\(s\)"):
        coder.transform(np.vstack([X, 1000 * X, 0 * X]))
    with warnings.catch_warnings(action="error"):
        codes = coder.set_params(tol=160).transform(X)
        assert not coder.transform(X / 1000).any()  # empty under either meaning
    assert codes == pytest.approx(orthogonal_mp(atoms, X.T, tol=160**2).T)
