"""Measured uncomputation: its counts, and its circuits on Aer beside their unitary twins."""

import json
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, random_statevector
from qiskit_aer import AerSimulator
from reference import flat

import qmp_circuits as qmp
from qmp_circuits._circuits.arithmetic.reflection import Reflection
from qmp_circuits._circuits.blocks import measured
from qmp_circuits._circuits.memories.select_swap import SelectSwap
from qmp_circuits._circuits.search.amplification import ZeroPhase

MEASURED, ROTATIONS = {"uncompute": "measured"}, {"memory": "rotations"}
TEST = qmp.OverlapTest(qmp.CircuitDictionary("haar", 8), qmp.Loader(np.arange(8), **ROTATIONS))
BLOCKS = {
    "qrom": qmp.QROM([1, 0, 3, 2, 2, 1, 0, 3], 2),
    "unary": qmp.UnaryQRAM([1, 0, 1, 1], 1),
    "select-swap": SelectSwap([1, 0, 1, 1, 0, 0, 1, 0], 1),
    "select": qmp.Loader([[1, 2, 3, -1], [2, -1, 0, 1]], 2, "select-swap"),
    "controlled loader": qmp.Loader([1, -2, 3, 4j], 2, "qrom").controlled,
    "reflection": Reflection(5, controlled=True),
    "oracle": ZeroPhase("mark", 2, 0.4, 3, (5, 2)),
    "lean oracle": ZeroPhase("mark", 4, 0.4, 2, (1,), lean=True),
    "filter": qmp.ThresholdFilter(TEST, 0.8, 2),
    "dct+db2": qmp.CircuitDictionary("dct+db2+walsh", 8).gate,
    "db2, three levels": qmp.CircuitDictionary("db2", 32).gate,
    "waves": qmp.CircuitDictionary("identity+fourier:2+chirp", 4).gate,
    "reversed": qmp.QROM([1, 0, 1, 1], 1).reverse_ops().power(2),
}


def final_state(circuit, start, seed):
    job = circuit.copy_empty_like()
    job.set_statevector(start)
    job.compose(circuit, inplace=True)
    job.save_statevector()
    aer = AerSimulator(method="statevector", max_parallel_threads=1)
    if "ch" in job.count_ops():
        job = transpile(job, aer, optimization_level=0, qubits_initially_zero=False)
    return aer.run(job, shots=1, seed_simulator=seed).result().get_statevector().data


def gaps(gate, seeds):
    """From a random state of all but the workspace, with its phases."""
    start = np.zeros(2**gate.num_qubits, complex)
    live = 2 ** gate.registers["work"].start
    start[:live] = random_statevector(live, seed=1).data
    twin, circuit = final_state(flat(gate), start, 0), qmp.flatten(gate, **MEASURED)
    return [np.abs(final_state(circuit, start, seed) - twin).max() for seed in seeds]


@pytest.mark.slow
@pytest.mark.parametrize("name", BLOCKS)
@pytest.mark.parametrize("inverse", [False, True])
def test_a_measured_block_acts_as_its_twin_and_is_what_is_counted(name, inverse):
    gate = BLOCKS[name].inverse() if inverse else BLOCKS[name]
    assert max(gaps(gate, [1, 200])) < 1e-9
    circuit, cost = qmp.flatten(gate, **MEASURED), qmp.count_resources(gate, **MEASURED)
    erased, ops = qmp.count_resources(gate).toffolis - cost.toffolis, circuit.count_ops()
    assert (erased > 0) == (name != "reversed")
    assert erased == ops.get("measure", 0) == ops.get("if_else", 0) == cost.gates.get("measure", 0)
    assert (
        cost.toffolis == ops.get("ccx", 0) + ops.get("cswap", 0) and cost.depth == circuit.depth()
    )
    assert qmp.count_resources(circuit).gates == cost.gates


@pytest.mark.parametrize("dropped", [0, 1], ids=["cz", "x"])
def test_a_dropped_correction_is_caught(dropped, monkeypatch):
    whole = measured._correction

    def correction(outcome):
        del (gate := whole(outcome)).blocks[0].data[dropped]
        return gate

    monkeypatch.setattr(measured, "_correction", correction)
    assert max(gaps(BLOCKS["qrom"], [1, 200])) > 1e-2


@pytest.mark.parametrize("words", [4, 16, 256, 1024])
def test_a_qrom_takes_the_toffolis_of_the_papers(words):
    """Qualtran's QROM, with no control, has N - 2 ANDs."""
    assert qmp.count_resources(qmp.QROM(range(words), 10), **MEASURED).toffolis == words - 2


