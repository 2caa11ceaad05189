"""OpenQASM 3, by Qiskit's exporter."""

from qiskit import qasm3
from qiskit.circuit import (
    CircuitInstruction,
    Operation,
    Parameter,
    ParameterExpression,
    QuantumCircuit,
)

from ..._circuits.blocks import Block
from ..._circuits.blocks.steps import phase_of
from .names import free_names, is_free_in_qasm3

IN_HEADER = {"u", *(gate.name for gate in qasm3.STDGATES_INC_GATES)}


def to_qasm3(circuit: QuantumCircuit) -> str:
    # By default the exporter rounds angles that are near a fraction of pi.
    text = qasm3.dumps(_renamed(circuit), disable_constants=True)
    # It also drops the global phase, which only a circuit for a device can do without.
    phase = circuit.global_phase + sum(dropped_phase(each.operation) for each in circuit.data)
    if phase and circuit.layout is None and not isinstance(phase, ParameterExpression):
        phase_of(circuit)
        text += f"gphase({float(phase)!r});\n"
    return text


def dropped_phase(gate: Operation) -> float:
    """The exporter defines the standard gates that its header lacks, less their global phases."""
    if gate.name in IN_HEADER or isinstance(gate, Block):
        return 0.0
    if not CircuitInstruction(gate).is_standard_gate() or gate.definition is None:
        return 0.0
    inside = gate.definition
    return inside.global_phase + sum(dropped_phase(each.operation) for each in inside.data)


def _renamed(circuit: QuantumCircuit) -> QuantumCircuit:
    registers, parameters = [*circuit.qregs, *circuit.cregs], list(circuit.parameters)
    wanted = [each.name for each in (*registers, *parameters)]
    if (names := free_names(wanted, is_free_in_qasm3)) == wanted:
        return circuit
    result = QuantumCircuit(circuit.qubits, circuit.clbits)
    for register, name in zip(registers, names, strict=False):
        result.add_register(type(register)(name=name, bits=list(register)))
    result.compose(circuit, inplace=True)
    result._layout = circuit.layout  # noqa: SLF001  (it says that the qubits are physical)
    for parameter, name in zip(parameters, names[len(registers) :], strict=True):
        if name != parameter.name:
            result.assign_parameters({parameter: Parameter(name)}, inplace=True)
    return result
