"""The weighted search. Each statistical bound fails a right search one time in 1,000 at most.

scripts/searches.py runs every family 1,000 times at the paper's size.
"""

import json
from dataclasses import replace

import numpy as np
import pytest
import pywt
from agreement import engines_gap
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Operator, Statevector
from reference import allowed, changes_or_fails, flat, keeps_promise, unit, with_products

import qmp_circuits as qmp
from qmp_circuits._algorithms.dictionaries.stored import StoredDictionary
from qmp_circuits._algorithms.searches import race
from qmp_circuits._app.studies.synthetic import residuals
from qmp_circuits._circuits.search.amplification import ZeroPhase
from qmp_circuits._circuits.search.starts import AmplifiedOverlap, TransformedResidual

WEIGHTED, ROTATIONS, XI = {"search": "weighted"}, {"memory": "rotations"}, 0.05
NEEDLE = unit([1.9, *[1.0] * 63])  # 0.233 over 0.122
FAMILIES = {
    "needle over a crowd": lambda rng: with_products([-0.4001, *[0.3] * 63], 8, rng),
    "needle over zeros": lambda rng: with_products([0.1001, *[0.0] * 63], 8, rng),
    "needle at one": lambda rng: with_products([-1.0, *[0.8999] * 63], 8, rng),
    "all zero": lambda rng: with_products([0.0] * 64, 8, rng),
    "ladder": lambda rng: with_products(np.linspace(0.2, 0.35, 64), 8, rng),
    "a tight frame": lambda rng: (np.eye(64), NEEDLE),
    "a basis as a circuit": lambda rng: (qmp.CircuitDictionary("identity", 64), NEEDLE),
}


def broken(dictionary, residual, delta, trials):
    sweep = qmp.Sweep(dictionary, XI, delta, **WEIGHTED)
    chosen = (sweep.select(residual, "analytic", seed) for seed in range(trials))
    return sum(not keeps_promise(each, dictionary, residual, XI) for each in chosen)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(
    ("delta", "rate", "trials"),
    [(0.01, 0.01, 20), (0.4, 0.02, 40), pytest.param(0.4, 0.02, 400, marks=pytest.mark.slow)],
)
def test_hard_instances_keep_the_promise(family, delta, rate, trials, rng):
    """At delta=0.4 the worst family fails 1.5% of sweeps, so the bound is for 2%, not for delta."""
    assert broken(*FAMILIES[family](rng), delta, trials) <= allowed(trials, rate)


def test_the_certificate_keeps_the_promise_unless_the_singular_value_is_understated(
    monkeypatch, rng
):
    monkeypatch.setattr(race.Race, "hunt", lambda _: None)  # hunts would hide a weak certificate
    # One spike, and 16 copies of each of 15 others, which make the singular value 4.
    dictionary, residual = np.repeat(np.eye(16), [1, *[16] * 15], axis=1), unit([1.6, *[1.0] * 15])
    assert broken(dictionary, residual, 0.02, 100) <= allowed(100, 0.02)
    true = StoredDictionary.singular_value
    monkeypatch.setattr(StoredDictionary, "singular_value", lambda *own: true(*own) / 4)
    assert broken(dictionary, residual, 0.02, 100) > allowed(100, 0.02)


@given(st.integers(1, 9), st.integers(1, 20), st.floats(0.01, 0.95))
def test_any_small_problem_keeps_the_promise(n, m, xi):
    rng = np.random.default_rng([n, m])
    dictionary, residual = rng.normal(size=(n, m)), rng.normal(size=n)
    best = qmp.Sweep(dictionary, xi, 1e-6, **WEIGHTED).select(residual, "analytic", 0)
    assert keeps_promise(best, dictionary, residual, xi)


@given(st.integers(2, 12), st.integers(2, 300), st.floats(0, 3))
def test_no_atom_starts_with_less_weight_than_the_bound(n, m, common):
    rng = np.random.default_rng([n, m])
    dictionary = unit(rng.normal(size=(n, m)) + common)
    sweep = qmp.Sweep(dictionary, **WEIGHTED, **ROTATIONS)
    start, worst = sweep._probe(None, 0).start, np.linalg.svd(dictionary)[0][:, 0]
    for residual in (worst, unit(rng.normal(size=n))):
        weights = sweep.distribution(residual, engine="analytic")[:, 0]
        bounds = start.least_weight(np.abs(residual @ dictionary))
        assert (weights >= bounds * (1 - 1e-9)).all()
    assert sweep.distribution(worst, engine="analytic")[:, 0] == pytest.approx(
        start.least_weight(np.abs(worst @ dictionary)), rel=1e-2
    )


