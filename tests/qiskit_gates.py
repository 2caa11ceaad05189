"""One example of each of Qiskit's standard and library gates, and circuits drawn from them."""

import warnings

import numpy as np
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Gate, InverseModifier, Parameter
from qiskit.circuit import library as lib
from qiskit.quantum_info import Pauli, SparsePauliOp, random_statevector, random_unitary


def unitary(qubits, rng):
    return random_unitary(2**qubits, seed=rng).data


def angles(count, rng):
    return rng.uniform(-7, 7, count).tolist()


def assigned_later(rng):
    """A controlled circuit, whose parameter gets its value afterwards."""
    inner, outer = QuantumCircuit(1, global_phase=0.3), QuantumCircuit(2)
    inner.ry(Parameter("a"), 0)
    outer.append(inner.to_gate().control(1, annotated=False), [0, 1])
    return outer.assign_parameters(angles(1, rng)).data[0].operation


def misnamed(rng):
    circuit = QuantumCircuit(2, name="cx", global_phase=1.1)
    circuit.cu(*angles(4, rng), 1, 0)
    circuit.sx(0)
    return circuit.to_gate()


def standard(example):
    return lambda rng: example.base_class(*angles(len(example.params), rng))


STANDARD = lib.get_standard_gate_name_mapping()
MAKERS = {name: standard(gate) for name, gate in STANDARD.items() if isinstance(gate, Gate)} | {
    "assigned later": assigned_later,
    "misnamed": misnamed,
    "AndGate": lambda rng: lib.AndGate(2, [1, -1]),
    "BitFlipOracleGate": lambda rng: lib.BitFlipOracleGate("a & ~b"),
    "BitwiseXorGate": lambda rng: lib.BitwiseXorGate(2, 2),
    "C3XGate": lambda rng: lib.C3XGate(ctrl_state=5),
    "C4XGate": lambda rng: lib.C4XGate(),
    "DiagonalGate": lambda rng: lib.DiagonalGate(np.exp(1j * rng.normal(size=4)).tolist()),
    "ExactReciprocalGate": lambda rng: lib.ExactReciprocalGate(2, 0.25),
    "FullAdderGate": lambda rng: lib.FullAdderGate(1),
    "GraphStateGate": lambda rng: lib.GraphStateGate([[0, 1], [1, 0]]),
    "HalfAdderGate": lambda rng: lib.HalfAdderGate(1),
    "HamiltonianGate": lambda rng: lib.HamiltonianGate(np.array([[1, 2j], [-2j, 0]]), rng.normal()),
    "InnerProductGate": lambda rng: lib.InnerProductGate(1),
    "IntegerComparatorGate": lambda rng: lib.IntegerComparatorGate(2, 1),
    "Isometry": lambda rng: lib.Isometry(unitary(2, rng)[:, :2], 0, 0),
    "LinearAmplitudeFunctionGate": lambda rng: lib.LinearAmplitudeFunctionGate(
        1, 1, 0, (0, 1), (0, 1)
    ),
    "LinearFunction": lambda rng: lib.LinearFunction([[1, 1], [0, 1]]),
    "LinearPauliRotationsGate": lambda rng: lib.LinearPauliRotationsGate(2, *angles(2, rng)),
    "MCGupDiag": lambda rng: lib.MCGupDiag(unitary(1, rng), 1, 0, 0),
    "MCMTGate": lambda rng: lib.MCMTGate(lib.RYGate(rng.normal()), 1, 2),
    "MCPhaseGate": lambda rng: lib.MCPhaseGate(rng.normal(), 2, ctrl_state=1),
    "MCU1Gate": lambda rng: lib.MCU1Gate(rng.normal(), 2),
    "MCXGate": lambda rng: lib.MCXGate(3, ctrl_state=2),
    "MCXGrayCode": lambda rng: lib.MCXGrayCode(3),
    "MCXRecursive": lambda rng: lib.MCXRecursive(3),
    "MCXVChain": lambda rng: lib.MCXVChain(3),
    "MSGate": lambda rng: lib.MSGate(3, rng.normal()),
    "ModularAdderGate": lambda rng: lib.ModularAdderGate(2),
    "MultiplierGate": lambda rng: lib.MultiplierGate(1),
    "OrGate": lambda rng: lib.OrGate(2),
    "PauliEvolutionGate": lambda rng: lib.PauliEvolutionGate(
        SparsePauliOp(["XX", "ZZ", "II"], [1, 2, 3]), rng.normal()
    ),
    "PauliGate": lambda rng: lib.PauliGate("XY"),
    "PauliProductRotationGate": lambda rng: lib.PauliProductRotationGate(Pauli("XY"), rng.normal()),
    "PermutationGate": lambda rng: lib.PermutationGate([2, 0, 1]),
    "PhaseOracleGate": lambda rng: lib.PhaseOracleGate("a | ~b"),
    "PiecewiseChebyshevGate": lambda rng: lib.PiecewiseChebyshevGate(np.sin, 1, 1, [0, 2]),
    "PiecewiseLinearPauliRotationsGate": lambda rng: lib.PiecewiseLinearPauliRotationsGate(
        2, [0, 2], angles(2, rng), angles(2, rng)
    ),
    "PiecewisePolynomialPauliRotationsGate": lambda rng: lib.PiecewisePolynomialPauliRotationsGate(
        2, [0, 2, 4], [angles(2, rng), angles(2, rng)]
    ),
    "PolynomialPauliRotationsGate": lambda rng: lib.PolynomialPauliRotationsGate(2, angles(3, rng)),
    "QFTGate": lambda rng: lib.QFTGate(3),
    "QuadraticFormGate": lambda rng: lib.QuadraticFormGate(2, [[1]], [1], 1),
    "RVGate": lambda rng: lib.RVGate(*angles(3, rng)),
    "StatePreparation": lambda rng: lib.StatePreparation(random_statevector(4, seed=rng)),
    "UCGate": lambda rng: lib.UCGate([unitary(1, rng), unitary(1, rng)]),
    "UCPauliRotGate": lambda rng: lib.UCPauliRotGate(angles(2, rng), "X"),
    "UCRXGate": lambda rng: lib.UCRXGate(angles(2, rng)),
    "UCRYGate": lambda rng: lib.UCRYGate(angles(4, rng)),
    "UCRZGate": lambda rng: lib.UCRZGate(angles(2, rng)),
    "UniformSuperpositionGate": lambda rng: lib.UniformSuperpositionGate(3, 2),
    "UnitaryGate": lambda rng: lib.UnitaryGate(unitary(2, rng)),
}

