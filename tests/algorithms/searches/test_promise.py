"""Seeded sweeps against the promise. Each bound fails a right sweep one time in 1,000 at most."""

import re

import numpy as np
import pytest
from reference import allowed, keeps_promise, unit, with_products
from stages import slow_except

import qmp_circuits as qmp
from qmp_circuits._algorithms.engines.engine import Engine, Found

# At delta=0.01 these sweeps fail under 1 time in 500, and a bound for delta would hide a fault.
RATE = 0.002
NEGATIVE_WINNER = [0.5, -0.91, 0.48, 0.1, 0.5]


def broken(sweep, dictionary, residual, xi, engine, trials):
    chosen = (sweep.select(residual, engine, seed) for seed in range(trials))
    return sum(not keeps_promise(each, dictionary, residual, xi) for each in chosen)


def needle(rng, sign=1):
    """One atom just over 2 xi above a crowd of equals."""
    return with_products(rng.permutation([sign * 0.3201, *[0.3] * 511]), 100, rng)


@pytest.mark.parametrize(
    "products",
    slow_except(
        [NEGATIVE_WINNER, [0.8, 0.79, -0.81, 0.2], [0, 0, -1, 0, 0, 0], [0.0, 0.0, 0.0]],
        NEGATIVE_WINNER,
    ),
    ids=["negative winner", "near ties", "minus one", "all zero"],
)
def test_aer_keeps_the_promise(products, rng):
    dictionary, residual = with_products(products, 3, rng)
    sweep = qmp.Sweep(dictionary, 0.2, 0.01)
    assert broken(sweep, dictionary, 7 * residual, 0.2, "aer", 20) <= allowed(20, RATE)


@pytest.mark.parametrize("case", ["random", "needle", "negative needle"])
@pytest.mark.parametrize(
    ("options", "trials"),
    [
        ({}, 30),
        ({"test": "overlap"}, 30),
        pytest.param({}, 1000, marks=pytest.mark.slow),
        pytest.param({"test": "overlap"}, 1000, marks=pytest.mark.slow),
        pytest.param({"test": "swap"}, 200, marks=pytest.mark.slow),
        ({"boost": "median"}, 200),
    ],
    ids=["hadamard, briefly", "overlap, briefly", "hadamard", "overlap", "swap", "median"],
)
def test_the_promise_holds_at_the_papers_size(case, options, trials, rng):
    dictionary, residual = needle(rng, -1 if "negative" in case else 1)
    if case == "random":
        residual = rng.normal(size=100)
    sweep = qmp.Sweep(dictionary, 0.01, 0.01, **options)
    assert broken(sweep, dictionary, residual, 0.01, "analytic", trials) <= allowed(trials, RATE)


def test_plain_estimation_breaks_it_and_is_marked_so(rng):
    dictionary, residual = needle(rng)
    sweep = qmp.Sweep(dictionary, 0.01, 0.01, boost="none")
    assert broken(sweep, dictionary, residual, 0.01, "analytic", 100) > 90
    assert not sweep.select(residual).guaranteed


@pytest.mark.parametrize("override", [{"phase_bits": 5}, {"angle_bits": 5}])
def test_an_override_voids_the_promise_in_every_report(override):
    assert not qmp.Sweep(np.eye(2), **override).guaranteed
    assert not qmp.matching_pursuit([1, 2], np.eye(2), 1, **override).guaranteed
    assert not qmp.estimate_resources(2, 2, **override).settings["guaranteed"]


@pytest.mark.parametrize("test", ["hadamard", "swap", "overlap"])
@pytest.mark.parametrize("consistent", [False, 0.5])
def test_one_estimate_is_within_xi_for_every_inner_product(test, consistent, rng):
    products = np.concatenate([np.linspace(-1, 1, 101), rng.uniform(-0.05, 0.05, 27)])
    dictionary, residual = with_products(products, 9, rng)
    sweep = qmp.Sweep(dictionary, 0.15, test=test, consistent=consistent)
    truth = products if test == "hadamard" else abs(products)
    wild = abs(sweep.values - truth[:, None]) > 0.15
    table = len(products) * sweep.distribution(residual, engine="analytic")
    assert (table * wild).sum(axis=1).max() < 1e-6


@pytest.mark.parametrize("test", ["hadamard", "overlap"])
def test_consistent_estimates_disagree_no_more_than_reported(test, rng):
    dictionary, residual = with_products([0, 0.001, -0.37, 0.62, 1], 4, rng)

    def disagreement(**options):
        sweep = qmp.Sweep(dictionary, 0.1, test=test, **options)
        table = 5 * sweep.distribution(residual, engine="analytic")
        readings = np.unique(sweep.values, return_inverse=True)[1]
        return [1 - np.sum(np.bincount(readings, row) ** 2) for row in table]

    reported = qmp.Sweep(dictionary, 0.1, test=test, consistent=0.2).disagreement
    over_shifts = [disagreement(consistent=0.2, shift_seed=seed) for seed in range(60)]
    assert np.mean(over_shifts, axis=0).max() <= reported <= 0.2
    assert np.mean(disagreement()) > 0.4


