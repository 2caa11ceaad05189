"""`qmp resources` and `qmp circuit`."""

import csv
import json
from pathlib import Path

import pytest

import qmp_circuits as qmp


def test_resources_gives_the_same_figures_in_every_form(qmp_command):
    line = "resources -n 6 -m 10 --xi 0.2 --memory qrom"
    expected = qmp.estimate_resources(6, 10, xi=0.2, memory="qrom").parts["round"]
    stored = json.loads(qmp_command(f"{line} --json").out)
    assert (stored["format_version"], stored["parts"]["round"]["toffolis"]) == (
        1,
        expected.toffolis,
    )
    rows = csv.DictReader(qmp_command(f"{line} --csv").out.splitlines())
    cells = {(row["part"], row["figure"]): (row["value"], row["status"]) for row in rows}
    assert cells["round", "toffolis"] == (str(expected.toffolis), "exact")
    assert cells["settings", "memory"] == ("qrom", "")
    assert cells["round", "depth"] == (str(expected.depth), "upper bound")
    assert cells["sweep-mean", "gates.ccx"][1] == "expectation"
    assert f"{expected.toffolis:,}" in qmp_command(line).out


@pytest.mark.parametrize(
    ("suffix", "start"),
    [
        (".txt", b" "),
        (".png", b"\x89PNG"),
        (".svg", b"<?xml"),
        (".qasm", b"OPENQASM 3"),
        (".qpy", b"QISKIT"),
    ],
)
def test_circuit_writes_the_form_that_the_extension_names(suffix, start, qmp_command):
    qmp_command(f"circuit test -n 2 -m 4 -o out{suffix}")
    assert Path(f"out{suffix}").read_bytes().startswith(start)


def test_circuit_draws_the_users_own_data(qmp_command):
    Path("signal.csv").write_text("1\n2\n3\n4\n")
    assert (
        "bucket-brigade 16x5"
        in qmp_command("circuit query --signal signal.csv --angle-bits 5 --level 0").out
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("resources -n 0 -m 4", "n must be"),
        ("resources -n 4 -m 4 --json --csv", "not both"),
        ("circuit median", "--boost median adds"),
        ("circuit --level 9", "boxes and gates"),
        ("circuit -n 4096 -m 8192", "stored bits"),
        ("circuit -n 1000000 -m 1000000", "past the limit"),
        ("circuit -o out.doc", "extension"),
        ("reproduce everything", "must be one of"),
    ],
)
def test_refusals_name_their_cause(line, message, qmp_command):
    assert message in qmp_command(line, code=1).err


def test_resources_names_a_circuit_that_is_wider_than_its_headline(qmp_command):
    line = "resources -n 64 --dictionary dct+db4 --computed --search weighted --memory rotations"
    parts = json.loads(qmp_command(f"{line} --json").out)["parts"]
    assert parts["sign"]["qubits"] > parts["certificate"]["qubits"]
    assert f"{parts['sign']['qubits']} qubits" in qmp_command(line).out.splitlines()[1]


def test_a_computed_dictionary_takes_no_number_of_atoms(qmp_command):
    assert "leave out -m" in qmp_command("circuit --computed -m 16", code=1).err
