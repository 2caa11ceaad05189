"""Files come before printing, no input is replaced, and any encoding can take what is printed."""

import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from running_command import GIVE_UP_SECONDS, QMP, posix_only
from typer.main import get_command

import qmp_circuits as qmp
from qmp_circuits._app.cli.commands import app

ALPHA = "\N{GREEK SMALL LETTER ALPHA}"
ENCODE = "encode greek.csv --engine classical"
COMMANDS = ["demo", "encode", "circuit", "resources", "reproduce"]


@pytest.fixture(autouse=True)
def table(qmp_command):
    Path("greek.csv").write_text(f"{ALPHA},b\n1.5,2\n3,5\n-2,1\n4,0\n", encoding="utf-8")


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        yield pipe


@pytest.mark.slow
@posix_only
def test_a_reader_that_leaves_early_costs_no_file_and_gets_no_traceback(rng):
    np.save("signal.npy", rng.normal(size=2000))  # its JSON is more than a pipe holds
    line = "encode signal.npy --frame 4 --engine classical --json --reconstruction r.npy -o r.json"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    with subprocess.Popen([*QMP, *line.split()], env=environment, **pipes) as process:
        assert process.stdout.read(20) == b'{"format_version": 1'
        assert Path("r.npy").exists()
        process.stdout.close()
        assert len(process.stderr.read().splitlines()) == 1  # the progress bar
        assert process.wait(GIVE_UP_SECONDS) == 1
    assert np.array_equal(np.load("r.npy"), qmp.load_result("r.json").reconstruct()[0])


@posix_only
@pytest.mark.parametrize(
    ("line", "written", "code"),
    [
        (f"{ENCODE} --json --reconstruction r.npy -o r.json", "r.json r.npy", 1),
        ("demo --engine classical --plot p.svg", "p.svg", 1),
        ("circuit test -o c.txt", "c.txt", 0),
        ("resources -n 4 -m 4 --csv", "", 1),
    ],
)
def test_files_are_written_when_nobody_reads_either_stream(
    line, written, code, qmp_command, closed_pipe, monkeypatch
):
    with os.fdopen(os.dup(closed_pipe.fileno()), "w", buffering=1) as notes:
        monkeypatch.setattr(sys, "stdout", closed_pipe)
        monkeypatch.setattr(sys, "stderr", notes)
        qmp_command(line, code)
    assert {path.name for path in Path().iterdir()} == {"greek.csv", *written.split()}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_result_that_cannot_be_printed_is_saved(qmp_command, monkeypatch):
    with Path("/dev/full").open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        err = qmp_command(f"{ENCODE} --json", code=1).err
    assert err.count("No space left") == 1
    assert qmp.load_result("qmp-interrupted.json").complete


@pytest.mark.parametrize(
    "line",
    [
        "encode - --reconstruction s.txt",
        "encode - --reconstruction link.txt",
        "encode greek.csv --dictionary s.txt --reconstruction s.txt",
        "circuit --signal s.txt -o s.txt",
        "circuit --signal - -o s.txt",
    ],
)
def test_an_input_is_never_replaced(line, qmp_command, monkeypatch):
    Path("s.txt").write_text("1\n2\n4\n3\n")
    os.link("s.txt", "link.txt")
    with Path("s.txt").open() as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        assert "already an input" in qmp_command(line, code=1).err
    assert Path("s.txt").read_text() == Path("link.txt").read_text() == "1\n2\n4\n3\n"


@pytest.fixture(params=["cp1252", "ascii"])
def piped(request, qmp_command, monkeypatch):
    """Run a command whose streams have this encoding, and return all that it prints."""

    def run(line, code=0):
        stream = io.TextIOWrapper(io.BytesIO(), request.param)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            qmp_command(line, code)
        return stream.buffer.getvalue().decode(request.param)

    return run


def test_a_drawing_keeps_its_shape_in_a_narrow_encoding(piped, qmp_command):
    line = "circuit iterate -n 2 -m 2 --angle-bits 2 --level 2"
    wide, narrow = qmp_command(line).out, piped(line)
    assert "┤" in wide and "\\" not in narrow
    assert list(map(len, narrow.splitlines())) == list(map(len, wide.splitlines()))
    assert piped("circuit test -o c.txt") == f"wrote c.txt{os.linesep}"
    assert "┤" in Path("c.txt").read_text(encoding="utf-8")


def test_a_greek_name_survives_a_narrow_encoding(piped):
    *_, first, second = piped(ENCODE).splitlines()
    assert first.startswith("\\u03b1 ") and len(first) == len(second)
    stored = json.loads(piped(f"{ENCODE} --json").splitlines()[-1])
    assert stored["input"]["names"] == [ALPHA, "b"]
    assert "\\u03b1.csv" in piped(f"encode {ALPHA}.csv", code=1)
    assert "\\u03b1" in piped(ALPHA, code=2)


@pytest.mark.slow
def test_the_other_reports_and_the_help_survive_a_narrow_encoding(piped):
    Path("results").mkdir()  # with most of its rows already there, the study is quick
    stored = Path(__file__).parents[2] / "released/v1/qram-noise-quick.csv"
    Path("results", stored.name).write_bytes(stored.read_bytes())
    assert re.search(r"\d (±|\+/-) \d", piped("reproduce qram-noise --quick"))
    assert "classical atom" in piped("demo --engine classical")
    assert "Toffolis" in piped("resources -n 4 -m 4")
    for command in ["", *COMMANDS]:
        assert "Usage" in piped(f"{command} --help")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manual_names_every_flag(command):
    docs = Path(__file__).parents[3] / "docs"
    names = ("command.md", "input-files.md", "long-runs.md")
    page = "".join((docs / name).read_text("utf-8") for name in names)
    parameters = get_command(app).commands[command].params
    flags = [flag for parameter in parameters for flag in parameter.opts if flag.startswith("-")]
    assert flags
    assert [flag for flag in flags if not re.search(rf"`{flag}[` ]", page)] == []
