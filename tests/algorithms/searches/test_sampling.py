"""The sampling search, with no noise. scripts/searches.py runs every family 1,000 times."""

from dataclasses import replace

import numpy as np
import pytest
from agreement import engines_gap
from hypothesis import given
from hypothesis import strategies as st
from reference import allowed, keeps_promise, unit, with_products

import qmp_circuits as qmp
from qmp_circuits._algorithms.sizing.sampling import SamplingPlan

SAMPLING, ROTATIONS, XI = {"search": "sampling"}, {"memory": "rotations"}, 0.05
SPIKES = qmp.CircuitDictionary("identity", 4)
FAMILIES = {
    "needle over a crowd": lambda rng: with_products([-0.4001, *[0.3] * 63], 8, rng),
    "needle over zeros": lambda rng: with_products([0.1001, *[0.0] * 63], 8, rng),
    "needle at one": lambda rng: with_products([-1.0, *[0.8999] * 63], 8, rng),
    "all zero": lambda rng: with_products([0.0] * 64, 8, rng),
    "needle in a basis": lambda rng: (SPIKES, np.array([0.5733, 0.473, 0.473, -0.473])),
}


def broken(dictionary, residual, delta, trials):
    sweep = qmp.Sweep(dictionary, XI, delta, **SAMPLING)
    chosen = (sweep.select(residual, "analytic", seed) for seed in range(trials))
    return sum(not keeps_promise(each, dictionary, residual, XI) for each in chosen)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("delta", "rate", "trials"), [(0.01, 0.01, 50), (0.4, 0.06, 200)])
def test_hard_instances_keep_the_promise(family, delta, rate, trials, rng):
    """At delta=0.4 the worst family fails 5% of sweeps, so the bound is for 6%, not for delta."""
    assert broken(*FAMILIES[family](rng), delta, trials) <= allowed(trials, rate)


def test_too_few_shots_break_it(monkeypatch, rng):
    monkeypatch.setattr(SamplingPlan, "totals", [30])
    assert broken(*FAMILIES["needle in a basis"](rng), 0.01, 50) > allowed(50, 0.01)


@given(st.integers(1, 9), st.integers(1, 20), st.floats(0.01, 0.95))
def test_any_small_problem_keeps_the_promise(n, m, xi):
    rng = np.random.default_rng([n, m])
    dictionary, residual = rng.normal(size=(n, m)), rng.normal(size=n)
    best = qmp.Sweep(dictionary, xi, 1e-6, **SAMPLING).select(residual, "analytic", 0)
    assert keeps_promise(best, dictionary, residual, xi)


@given(st.floats(0, 1), st.sampled_from([0.01, 0.1, 0.6]), st.sampled_from([1e-9, 0.5]))
def test_after_the_last_batch_every_interval_is_narrow(share, xi, delta):
    search = qmp.Sweep(SPIKES, xi, delta, **SAMPLING)._search
    shots = search.plan.totals[-1]
    low, high = search._interval(hits := round(share * shots), shots)
    middle, precision = np.sqrt(hits / shots), search.plan.precision
    assert middle - precision <= low <= middle <= high <= middle + precision


@pytest.mark.parametrize(
    ("computed", "options"),
    [
        (True, ROTATIONS),
        (True, {"angle_bits": 3}),
        (False, ROTATIONS),
        (False, {"angle_bits": 2, "memory": "select-swap"}),
    ],
)
def test_the_three_engines_agree(computed, options, rng):
    atoms = qmp.CircuitDictionary("dct+identity+db2", 4) if computed else rng.normal(size=(3, 5))
    sweep, residual = qmp.Sweep(atoms, **SAMPLING, **options), rng.normal(size=len(atoms))
    search = sweep._search
    for probe in (*search._samples(), *search._values(0), *search._values(4)):
        assert engines_gap(sweep, residual, probe) < 1e-8


@pytest.mark.parametrize("engine", ["gates", "aer", "analytic"])
@pytest.mark.parametrize("stored", [False, True])
def test_a_pursuit_runs_on_every_engine(engine, stored):
    atoms = qmp.CircuitDictionary("identity+walsh", 8)
    signal, dictionary = atoms.atom(3) - atoms.atom(13) / 3, np.asarray(atoms) if stored else atoms
    result = qmp.matching_pursuit(
        signal, dictionary, 2, engine=engine, seed=0, **SAMPLING, **ROTATIONS
    )
    assert (result.atoms, result.guaranteed) == ([3, 13], True) and result.coefficients[13] < 0


@pytest.mark.parametrize("memory", ["rotations", "select-swap", lambda *table: qmp.QROM(*table)])
@pytest.mark.parametrize("stored", [False, True])
def test_the_cost_counts_every_shot(stored, memory):
    atoms = qmp.CircuitDictionary("haar+dct", 4)
    options = {"xi": 0.1, "memory": memory, **SAMPLING}
    best = qmp.Sweep(np.asarray(atoms) if stored else atoms, **options).select(
        [1, 2, 3, 3], "aer", 0
    )
    shots = [row["shots"] for row in best.record.rows()]
    counted = [qmp.count_resources(circuit) for circuit in best.circuits()]
    assert best.draws == best.loader_calls == best.resources.loader_calls == sum(shots)
    assert best.resources.rotations == np.dot(shots, [each.rotations for each in counted])
    assert best.resources.toffolis == np.dot(shots, [each.toffolis for each in counted])
    if isinstance(memory, str):
        bound = qmp.estimate_resources(*((4, 8) if stored else (atoms,)), **options)
        assert bound.qubits >= best.resources.qubits and bound.loader_calls >= best.loader_calls
        assert bound.total_gates >= best.resources.total_gates


def test_a_clear_winner_stops_after_the_first_batch():
    sweep = qmp.Sweep(SPIKES, 0.01, **SAMPLING)
    clear, close = (
        sweep.select(unit(r), "analytic", 0).record.rows() for r in ([9, 1, 0, 0], [1] * 4)
    )
    assert [row["circuit"] for row in clear] == ["sample", "value"] and len(close) > 3


def test_options_of_the_other_searches_are_refused():
    with pytest.raises(ValueError, match="no meaning"):
        qmp.Sweep(SPIKES, phase_bits=3, **SAMPLING)
    with pytest.raises(ValueError, match="no threshold or rounds"):
        qmp.Sweep(SPIKES, **SAMPLING).circuit(np.ones(4), 0.5)
    assert replace(probe := qmp.Sweep(SPIKES, **SAMPLING)._probe(None, 0), shots=9) == probe
