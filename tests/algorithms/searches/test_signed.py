"""Sweeps for the largest or the least inner product, and non-negative codes."""

import pickle

import numpy as np
import pytest
from reference import allowed, unit, with_products
from scipy.optimize import nnls
from stages import slow_except

import qmp_circuits as qmp

ATOMS = unit(np.random.default_rng(3).normal(size=(4, 6)))
SIGNS = {"max": 1, "min": -1}
SETTINGS = [{}, {"boost": "median"}, {"consistent": True}]


@pytest.mark.parametrize("options", SETTINGS)
@pytest.mark.parametrize("objective", SIGNS)
@pytest.mark.parametrize("products", [[0.3, -0.9, 0.05, -1], [-0.2, -0.5, -0.45, -1], [-1.0] * 3])
def test_the_promise_holds_for_the_signed_value(products, objective, options, rng):
    z = SIGNS[objective] * np.array(products)
    atoms, residual = with_products(z, 8, rng)
    sweep = qmp.Sweep(atoms, 0.1, 0.1, objective=objective, **options)
    picks = [sweep.select(residual, "analytic", rng) for _ in range(40)]
    broken = sum(
        abs(pick.value - z[pick.atom]) > 0.1 or products[pick.atom] < max(products) - 0.2
        for pick in picks
    )
    assert broken <= allowed(40, 0.1) and picks[0].guaranteed


@pytest.mark.parametrize("engine", slow_except(["aer", "sparse", "aer-compact"], "aer", "sparse"))
@pytest.mark.parametrize("threshold", [-2, -0.3, 0.4])
@pytest.mark.parametrize("objective", SIGNS)
def test_a_round_amplifies_one_side_of_the_threshold(objective, threshold, engine):
    sweep, sign = qmp.Sweep(ATOMS, 0.3, objective=objective, memory="qrom"), SIGNS[objective]
    before = sweep.distribution([1, 2, -3, 1], engine="analytic")
    mass = before[:, marked := sign * sweep.values > threshold].sum()
    expected = before * np.where(marked, 3 - 4 * mass, 1 - 4 * mass) ** 2
    for each in (engine, "analytic"):
        found = sweep.distribution([1, 2, -3, 1], sign * threshold, 1, each)
        assert np.abs(found - expected).max() < 1e-9


@pytest.mark.parametrize("objective", SIGNS)
def test_the_record_and_the_costs_follow_the_objective(objective):
    sweep = qmp.Sweep(ATOMS, 0.2, objective=objective, memory="qrom")
    pick = sweep.select([1, 2, -3, 1], "analytic", 0)
    thresholds = [SIGNS[objective] * row["threshold"] for row in pick.record.rows()[1:]]
    assert thresholds == sorted(thresholds) and qmp.plot(pick).axes[0].get_ylabel() == "z / |r|"
    costs = [qmp.count_resources(circuit) for circuit in pick.circuits()]
    assert pick.resources.toffolis == sum(cost.toffolis for cost in costs)
    assert qmp.estimate_resources(sweep).settings["objective"] == objective


@pytest.mark.parametrize("seed", range(5))
def test_refitting_exact_sweeps_is_non_negative_least_squares(seed):
    rng = np.random.default_rng(seed)
    atoms, signal = rng.normal(size=(12, 9)) + 1, rng.normal(size=12) + 1
    result = qmp.matching_pursuit(signal, atoms, positive=True, refit=True, engine="classical")
    assert result.coefficients == pytest.approx(nnls(atoms, signal)[0], abs=1e-9)
    assert result.stop_reason == "none_positive"
    assert sorted(result.atoms) == np.flatnonzero(result.coefficients).tolist()


@pytest.mark.parametrize("options", [{}, {"variant": "single"}, {"refit": True}])
def test_a_positive_pursuit_leaves_the_negative_part(options):
    signal = np.array([3, -9, 1, -2])
    result = qmp.matching_pursuit(signal, np.eye(4), xi=0.01, positive=True, seed=0, **options)
    assert result.coefficients.min() == 0 and result.stop_reason in ("none_positive", "stalled")
    assert result.coefficients == pytest.approx([3, 0, 1, 0], abs=0.2)
    again = qmp.matching_pursuit(signal, np.eye(4), **result.settings)
    assert (again.coefficients == result.coefficients).all()


def test_it_stops_at_once_if_no_atom_points_the_right_way():
    result = qmp.matching_pursuit([-1, -2], np.eye(2), positive=True, seed=0)
    assert (result.atoms, result.stop_reason) == ([], "none_positive") and result.loader_calls


def test_the_coder_gives_non_negative_codes_and_older_pickles_work():
    coder = qmp.QuantumSparseCoder(np.eye(2), max_atoms=1, refit=True, random_state=0)
    del coder.__dict__["positive"]
    older = pickle.loads(pickle.dumps(coder))
    assert older.transform([[1.0, -3]]).tolist() == [[0, -3]]
    assert older.set_params(positive=True).transform([[1.0, -3]]).tolist() == [[1, 0]]


@pytest.mark.parametrize(
    ("atoms", "options", "words"),
    [
        (np.eye(2), {"test": "overlap"}, 'use test="hadamard"'),
        (np.eye(2), {"search": "weighted"}, 'use search="durr-hoyer"'),
        (np.eye(2), {"search": print}, 'use search="durr-hoyer"'),
        (1j * np.eye(2), {}, "complex"),
    ],
)
def test_other_combinations_are_refused(atoms, options, words):
    with pytest.raises(ValueError, match=words):
        qmp.Sweep(atoms, objective="min", **options)
    with pytest.raises(ValueError, match=f"positive=True.*{words}"):
        qmp.matching_pursuit([1, 2], atoms, positive=True, **options)
