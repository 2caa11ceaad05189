import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.quantum_info import Statevector

import qmp_circuits as qmp

X, CLOCK, ANCILLA = QuantumRegister(2, "x"), QuantumRegister(2, "clock"), QuantumRegister(1, "ok")


def solver():
    circuit = QuantumCircuit(CLOCK, X, ANCILLA)
    circuit.h(range(4))
    for qubit in range(4):
        circuit.cry(0.4 + 0.3 * qubit, qubit, ANCILLA)
    return circuit


def branch(ok, clock):
    return Statevector(solver()).data.reshape(2, 4, 4)[ok, :, clock]


@pytest.mark.parametrize(
    ("where", "ok", "clock"),
    [
        (None, 0, 0),
        ({"ok": 1}, 1, 0),
        ({ANCILLA: 1, "clock": 2}, 1, 2),
        ({4: 1, CLOCK[0]: 1}, 1, 1),
        ({(1, 4): 1}, 0, 2),
    ],
)
def test_the_branch_that_was_asked_for_is_read_and_named(where, ok, clock):
    reading = qmp.read_out(solver(), "dct", 0.05, qubits="x", where=where, seed=0)
    exact, facts = branch(ok, clock), reading.facts()
    assert np.linalg.norm(reading.array() - exact) <= reading.error * np.linalg.norm(exact)
    assert reading.error <= 0.05 and facts["branch"] == f"clock={clock}, ok={ok}"
    assert ("Only the branch" in str(reading)) == (where is None)
    least, most = map(float, facts["its norm"].split(" to "))
    assert least - 1e-3 <= np.linalg.norm(exact) <= most + 1e-3 and most < 1.1 * least


@pytest.mark.parametrize("engine", ["sparse", "gates"])
def test_gates_read_the_same_branch_and_the_data_is_what_where_leaves(engine):
    where = {"clock": 3, "ok": 1}
    reading = qmp.read_out(solver(), "walsh", 0.3, where=where, engine=engine, seed=0)
    assert np.linalg.norm(reading.array() - branch(1, 3)) <= 0.3 * np.linalg.norm(branch(1, 3))
    assert qmp.read_out(solver(), "walsh", **reading.settings).runs == reading.runs


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ({"x": 1}, "holds the data"),
        ({"ok": 2}, "value of 'ok' in where"),
        ({"okay": 1}, "key of where"),
        ({"ok": 1, 4: 0}, "two values"),
        ({9: 0}, "a qubit"),
        ({(): 0}, "different qubits"),
        (["ok"], "where must map"),
        ({"ok": 1, "clock": 0, "x": 0}, "none is left"),
    ],
)
def test_a_bad_branch_is_refused(where, cause):
    with pytest.raises(ValueError, match=cause):
        qmp.read_out(solver(), "dct", qubits="x", where=where)


def test_a_grid_keeps_its_rows_and_columns():
    field = np.outer([1, 2, 3, 4], np.cos(np.arange(8)))
    atoms = qmp.CircuitDictionary("dct", (4, 8))
    reading = qmp.read_out(qmp.Loader(field.ravel(), memory="rotations"), atoms, seed=0)
    assert np.linalg.norm(reading.array() - field / np.linalg.norm(field)) <= reading.error


def noise(qubits):
    return qmp.Loader(np.random.default_rng(0).normal(size=2**qubits), memory="rotations")


def test_a_bound_of_one_or_more_warns_and_keeps_the_atoms():
    with pytest.warns(UserWarning, match="nothing is proved"):
        reading = qmp.read_out(noise(8), "dct", max_atoms=1, seed=0)
    assert reading.atoms and reading.error >= 1 and "nothing is proved" in str(reading)


def test_more_atoms_than_amplitudes_warn():
    with pytest.warns(UserWarning, match="only 8 amplitudes"):
        assert len(qmp.read_out(noise(3), "dct+haar+identity", 0.001, seed=0).atoms) > 8
