"""`qmp circuit --state`."""

import re
from pathlib import Path

import numpy as np
import pytest

SMALL = "-n 2 -m 3 --xi 0.3"


def kets(text):
    """Each line's amplitude, by the values of its registers."""
    lines = [line for line in text.splitlines() if "|" in line]
    return {tuple(map(int, re.findall(r"=(\d+)>", line))): float(line.split()[0]) for line in lines}


def test_a_loader_shows_every_atom_and_no_padding(qmp_command):
    run = qmp_command("circuit dictionary-loader -n 2 -m 3 --seed 4 --angle-bits 12 --state")
    atoms = np.random.default_rng(4).normal(size=(2, 3))
    atoms /= np.linalg.norm(atoms, axis=0) * 3**0.5
    expected = {(1, atom, place): value for (place, atom), value in np.ndenumerate(atoms)}
    assert kets(run.out) == pytest.approx(expected, abs=0.01)
    assert "engine: sparse" in run.out
    assert "all atoms in superposition and its control at 1" in run.err


def test_a_query_shows_every_address(qmp_command):
    shown = kets(qmp_command("circuit query --state").out)
    assert [address for address, _ in shown] == list(range(16))
    assert set(shown.values()) == {0.25}


@pytest.mark.parametrize(("block", "same"), [("round", "sweep"), ("estimator", "preparation")])
def test_a_block_starts_from_what_the_sweep_gives_it(block, same, qmp_command):
    first, second = (qmp_command(f"circuit {name} {SMALL} --state").out for name in (block, same))
    assert first == second
    assert "|atom=2>" in first


def test_a_stage_is_named_by_its_caption(qmp_command):
    shown = kets(qmp_command(f"circuit the-atoms-in-superposition {SMALL} --state").out)
    assert shown == pytest.approx({(atom,): 3**-0.5 for atom in range(3)}, abs=1e-3)
    assert "must be one of the-atoms-in" in qmp_command("circuit the-end", code=1).err


def test_the_state_is_saved_as_text_or_as_a_picture(qmp_command):
    line = f"circuit test {SMALL} --state"
    qmp_command(f"{line} -o x.txt")
    assert Path("x.txt").read_text() == qmp_command(line).out
    qmp_command(f"{line} -o x.svg")
    assert "The state of atom and flag (sparse engine)" in Path("x.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o x.qasm", "printed, or saved as"),
        ("--level 1", "takes no --level"),
        ("--breakdown", "takes no --level"),
        ("iterate --memory select-swap", "no state of its own"),
    ],
)
def test_refusals_name_their_cause(flags, message, qmp_command):
    assert message in qmp_command(f"circuit {flags} --state", code=1).err
