"""A search that is a user's function."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.primitives import StatevectorSampler

import qmp_circuits as qmp

ATOMS = qmp.make_dictionary("random:3:2", 4)
SIGNAL = 2 * ATOMS[:, 1]


def by_shots(problem, measure, rng):
    values = []
    for atom in range(problem.shape[1]):
        counts = measure(qmp.HadamardTest(problem.atom(atom), problem.residual), "flag", shots=400)
        values.append(2 * counts.get(0, 0) / sum(counts.values()) - 1)
    best = int(np.argmax(np.abs(values)))
    return best, values[best]


def running(build, *registers, shots=1, **options):
    """The selection of a search that measures one circuit."""

    def search(problem, measure, rng):
        measure(build(problem), *registers, shots=shots)
        return 0, 0.5

    return qmp.Sweep(ATOMS, 0.3, search=search, **options).select(SIGNAL, seed=0)


@pytest.mark.parametrize(
    ("options", "engine"),
    [
        ({}, "sparse"),
        ({"noise": 1e-5}, "sparse"),
        ({"memory": "select-swap"}, "sparse"),
        ({"engine": "gates", "memory": "qrom"}, "gates"),
        ({"backend": StatevectorSampler(seed=1), "memory": "rotations"}, "gates"),
    ],
)
def test_it_runs_a_pursuit_and_is_counted(options, engine):
    result = qmp.matching_pursuit(SIGNAL, ATOMS, 1, xi=0.3, search=by_shots, seed=0, **options)
    assert (result.atoms, result.engine, result.guaranteed) == ([1], engine, False)
    assert result.coefficients[1] == pytest.approx(2, abs=0.05)
    # The residual's loader has the very gates of atom 1, and is still no call.
    assert result.loader_calls == result.resources.loader_calls == 3 * 400
    assert result.settings["search"] is by_shots and qmp.plot(result, ATOMS).axes


def test_its_costs_are_those_of_its_circuits():
    best = qmp.Sweep(ATOMS, 0.3, search=by_shots).select(SIGNAL, seed=0)
    counted = [qmp.count_resources(circuit) for circuit in best.circuits()]
    assert len(counted) == 3 and best.resources.qubits == counted[0].qubits
    assert best.resources.total_gates == 400 * sum(each.total_gates for each in counted)
    assert qmp.breakdown(best).rows()[0]["Toffolis"] == best.resources.toffolis > 0
    assert best.record.counts()[1] == {0: 400} and best.record.rows()[1]["shots"] == 400


@pytest.mark.parametrize("memory", ["qrom", "select-swap"])
def test_calls_are_counted_through_any_block(memory):
    def estimator(problem):
        return qmp.AmplitudeEstimation(qmp.OverlapTest(problem.atoms, problem.residual), 3)

    assert running(estimator, "estimate", shots=10, memory=memory).loader_calls == 10 * 7
    wrapped = running(lambda p: p.atoms.inverse().control().power(3), "data", memory=memory)
    assert wrapped.loader_calls == 3


def test_it_measures_registers_of_a_circuit_of_its_own():
    def overlap(problem):
        sizes = problem.atoms.registers.items()
        circuit = QuantumCircuit(*(QuantumRegister(len(q), name) for name, q in sizes if q))
        circuit.x(0)
        circuit.barrier()
        circuit.append(problem.atoms, circuit.qubits)
        undo = problem.residual.inverse()
        circuit.append(undo, circuit.qubits[2:][: undo.num_qubits])
        return circuit

    assert running(overlap, "data", "atom", shots=50).record.counts() == [{(0, 1): 50}]


def test_the_record_has_the_raw_counts_of_the_sampling_search():
    sweep = qmp.Sweep(qmp.CircuitDictionary("identity+fourier:2", 4), 0.2, search="sampling")
    best = sweep.select([0, 0, 1, 0], "analytic", 0)
    counts, rows = best.record.counts(), best.record.rows()
    assert [sum(each.values()) for each in counts] == [row["shots"] for row in rows]
    assert [[*each] for each in counts[:3]] == [[2], [4, 6, 8, 10], [5, 7, 9, 11]]
    assert set(qmp.Sweep(ATOMS, 0.3).select(SIGNAL, "analytic", 0).record.counts()) == {None}


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda *_: 1 / 0, "raised ZeroDivisionError"),
        (lambda *_: None, r"must return \(atom, value\)"),
        (lambda *_: (3, 0.5), "from 0 to 2"),
        (lambda *_: (0, 7.0), "share of the residual's norm"),
        (lambda *_: (0, np.nan), "share of the residual's norm"),
        (lambda *_: (0, 0.5j), "the data is real"),
        (lambda p, measure, _: measure(p.atoms, "flag"), "must be one of control, atom, data"),
        (lambda p, measure, _: measure(p.atoms), "name each register"),
        (lambda p, *_: p.atom(3), "from 0 to 2"),
    ],
)
def test_a_fault_is_named_and_keeps_the_atoms_so_far(fault, words):
    turns = iter([by_shots, fault])
    with pytest.raises(ValueError, match=words) as error:
        qmp.matching_pursuit(SIGNAL + 0.1, ATOMS, 2, search=lambda *own: next(turns)(*own), seed=0)
    assert error.value.result.atoms == [1] and error.value.result.stop_reason == "interrupted"


def test_what_it_cannot_do_is_refused():
    sweep = qmp.Sweep(ATOMS, search=by_shots)
    assert not sweep.guaranteed and "by_shots" in str(sweep)
    for engine in ("aer", "analytic"):
        with pytest.raises(ValueError, match='engine="sparse" or engine="gates"'):
            sweep.select(SIGNAL, engine)
    for refused in (
        lambda: sweep.circuit(SIGNAL),
        lambda: qmp.estimate_resources(4, 3, search=by_shots),
    ):
        with pytest.raises(ValueError, match="no circuits until it runs"):
            refused()
    with pytest.raises(ValueError, match="builds its own circuits"):
        qmp.Sweep(ATOMS, search=by_shots, phase_bits=3)

    def wide(problem, measure, rng):
        measure(problem.atoms, "data")

    with pytest.raises(qmp.TooLargeError, match="too large for the gates engine"):
        qmp.Sweep(qmp.make_dictionary("random:32", 8), search=wide).select(np.ones(8), "gates")


@pytest.mark.parametrize("engine", ["classical", "uniform"])
@pytest.mark.parametrize("option", ["search", "memory"])
def test_a_baseline_says_that_it_leaves_a_function_unused(engine, option):
    options = {option: lambda *_: pytest.fail("it was called")}
    with pytest.warns(UserWarning, match=f"your {option} is not used"):
        qmp.matching_pursuit([1, 5], np.eye(2), 1, engine=engine, **options)
