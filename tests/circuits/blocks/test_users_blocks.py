import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Qubit
from qiskit.circuit.library import RYGate, StatePreparation, SwapGate, XGate, ZGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

import qmp_circuits as qmp
from qmp_circuits._circuits.memories import user


def lookup(
    words, word_bits, flip=lambda c, controls, target, a: c.mcx(controls, target, ctrl_state=a)
):
    address = (len(words) - 1).bit_length()
    circuit = QuantumCircuit(address + word_bits)
    for a, word in enumerate(words):
        for bit in range(word_bits):
            if word >> bit & 1:
                flip(circuit, list(range(address)), address + bit, a)
    return circuit


def by_phase(circuit, controls, target, a):
    circuit.h(target)
    circuit.append(
        ZGate().control(len(controls), ctrl_state=a, annotated=True), [*controls, target]
    )
    circuit.h(target)


def by_a_controlled_circuit(circuit, controls, target, a):
    inner = QuantumCircuit(1)
    inner.append(XGate(), [0])
    gate = inner.to_gate().control(len(controls), ctrl_state=a, annotated=False)
    circuit.append(gate, [*controls, target])


def by_swaps(words, word_bits):
    """Swap a spare 1 into the word's copy, under open and closed controls."""
    address = (len(words) - 1).bit_length()
    circuit, one = QuantumCircuit(address + word_bits + 2), address + word_bits
    circuit.x(one)
    for a, word in enumerate(words):
        swap = (
            SwapGate().control(address, ctrl_state=a, annotated=False),
            [*range(address), one, one + 1],
        )
        circuit.append(*swap)
        for bit in (bit for bit in range(word_bits) if word >> bit & 1):
            circuit.cx(one + 1, address + bit)
        circuit.append(*swap)
    circuit.x(one)
    return circuit.to_gate()


def with_rotations(words, word_bits):
    circuit = lookup(words, word_bits)
    circuit.t(0)
    circuit.tdg(0)
    return circuit


@pytest.mark.parametrize(
    "memory",
    [
        lookup,
        lambda *table: lookup(*table, by_phase),
        lambda *table: lookup(*table, by_a_controlled_circuit),
        by_swaps,
        lambda *table: qmp.UnaryQRAM(*table),
        qmp.QROM,
    ],
)
def test_a_users_memory_gives_our_distribution_on_aer(memory, rng):
    dictionary, residual = rng.normal(size=(4, 6)), rng.normal(size=4)
    theirs, ours = (qmp.Sweep(dictionary, 0.3, **options) for options in ({"memory": memory}, {}))
    expected = ours.distribution(residual, 0.5, 1, "analytic")
    assert theirs.distribution(residual, 0.5, 1, "aer") == pytest.approx(expected, abs=1e-8)
    assert theirs.guaranteed


@pytest.mark.slow
@pytest.mark.parametrize("search", ["durr-hoyer", "adaptive"])
def test_it_runs_a_whole_pursuit_on_gates_and_aer_and_is_counted(search):
    options = {"xi": 0.5, "delta": 0.2, "memory": lookup, "search": search, "seed": 0}
    gates, aer = (
        qmp.matching_pursuit([1, -4], np.eye(2), 1, engine=e, **options) for e in ("gates", "auto")
    )
    assert gates.steps == aer.steps and (aer.atoms, aer.engine, aer.guaranteed) == (
        [1],
        "aer",
        True,
    )
    best = qmp.Sweep(np.eye(3), 0.5, memory=lookup, search=search).select([1, -4, 0], seed=0)
    counted = [qmp.count_resources(circuit) for circuit in best.circuits()]
    assert best.resources.total_gates == sum(each.total_gates for each in counted)
    assert (
        aer.resources.loader_calls == aer.loader_calls and aer.resources.status["depth"] == "exact"
    )


@pytest.mark.parametrize("build", [lookup, with_rotations])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda c: c.mcx([0, 1, 2], 3, ctrl_state=5), "address 5: it gives"),
        (lambda c: c.cz(1, 2), "address 6: it gives"),
        (lambda c: c.ccx(0, 1, 2), "address 3: it"),
        (lambda c: (c.add_bits([Qubit()]), c.ccx(0, 2, -1)), "address 5: it .*workspace"),
    ],
    ids=["word", "phase", "address", "workspace"],
)
def test_a_faulty_memory_is_caught_at_its_first_wrong_address(build, fault, message, rng):
    def faulty(words, word_bits):
        circuit = build(words, word_bits)
        if len(words) == 8:
            fault(circuit)
        return circuit

    with pytest.raises(ValueError, match=f"faulty built for 8 words.* {message}"):
        qmp.Sweep(rng.normal(size=(2, 8)), 0.5, memory=faulty).select([1, 2], "aer")


