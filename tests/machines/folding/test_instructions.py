"""Aer's instructions do what their multiplexers do, although some skip most of the state."""

import numpy as np
import pytest
from qiskit.quantum_info import Statevector, random_statevector, random_unitary
from scipy.linalg import block_diag

from qmp_circuits._machines.folding.instructions import to_instructions
from qmp_circuits._machines.folding.multiplexer import Multiplexer, diagonal
from qmp_circuits._machines.folding.state import evolve, zero_state

WIDTH = 15
PLACES = [((13,), ()), ((12,), (13,)), ((0,), ()), ((2, 1), (5, 0, 3)), ((14,), (4,)), ((3,), ())]


@pytest.mark.parametrize("is_undone", [True, False])
@pytest.mark.parametrize("left_out", [None, 2, 13, 14])
def test_gates_around_a_reflection_give_qiskits_state(left_out, is_undone, rng):
    def random(targets, controls):
        matrices = [random_unitary(2 ** len(targets), rng).data for _ in range(2 ** len(controls))]
        return Multiplexer(np.array(matrices), targets, controls)

    after = [random(*place) for place in PLACES]
    before = [f.inverse() if is_undone else random(f.targets, f.controls) for f in reversed(after)]
    qubits = [qubit for qubit in range(WIDTH) if qubit != left_out]
    reflection = diagonal(np.where(np.arange(2 ** len(qubits)), -1.0, 1.0), qubits)
    natives = to_instructions([*before, reflection, *after], WIDTH)
    state, expected = zero_state(WIDTH), random_statevector(2**WIDTH, rng)
    state[:] = expected.data
    evolve(state, natives)

    def run(vector, factors):
        for matrices, targets, controls in factors:
            vector = vector.evolve(block_diag(*matrices), [*targets, *controls])
        return vector

    is_zero = np.arange(2**WIDTH) & sum(1 << qubit for qubit in qubits) == 0
    expected = run(Statevector(run(expected, before).data * np.where(is_zero, -1, 1)), after)
    assert np.abs(state - expected.data).max() < 1e-12
    assert (min(native.width for native in natives) < WIDTH) == (left_out != 14)
