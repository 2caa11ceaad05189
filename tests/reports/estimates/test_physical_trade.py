"""The trade between physical qubits and time."""

import json
from itertools import pairwise

import numpy as np
import pytest

import qmp_circuits as qmp


def test_the_trade_runs_from_full_speed_to_the_least_of_a_fine_scan():
    machine = qmp.estimate_physical(qmp.Resources(30, {"ccx": 508}, 1, 0))
    rows = machine.trade_off().rows()
    from qdk import qre  # only now, with its telemetry off
    from qdk.estimator import LogicalCounts
    from qdk.qre.application import QSharpApplication
    from qdk.qre.models import GateBased, Litinski19Factory, MagicUpToClifford, SurfaceCode

    scan = qre.estimate(
        QSharpApplication(LogicalCounts({"numQubits": 30, "cczCount": 508})),
        GateBased(error_rate=1e-3, gate_time=50, measurement_time=100),
        SurfaceCode.q() * MagicUpToClifford.q(source=Litinski19Factory.q()),
        qre.PSSPC.q(num_ts_per_rotation=[5], ccx_magic_states=[False, True])
        * qre.LatticeSurgery.q(slow_down_factor=np.geomspace(1, 100, 1000).tolist()),
        max_error=0.01,
    )
    assert rows[:1] == machine.rows() and "at full speed" in machine.assumptions
    assert rows[-1]["qubits"] == min(design.qubits for design in scan) < 0.7 * machine.qubits
    for faster, slower in pairwise(rows):
        assert faster["qubits"] > slower["qubits"] and faster["seconds"] < slower["seconds"]
    assert list(vars(machine)) == ["qubits", "seconds", "code_distance", "assumptions"]


@pytest.mark.slow
def test_the_command_shows_the_trade(qmp_command):
    line = "resources -n 4 -m 8 --physical"
    stored = json.loads(qmp_command(f"{line} --json").out)["physical"]
    fastest, *_, smallest = stored["trade_off"]
    assert stored["qubits"] == fastest["qubits"] > smallest["qubits"] == stored["smallest_qubits"]
    printed = qmp_command(line).out
    assert f"{smallest['qubits']:,} qubits" in printed and "at full speed" in printed
    assert f"physical,smallest_qubits,{smallest['qubits']}," in qmp_command(f"{line} --csv").out


def test_the_estimators_work_does_not_grow_with_the_qubits(monkeypatch):
    qmp.estimate_physical(qmp.Resources(3, {"ccx": 1}, 1, 0))  # imports it, with telemetry off
    from qdk import qre

    estimate = qre.estimate

    def only_small(application, *arguments, **options):
        assert application.entry_expr["numQubits"] < 100
        return estimate(application, *arguments, **options)

    monkeypatch.setattr(qre, "estimate", only_small)
    for qubits in (4 * 10**9, 10**14):
        machine = qmp.estimate_physical(qmp.Resources(qubits, {"ccx": 10**6}, 1, 0))
        patch = 2 * machine.code_distance**2 - 1
        assert machine.qubits == pytest.approx(2 * qubits * patch, rel=1e-3)
        assert machine.trade_off().rows()[:1] == machine.rows()
    with pytest.raises(qmp.TooLargeError, match="try smaller sizes"):
        qmp.estimate_physical(qmp.Resources(10**14 + 1, {"ccx": 1}, 1, 0))