@pytest.mark.slow
def test_a_memory_that_cannot_be_checked_has_no_guarantee(monkeypatch):
    def chosen():
        sweep = qmp.Sweep(np.eye(2), 0.6, 0.3, test="overlap", memory=with_rotations)
        result = qmp.matching_pursuit(
            [0, 1], np.eye(2), 1, xi=0.6, memory=with_rotations, engine="gates"
        )
        return sweep.guaranteed, sweep.select([0, 1], "gates", 0).guaranteed, result.guaranteed

    assert all(chosen())
    monkeypatch.setattr(user, "MAX_STATEVECTOR_QUBITS", 0)
    assert not any(chosen())


@pytest.mark.parametrize(
    ("memory", "engine", "message"),
    [
        (lookup, "analytic", "would ignore your memory"),
        (with_rotations, "aer", "cannot fold.*needs the engine sparse or gates"),
        (lambda words, bits: None, "aer", "must be a Gate or a QuantumCircuit"),
        (lambda words, bits: QuantumCircuit(1), "aer", "has 1 qubits, but needs"),
        (lambda *table: lookup(*table).measure_all(inplace=False), "aer", "unitary gates"),
        (3, "aer", "or a function"),
    ],
)
def test_what_cannot_work_is_named(memory, engine, message):
    with pytest.raises(ValueError, match=message):
        qmp.Sweep(np.eye(2), 0.5, memory=memory).select([1, 2], engine)


@pytest.mark.parametrize("kind", [qmp.HadamardTest, qmp.SwapTest, qmp.OverlapTest])
@pytest.mark.parametrize("ours", [False, True])
def test_the_tests_take_any_state_preparation_with_its_phase(kind, ours):
    atom = random_circuit(2, 3, seed=1)
    atom.global_phase = 0.7
    vector = qmp.Tree([1, -2, 2, 4]).amplitudes(3)
    test = kind(atom, qmp.Loader([1, -2, 2, 4], 3) if ours else StatePreparation(vector))
    z = np.vdot(Statevector(atom).data, vector)
    expected = {qmp.HadamardTest: (1 + z.real) / 2, qmp.SwapTest: (1 + abs(z) ** 2) / 2}
    chance = Statevector(test).probabilities(test.registers["flag"])[0]
    assert chance == pytest.approx(expected.get(kind, abs(z) ** 2))
    job = qmp.flatten(test.inverse())  # this inverse has crashed Aer
    job.measure_all()
    assert AerSimulator().run(transpile(job, basis_gates=["u", "cx"])).result().success


def test_amplitude_estimation_takes_any_gate_with_its_flag_qubits():
    circuit = random_circuit(3, 4, seed=5)
    chance = Statevector(circuit).probabilities([2, 0])[0]
    gate = qmp.AmplitudeEstimation(circuit, 5, beta=6, flag=[2, 0])
    outcomes = Statevector(qmp.flatten(gate)).probabilities(gate.registers["estimate"])
    window = np.kaiser(65, 6)[1::2]
    turn = np.exp(2j * np.arccos(np.sqrt(chance)) * np.arange(32))
    expected = sum(abs(np.fft.fft(window * way)) ** 2 for way in (turn, turn.conj()))
    assert outcomes == pytest.approx(expected / expected.sum(), abs=1e-10)
    for flag, message in ((None, "flag="), ([3], "from 0 to 2"), ([1, 1], "different")):
        with pytest.raises(ValueError, match=message):
            qmp.AmplitudeEstimation(circuit, 5, flag=flag)


def test_a_later_change_to_the_users_gate_does_not_reach_ours():
    turn = RYGate(0.0)
    gates = qmp.OverlapTest(turn, QuantumCircuit(1)), qmp.AmplitudeEstimation(turn, 2, flag=0)
    turn.params[0] = np.pi
    assert [Statevector(gate).probabilities()[0] for gate in gates] == pytest.approx([1, 1])


def test_a_memory_may_have_a_global_phase():
    def negated(words, word_bits):
        query = qmp.flatten(qmp.QROM(words, word_bits))
        query.global_phase = np.pi
        return query

    ours, theirs = (
        qmp.Sweep(np.eye(2), 0.3, memory=memory).distribution([3, -4], 0.7, 1, "aer")
        for memory in ("qrom", negated)
    )
    assert theirs == pytest.approx(ours, abs=1e-10)
