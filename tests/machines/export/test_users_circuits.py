"""Whatever `export` writes of a user's circuit, readers take."""

import numpy as np
import pytest
from mqt.core import load
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, qpy, transpile
from qiskit.circuit import Clbit, Gate, Parameter
from qiskit.circuit.library import (
    IntegerComparatorGate,
    PauliEvolutionGate,
    QFTGate,
    StatePreparation,
)
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit_aer import AerSimulator

import qmp_circuits as qmp

READERS = {2: [qasm2.load, QuantumCircuit.from_qasm_file], 3: [qasm3.load]}
RESERVED = ["exp", "swap", "ln", "include", "p", "sx", "ctrl", "im", "true", "qmp_qrom_0", "A b"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "circuit.qasm"


def from_qpy(circuit, path):
    qmp.export(circuit, path.with_suffix(".qpy"))
    with path.with_suffix(".qpy").open("rb") as file:
        return qpy.load(file)[0]


@pytest.mark.parametrize("version", READERS)
@pytest.mark.parametrize("name", RESERVED)
def test_a_reserved_name_is_changed_and_the_others_are_kept(name, version, path):
    taken = QuantumRegister(1, f"qmp_{name.replace(' ', '_')}_")
    circuit = QuantumCircuit(QuantumRegister(2, name), taken, ClassicalRegister(1, "sqrt"))
    circuit.add_register(ClassicalRegister(2, "mine"))
    circuit.x(0)
    circuit.append(qmp.QROM([0, 1], 1), [0, 2])
    circuit.measure([0, 1, 2], [0, 1, 2])
    qmp.export(circuit, path, qasm_version=version)
    assert load(path).num_qubits == 3
    for read in READERS[version]:
        back = read(path)
        assert [len(register) for register in back.qregs + back.cregs] == [2, 1, 1, 2]
        assert (back.qregs[1].name, back.cregs[1].name) == (taken.name, "mine")
        assert Statevector(back.remove_final_measurements(inplace=False)).data[0b101] == 1


@pytest.mark.parametrize("version", READERS)
@pytest.mark.parametrize("method", ["prepare_state", "initialize"])
def test_a_prepared_state_is_read_back(method, version, path):
    circuit, vector = QuantumCircuit(2), np.array([1, 2j, -2, 4]) / 5
    getattr(circuit, method)(vector)
    qmp.export(circuit, path, qasm_version=version)
    assert Statevector(READERS[version][0](path)).equiv(vector)
    assert load(path).num_qubits == 2


def test_gates_inside_control_flow_are_rewritten_too(path):
    bits = ClassicalRegister(1, "true")
    circuit, vector = QuantumCircuit(QuantumRegister(3), bits), np.array([0.6, 0.8j])
    circuit.measure(0, 0)
    with circuit.if_test((bits, 1)):
        circuit.append(StatePreparation(vector), [0])
        circuit.append(IntegerComparatorGate(2, 1), [0, 1, 2])
        circuit.append(qmp.QROM([0, 1], 1), [2, 1])
    qmp.export(circuit, path)
    for back in (qasm3.load(path), from_qpy(circuit, path)):
        branch = back.data[1].operation
        assert branch.condition == (back.cregs[0], 1)
        assert Statevector(branch.blocks[0]).data[[0, 7]] == pytest.approx(vector)


def test_parameters_with_no_value_stay_inputs(path):
    inner, circuit = QuantumCircuit(1), QuantumCircuit(2)
    inner.ry(Parameter("im"), 0)
    circuit.append(inner.to_gate().control(1, annotated=False), [0, 1])
    qmp.export(circuit, path)
    back = qasm3.load(path).assign_parameters([0.4])
    assert Operator(back) == Operator(circuit.assign_parameters([0.4]))


def test_an_evolution_is_written_as_its_product_formula(path):
    gate = PauliEvolutionGate(SparsePauliOp(["X", "Z"]), 1)
    qmp.export(gate, path)
    assert Operator(qasm3.load(path)) == Operator(gate.definition)


def test_a_circuit_for_a_device_keeps_its_gates(path):
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    native = transpile(circuit, basis_gates=["ecr", "rz", "sx", "x"], coupling_map=[[0, 1]])
    qmp.export(native, path)
    assert qasm3.load(path).count_ops() == native.count_ops() and "gphase" not in path.read_text()


def test_qpy_leaves_closed_the_gates_that_it_can_load(path):
    assert from_qpy(QFTGate(3), path).data[0].operation == QFTGate(3)


@pytest.mark.parametrize("version", READERS)
@pytest.mark.parametrize("name", ["opaque", "x"])
def test_a_gate_with_no_definition_is_refused_and_nothing_is_written(name, version, path):
    with pytest.raises(ValueError, match=f"'{name}', which has no definition"):
        qmp.export(Gate(name, 1, []), path, qasm_version=version)
    assert not path.exists()


def loose(bits):
    return []


def partly_loose(bits):
    return [ClassicalRegister(name="mine", bits=bits[:2])]


def out_of_order(bits):
    return [ClassicalRegister(name="mine", bits=bits[::-1])]


def overlapping(bits):
    return [ClassicalRegister(name="a", bits=bits[:2]), ClassicalRegister(name="b", bits=bits[1:])]


def query_twice():
    """The address comes back to 000, unless an erasure's sign is left uncorrected."""
    query = qmp.QROM([1, 0, 3, 2, 2, 1, 0, 3], 2)
    circuit = QuantumCircuit(query.num_qubits)
    circuit.h(range(3))
    circuit.append(query, circuit.qubits)
    circuit.append(query, circuit.qubits)
    circuit.h(range(3))
    circuit.x(0)  # and then to 001, which shows the order of the bits
    return circuit


def outcomes(circuit, places):
    aer = AerSimulator(seed_simulator=0)
    counts = aer.run(transpile(circuit, aer, optimization_level=0), shots=50).result().get_counts()
    return {"".join(bits.replace(" ", "")[::-1][place] for place in places) for bits in counts}


@pytest.mark.parametrize("registers", [loose, partly_loose, out_of_order, overlapping])
@pytest.mark.parametrize("erased_first", [False, True])
def test_measured_erasures_are_corrected_however_the_users_bits_are_held(
    registers, erased_first, path
):
    circuit, bits = query_twice(), [Clbit() for _ in range(3)]
    if erased_first:
        circuit = qmp.flatten(circuit, uncompute="measured")
    places = range(circuit.num_clbits, circuit.num_clbits + 3)
    circuit.add_bits(bits)
    for register in registers(bits):
        circuit.add_register(register)
    circuit.measure(range(3), bits)
    qmp.export(circuit, path, qasm_version=2, uncompute="measured")
    assert outcomes(qasm2.load(path), places) == {"100"}


def test_erasures_that_were_composed_into_one_register_are_corrected(path):
    inner = qmp.flatten(query_twice(), uncompute="measured")
    circuit = QuantumCircuit(inner.num_qubits, 3 + inner.num_clbits)
    circuit.compose(inner, clbits=circuit.clbits[3:], inplace=True)
    circuit.measure(range(3), range(3))
    qmp.export(circuit, path, qasm_version=2)
    assert outcomes(qasm2.load(path), range(3)) == {"100"}


@pytest.mark.parametrize(("size", "value"), [(1, 0), (2, 1)])
def test_a_users_branch_is_not_taken_for_an_erasure_by_its_label(size, value, path):
    circuit = QuantumCircuit(1, size)
    with circuit.if_test((circuit.cregs[0], value), label="correction"):
        circuit.x(0)
    with pytest.raises(ValueError, match="OpenQASM 2 cannot hold 'if_else'"):
        qmp.export(circuit, path, qasm_version=2)


def test_the_register_for_loose_bits_does_not_take_a_users_name(path):
    qmp.export(QuantumCircuit(QuantumRegister(1, "qmp_c"), [Clbit()]), path, qasm_version=2)
    back = qasm2.load(path)
    assert (back.qregs[0].name, back.num_clbits) == ("qmp_c", 1)