def test_the_papers_residuals_take_few_calls_and_toffolis():
    dictionary, met = next(residuals(100, 512, 17, 1, [0, 0]))
    sweep = qmp.Sweep(dictionary, 0.01, memory="select-swap", **WEIGHTED)
    chosen = [sweep.select(r, "analytic", seed) for seed, r in enumerate(met)]
    assert all(keeps_promise(b, dictionary, r, 0.01) for b, r in zip(chosen, met, strict=True))
    assert np.mean([best.loader_calls for best in chosen]) < 9000
    assert np.mean([best.resources.toffolis for best in chosen[:6]]) < 2e7


def test_the_heartbeat_takes_few_gates_and_qubits():
    atoms, beat = qmp.CircuitDictionary("dct+db4", 256), pywt.data.ecg()[64:320]
    result = qmp.matching_pursuit(
        beat, atoms, 16, engine="analytic", seed=0, **WEIGHTED, **ROTATIONS
    )
    assert result.resources.total_gates < 2e7 * len(result.steps) and result.resources.qubits <= 45


def test_the_start_holds_the_inner_products_with_their_signs(rng):
    atoms, residual = qmp.CircuitDictionary("dct+walsh+haar", 4), unit(rng.normal(size=4))
    state = Statevector(flat(qmp.Sweep(atoms, **WEIGHTED, **ROTATIONS).circuit(residual))).data
    assert state[:12] == pytest.approx(residual @ np.asarray(atoms) / np.sqrt(3))


def with_start(sweep, rounds, seen=(), miss=None):
    """A short filter after the weighted start, even where the uniform one is cheaper."""
    start = sweep._probe(None, 0).start
    start = replace(start, calls=3) if start.is_noted else start
    return replace(sweep._probe(0.8, rounds), start=start, degree=4, seen=seen, miss=miss)


CIRCUITS = {"hunt": (1, (2, 0)), "certificate": (2, (1,), 0.1)}
PROBLEMS = {
    "bases": lambda rng: (qmp.CircuitDictionary("dct+identity+haar", 2), ROTATIONS),
    "bases, a stored residual": lambda rng: (qmp.CircuitDictionary("db2", 4), {"angle_bits": 2}),
    "rotations": lambda rng: (rng.normal(size=(4, 6)), ROTATIONS),
    "qrom": lambda rng: (rng.normal(size=(2, 3)), {"angle_bits": 2, "memory": "qrom"}),
    "select-swap": lambda rng: (
        rng.normal(size=(2, 4)),
        {"angle_bits": 2, "memory": "select-swap"},
    ),
}


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_three_engines_agree_on_the_start_a_hunt_and_a_certificate(problem, rng):
    dictionary, options = PROBLEMS[problem](rng)
    sweep, residual = qmp.Sweep(dictionary, **WEIGHTED, **options), rng.normal(size=len(dictionary))
    for probe in (sweep._probe(None, 0), *(with_start(sweep, *c) for c in CIRCUITS.values())):
        assert engines_gap(sweep, residual, probe) < 1e-8


@pytest.mark.parametrize("memory", ["bucket-brigade", "unary", "select-swap"])
def test_aer_equals_analytic_on_the_circuits_of_a_real_sweep(memory, rng):
    sweep = qmp.Sweep(rng.normal(size=(12, 40)), 0.1, memory=memory, **WEIGHTED)
    for probe in sweep._search.named_probes(0.6).values():
        assert engines_gap(sweep, rng.normal(size=12), probe, ["aer", "analytic"]) < 1e-8


@pytest.mark.parametrize(
    ("kind", "dropped"),
    [
        *((AmplifiedOverlap, k) for k in (1, 3, 5, 7, 9)),
        *((TransformedResidual, k) for k in range(3)),
    ],
)
def test_a_dropped_gate_changes_the_folded_run_or_fails_it(kind, dropped, monkeypatch, rng):
    atoms, residual, build = qmp.CircuitDictionary("dct+haar", 4), rng.normal(size=4), kind.steps

    def run():
        dictionary = atoms if kind is TransformedResidual else np.asarray(atoms)
        sweep = qmp.Sweep(dictionary, **WEIGHTED, **ROTATIONS)
        return sweep.distribution(residual, 0.7, 1, "aer")

    right = run()
    monkeypatch.setattr(
        kind, "steps", lambda s: [g for k, g in enumerate(build(s)) if k != dropped]
    )
    changes_or_fails(run, right)


