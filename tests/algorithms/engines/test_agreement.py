"""Each engine against the one above it."""

from itertools import product

import numpy as np
import pytest
from qiskit.circuit.library import XGate
from qiskit_aer import AerSimulator
from reference import changes_or_fails, flat, with_products
from scipy.stats import chisquare
from stages import slow_except

import qmp_circuits as qmp
from qmp_circuits._circuits.arithmetic.reflection import Reflection
from qmp_circuits._circuits.memories.bucket_brigade import BucketBrigadeQRAM

TESTS = ["hadamard", "swap", "overlap"]
MEMORIES = ["bucket-brigade", "unary", "qrom"]
BOOSTS = {
    "window": {"phase_bits": 4},
    "none": {"phase_bits": 4},
    "median": {"phase_bits": 2, "copies": 3},
}


def gap(sweep, residual, rounds, *engines):
    first, second = (sweep.distribution(residual, 0.55, rounds, engine) for engine in engines)
    assert first.sum() == pytest.approx(1)
    return np.abs(first - second).max()


@pytest.mark.parametrize(("test", "rounds"), list(product(TESTS, range(3))))
def test_folding_keeps_the_distribution_of_the_gates(test, rounds, rng):
    sweep = qmp.Sweep(rng.normal(size=(2, 4)), test=test, phase_bits=3, angle_bits=4)
    assert gap(sweep, rng.normal(size=2), rounds, "gates", "aer") < 1e-8


@pytest.mark.parametrize("memory", MEMORIES)
def test_folding_holds_for_every_memory_with_two_levels_and_padding(memory, rng):
    sweep = qmp.Sweep(rng.normal(size=(3, 3)), memory=memory, phase_bits=2, angle_bits=3)
    assert gap(sweep, rng.normal(size=3), 1, "gates", "aer") < 1e-8


def test_folding_holds_for_the_median(rng):
    sweep = qmp.Sweep(
        rng.normal(size=(2, 2)), test="overlap", boost="median", angle_bits=3, **BOOSTS["median"]
    )
    assert gap(sweep, rng.normal(size=2), 1, "gates", "aer") < 1e-8


def test_the_public_circuit_is_the_one_that_the_engines_run(rng):
    sweep, residual = qmp.Sweep(rng.normal(size=(2, 4)), phase_bits=3, angle_bits=3), [1, -2]
    circuit = sweep.circuit(residual, 0.55, 1)
    places = {r.name: [circuit.find_bit(qubit).index for qubit in r] for r in circuit.qregs}
    job = flat(circuit)
    job.save_probabilities(places["estimate"] + places["atom"], label="outcome")
    job.save_probabilities(places["work"], label="work")
    data = AerSimulator().run(job).result().data()
    assert data["outcome"] == pytest.approx(sweep.distribution(residual, 0.55, 1).ravel(), abs=1e-8)
    assert data["work"][0] == pytest.approx(1)


@pytest.mark.parametrize(("test", "boost"), list(product(TESTS, BOOSTS)))
def test_analytic_matches_the_simulated_circuit(test, boost, rng):
    shape = (2, 2) if boost == "median" else (5, 6)
    sweep = qmp.Sweep(rng.normal(size=shape), test=test, boost=boost, angle_bits=5, **BOOSTS[boost])
    residual = rng.normal(size=shape[0])
    assert max(gap(sweep, residual, rounds, "aer", "analytic") for rounds in (0, 2)) < 1e-8


@pytest.mark.parametrize("options", [*({"test": test} for test in TESTS), {"consistent": 0.9}])
def test_engines_agree_at_products_of_zero_and_plus_or_minus_one(options):
    sweep = qmp.Sweep([[1, 0, -1, 1], [0, 1, 0, 1]], 0.3, **options)
    assert gap(sweep, [1, 0], 1, "aer", "analytic") < 1e-8


@pytest.mark.parametrize("test", TESTS)
def test_planes_that_shrink_to_a_line_and_duplicate_atoms_fold_right(test):
    dictionary = [[1, 0, -1, 1], [0, 1, 0, 0]]  # z = 1, 0, -1 and 1 again
    sweep = qmp.Sweep(dictionary, test=test, phase_bits=3, angle_bits=3)
    assert max(gap(sweep, [1, 0], rounds, "gates", "aer") for rounds in (0, 2)) < 1e-8


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("near", [1e-9, 1 - 1e-13, -1 + 1e-7])
def test_planes_that_nearly_shrink_fold_right(test, near, rng):
    dictionary, residual = with_products([near, 0.4, 0.7], 8, rng)
    sweep = qmp.Sweep(dictionary, test=test, phase_bits=5, angle_bits=45)
    assert gap(sweep, residual, 2, "aer", "analytic") < 1e-8