@pytest.mark.parametrize("engine", ["gates", "aer", "analytic"])
@pytest.mark.parametrize("test", ["hadamard", "swap", "overlap"])
def test_a_test_alone_converges_with_shots(engine, test, rng):
    dictionary, residual = with_products([0.9, -0.6, 0.4], 2, rng)
    found = qmp.Sweep(dictionary, 0.02, test=test).sample_test(2 * residual, 10**5, engine, seed=0)
    products = 2 * residual @ unit(dictionary)
    assert found.values == pytest.approx(
        products if test == "hadamard" else abs(products), abs=0.05
    )
    assert (found.engine, found.loader_calls) == (engine, 3 * 10**5)


def test_the_lost_sign_is_bought_with_a_counted_hadamard_estimate():
    def step(variant):
        options = {"test": "overlap", "variant": variant, "engine": "analytic", "seed": 3}
        return qmp.matching_pursuit([1, -5], np.eye(2), 1, **options).steps[0]

    single, double = step("single"), step("double")
    sign = qmp.estimate_resources(2, 2, test="overlap", delta=0.01 / 10).parts["sign"]
    assert double.value == pytest.approx(-5, abs=0.26)
    assert double.loader_calls - single.loader_calls == sign.loader_calls > 0


@pytest.mark.parametrize(
    ("shape", "xi", "engine", "message"),
    [
        ((16, 32), 0.1, "gates", '534 qubits.*"sparse" or engine="aer-compact" or engine="aer"'),
        ((100, 512), 0.001, "aer", r"25 folded qubits.*try engine=\"analytic\""),
        ((4, 8), 1e-6, "analytic", "phase bits.*larger xi"),
    ],
)
def test_a_circuit_past_its_engine_is_refused_with_its_size(shape, xi, engine, message, rng):
    with pytest.raises(qmp.TooLargeError, match=message):
        qmp.Sweep(rng.normal(size=shape), xi).select(np.ones(shape[0]), engine)


@pytest.mark.parametrize(
    ("shape", "options", "engine"),
    [
        ((100, 512), {"xi": 0.001}, "aer"),
        ((1000, 512), {"xi": 0.1}, "aer"),
        ((2, 4), {"xi": 0.05}, "gates"),
        ((4, 8), {"boost": "median"}, "aer"),
        ((4, 8), {"phase_bits": 30}, "analytic"),
    ],
)
def test_a_refusal_advises_only_what_would_help(shape, options, engine, monkeypatch):
    monkeypatch.setattr(Engine, "sweep", lambda *_, **__: Found(0, 0.0))

    def select(engine=engine, **changes):
        return qmp.Sweep(np.ones(shape), **options | changes).select(np.ones(shape[0]), engine)

    with pytest.raises(qmp.TooLargeError) as refusal:
        select()
    advice = str(refusal.value).split("try ")[1]
    for name, value in re.findall(r'(\w+)="(\w+)"', advice):
        select(**{name: value})
    if xi := re.search(r"such as ([\d.]+)", advice):
        select(xi=float(xi[1]))
    else:
        with pytest.raises(qmp.TooLargeError):
            select(xi=0.99)


def test_a_sign_step_past_the_engine_is_refused_before_the_search():
    options = {"xi": 3e-6, "test": "overlap", "engine": "analytic", "max_iterations": 1}
    with pytest.raises(qmp.TooLargeError, match="23 phase bits"):
        qmp.matching_pursuit([0, 0], np.eye(2), **options)
    assert qmp.matching_pursuit([0, 0], np.eye(2), variant="single", **options).steps == ()


@pytest.mark.slow
def test_auto_takes_aer_only_where_it_is_quick(rng):
    assert qmp.Sweep(rng.normal(size=(4, 8)), 0.1).select(np.ones(4)).engine == "aer"
    assert qmp.Sweep(rng.normal(size=(64, 128)), 0.1).select(np.ones(64)).engine == "aer"
    assert qmp.Sweep(rng.normal(size=(100, 512)), 0.01).select(np.ones(100)).engine == "analytic"


def test_baselines_have_no_distribution():
    with pytest.raises(ValueError, match="no circuit"):
        qmp.Sweep(np.eye(2)).distribution([1, 0], engine="classical")
