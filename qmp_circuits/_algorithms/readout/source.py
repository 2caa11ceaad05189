"""The user's circuit, as a block on the registers ``data`` and ``flag``."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import Initialize

from ..._circuits.blocks import Block, Listed, Placed, X, placed, read, snapshot
from ..._circuits.blocks.entry import program_of, trusted
from ..._circuits.blocks.flattening import circuit_of, registers_of
from ..._circuits.blocks.qiskit_gates import holds_a_vector, is_inverse
from ..._circuits.loading.loader import Loader
from ..._shared import checks


class Source(Listed):
    """Its flags start at zero, so those that only ever serve as workspace are zero throughout."""

    data: list[int]  # the user's own numbers for those qubits
    doubts: Sequence[str]

    def zero_wires(self) -> set[int]:
        zero = set(self.registers["flag"])
        for gate, wires in self.steps():
            work = gate.registers.get("work", ()) if isinstance(gate, Block) else ()
            zero -= {wire for place, wire in enumerate(wires) if place not in work}
        return zero


def source_of(given: Any, qubits: Any) -> Source:
    """Its gates are ones whose inverses and controlled forms we trust, global phase included."""
    given = snapshot(given)
    circuit = circuit_of(given)
    if qubits is None and isinstance(given, Block) and given.registers.get("data"):
        qubits = "data"
    first, rest = _without_first_vector(circuit)
    program = program_of(rest, {wire for _, wires in first for wire in wires})
    data = _data_qubits(circuit, qubits)
    places = np.argsort([*dict.fromkeys([*data, *range(circuit.num_qubits)])]).tolist()
    steps = list(placed([*first, *trusted(program.steps)], places))
    sizes = {"data": len(data), "flag": circuit.num_qubits - len(data)}
    source = Source("source", "your circuit", sizes, steps)
    source.data, source.doubts = data, program.doubts
    return source


def _without_first_vector(circuit: QuantumCircuit) -> tuple[list[Placed], QuantumCircuit]:
    """A first `StatePreparation` becomes our loader, which is exact, and is built only if run."""
    gate, wires = next(read(circuit), (X, ()))
    if isinstance(gate, Initialize):
        gate = gate.definition.data[-1].operation
    if not holds_a_vector(gate) or is_inverse(gate):
        return [], circuit
    rest = circuit.copy()
    del rest.data[0]
    return [(Loader(np.array(gate.params, complex), memory="rotations"), wires)], rest


def _data_qubits(circuit: QuantumCircuit, qubits: Any) -> list[int]:
    if qubits is None:
        return list(range(circuit.num_qubits))
    if isinstance(qubits, str):
        registers = registers_of(circuit)
        return list(registers[checks.choice(qubits, "qubits", registers, ", or a list of qubits")])
    if not hasattr(qubits, "__len__"):
        raise ValueError(f"qubits must be a list of qubits, a register or its name, not {qubits!r}")
    positions = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    last = circuit.num_qubits - 1
    data = [checks.integer(positions.get(qubit, qubit), "a qubit", 0, last) for qubit in qubits]
    if not data or len({*data}) < len(data):
        raise ValueError(f"qubits must name one or more different qubits, not {data}")
    return data
