"""What release b839e04 added: its names, arguments and flags, and the files that it wrote.

The files in b839e04/ were written by that release. Never regenerate them. Noisy runs and readings
keep only their distribution, so no seed of theirs is pinned.
"""

import csv
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit
from released_values import RESOURCES, assert_kept, encoding_fields, fields, number_or_text, plain

import qmp_circuits as qmp

SAVED = Path(__file__).with_name("b839e04")
SELECTION = "atom value engine guaranteed loader_calls draws rounds"
ATOMS = qmp.make_dictionary("random:4", 2)
ROWS = np.array([[3.0, 1], [-4, 1], [5, -9]])
TABLE = "resources -n 4,8 --search durr-hoyer,weighted --xi 0.2 --sweeps 2 --seed 1"
STOPPED = "encode signal.csv --frame 2 --dictionary identity --engine sparse --xi 0.3 -o run.json"


def released(name):
    return json.loads((SAVED / "values.json").read_text())[name]


def states():
    loader = qmp.Loader([[1, 0.6], [0, -0.8]], angle_bits=5)
    state = qmp.simulate(circuit=loader, start={"atom": 1})
    assert isinstance(state, qmp.State)
    found = [state.amplitudes("atom", "data"), state.probabilities("data"), state.rows()]
    sizes = {name: len(wires) for name, wires in state.registers.items()}
    return [
        *found,
        sizes,
        state.engine,
        state.errors,
        sum(state.counts(9, "data", seed=0).values()),
    ]


def stages():
    found = qmp.Sweep(ATOMS, 0.3).stages(residual=[3, 4], threshold=0.5, rounds=2)
    assert isinstance(found, dict)
    return {
        caption: [qmp.simulate(circuit).probabilities("atom"), qmp.count_resources(circuit).depth]
        for caption, circuit in found.items()
    }


def sparse_sweeps():
    found = []
    for search in ("durr-hoyer", "adaptive", "weighted", "sampling"):
        best = qmp.Sweep(ATOMS, 0.3, search=search).select([3, 4], "sparse", 1)
        found.append(fields(best, SELECTION) | fields(best.resources, RESOURCES))
    counts = [[*each.items()] for each in best.record.counts()]
    shares = qmp.Sweep(ATOMS, 0.3).distribution([3, 4], 0.5, 1, "sparse", shots=50, seed=2)
    return [*found, counts, shares.sum(axis=1)]


def own_search(problem, measure, rng):
    values = []
    for atom in range(problem.shape[1]):
        test = qmp.HadamardTest(problem.atom(atom), problem.residual)
        values.append(measure(test, "flag", shots=400).get(0, 0) / 200 - 1)
    assert (problem.xi, problem.is_complex) == (0.3, False) and problem.delta <= 0.01
    assert len(problem.atoms.registers["atom"]) == 2
    return max(enumerate(values), key=lambda pair: abs(pair[1]))


def users_search():
    best = qmp.Sweep(ATOMS, 0.3, search=own_search).select([3, 4], seed=4)
    counts = [[*each.items()] for each in best.record.counts()]
    return [fields(best, SELECTION), fields(best.resources, RESOURCES), counts]


def comparison():
    table = qmp.compare_resources(n=[4, 8], xi=0.2, memory=["qrom", "select-swap"], seed=0)
    assert isinstance(table, qmp.Comparison)
    return [table.rows(), table.slopes()]


def sum_of_atoms():
    gate = qmp.SumOfAtoms(atoms=qmp.CircuitDictionary("identity+walsh", 4), weights={1: 3, 4: 2j})
    state = qmp.simulate(gate).amplitudes("flag", "data")
    return [gate.scale, state[0], fields(qmp.count_resources(gate), RESOURCES)]


PROGRAMS = [states, stages, sparse_sweeps, users_search, comparison, sum_of_atoms]


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_program_gives_what_it_gave(program):
    assert_kept(released(program.__name__), plain(program()))


def test_a_reading_keeps_its_arguments_and_attributes():
    circuit = QuantumCircuit(3)
    circuit.h([0, 1])
    limits = {"max_calls": 9, "max_atoms": 8, "max_runs": 10**9}
    options = {"engine": "analytic", "backend": None, "pass_manager": None, "progress": False}
    reading = qmp.read_out(
        circuit=circuit, dictionary="walsh", error=0.1, delta=0.01, qubits=[0, 1], seed=0,
        **limits, **options,
    )  # fmt: skip
    assert isinstance(reading, qmp.Reading) and reading.dictionary.shape == (4, 4)
    assert (reading.atoms[0], reading.stop_reason, reading.engine) == (0, "error", "analytic")
    assert reading.guaranteed and reading.runs > 0 and reading.weights[0] > 0.9
    assert np.linalg.norm(reading.values(indices=range(4)) - 0.5) <= reading.error <= 0.1
    assert reading.stages()[-1].keys() >= {"runs", "atoms", "error"}
    assert reading.rows()[0].keys() >= {"atom", "what", "weight"}
    assert reading.resources.total_gates > reading.runs and reading.circuit().num_qubits > 2
    assert qmp.plot(reading).axes


def test_noise_keeps_its_arguments():
    noise = {"memory": 0.2, "rest": 0}
    assert qmp.simulate(qmp.QROM(range(16), 4), noise=noise, seed=0).errors > 0
    result = qmp.matching_pursuit([3, 4], np.eye(2), 1, xi=0.3, noise=1e-7, seed=0)
    assert (result.engine, result.guaranteed, result.settings["noise"]) == ("sparse", False, 1e-7)


def test_the_table_of_whole_sweeps_keeps_every_cell(qmp_command):
    saved = json.loads((SAVED / "sweeps.json").read_text())
    kept = {name: saved[name] for name in ("format_version", "rows", "varied", "slopes", "seed")}
    assert_kept(kept, json.loads(qmp_command(f"{TABLE} --json").out))
    before, after = (
        [{k: number_or_text(v) for k, v in row.items()} for row in csv.DictReader(lines)]
        for lines in (
            (SAVED / "sweeps.csv").read_text().splitlines(),
            qmp_command(f"{TABLE} --csv").out.splitlines(),
        )
    )
    assert_kept(before, after)


def test_a_stopped_run_opens_and_resumes(qmp_command):
    whole = qmp.load_result(SAVED / "whole.json")
    shutil.copy(SAVED / "signal.csv", "signal.csv")
    shutil.copy(SAVED / "stopped.json", "run.json")
    assert "going on from the 1 of 3 frames" in qmp_command(f"{STOPPED} --resume").err
    assert_kept(*(plain(encoding_fields(each)) for each in (whole, qmp.load_result("run.json"))))


@pytest.mark.slow
@pytest.mark.parametrize("study", ["pursuit-noise", "read-out", "qram-noise"])
def test_a_study_resumes_and_keeps_every_cell(study, tmp_path):
    name = f"{study}-quick.csv"
    shutil.copy(SAVED / name, tmp_path / name)
    assert qmp.reproduce(study, quick=True, output=tmp_path).rows()
    before, after = (
        list(csv.DictReader((folder / name).read_text().splitlines()))
        for folder in (SAVED, tmp_path)
    )
    assert all(any(row.items() <= kept.items() for kept in after) for row in before)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_a_pickled_coder_still_codes():
    coder = pickle.loads((SAVED / "coder.pickle").read_bytes())
    assert type(coder) is qmp.QuantumSparseCoder and coder.get_params()["max_atoms"] == 2
    assert_kept(released("coder"), plain(coder.transform(ROWS)))
