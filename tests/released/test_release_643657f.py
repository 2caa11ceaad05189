"""What release 643657f added: its names, arguments and flags, and the run that it stopped.

The files in 643657f/ were written by that release. Never regenerate them.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import RYGate
from qiskit.quantum_info import Statevector
from qiskit_aer.primitives import SamplerV2
from released_values import RESOURCES, assert_kept, encoding_fields, fields

import qmp_circuits as qmp

SAVED = Path(__file__).with_name("643657f")
ATOMS = qmp.make_dictionary("random:12:1", 8)
SIGNAL = ATOMS[:, [2, 9, 5]] @ [3, -2, 1]
SELECTION = "atom value engine guaranteed loader_calls draws rounds"
STOPPED = (
    "encode signal.csv --frame 8 --search adaptive --engine analytic --max-atoms 2 -o run.json"
)


def released(name):
    return json.loads((SAVED / "values.json").read_text())[name]


def selection(best):
    cost = fields(best.resources, f"{RESOURCES} t_count loader_calls")
    return fields(best, SELECTION) | {"record": best.record.rows(), "resources": cost}


def adaptive_sweeps():
    found = []
    for memory in ("bucket-brigade", "unary", "qrom", "select-swap"):
        sweep = qmp.Sweep(ATOMS, 0.1, search="adaptive", memory=memory)
        found.append(selection(sweep.select(SIGNAL, "analytic", len(found), progress=False)))
    best = sweep.select(SIGNAL, "aer", np.random.RandomState(1))
    return [*found, selection(best), len(list(best.circuits()))]


def adaptive_sweeps_at_the_papers_size():
    atoms = qmp.make_dictionary("random:512", 100)
    sweep = qmp.Sweep(atoms, 0.01, search="adaptive")
    residuals = qmp.make_dictionary("random:8:2", 100).T
    return [fields(sweep.select(r, "analytic", k), SELECTION) for k, r in enumerate(residuals)]


def adaptive_pursuits():
    found = []
    for options in ({}, {"variant": "single"}, {"refit": True}):
        options |= {"search": "adaptive", "engine": "analytic", "seed": 3, "progress": False}
        result = qmp.matching_pursuit(SIGNAL, ATOMS, 3, **options)
        found.append(fields(result, "coefficients atoms loader_calls settings"))
        found.append(fields(result.resources, RESOURCES))
    coder = qmp.QuantumSparseCoder(
        ATOMS.T, max_atoms=2, search="adaptive", memory="select-swap", random_state=0
    )
    return [*found, coder.fit_transform([[3, 1, -4, 1, 5, -9, 2, 6]])]


def new_gates():
    test = qmp.OverlapTest(qmp.Loader(np.eye(2), 3, memory="select-swap"), qmp.Loader([3, 4], 3))
    sieve = qmp.ThresholdFilter(overlap_test=test, threshold=0.7, degree=6)
    estimator = qmp.AmplitudeEstimation(RYGate(1), phase_bits=3, beta=2, flag=[0])
    return {
        "registers": {name: len(wires) for name, wires in sieve.registers.items()},
        "filter": [sieve.floor, sieve.response(z=[0.2, 0.9])],
        "gates": dict(qmp.flatten(circuit=sieve, levels=None).count_ops()),
        "estimate": Statevector(estimator).probabilities(estimator.registers["estimate"]),
        "test": Statevector(qmp.HadamardTest(RYGate(0.4), RYGate(1.2))).probabilities(),
    }


def own_memory_and_sampler():
    def lookup(words, word_bits):
        query = qmp.QROM(words, word_bits)
        circuit = QuantumCircuit(query.num_qubits)
        circuit.append(query, circuit.qubits)
        return circuit

    best = qmp.Sweep(np.eye(4), 0.3, memory=lookup).select([1, 2, -9, 0], seed=0)
    sweep = qmp.Sweep(np.eye(2), test="overlap", phase_bits=2, angle_bits=2)
    shots = sweep.sample_test([1, 0], 100, backend=SamplerV2(seed=0), pass_manager=None)
    return [fields(best, SELECTION), best.resources.toffolis, shots.values]


def costs():
    estimate = qmp.estimate_resources(16, 32, search="adaptive", memory="select-swap", gap=0.2)
    parts = {name: fields(part, RESOURCES) for name, part in estimate.parts.items()}
    return [parts, estimate.settings, estimate.rows()]


PROGRAMS = [
    adaptive_sweeps,
    adaptive_sweeps_at_the_papers_size,
    adaptive_pursuits,
    new_gates,
    own_memory_and_sampler,
    costs,
]


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_program_gives_what_it_gave(program):
    assert_kept(released(program.__name__), program())


def test_a_physical_estimate_and_a_study_keep_their_names(qmp_command):
    cost = qmp.count_resources(qmp.QROM(range(16), 4))
    machine = qmp.estimate_physical(resources=cost, error_rate=1e-4, budget=0.1)
    assert isinstance(machine, qmp.PhysicalEstimate) and "surface code" in machine.assumptions
    assert machine.qubits > cost.qubits and machine.seconds > 0 and machine.code_distance % 2
    options = {"seed": 0, "output": "out", "jobs": 1, "scheduler": None, "progress": False}
    report = qmp.reproduce(study="qram-noise", quick=True, **options)
    assert report.figure.axes and report.rows() and len(report.measurements) == 24


def test_the_new_flags(qmp_command):
    qmp_command("circuit filter --search adaptive --xi 0.5 -o f.qasm --qasm-version 2")
    assert Path("f.qasm").read_text().startswith("OPENQASM 2.0;")
    flags = "--search adaptive --memory select-swap --gap 0.2 --physical --error-rate 1e-4 --json"
    printed = json.loads(qmp_command(f"resources -n 16 -m 32 {flags}").out)
    assert_kept(released("costs")[0], printed["parts"])
    assert printed["physical"]["part"] == "certificate"

    Path("signal.csv").write_text("7\n8\n1\n2\n")
    Path("atoms.csv").write_text("5,5,5\n1,0,1\n0,1,-1\n")
    flags = "--lines 3-4 --dictionary atoms.csv --dictionary-lines 2-3 --engine classical --refit"
    (code,) = json.loads(qmp_command(f"encode signal.csv {flags} --json").out)["results"]
    assert (code["atoms"], code["coefficients"]) == ([1, 0], pytest.approx([2, 1]))


def test_the_flags_that_pick_sheets(qmp_command):
    from openpyxl import Workbook

    book = Workbook()
    for name, rows in {"signal": [[1], [2]], "atoms": [[1, 0, 1], [0, 1, -1]]}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    flags = "--sheet signal --dictionary book.xlsx --dictionary-sheet atoms --engine classical"
    (code,) = json.loads(qmp_command(f"encode book.xlsx {flags} --json").out)["results"]
    assert code["atoms"] == [1, 0]


def test_a_stopped_run_resumes_to_the_result_of_an_unbroken_one(qmp_command):
    shutil.copy(SAVED / "signal.csv", "signal.csv")
    shutil.copy(SAVED / "stopped.json", "run.json")
    assert not qmp.load_result("run.json").complete
    run = qmp_command(f"{STOPPED} --resume")
    assert "going on from the 2 of 4 frames" in run.err
    assert released("all circuits") in " ".join(run.out.split())
    whole, ours = (encoding_fields(qmp.load_result(f)) for f in (SAVED / "whole.json", "run.json"))
    assert_kept(whole, ours)
