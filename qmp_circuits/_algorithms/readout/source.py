"""The user's circuit, as a block on the registers ``data`` and ``flag``."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import Initialize

from ..._circuits.blocks import Block, Listed, Placed, X, placed, read, snapshot
from ..._circuits.blocks.entry import program_of, trusted
from ..._circuits.blocks.flattening import circuit_of
from ..._circuits.blocks.positions import Positions
from ..._circuits.blocks.qiskit_gates import holds_a_vector, is_inverse
from ..._circuits.loading.loader import Loader

VALUES_SHOWN = 6


class Source(Listed):
    """Its flags start at zero, so those that only ever serve as workspace are zero throughout."""

    data: list[int]  # the user's own numbers for those qubits
    where: dict[int, int]  # and the bits that were asked of its other qubits
    branch: str  # the values of all those others, in words
    doubts: Sequence[str]

    def zero_wires(self) -> set[int]:
        zero = set(self.registers["flag"])
        for gate, wires in self.steps():
            work = gate.registers.get("work", ()) if isinstance(gate, Block) else ()
            zero -= {wire for place, wire in enumerate(wires) if place not in work}
        return zero


def source_of(given: Any, qubits: Any, where: Any = None) -> Source:
    """Its gates are ones whose inverses and controlled forms we trust, global phase included."""
    given = snapshot(given)
    circuit = circuit_of(given)
    if qubits is None and isinstance(given, Block) and given.registers.get("data"):
        qubits = "data"
    first, rest = _without_first_vector(circuit)
    program = program_of(rest, {wire for _, wires in first for wire in wires})
    positions = Positions(program.registers, circuit.qubits)
    bits = positions.bits(where, "where")
    if len(bits) == circuit.num_qubits:
        raise ValueError("where gives every qubit a value, so none is left to hold the data")
    if qubits is None:
        qubits = [qubit for qubit in range(circuit.num_qubits) if qubit not in bits]
    if not hasattr(qubits, "__len__"):
        raise ValueError(f"qubits must be a list of qubits, a register or its name, not {qubits!r}")
    data = positions.distinct(qubits, "qubits")
    if both := sorted(bits.keys() & data):
        raise ValueError(f"where gives a value to qubit {both[0]}, which holds the data")
    flips = [(X, [qubit]) for qubit, bit in bits.items() if bit]  # so that flags are zero there
    places = np.argsort([*dict.fromkeys([*data, *range(circuit.num_qubits)])]).tolist()
    steps = list(placed([*first, *trusted(program.steps), *flips], places))
    sizes = {"data": len(data), "flag": circuit.num_qubits - len(data)}
    source = Source("source", "your circuit", sizes, steps)
    source.data, source.where, source.doubts = data, bits, program.doubts
    source.branch = _in_words(program.registers, data, bits)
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


def _in_words(registers: dict[str, Any], data: list[int], bits: dict[int, int]) -> str:
    values: dict[str, int] = {}
    for name, qubits in registers.items():
        own = {place: bits.get(qubit, 0) for place, qubit in enumerate(qubits) if qubit not in data}
        if own and len(own) == len(qubits):
            values[name] = sum(bit << place for place, bit in own.items())
        else:
            values |= {f"{name}[{place}]": bit for place, bit in own.items()}
    if len(values) <= VALUES_SHOWN:
        return ", ".join(f"{name}={value}" for name, value in values.items())
    raised = [f"{name}={value}" for name, value in values.items() if value]
    return ", ".join([*raised, "all other qubits 0"])
