from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.random import random_circuit
from qiskit.converters import circuit_to_dag
from qiskit.synthesis import gridsynth_rz
from reference import flat
from stages import slow_except

import qmp_circuits as qmp

SIZES = [(2, 3), (2, 4), (3, 5), (4, 8), (6, 3), (9, 11)]
KINDS = list(
    product(
        ["bucket-brigade", "unary", "qrom"],
        ["hadamard", "swap", "overlap"],
        ["window", "median", "none"],
    )
)


def check_against_flattened(cost, circuit, slack=1.25):
    gates = circuit.count_ops()
    assert cost.qubits == circuit.num_qubits
    assert cost.toffolis == gates.get("ccx", 0) + gates.get("cswap", 0)
    assert cost.rotations == sum(gates.get(name, 0) for name in ("ry", "cry", "cp"))
    for name, count in gates.items():
        exact = cost.status[f"gates.{name}"] == "exact"
        assert count == cost.gates[name] if exact else count <= cost.gates[name]
    depth = circuit_to_dag(circuit, copy_operations=False).depth()  # the same, but far quicker
    assert depth <= cost.depth <= slack * depth


@pytest.mark.parametrize(
    ("memory", "test", "boost"),
    slow_except(
        KINDS,
        ("bucket-brigade", "hadamard", "window"),
        ("bucket-brigade", "overlap", "none"),
        ("unary", "swap", "window"),
        ("qrom", "hadamard", "median"),
    ),
)
def test_estimates_equal_the_flattened_circuit(memory, test, boost, rng):
    options = {"memory": memory, "test": test, "boost": boost, "phase_bits": 2, "angle_bits": 6}
    options |= {"copies": 3} if boost == "median" else {}
    for n, m in SIZES:
        sweep, residual = qmp.Sweep(rng.normal(size=(n, m)), **options), rng.normal(size=n)
        parts = qmp.estimate_resources(n, m, **options).parts
        check_against_flattened(parts["round"], flat(sweep.block("round", residual, 0.4)))
        check_against_flattened(parts["preparation"], flat(sweep.circuit(residual)))


@pytest.mark.parametrize(("test", "boost"), sorted({kind[1:] for kind in KINDS}))
@pytest.mark.parametrize("shape", [(1, 1), (2, 2), (3, 2)])
def test_with_one_or_two_atoms_counts_are_exact_and_depth_is_a_looser_bound(
    test, boost, shape, rng
):
    """Tables this small have no routers, so the stored bits themselves set much of the depth."""
    options = {"test": test, "boost": boost, "phase_bits": 2, "angle_bits": 6}
    options |= {"copies": 3} if boost == "median" else {}
    block = qmp.Sweep(rng.normal(size=shape), **options).block("round", rng.normal(size=shape[0]))
    check_against_flattened(
        qmp.estimate_resources(*shape, **options).parts["round"], flat(block), 2
    )


@pytest.mark.parametrize(
    "memory", slow_except(["bucket-brigade", "unary", "qrom"], "bucket-brigade")
)
@pytest.mark.parametrize("name", slow_except(["identity", "dct+haar"], "identity"))
def test_every_block_is_costed_right_at_derived_widths_and_on_sparse_data(memory, name):
    dictionary = qmp.make_dictionary(name, 6)
    sweep = qmp.Sweep(dictionary, 0.6, memory=memory)
    parts = qmp.estimate_resources(*dictionary.shape, xi=0.6, memory=memory).parts
    for block in parts.keys() - {"sweep", "sweep-mean", "pursuit", "pursuit-mean"}:
        check_against_flattened(parts[block], flat(sweep.block(block, np.eye(6)[2], 0.01)))


@pytest.mark.parametrize("options", slow_except([{}, {"test": "overlap"}, {"boost": "median"}], {}))
def test_sweep_totals_bound_and_average_the_real_sweeps(options, rng):
    sweep = qmp.Sweep(rng.normal(size=(5, 40)), 0.1, **options)
    estimate = qmp.estimate_resources(5, 40, xi=0.1, **options)
    calls = [sweep.select(np.ones(5), "analytic", seed).loader_calls for seed in range(300)]
    assert max(calls) <= estimate.loader_calls == estimate.parts["sweep"].loader_calls
    assert (
        abs(np.mean(calls) - estimate.parts["sweep-mean"].loader_calls)
        < 4 * np.std(calls) / 300**0.5
    )
    parts = estimate.parts
    circuits = [parts[name] for name in ("preparation", "round", "sign") if name in parts]
    for figure in ("toffolis", "rotations", "queries", "loader_calls", "t_count", "depth"):
        assert getattr(estimate, figure) == sum(getattr(c, figure) * c.uses for c in circuits)