CHANGES = {
    "none": lambda gate: gate,
    "controlled": lambda gate: gate.control(1, annotated=False),
    "open control": lambda gate: gate.control(1, ctrl_state=0, annotated=False),
    "annotated control": lambda gate: gate.control(1, ctrl_state=0, annotated=True),
    "annotated inverse": lambda gate: AnnotatedOperation(gate, InverseModifier()),
    "annotated square": lambda gate: gate.power(-2, annotated=True),
}


def example(name, rng):
    with warnings.catch_warnings(action="ignore"):  # some are deprecated, but users have them
        return MAKERS[name](rng)


@st.composite
def circuits(draw):
    """Up to three gates, each perhaps controlled, inverted or squared, and a global phase."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    gates = []
    for name in draw(st.lists(st.sampled_from(list(MAKERS)), min_size=1, max_size=3)):
        gate = example(name, rng)
        if isinstance(gate, Gate) and gate.num_qubits <= 2:
            gate = CHANGES[draw(st.sampled_from(list(CHANGES)))](gate)
        gates.append(gate)
    width = max(1, *(gate.num_qubits for gate in gates))
    circuit = QuantumCircuit(width, global_phase=draw(st.sampled_from([0, 0.7])))
    for gate in gates:
        circuit.append(gate, rng.permutation(width)[: gate.num_qubits].tolist())
    return circuit
