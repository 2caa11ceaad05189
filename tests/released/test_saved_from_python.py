"""Files that `Result.save` and `Reading.save` wrote when they were new. Never rewrite them."""

from pathlib import Path

import numpy as np
from qiskit.circuit.library import QFTGate

import qmp_circuits as qmp

SAVED = Path(__file__).parent / "from_python"
RAMP = np.arange(1, 17)
STATE = RAMP / np.linalg.norm(RAMP)


def test_a_result_over_an_array():
    saved = qmp.load_result(SAVED / "result.json")
    (code,) = saved.results
    assert code.atoms == [0, 1, 3] and saved.settings["engine"] == "analytic"
    assert np.isclose(np.linalg.norm(saved.reconstruct() - RAMP), code.residual_norm)


def test_a_reading_of_a_branch_on_a_grid():
    reading = qmp.load_result(SAVED / "reading.json")
    exact = np.sin(1) * STATE.reshape(2, 8)
    assert np.linalg.norm(reading.array() - exact) <= reading.error * np.sin(1) < 0.05
    assert reading.facts()["branch"] == "q[4]=1" and reading.settings["where"] == {4: 1}
    assert reading.resources.total_gates > reading.runs > 0 and len(qmp.plot(reading).axes) == 3


def test_a_complex_reading_over_own_bases():
    reading = qmp.load_result(SAVED / "reading-own-bases.json", [QFTGate(4)])
    assert np.linalg.norm(reading.array() - STATE) <= reading.error <= 0.05
