import json
import re
from pathlib import Path

import numpy as np

import qmp_circuits as qmp


def test_the_command_and_the_saved_files_name_the_release(qmp_command):
    assert re.fullmatch(r"\d+\.\d+\.\d+", qmp.__version__)
    assert qmp_command("--version").out == f"qmp-circuits {qmp.__version__}\n"
    np.save("x.npy", [1, 2, 3, 5])
    qmp_command("encode x.npy --engine classical -o x.json")
    for text in (Path("x.json").read_text(), qmp_command("resources -n 4 -m 4 --json").out):
        assert json.loads(text)["release"] == qmp.__version__


def test_the_citation_names_the_release_and_the_paper():
    lines = (Path(__file__).parents[1] / "CITATION.cff").read_text(encoding="utf-8").splitlines()
    assert f"version: {qmp.__version__}" in lines
    assert "    doi: 10.1103/PhysRevA.105.022414" in lines