@pytest.mark.parametrize("test", ["hadamard", "overlap"])
def test_aer_reaches_a_test_too_wide_for_its_own_matrix(test, rng):
    sweep = qmp.Sweep(rng.normal(size=(100, 40)), test=test, phase_bits=6)
    residual = rng.normal(size=100)
    assert max(gap(sweep, residual, rounds, "aer", "analytic") for rounds in (0, 2)) < 1e-8


@pytest.mark.parametrize(
    ("width", "controlled"),
    [(3, True), (3, False), (3 + 3 + 2, False)],
    ids=["mirror", "iterate's", "Grover round's"],
)
@pytest.mark.parametrize("dropped", [0, 2])
def test_a_reflection_with_a_gate_missing_is_caught(width, controlled, dropped, monkeypatch, rng):
    dictionary, residual, build = rng.normal(size=(8, 8)), rng.normal(size=8), Reflection.steps

    def run():
        sweep = qmp.Sweep(dictionary, test="overlap", phase_bits=2, angle_bits=4)
        return sweep.distribution(residual, 0.3, 1, "aer")

    def steps(self):
        gates = list(build(self))
        if self == Reflection(width, controlled):
            del gates[dropped]
        return gates

    right = run()
    monkeypatch.setattr(Reflection, "steps", steps)
    changes_or_fails(run, right)


@pytest.mark.parametrize(
    ("test", "boost"),
    slow_except(
        product(TESTS, BOOSTS), ("hadamard", "window"), ("swap", "none"), ("overlap", "median")
    ),
)
def test_analytic_draws_follow_its_distribution(test, boost, rng):
    """Chi-squared on 4,000 seeded draws; a right sampler fails one time in 10,000."""
    sweep = qmp.Sweep(rng.normal(size=(3, 5)), test=test, boost=boost, phase_bits=8)
    tree = qmp.Tree(rng.normal(size=3))
    table = sweep.distribution(tree.entries, 0.7, 1, "analytic") * (abs(sweep.values) > 0.7)
    expected = np.array(
        [np.bincount(np.minimum(range(256), 256 - np.arange(256)), row) for row in table]
    )
    operands, seen = sweep._operands(tree.entries)[0], np.zeros_like(expected)
    for _ in range(4000):
        if outcome := sweep._probe(0.7, 1).draw(operands, rng):
            seen[outcome] += 1
    common = 4000 * expected > 5
    counts, chances = seen[common], expected[common]
    assert not seen[expected == 0].any()
    assert (
        chisquare(
            [*counts, 4000 - counts.sum()], 4000 * np.append(chances, 1 - chances.sum())
        ).pvalue
        > 1e-4
    )


def corrupt(monkeypatch, change):
    """Let `change` edit the gates of the dictionary's largest query."""
    build = BucketBrigadeQRAM.steps

    def steps(self):
        gates = list(build(self))
        return change(gates) if len(self.registers["address"]) == 3 else gates

    monkeypatch.setattr(BucketBrigadeQRAM, "steps", steps)


@pytest.mark.parametrize("which", range(0, 26, 3))
def test_one_corrupt_router_changes_the_folded_run_or_fails_it(which, monkeypatch, rng):
    dictionary, residual = rng.normal(size=(2, 8)), rng.normal(size=2)

    def run():
        return qmp.Sweep(dictionary, phase_bits=4, angle_bits=7).distribution(
            residual, engine="aer"
        )

    def drop_one_router(gates):
        routers = [index for index, (gate, _) in enumerate(gates) if gate.name == "cswap"]
        return gates[: routers[which]] + gates[routers[which] + 1 :]

    right = run()
    corrupt(monkeypatch, drop_one_router)
    changes_or_fails(run, right)


def test_folding_reads_the_gates_and_not_the_data(monkeypatch, rng):
    dictionary, residual = rng.normal(size=(2, 8)), rng.normal(size=2)
    corrupt(monkeypatch, lambda gates: [*gates, (XGate(), [4])])  # a clean query, of wrong words
    sweep = qmp.Sweep(dictionary, phase_bits=3, angle_bits=3)
    assert gap(sweep, residual, 0, "aer", "gates") < 1e-8
    assert gap(sweep, residual, 0, "aer", "analytic") > 1e-3


def test_a_dirty_workspace_is_an_error(monkeypatch, rng):
    corrupt(monkeypatch, lambda gates: [(gate, w) for gate, w in gates[:-7] + gates[-4:]])
    with pytest.raises(ValueError, match="cannot fold"):
        qmp.Sweep(rng.normal(size=(2, 8)), phase_bits=3, angle_bits=3).distribution(
            [1, 2], engine="aer"
        )


@pytest.mark.parametrize("engine", ["aer", "sparse"])
def test_a_threshold_below_every_consistent_reading_marks_them_all(engine):
    sweep = qmp.Sweep([[1, 0.6], [0, 0.8]], 0.3, test="overlap", consistent=0.4)
    assert sweep.values.min() > 0.05
    found = sweep.distribution([3, 4], 0.05, 1, engine)
    assert np.allclose(found, sweep.distribution([3, 4], None, 0, "analytic"), atol=1e-9)
