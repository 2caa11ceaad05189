"""Devices whose pairs of qubits do not all have the same gate, such as FakeCairoV2.

Qiskit cannot transpile for them. So it is shown a device with CX on every pair, and each CX is then
made from the pair's own gate.
"""

from qiskit import transpile
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import CXGate
from qiskit.transpiler import Target
from qiskit.transpiler.passes import Optimize1qGatesDecomposition

ENTANGLERS = ("ecr", "cz", "cx")  # each is a CX, up to gates on single qubits


def is_mixed(target: Target) -> bool:
    """Whether no one kind of gate serves all the coupled pairs."""
    if not (pairs := _gate_of_pairs(target)) or None in pairs:  # None stands for every pair
        return False
    coupled = {*map(frozenset, pairs)}
    return all({*map(frozenset, target[name])} != coupled for name in {*pairs.values()})


def with_cx_everywhere(target: Target) -> Target:
    uniform = Target(num_qubits=target.num_qubits, qubit_properties=target.qubit_properties)
    for name in _on_one_qubit(target):
        uniform.add_instruction(target.operation_from_name(name), dict(target[name]))
    known = {pair: target[name][pair] for pair, name in _gate_of_pairs(target).items()}
    uniform.add_instruction(CXGate(), known)
    return uniform


def in_own_gates(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    pairs, cx = _gate_of_pairs(target), QuantumCircuit(2)
    cx.cx(0, 1)
    made_from = {
        name: transpile(cx, basis_gates=[name, *_on_one_qubit(target)], optimization_level=0)
        for name in {*pairs.values()}
    }
    result = circuit.copy_empty_like()
    for each in circuit.data:
        if each.name == "cx":
            pair = tuple(circuit.find_bit(qubit).index for qubit in each.qubits)
            result.compose(made_from[pairs[pair]], each.qubits, inplace=True)
        else:
            result.append(each, copy=False)
    return Optimize1qGatesDecomposition(target=target)(result)


def _gate_of_pairs(target: Target) -> dict[tuple[int, ...], str]:
    return {pair: name for name in ENTANGLERS if name in target for pair in target[name]}


def _on_one_qubit(target: Target) -> list[str]:
    return [name for name in target if target.operation_from_name(name).num_qubits == 1]
