"""What release d49a651 added: its names, arguments and flags, and the files that it wrote.

The files in d49a651/ were written by that release. Never regenerate them.
"""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pywt
from qiskit import QuantumCircuit
from qiskit.circuit.library import MCXGate, QFTGate, RYGate
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from released_values import RESOURCES, assert_kept, encoding_fields, fields, plain

import qmp_circuits as qmp
from qmp_circuits._app.studies import crossover

SAVED = Path(__file__).with_name("d49a651")
SELECTION = "atom value engine guaranteed loader_calls draws rounds"
SIGNAL = np.array([3.0, 1, -4, 1, 5, -9, 2, 6])
WAVE = SIGNAL + 1j * np.array([2.0, 7, -1, 8, 2, -8, 1, 8])
STOPPED = (
    "encode signal.csv --iq --rate 8000 --frame 8 --dictionary fourier:2 --computed "
    "--search weighted --memory rotations --engine analytic --max-atoms 2 -o run.json"
)


def released(name):
    return json.loads((SAVED / "values.json").read_text())[name]


def selection(best):
    cost = fields(best.resources, f"{RESOURCES} t_count loader_calls")
    return fields(best, SELECTION) | {"record": best.record.rows(), "resources": cost}


def circuit_dictionaries():
    found = []
    for source in ("dct+db2", "identity+walsh", "fourier:2", "chirp", [QFTGate(3)]):
        atoms = qmp.CircuitDictionary(source=source, size=8)
        cost = fields(qmp.count_resources(atoms), RESOURCES)
        registers = {name: len(wires) for name, wires in atoms.gate.registers.items()}
        found.append([atoms.shape, atoms.atom(number=5), atoms.describe(number=5), cost, registers])
        found.append([np.asarray(atoms)[:, 3], atoms @ np.ones(atoms.shape[1])])
    return found


def new_searches():
    found = []
    for atoms in (qmp.CircuitDictionary("dct+haar", 8), qmp.make_dictionary("random:12:1", 8)):
        for search in ("weighted", "sampling"):
            for memory in ("rotations", "qrom"):
                sweep = qmp.Sweep(atoms, 0.1, search=search, memory=memory)
                found.append([selection(sweep.select(SIGNAL, "analytic", 1)), sweep.facts()])
    return found


def weighted_sweeps_of_256_samples():
    beat = pywt.data.ecg()[64:320]
    chirps = qmp.CircuitDictionary("chirp", 256)
    cases = [(qmp.CircuitDictionary("dct+db4", 256), beat), (chirps, beat + 999 * chirps.atom(777))]
    cases.append((qmp.make_dictionary("random:512", 256), beat))
    return [
        fields(qmp.Sweep(atoms, search="weighted").select(signal, "analytic", seed), SELECTION)
        for atoms, signal in cases
        for seed in range(3)
    ]


def complex_pursuits():
    found = []
    for search in ("durr-hoyer", "adaptive", "weighted", "sampling"):
        for signal, name in ((WAVE, "fourier:2"), (WAVE, "dct")):
            options = {"search": search, "engine": "analytic", "seed": 2}
            result = qmp.matching_pursuit(signal, qmp.make_dictionary(name, 8), 2, **options)
            found.append(fields(result, "coefficients atoms loader_calls guaranteed settings"))
    real = qmp.matching_pursuit(SIGNAL, qmp.make_dictionary("fourier:2", 8), 3, engine="classical")
    return [*found, real.residual]


def gates_and_costs():
    query = qmp.QROM(range(8), 3)
    test = qmp.HadamardTest(RYGate(0.4), qmp.Loader([3, 4j], memory="rotations"), imaginary=True)
    options = {"search": "weighted", "complex_data": True, "singular_value": 3.0}
    estimate = qmp.estimate_resources(16, 32, uncompute="measured", **options)
    computed = qmp.estimate_resources(qmp.CircuitDictionary("dct+haar", 16), memory="rotations")
    tree = qmp.breakdown(subject=query, uncompute="measured")
    assert isinstance(tree, qmp.Breakdown)
    return {
        "imaginary": Statevector(test).probabilities([0]),
        "expanded": fields(qmp.count_resources(qmp.expand_controls(circuit=MCXGate(4))), RESOURCES),
        "measured": fields(qmp.count_resources(query, uncompute="measured"), RESOURCES),
        "flat": dict(qmp.flatten(query, uncompute="measured").count_ops()),
        "estimates": [estimate.rows(), estimate.settings, computed.rows(), computed.settings],
        "tree": tree.rows(),
    }