@pytest.mark.parametrize("memory", ["bucket-brigade", "unary", "qrom", "select-swap", "rotations"])
def test_estimates_and_runs_agree_with_their_gates(memory, rng):
    options = {"xi": 0.9, "delta": 0.5, "test": "overlap", "memory": memory}
    sweep, residual = qmp.Sweep(rng.normal(size=(4, 16)), **options), rng.normal(size=4)
    parts = qmp.estimate_resources(4, 16, **options, **MEASURED).parts
    for name in ("dictionary-loader", "round"):
        built = qmp.count_resources(sweep.block(name, residual, 0.3), **MEASURED)
        assert (built.toffolis, built.qubits) == (parts[name].toffolis, parts[name].qubits)
        assert built.total_gates <= parts[name].total_gates and built.depth <= parts[name].depth
    best = qmp.Sweep(rng.normal(size=(4, 8)), search="weighted", **options).select(
        residual, "analytic", 0
    )
    each = [qmp.count_resources(circuit, **MEASURED).toffolis for circuit in best.circuits()]
    assert qmp.count_resources(best, **MEASURED).toffolis == sum(each) < best.resources.toffolis


def test_exports_hold_the_measurements_and_corrections(tmp_path, qmp_command):
    gate = BLOCKS["qrom"]
    start = np.pad(random_statevector(32, seed=1).data, (0, 2**gate.num_qubits - 32))
    for name, version, load in (
        ("a.qasm", 3, lambda path: qasm3.load(str(path))),
        ("b.qasm", 2, qasm2.load),
        ("c.qpy", 3, lambda path: qpy.load(path.open("rb"))[0]),
    ):
        qmp.export(gate, tmp_path / name, qasm_version=version, **MEASURED)
        assert (circuit := load(tmp_path / name)).count_ops()["measure"] == 6
        assert final_state(circuit, start, 3) == pytest.approx(final_state(flat(gate), start, 0))
    qmp_command("circuit query --memory qrom --uncompute measured -o q.qasm")
    assert "measure" in Path("q.qasm").read_text()
    run = qmp_command("resources -n 2 -m 256 --memory qrom --uncompute measured --json")
    assert json.loads(run.out)["parts"]["query"]["toffolis"] == 254
    with pytest.raises(ValueError, match="opens all levels"):
        qmp.flatten(gate, 1, **MEASURED)


def test_a_toffoli_that_a_user_has_moved_is_not_taken_for_an_erasure():
    assert qmp.count_resources(qmp.flatten(BLOCKS["qrom"]).reverse_ops(), **MEASURED).toffolis == 12


def test_every_standard_gate_with_an_angle_is_a_rotation_and_every_one_has_a_t_count():
    for name, gate in get_standard_gate_name_mapping().items():
        if name not in ("global_phase", "delay", "measure", "reset"):
            gate = gate.base_class(*[0.3] * len(gate.params))
            cost = qmp.count_resources(gate)
            assert (cost.rotations > 0) == bool(gate.params or name in ("mcx", "c3sx")), name
            assert cost.t_gates() >= 30 * cost.rotations


def test_small_cases_get_the_factories_of_ccz_states():
    cost = qmp.Resources(qubits=30, gates={"ccx": 10**5}, depth=10**5, queries=0)
    assert qmp.estimate_physical(cost).qubits < 0.9 * 163_504  # with factories of T states alone


@pytest.mark.parametrize("kind", ["x", "z", "swap"])
@pytest.mark.parametrize(("controls", "state"), [(3, 7), (4, 5)])
def test_many_controls_become_toffolis(kind, controls, state):
    gate = get_standard_gate_name_mapping()[kind].control(
        controls, ctrl_state=state, annotated=False
    )
    inner = QuantumCircuit(gate.num_qubits, global_phase=0.3)
    inner.append(gate, inner.qubits)
    expanded, size = qmp.expand_controls(inner.to_gate()), 2**gate.num_qubits
    assert Operator(qmp.flatten(expanded)).data[:size, :size] == pytest.approx(Operator(inner).data)
    ands = controls - (1 if kind == "swap" else 2)
    assert qmp.count_resources(expanded).toffolis == 2 * ands + 1
    assert qmp.count_resources(expanded, **MEASURED).toffolis == ands + 1


def test_a_controlled_block_expands_without_being_flattened():
    query = qmp.QROM(range(8), 3)
    once, vast = (
        qmp.count_resources(qmp.expand_controls(query.power(k).control())) for k in (1, 2**30)
    )
    assert once.rotations == 0 and vast.toffolis == 2**30 * once.toffolis > 2**30 * 12
