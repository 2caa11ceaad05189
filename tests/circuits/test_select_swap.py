from dataclasses import replace

import numpy as np
import pytest
from qiskit import qasm3
from reference import changes_or_fails, flat

import qmp_circuits as qmp
from qmp_circuits._algorithms.engines import ENGINES, layout
from qmp_circuits._app.studies.synthetic import residuals
from qmp_circuits._circuits.blocks.setup import SetUpOnce
from qmp_circuits._circuits.memories.select_swap import Select, Swaps

MEMORY = {"memory": "select-swap"}


@pytest.mark.slow
def test_one_call_at_the_papers_size_meets_its_budget(rng):
    sweep = qmp.Sweep(rng.normal(size=(100, 512)), 0.01, test="overlap", **MEMORY)
    built = qmp.count_resources(sweep.block("dictionary-loader", np.ones(100)))
    parts = qmp.estimate_resources(100, 512, xi=0.01, test="overlap", **MEMORY).parts
    call = parts["dictionary-loader"]
    assert (built.toffolis, built.qubits) == (call.toffolis, call.qubits) == (4680, 1421)
    assert built.total_gates <= call.total_gates and built.depth <= call.depth
    assert (parts["query"].toffolis, parts["swaps"].toffolis) == (1020, 2640)
    assert parts["query"].uses == 2 * parts["estimator"].uses


@pytest.mark.slow
def test_an_adaptive_sweep_at_the_papers_size_meets_its_budget():
    dictionary, met = next(residuals(100, 512, 17, 1, [0, 0]))
    sweep = qmp.Sweep(dictionary, 0.01, search="adaptive", **MEMORY)
    costs = [sweep.select(r, "analytic", seed).resources for seed, r in enumerate(met)]
    assert np.mean([cost.toffolis for cost in costs]) < 7e7
    assert np.mean([cost.total_gates for cost in costs]) < 1e9


@pytest.mark.parametrize("test", ["hadamard", "swap", "overlap"])
@pytest.mark.parametrize("shape", [(3, 3), (2, 2)])
def test_the_three_engines_agree(test, shape, rng):
    sweep = qmp.Sweep(rng.normal(size=shape), test=test, phase_bits=2, angle_bits=2, **MEMORY)
    residual = rng.normal(size=shape[0])
    gates, aer, analytic = (
        sweep.distribution(residual, 0.5, 1, engine) for engine in ("gates", "aer", "analytic")
    )
    assert np.abs(gates - aer).max() < 1e-8 > np.abs(aer - analytic).max()


def test_the_three_engines_agree_on_a_certificate(rng):
    sweep = qmp.Sweep(rng.normal(size=(3, 4)), search="adaptive", angle_bits=2, **MEMORY)
    probe = replace(sweep._probe(0.8, 1), degree=4, seen=(1,), miss=0.1)
    operands, _ = sweep._operands([2, 1, -1])
    gates, aer, analytic = (
        ENGINES[name]().distribution(probe, operands) for name in ("gates", "aer", "analytic")
    )
    assert np.abs(gates - aer).max() < 1e-8 > np.abs(aer - analytic).max()


@pytest.mark.parametrize(
    "options", [{"phase_bits": 5}, {"boost": "median", "phase_bits": 2, "copies": 3}]
)
def test_aer_equals_analytic_with_many_levels(options, rng):
    sweep, residual = qmp.Sweep(rng.normal(size=(20, 11)), **MEMORY, **options), rng.normal(size=20)
    aer, analytic = (sweep.distribution(residual, 0.3, 2, name) for name in ("aer", "analytic"))
    assert np.abs(aer - analytic).max() < 1e-8


@pytest.mark.parametrize(
    ("kind", "dropped"),
    [
        *((Select, k) for k in range(0, 70, 7)),
        *((Swaps, k) for k in range(4)),
        (SetUpOnce, 0),
        (SetUpOnce, 2),
    ],
)
def test_a_dropped_gate_changes_the_folded_run_or_fails_it(kind, dropped, monkeypatch, rng):
    # One residual can lie as near to a wrong atom as to the right one, so there are two.
    dictionary, signals, build = rng.normal(size=(4, 16)), rng.normal(size=(2, 4)), kind.steps

    def run():
        sweep = qmp.Sweep(dictionary, phase_bits=4, angle_bits=5, **MEMORY)
        return np.array([sweep.distribution(signal, engine="aer") for signal in signals])

    def steps(self):
        gates = list(build(self))
        if kind is not SetUpOnce or (self.setup and self.name == "qmp_estimation"):
            del gates[dropped]
        return gates

    right = run()
    monkeypatch.setattr(kind, "steps", steps)
    changes_or_fails(run, right)


@pytest.mark.parametrize("laid_out", [0, 2048])
@pytest.mark.parametrize("shape", [(2, 2), (3, 5), pytest.param((9, 4), marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "options", [{}, {"test": "swap", "phase_bits": 2}, {"search": "adaptive"}], ids=str
)
def test_every_block_is_costed_right(laid_out, shape, options, monkeypatch, rng):
    monkeypatch.setattr("qmp_circuits._circuits.loading.memory.LAID_OUT_ROW_BITS", laid_out)
    layout._layout.cache_clear()
    options = options | MEMORY | {"xi": 0.8}
    sweep = qmp.Sweep(rng.normal(size=shape), **options)
    parts = qmp.estimate_resources(*shape, **options).parts
    layout._layout.cache_clear()
    sized_by_gap = (
        {"filter", "oracle", "reflection", "round", "certificate"} if "search" in options else set()
    )
    for name in parts.keys() - {"sweep", "sweep-mean", "pursuit", "pursuit-mean"} - sized_by_gap:
        built, cost = qmp.count_resources(sweep.block(name, np.ones(shape[0]), 0.3)), parts[name]
        for figure in ("qubits", "toffolis", "rotations", "queries"):
            assert getattr(built, figure) == getattr(cost, figure), (name, figure)
        assert built.total_gates <= cost.total_gates and built.depth <= cost.depth


def test_any_size_is_costed_without_laying_out_its_row():
    estimate = qmp.estimate_resources(2**20, 2**21, xi=0.01, **MEMORY)
    row = (2**20 - 1) * estimate.settings["angle_bits"]
    assert row < estimate.qubits < row + 100
    assert estimate.parts["swaps"].gates["cswap"] == 2 * (
        row - 20 * estimate.settings["angle_bits"]
    )


def test_it_is_drawn_and_exported(tmp_path, rng):
    sweep = qmp.Sweep(rng.normal(size=(4, 4)), phase_bits=2, angle_bits=2, **MEMORY)
    loader = sweep.block("dictionary-loader", [1, 2, 3, 4])
    assert str(qmp.draw(loader, fold=-1)).count("select 4x6") == 2
    qmp.export(loader, tmp_path / "loader.qasm")
    assert flat(qasm3.load(str(tmp_path / "loader.qasm"))).count_ops() == flat(loader).count_ops()
