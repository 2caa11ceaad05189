"""The search of a table: its oracle, its promise, its engines and its costs."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from reference import allowed

import qmp_circuits as qmp
from qmp_circuits._circuits.search.oracle import WordOracle

SCORES = {"max": np.positive, "min": np.negative, "abs": np.abs}
HARD = {
    "ties": [5, -5, 5, 2, -5, 4, 4],
    "one": [-3],
    "two": [0, 1],
    "equal": [2] * 9,
    "most negative": [7, -8, -7, 0, 1],
    "all negative, so that padding would win": [-4, -2, -3, -9, -5],
    "one in a crowd": [1] * 99 + [2, -2],
    "a ramp": list(range(-100, 200)),
}


@pytest.mark.parametrize("objective", SCORES)
def test_the_oracle_negates_just_the_better_words(objective):
    words, score = np.array([0, 1, 2, 3, -4, -3, -2, -1]), SCORES[objective]
    for best in words.tolist():
        signs = Operator(WordOracle(3, objective, best)).data.diagonal()[:8]
        assert signs == pytest.approx(np.where(score(words) > score(best), -1, 1))


@pytest.mark.parametrize("objective", SCORES)
@pytest.mark.parametrize("name", HARD)
def test_it_keeps_to_delta(name, objective):
    values, score, rng = HARD[name], SCORES[objective], np.random.default_rng(0)
    runs = [
        qmp.find_maximum(values, objective, delta=0.1, engine="analytic", seed=rng)
        for _ in range(100)
    ]
    assert all(run.value == values[run.atom] and run.guaranteed for run in runs)
    assert sum(score(run.value) < score(values).max() for run in runs) <= allowed(100, 0.1)


@given(
    st.lists(st.integers(-8, 7), min_size=1, max_size=11),
    st.sampled_from([*SCORES]),
    st.sampled_from(["bucket-brigade", "unary", "qrom", "select-swap"]),
)
def test_every_gate_gives_what_the_closed_form_does(values, objective, memory):
    gates, formula = (
        qmp.find_maximum(values, objective, memory=memory, engine=engine, seed=1)
        for engine in ("sparse", "analytic")
    )
    assert gates.record.rows() == formula.record.rows() and gates.engine == "sparse"


@pytest.mark.parametrize("engine", ["gates", "aer-compact", "aer", "classical"])
def test_the_engines_agree(engine):
    found, formula = (
        qmp.find_maximum([1, -4, 3, 2, -2], "abs", engine=each, seed=2)
        for each in (engine, "analytic")
    )
    assert (found.atom, found.value) == (1, -4)
    assert engine == "classical" or found.record.rows() == formula.record.rows()


def test_queries_grow_as_the_square_root():
    sizes = [2**8, 2**12, 2**16]
    means = [
        np.mean(
            [
                qmp.find_maximum(np.arange(m), seed=k, engine="analytic").loader_calls
                for k in range(8)
            ]
        )
        for m in sizes
    ]
    assert 0.45 < np.polyfit(np.log(sizes), np.log(means), 1)[0] < 0.6


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_real_numbers_are_within_a_step(scale, rng):
    values = scale * rng.normal(size=50)
    found, step = qmp.find_maximum(values, "min", word_bits=6, seed=0), abs(values).max() / 31
    assert abs(found.value - values[found.atom]) <= step / 2 * (1 + 1e-9)
    assert values[found.atom] <= values.min() + step and "rounded" in str(found)


def test_wide_words_need_no_table_of_outcomes():
    values = [2**47 - 1, -(2**47), 5]
    assert qmp.find_maximum(values, "abs", engine="sparse", seed=0).value == -(2**47)


def test_its_costs_are_those_of_its_circuits():
    found = pickle.loads(pickle.dumps(qmp.find_maximum([3, -9, 4, 7, 0], "min", seed=0)))
    costs = [qmp.count_resources(circuit) for circuit in found.circuits()]
    assert found.resources.total_gates == sum(cost.total_gates for cost in costs)
    assert found.resources.queries == found.loader_calls and found.draws == len(costs)
    assert "oracle" in str(qmp.breakdown(found))
    above, below = qmp.plot(found).axes
    assert above.get_ylim()[0] < -9 and below.get_ylabel() == "queries"


def test_a_faulty_memory_spoils_the_search():
    values = np.arange(-8, 8)

    def wrong(rate):
        runs = [
            qmp.find_maximum(values, noise={"memory": rate, "rest": 0}, seed=k) for k in range(12)
        ]
        assert not any(run.guaranteed for run in runs)
        return sum(run.atom != 15 for run in runs)

    assert wrong(1e-6) <= 1 and wrong(0.05) >= 6


def test_it_takes_a_backend_and_a_users_memory():
    assert qmp.find_maximum([1, 3, 2], backend=AerSimulator(), seed=0).atom == 1
    assert qmp.find_maximum([1, 3, 2], backend=qmp.SparseSampler(seed=0), seed=0).atom == 1
    found = qmp.find_maximum([1, 3, 2], memory=lambda *table: qmp.QROM(*table).circuit(), seed=0)
    assert (found.atom, found.engine, found.guaranteed) == (1, "sparse", True)


@pytest.mark.parametrize(
    ("values", "options", "words"),
    [
        ([], {}, "empty"),
        ([0.5], {}, "word_bits=12"),
        ([2**60], {}, "word_bits=12"),
        ([1, np.nan], {}, "NaN"),
        ([1j], {}, "complex"),
        ([1], {"objective": "largest"}, "objective"),
        ([1], {"memory": "rotations"}, "stores no words"),
        ([1], {"engine": "analytic", "noise": 0.1}, "ignore this noise"),
        ([1], {"engine": "uniform"}, "engine must be"),
        (range(4096), {"engine": "gates"}, "too large"),
        ([2**40, 1], {"engine": "aer-compact"}, "too large"),
    ],
)
def test_bad_input_is_refused(values, options, words):
    with pytest.raises(ValueError, match=words):
        qmp.find_maximum(values, **options)


def test_integers_are_not_rounded_without_a_word():
    with pytest.warns(UserWarning, match="word_bits=4 holds them exactly"):
        qmp.find_maximum([6, 7, 1, 2], word_bits=3, engine="analytic")
