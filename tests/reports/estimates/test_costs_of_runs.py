"""What circuits that were run cost, in gates and in hardware, and how that is shown."""

import json
import os
import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from reference import flat
from stages import slow_except

import qmp_circuits as qmp

MEMORIES = ["bucket-brigade", "unary", "qrom", "select-swap"]


@pytest.mark.parametrize("memory", slow_except(MEMORIES, "select-swap", "qrom"))
@pytest.mark.parametrize("search", ["durr-hoyer", "adaptive"])
def test_a_selections_resources_are_those_of_its_circuits_flattened(memory, search, rng):
    options = {"search": search, "memory": memory, "test": "overlap", "angle_bits": 2}
    best = qmp.Sweep(rng.normal(size=(3, 6)), 0.6, 0.5, **options).select([1, 2, 0], "analytic", 2)
    circuits, cost = [flat(circuit) for circuit in best.circuits()], best.resources
    gates = sum((Counter(circuit.count_ops()) for circuit in circuits), Counter())
    assert cost.toffolis == gates["ccx"] + gates["cswap"]
    assert cost.rotations == sum(gates[name] for name in ("ry", "cry", "cp", "rz", "p"))
    assert (cost.qubits, cost.loader_calls) == (
        max(c.num_qubits for c in circuits),
        best.loader_calls,
    )
    assert sum(circuit.depth() for circuit in circuits) <= cost.depth
    for name, count in gates.items():
        exact = cost.status[f"gates.{name}"] == "exact"
        assert count == cost.gates[name] if exact else count <= cost.gates[name]