def test_the_sign_step_is_costed_right(rng):
    block = qmp.Sweep(rng.normal(size=(9, 4)), 0.5, test="overlap").block(
        "sign", rng.normal(size=9)
    )
    cost = qmp.estimate_resources(9, 4, xi=0.5, test="overlap").parts["sign"]
    check_against_flattened(cost, flat(block))


def test_a_pursuit_is_its_sweeps_with_delta_shared():
    pursuit = qmp.estimate_resources(100, 512, delta=0.01, iterations=20).parts["pursuit"]
    assert pursuit.toffolis == 20 * qmp.estimate_resources(100, 512, delta=0.01 / 20).toffolis


def test_t_count_allows_for_what_qiskits_synthesis_needs():
    estimate = qmp.estimate_resources(4, 8)
    window = estimate.parts["window"]
    rotations = estimate.gates["ry"] + 2 * estimate.gates["cry"] + 3 * estimate.gates["cp"]
    for angle in (0.1, 1.234, 2.9):
        gates = gridsynth_rz(angle, 0.01 / 8 / rotations).count_ops()
        assert 0.8 < (gates["t"] + gates.get("tdg", 0)) / (window.t_count / window.rotations) <= 1


def test_huge_sizes_need_no_data():
    estimate = qmp.estimate_resources(2**20, 2**21, xi=0.01)
    assert qmp.estimate_resources(2**45, 2**46).settings["iterations"] == 10**6
    assert 2**41 < estimate.qubits < 2**41 + 100


@pytest.mark.parametrize(
    "memory", slow_except(["bucket-brigade", "unary", "qrom"], "bucket-brigade")
)
def test_counts_and_depth_are_exact_without_flattening(memory, rng):
    circuit = qmp.Sweep(rng.normal(size=(3, 6)), memory=memory, phase_bits=4).circuit(
        [1, 2, 0], 0.5, 2
    )
    cost, opened = qmp.count_resources(circuit), flat(circuit)
    assert (cost.qubits, cost.gates, cost.depth) == (
        opened.num_qubits,
        opened.count_ops(),
        opened.depth(),
    )


@given(st.integers(0, 10**6))
def test_any_nested_circuit_is_counted_as_qiskit_counts_it_flat(seed):
    rng = np.random.default_rng(seed)
    gate = random_circuit(3, 2, max_operands=2, seed=seed).to_gate()
    for width in (4, 5, 6):
        circuit = QuantumCircuit(width)
        for _ in range(3):
            circuit.append(gate, rng.permutation(width)[: gate.num_qubits].tolist())
        gate = circuit.to_gate()
    cost, opened = qmp.count_resources(circuit), flat(circuit)
    assert (cost.gates, cost.depth) == (opened.count_ops(), opened.depth())


def test_trillions_of_gates_are_counted():
    test = qmp.HadamardTest(qmp.Loader(np.eye(2), 4), qmp.Loader([1, 2], 4))
    cost = qmp.count_resources(qmp.AmplitudeEstimation(test, 40))
    assert cost.gates["cry"] == (2**40 - 1) * 8


def test_measurements_count_and_barriers_do_not():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.measure_all()
    cost = qmp.count_resources(circuit)
    assert (cost.gates, cost.depth) == ({"h": 1, "measure": 2}, 2)


@pytest.mark.slow
@pytest.mark.parametrize("memory", ["bucket-brigade", "unary"])
def test_a_memory_wide_enough_to_be_counted_by_layers_is_counted_exactly(memory, rng):
    test = qmp.OverlapTest(*(qmp.Loader(rng.normal(size=s), 3, memory) for s in ((4, 1024), 4)))
    cost, opened = qmp.count_resources(test), flat(test)
    assert (cost.gates, cost.depth) == (opened.count_ops(), opened.depth())


def test_a_depth_past_64_bits_is_exact():
    test = qmp.HadamardTest(qmp.Loader(np.eye(2), 9), qmp.Loader([1, 2], 9))
    a, b, c = (qmp.count_resources(qmp.AmplitudeEstimation(test, t)).depth for t in (20, 21, 60))
    assert c > 2**64
    assert c == pytest.approx((b - a) * 2**40, rel=1e-6)