def on_a_backend():
    atoms = qmp.CircuitDictionary("identity+walsh", 8)
    options = {"search": "sampling", "memory": "rotations", "backend": AerSimulator(), "seed": 0}
    return fields(qmp.matching_pursuit(SIGNAL, atoms, 2, **options), "atoms engine guaranteed")


PROGRAMS = [
    circuit_dictionaries,
    new_searches,
    weighted_sweeps_of_256_samples,
    complex_pursuits,
    gates_and_costs,
    on_a_backend,
]


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_program_gives_what_it_gave(program):
    assert_kept(released(program.__name__), plain(program()))


def test_the_pictures_and_exports_keep_their_arguments(tmp_path):
    atoms = qmp.CircuitDictionary("dct", 8)
    result = qmp.matching_pursuit(SIGNAL, atoms, 2, engine="classical")
    assert qmp.plot(result=result, dictionary=atoms, kind="code").axes
    assert qmp.plot(result, atoms, "time-frequency", rate=100.0).axes
    assert qmp.plot(qmp.load_result(SAVED / "whole.json"), kind="time-frequency").axes
    qmp.breakdown(atoms).save(path=tmp_path / "chart.html")
    assert "plotly" in (tmp_path / "chart.html").read_text(encoding="utf-8")
    qmp.export(qmp.QROM(range(8), 3), tmp_path / "q.qasm", qasm_version=2, uncompute="measured")
    assert QuantumCircuit.from_qasm_file(str(tmp_path / "q.qasm")).count_ops()["measure"] == 6


def test_the_new_flags(qmp_command):
    assert qmp_command("--version").out.split() == ["qmp-circuits", qmp.__version__]
    flags = "--search weighted --complex --singular-value 3 --uncompute measured --chart c.html"
    printed = json.loads(qmp_command(f"resources -n 16 -m 32 {flags} --json").out)
    assert_kept(released("gates_and_costs")["estimates"][1], printed["settings"])
    flags = "--computed --dictionary dct --breakdown"
    assert "Toffolis" in qmp_command(f"resources -n 16 {flags}").out
    assert "Toffolis" in qmp_command(f"circuit start --search weighted {flags}").out
    np.savetxt("signal.csv", SIGNAL)
    flags = "--backend fake_manila --dictionary identity+walsh --computed --variant single"
    qmp_command(f"encode signal.csv {flags} --xi 0.2 --time-frequency map.png -o run.json")
    assert qmp.load_result("run.json").backend == "fake_manila" and Path("map.png").exists()


def test_a_complex_result_opens_and_resumes(qmp_command):
    assert json.loads((SAVED / "whole.json").read_text())["format_version"] == 2
    whole = qmp.load_result(SAVED / "whole.json")
    assert_kept(released("reconstruction"), plain(whole.reconstruct()))
    shutil.copy(SAVED / "signal.csv", "signal.csv")
    shutil.copy(SAVED / "stopped.json", "run.json")
    assert "going on from the 2 of 4 frames" in qmp_command(f"{STOPPED} --resume").err
    assert_kept(*(plain(encoding_fields(each)) for each in (whole, qmp.load_result("run.json"))))


@pytest.mark.parametrize("study", ["crossover", "device-noise"])
def test_a_study_resumes_and_keeps_every_cell(study, tmp_path, monkeypatch):
    few = crossover.tasks(True, 0)[:3]  # these gain columns, and the other rows must stay
    monkeypatch.setattr(crossover, "STUDY", replace(crossover.STUDY, tasks=lambda *_: few))
    name = f"{study}-quick.csv"
    shutil.copy(SAVED / name, tmp_path / name)
    assert qmp.reproduce(study, quick=True, output=tmp_path).rows()
    before, after = (
        list(csv.DictReader((folder / name).read_text().splitlines()))
        for folder in (SAVED, tmp_path)
    )
    assert_kept(before, after)