def test_a_pursuits_resources_add_up_its_sweeps_and_are_worked_out_only_on_request(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(
            "qmp_circuits._machines.ledger.Ledger.cost", lambda _: pytest.fail("too early")
        )
        result = qmp.matching_pursuit([1, 5, 2], np.eye(3), 2, max_iterations=4, engine="analytic")
    parts = qmp.estimate_resources(3, 3, delta=0.01 / 4).parts
    each = [
        s.draws * parts["preparation"].toffolis + s.rounds * parts["round"].toffolis
        for s in result.steps
    ]
    assert (result.resources.toffolis, result.resources.loader_calls) == (
        sum(each),
        result.loader_calls,
    )
    assert qmp.matching_pursuit([1, 5, 2], np.eye(3), 2, engine="classical").resources.toffolis == 0


def test_encode_shows_what_its_circuits_cost(qmp_command):
    np.save("x.npy", [1.0, 5, 2])
    out = qmp_command("encode x.npy --dictionary identity --seed 0 --engine analytic").out
    cost = qmp.matching_pursuit([1, 5, 2], np.eye(3), 3, seed=0, engine="analytic").resources
    assert f"{cost.toffolis:,} Toffolis" in out


def test_with_no_data_the_adaptive_search_is_costed_by_one_certificate():
    wide, narrow = (
        qmp.estimate_resources(100, 512, xi=0.01, search="adaptive", gap=g) for g in (0.2, 0.02)
    )
    assert "depends on the data" in str(wide) and "sweep" not in wide.parts
    assert 4 * wide.loader_calls < narrow.loader_calls
    rounds, parts = wide.settings["rounds"], wide.parts
    assert wide.toffolis == parts["filter"].toffolis + rounds * parts["round"].toffolis
    assert wide.loader_calls == (2 * rounds + 1) * wide.settings["degree"]
    with pytest.raises(ValueError, match="gap is for"):
        qmp.estimate_resources(4, 8, gap=0.1)
    with pytest.raises(ValueError, match="iterations has no meaning"):
        qmp.estimate_resources(4, 8, search="adaptive", iterations=3)


def test_a_counted_circuit_gives_its_t_count():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    circuit.t(0)
    assert qmp.count_resources(circuit).t_gates() == 8
    circuit.cry(0.3, 0, 1)
    assert qmp.count_resources(circuit).t_gates(per_toffoli=4, error=2**-9) == 5 + 2 * 40
    circuit.rzz(0.1, 0, 1)
    assert qmp.count_resources(circuit).t_gates(per_toffoli=4, error=3 * 2**-10) == 5 + 3 * 40
    circuit.append(Gate("opaque", 1, []), [0])
    with pytest.raises(ValueError, match="no rule for the T gates in 'opaque'"):
        qmp.count_resources(circuit).t_gates()
    seven, four = (qmp.estimate_resources(4, 8, t_per_toffoli=each) for each in (7, 4))
    assert seven.t_count - four.t_count == 3 * seven.toffolis


def test_reports_feed_pandas_and_print_as_tables():
    estimate = qmp.estimate_resources(100, 512, xi=0.01)
    frame = pd.DataFrame(estimate.rows()).set_index("part")
    assert frame.loc["sweep", "Toffolis"] == estimate.toffolis
    assert len(str(estimate)) < 4000 and "dictionary-loader" in str(estimate)
    assert pd.DataFrame(estimate.parts["round"].rows())["qubits"][0] == estimate.qubits


@pytest.mark.parametrize(
    "flags",
    [
        "-n 100 -m 512 --xi 0.01 --test overlap",
        "-n 1048576 -m 2097152 --xi 0.01 --boost median",
        pytest.param(
            "-n 100 -m 512 --xi 0.01 --search adaptive --memory select-swap --physical",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_the_command_opens_with_the_answer_and_fits_100_columns(flags, qmp_command):
    lines = qmp_command(f"resources {flags}").out.splitlines()
    assert "qubits" in lines[0] and "Toffolis" in lines[0]
    assert max(map(len, lines)) <= 100


@pytest.mark.parametrize("error_rate", [1e-3, 1e-4])
def test_physical_estimates_are_those_of_a_direct_call(error_rate):
    resources = qmp.Resources(900, {"ccx": 10**7, "cswap": 4 * 10**7, "cry": 500_000}, 1, 0)
    ours = qmp.estimate_physical(resources, error_rate)
    from qdk import qre  # only now, with its telemetry off
    from qdk.estimator import LogicalCounts
    from qdk.qre.application import QSharpApplication
    from qdk.qre.models import GateBased, Litinski19Factory, MagicUpToClifford, SurfaceCode

    counts = {
        "numQubits": 900,
        "cczCount": 5 * 10**7,
        "rotationCount": 10**6,
        "rotationDepth": 10**6,
    }
    designs = qre.estimate(
        QSharpApplication(LogicalCounts(counts)),
        GateBased(error_rate=error_rate, gate_time=50, measurement_time=100),
        SurfaceCode.q(distance=list(range(3, 40, 2)))
        * MagicUpToClifford.q(source=Litinski19Factory.q()),
        qre.PSSPC.q(num_ts_per_rotation=list(range(5, 61)), ccx_magic_states=[False, True])
        * qre.LatticeSurgery.q(),
        max_error=0.01,
    )
    theirs = min(designs, key=lambda design: design.qubits)
    assert (ours.qubits, ours.seconds) == (theirs.qubits, theirs.runtime / 1e9)
    assert f"distance={ours.code_distance})" in str(theirs.source)
    assert f"{error_rate:g}" in ours.assumptions


@pytest.mark.parametrize("toffolis", [10**15, 10**18, 10**40])
def test_a_count_that_the_estimator_cannot_hold_is_refused(toffolis):
    with pytest.raises(qmp.TooLargeError, match="past what the estimator can hold"):
        qmp.estimate_physical(qmp.Resources(900, {"ccx": toffolis}, 1, 0))


@pytest.mark.slow
def test_telemetry_is_off_and_a_missing_extra_is_named(monkeypatch, qmp_command):
    script = (
        "import qmp_circuits as qmp; qmp.estimate_physical(qmp.Resources(3, {'ccx': 1}, 1, 0));"
        "import qdk.telemetry as t; print(t.TELEMETRY_ENABLED)"
    )
    # The second variable keeps this test itself quiet if the first should ever be ignored.
    quiet = os.environ | {"QDK_PYTHON_TELEMETRY": "", "QSHARP_PYTHON_AI_URL": "file:///"}
    assert subprocess.check_output([sys.executable, "-c", script], env=quiet).strip() == b"False"
    stored = json.loads(qmp_command("resources -n 4 -m 8 --physical --json").out)["physical"]
    mean = qmp.estimate_resources(4, 8).parts["sweep-mean"]
    assert stored["qubits"] == qmp.estimate_physical(mean).qubits
    monkeypatch.setitem(sys.modules, "qdk", None)
    assert "pip install '.[physical]'" in qmp_command("resources -n 4 -m 8 --physical", 1).err


def test_a_physical_estimate_says_what_it_is_for_and_feeds_pandas_numbers():
    machine = qmp.estimate_physical(qmp.estimate_resources(4, 8, search="adaptive"))
    assert machine.assumptions.startswith("This is for one certificate")
    assert machine.rows() == [
        {
            "qubits": machine.qubits,
            "seconds": machine.seconds,
            "code_distance": machine.code_distance,
        }
    ]


def test_a_budget_that_no_design_meets_is_named(capsys):
    with pytest.raises(ValueError, match="try a larger budget"):
        qmp.estimate_physical(qmp.estimate_resources(4, 8), budget=1e-25)
    assert not capsys.readouterr().out
