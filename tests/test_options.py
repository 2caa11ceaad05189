"""Options are objects, one function checks them together, and one says what is guaranteed."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import qmp_circuits as qmp
from qmp_circuits._algorithms.engines import ENGINES, Aer
from qmp_circuits._algorithms.searches import SEARCHES
from qmp_circuits._algorithms.searches.durr_hoyer import DurrHoyer
from qmp_circuits._algorithms.searches.search import Search

ROOT = Path(__file__).parents[1]


def test_the_manuals_table_is_what_the_rules_say():
    script = runpy.run_path(str(ROOT / "scripts/option_table.py"))
    shown = script["TABLE"].search(script["page"]().read_text(encoding="utf-8"))[0]
    assert shown == script["table"]() and "| no |" in shown and "yes\\*" in shown


def test_a_search_is_guaranteed_only_if_it_says_that_it_is_proved(monkeypatch):
    class AlwaysFirst(Search):
        name = "first"
        probe, largest_probes = DurrHoyer.probe, lambda self: [self.probe(None, 0)]

        def run(self, measure, rng):
            return 0, 0.5

    monkeypatch.setitem(SEARCHES, "first", AlwaysFirst)
    sweep = qmp.Sweep(np.eye(2), search="first")
    result = qmp.matching_pursuit([1, 2], np.eye(2), 1, search="first")
    assert not any([sweep.guaranteed, sweep.select([1, 2]).guaranteed, result.guaranteed])
    assert not sweep.facts()["guaranteed"]


def test_any_engine_may_limit_the_gates(monkeypatch):
    class Short(Aer):
        name, limits = "short", {"gates": 1000}

    monkeypatch.setitem(ENGINES, "short", Short)
    sweep = qmp.Sweep(qmp.make_dictionary("random:8", 4), 0.1)
    with pytest.raises(qmp.TooLargeError, match=r"gates \(limit 1,000\)"):
        sweep.select([1, 2, 3, 4], "short")
    with pytest.raises(qmp.TooLargeError, match='engine="aer"'):
        sweep.select([1, 2, 3, 4], "gates")


@pytest.mark.parametrize(
    ("refused", "line", "flag"),
    [
        (lambda: qmp.CircuitDictionary("dct", 6), "resources -n 6 --computed", "--frame"),
        (
            lambda: qmp.CircuitDictionary("gabor", 8),
            "resources -n 8 --computed --dictionary gabor",
            "--computed",
        ),
        (lambda: qmp.make_dictionary("chirp", 512), "circuit -n 9000 -m 9000", "--computed"),
    ],
)
def test_only_the_command_names_its_flags(refused, line, flag, qmp_command):
    with pytest.raises(ValueError) as refusal:
        refused()
    assert not re.search(r"\W--?[a-z]", str(refusal.value))
    assert flag in qmp_command(line, code=1).err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--search weighted --test swap", "--test swap has no meaning with --search weighted"),
        ("--search adaptive --phase-bits 3", "--phase-bits 3 has no meaning"),
        ("--memory rotations --angle-bits 3", "--angle-bits has no meaning with --memory"),
        ("--copies 3", "--copies is for --boost median"),
    ],
)
def test_the_command_spells_a_clash_in_flags(flags, words, qmp_command):
    assert words in qmp_command(f"resources -n 4 -m 4 {flags}", code=1).err
