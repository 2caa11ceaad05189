"""OpenQASM 2, with each block defined once.

Qiskit's exporter walks the whole hierarchy, and uses gates that the standard's header lacks.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, groupby

from qiskit.circuit import CircuitInstruction, Clbit, Operation, QuantumCircuit

from ..._circuits.blocks import Block, Placed, Walker, read
from ..._circuits.blocks.measured import CORRECTION
from .names import free_names, is_free_in_qasm2

# Qiskit's names, and those in the original qelib1.inc.
HEADER = {name: name for name in "x y z h s sdg t tdg rx ry rz cx cy cz ch crz ccx".split()}  # noqa: SIM905
HEADER |= {"p": "u1", "cp": "cu1", "u": "u3", "id": "id", "barrier": "barrier", "reset": "reset"}


def to_qasm2(circuit: QuantumCircuit) -> str:
    numbers = count()
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";']

    def statements(steps: Iterable[Placed], bits: Sequence[str]) -> Iterator[str]:
        for gate, wires in steps:
            operands = [bits[wire] for wire in wires]
            if isinstance(gate, Block):
                yield f"{define(gate)} {','.join(operands)};"
            elif gate.name == "measure":
                yield f"measure {operands[0]} -> {operands[1]};"
            elif (outcome := _outcome_of(gate)) is not None:
                place = circuit.num_qubits + circuit.find_bit(outcome).index
                register = bits[place].partition("[")[0]
                inside = statements(read(gate.blocks[0]), operands)
                yield from (f"if({register}==1) {line}" for line in inside)
            elif gate.name in HEADER and (
                CircuitInstruction(gate).is_standard_gate() or not gate.definition
            ):
                angles = ",".join(f"{float(angle):.16e}" for angle in gate.params)
                yield f"{HEADER[gate.name]}{f'({angles})' * bool(angles)} {','.join(operands)};"
            elif getattr(gate, "definition", None) is not None:
                yield from statements(read(gate.definition), operands)
            else:
                raise ValueError(f"OpenQASM 2 cannot hold '{gate.name}'; use version 3, or QPY")

    @Walker
    def define(block: Block) -> str:
        qubits = [f"q{place}" for place in range(block.num_qubits)]
        body = [f"  {line}" for line in statements(block.steps(), qubits)]
        kind = re.sub(r"\W", "_", block.name.removeprefix("qmp_"), flags=re.ASCII)
        name = f"qmp_{kind}_{next(numbers)}"
        lines.extend([f"gate {name} {','.join(qubits)} {{", *body, "}"])
        return name

    if circuit.parameters:
        raise ValueError("OpenQASM 2 cannot hold parameters with no value; assign them first")
    registers = [("qreg", *each) for each in _registers(circuit.qregs, circuit.qubits, "q")]
    registers += [("creg", *each) for each in _classical_registers(circuit)]
    free = free_names([name for _, name, _ in registers], is_free_in_qasm2)
    registers = [(kind, name, n) for (kind, _, n), name in zip(registers, free, strict=True)]
    bits = [f"{name}[{place}]" for _, name, size in registers for place in range(size)]
    body = list(statements(read(circuit), bits))
    return "\n".join([*lines, *(f"{kind} {name}[{n}];" for kind, name, n in registers), *body, ""])


def _outcome_of(gate: Operation) -> Clbit | None:
    """The bit that switches this gate on, if it is the correction of a measured erasure."""
    if gate.name != "if_else" or gate.label != CORRECTION or not isinstance(gate.condition, tuple):
        return None
    tested, value = gate.condition
    bits = [tested] if isinstance(tested, Clbit) else list(tested)
    body, *otherwise = gate.blocks
    if otherwise or value != 1 or len(bits) != 1 or any(each.clbits for each in body.data):
        return None
    return bits[0]


def _classical_registers(circuit: QuantumCircuit) -> list[tuple[str, int]]:
    """The language's `if` compares a whole register, so each erasure's bit gets its own."""
    outcomes = {_outcome_of(each.operation) for each in circuit.data if each.is_control_flow()}
    found = []
    for _, group in groupby(circuit.clbits, lambda bit: bit if bit in outcomes else None):
        bits = list(group)
        within = [register for register in circuit.cregs if {*register} <= {*bits}]
        found += _registers(within, bits, "c")
    return found


def _registers(registers: Sequence, bits: Sequence, default: str) -> list[tuple[str, int]]:
    """Their names and sizes, or one register for all unless they hold each bit once, in order."""
    if [bit for register in registers for bit in register] == list(bits):
        return [(register.name, register.size) for register in registers if register.size]
    return [(f"qmp_{default}", len(bits))] if bits else []