@pytest.mark.parametrize("width", range(1, 8))
def test_a_lean_phase_marks_zero_alone_with_two_work_qubits(width):
    gate = ZeroPhase("test", width, 0.7, lean=True)
    block = Operator(flat(gate)).data[: 2**width, : 2**width]
    assert block == pytest.approx(np.diag([np.exp(0.7j), *[1] * (2**width - 1)]))
    assert len(gate.registers["work"]) <= 2


@pytest.mark.parametrize("engine", ["aer", "analytic"])
@pytest.mark.parametrize("options", [{}, {"variant": "single"}, {"refit": True}], ids=str)
def test_every_variant_runs_a_pursuit(engine, options):
    options = options | WEIGHTED | {"xi": 0.2, "engine": engine, "seed": 0}
    result = qmp.matching_pursuit([0, -8, 3, 0, 0], np.eye(5), 2, **options)
    assert result.coefficients == pytest.approx([0, -8, 3, 0, 0], abs=0.2 * np.hypot(8, 3))
    assert (
        qmp.matching_pursuit([0, -8, 3, 0, 0], np.eye(5), **result.settings).steps == result.steps
    )


@pytest.mark.slow
def test_a_whole_pursuit_runs_on_unfolded_gates():
    atoms = qmp.CircuitDictionary("dct+haar", 8)
    options = {"xi": 0.2, "seed": 0, **WEIGHTED, **ROTATIONS}
    result = qmp.matching_pursuit(
        3 * atoms.atom(7) - atoms.atom(9), atoms, 2, engine="gates", **options
    )
    assert (result.atoms, result.engine, result.guaranteed) == ([7, 9], "gates", True)


def test_gates_refuses_what_a_statevector_could_not_finish():
    sweep = qmp.Sweep(qmp.CircuitDictionary("dct+haar", 128), 0.05, **WEIGHTED, **ROTATIONS)
    with pytest.raises(qmp.TooLargeError, match=r'amplitude updates.*engine="aer"'):
        sweep.select(np.ones(128), "gates")


@pytest.mark.parametrize("memory", ["rotations", "select-swap", "bucket-brigade"])
@pytest.mark.parametrize("computed", [False, True])
def test_the_record_the_circuits_and_the_cost_agree(computed, memory, rng):
    atoms = qmp.CircuitDictionary("dct+db2", 8)
    sweep = qmp.Sweep(atoms if computed else np.asarray(atoms), 0.2, memory=memory, **WEIGHTED)
    best = sweep.select(atoms.atom(7) + atoms.atom(9), "analytic", 1)
    counted, cost = [qmp.count_resources(circuit) for circuit in best.circuits()], best.resources
    for figure, total in (("toffolis", sum), ("rotations", sum), ("queries", sum), ("qubits", max)):
        assert getattr(cost, figure) == total(getattr(each, figure) for each in counted)
    assert cost.total_gates >= sum(each.total_gates for each in counted)
    assert ("transform" if computed else "amplified") in [
        row["start"] for row in best.record.rows()
    ]


def test_a_start_counts_the_calls_that_its_gates_make(rng):
    sweep = qmp.Sweep(rng.normal(size=(16, 64)), **WEIGHTED)
    probe, one_call = sweep._probe(0.6, 2), qmp.count_resources(sweep.block("test", np.ones(16)))
    whole = qmp.count_resources(sweep.circuit(np.ones(16), 0.6, 2))
    assert probe.start.calls > 1 and whole.queries == probe.calls * one_call.queries


def test_an_estimate_says_what_it_assumes(qmp_command):
    usual, coherent = (
        qmp.estimate_resources(100, 512, singular_value=value, **WEIGHTED) for value in (None, 8)
    )
    assert "assumed to be 3.263" in usual.assumptions and usual.settings["start"] == "amplified"
    assert coherent.loader_calls > 1.5 * usual.loader_calls
    known = qmp.estimate_resources(qmp.CircuitDictionary("dct+db4", 256), **WEIGHTED)
    assert "is 1.414" in known.assumptions and known.parts["start"].loader_calls == 1
    with pytest.raises(ValueError, match=r"from 2\.263 to 22\.63"):
        qmp.estimate_resources(100, 512, singular_value=1, **WEIGHTED)
    printed = qmp_command("resources -n 16 -m 64 --search weighted --singular-value 3 --json").out
    assert json.loads(printed)["settings"]["singular_value"] == 3
