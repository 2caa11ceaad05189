"""A memory's gates run on whole planes if the state is small, and in windows if it is not."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import MCXGate, RYGate
from qiskit.quantum_info import Statevector

import qmp_circuits as qmp
from qmp_circuits._circuits.blocks import CCX, CSWAP, CX, SWAP, H, Listed, X, Z
from qmp_circuits._machines.noise import Errors, as_noise
from qmp_circuits._machines.sparse import rows
from qmp_circuits._machines.sparse.kernel import SMALL_PLANES
from qmp_circuits._machines.sparse.machine import SparseMachine

WIDTH = 9
COMMON = [X, Z, CX, CX, CCX, SWAP, CSWAP]
RARE = [H, H, H, MCXGate(3), MCXGate(2, ctrl_state=1), Z.control(), RYGate(0.4)]


def random_steps(seed, width=WIDTH):
    """Turns, a memory of random gates, and the same again. Those with no H stay in the Z basis."""
    rng = np.random.default_rng(seed)
    choices = 3 * COMMON + RARE[: seed % 8]
    gates = [choices[k] for k in rng.integers(len(choices), size=40)]
    inside = [(gate, rng.permutation(WIDTH)[: gate.num_qubits].tolist()) for gate in gates]
    memory = Listed("random", "random", {"q": width}, inside)
    memory.is_memory = True
    turns = [(RYGate(rng.uniform(1, 2)), [qubit]) for qubit in range(WIDTH - 1)]
    return 2 * [*turns, (memory, [*rng.permutation(WIDTH).tolist(), *range(WIDTH, width)])]


def run(seed, width, errors=None):
    """A memory with enough idle qubits keeps its windows."""
    machine, steps = SparseMachine(), random_steps(seed, width)
    state = machine.start(width)
    machine._simulator.run(machine.table(steps), state, errors)
    return state.vector(range(WIDTH))


@pytest.mark.parametrize("seed", range(24))
def test_both_ways_give_qiskits_state(seed):
    circuit, steps = QuantumCircuit(WIDTH), random_steps(seed)
    for gate, wires in steps:
        circuit.append(gate, wires)
    expected = Statevector(qmp.flatten(circuit)).data
    for width in (WIDTH, SMALL_PLANES + 1):
        assert np.allclose(run(seed, width), expected, 0, 1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_errors_strike_the_same_gates_both_ways(seed):
    noise = as_noise({"memory": 0.1, "rest": 0})
    few, many = (Errors(noise, np.random.default_rng(seed)) for _ in range(2))
    assert np.allclose(run(seed, WIDTH, few), run(seed, SMALL_PLANES + 1, many), 0, 1e-12)
    assert few.count == many.count > 0


@pytest.mark.parametrize("count", [1, 2, 3, 8, 9, 31, 33, 64, 70])
def test_rows_are_rearranged_in_any_number_of_planes(count):
    rng = np.random.default_rng(count)
    bits, order = rng.integers(2, size=(2 * count, 192), dtype=np.uint8), rng.permutation(192)
    bits[1::2] = 0
    planes, moved = (
        np.ascontiguousarray(np.packbits(each, 1, "little")).view(np.uint64)
        for each in (bits, bits[:, order])
    )
    assert np.array_equal(rows.taken(planes, order), moved)
