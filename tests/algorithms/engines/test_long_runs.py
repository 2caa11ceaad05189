"""What matters only when a run is long: progress, Ctrl-C, and memory."""

import gc

import numpy as np
import pytest
from qiskit import QuantumCircuit

import qmp_circuits as qmp
from qmp_circuits._circuits.blocks import Block
from qmp_circuits._machines import machine
from qmp_circuits._machines.folding import simulator
from qmp_circuits._shared import progress


def test_a_bar_shows_the_fold_the_search_and_the_atoms(monkeypatch, capsys):
    stages, update = set(), progress.Progress.update

    def spy(bar, task, **fields):
        stages.add(fields.get("description", "").split(",")[0])
        update(bar, task, **fields)

    monkeypatch.setattr(progress.Progress, "update", spy)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    qmp.matching_pursuit([1, 2, 3], np.eye(3), 2, xi=0.2, engine="aer", seed=0)
    assert not capsys.readouterr().err
    qmp.matching_pursuit([1, 2, 3], np.eye(3), 2, xi=0.2, engine="aer", seed=0, progress=True)
    assert "2/2" in capsys.readouterr().err
    assert {"folding a loader", "searching", "simulating a circuit"} <= stages


def test_a_large_state_gets_one_job_a_round_so_that_ctrl_c_is_heard(monkeypatch, rng):
    sweep, residual = qmp.Sweep(rng.normal(size=(3, 5)), 0.2), rng.normal(size=3)
    whole, jobs, evolve = sweep.distribution(residual, 0.5, 4, "aer"), [], simulator.evolve
    monkeypatch.setattr(simulator, "evolve", lambda *a: jobs.append(1) or evolve(*a))
    assert sweep.distribution(residual, 0.5, 4, "aer") == pytest.approx(whole, abs=1e-12)
    assert len(jobs) == 2 + 4


@pytest.mark.slow
def test_sweeps_leave_no_circuits_or_blocks_behind(rng):
    sweep = qmp.Sweep(rng.normal(size=(4, 6)), 0.3)

    def alive_after(sweeps):
        for seed in range(sweeps):
            sweep.select(rng.normal(size=4), "aer", seed)
        gc.collect()
        return sum(type(o) is QuantumCircuit or Block in type(o).__mro__ for o in gc.get_objects())

    alive_after(3), alive_after(0)
    assert alive_after(3) >= alive_after(12) - 5


def test_a_distribution_that_was_dropped_to_save_memory_is_simulated_again(monkeypatch, rng):
    sweep, residual = qmp.Sweep(rng.normal(size=(3, 9)), 0.3, test="overlap"), rng.normal(size=3)
    usual = sweep.select(residual, "aer", seed=0)
    monkeypatch.setattr(machine, "KEPT_CHANCES", 1)
    assert sweep.select(residual, "aer", seed=0) == usual
