"""The user's circuit, as a block on the registers ``data`` and ``flag``."""

from typing import Any

import numpy as np
from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import StatePreparation

from ..._circuits.blocks import Block, Listed, Placed, X, phase_steps, read, snapshot
from ..._circuits.blocks.flattening import circuit_of
from ..._circuits.blocks.users_circuits import check_preparations, check_unitary, registers_of
from ..._circuits.blocks.users_gates import plain_steps
from ..._circuits.blocks.users_states import holds_a_vector
from ..._circuits.loading.loader import Loader
from ..._shared import checks


class Source(Listed):
    """Its flags start at zero, so those that only ever serve as workspace are zero throughout."""

    def zero_wires(self) -> set[int]:
        zero = set(self.registers["flag"])
        for gate, wires in self.steps():
            work = gate.registers.get("work", ()) if isinstance(gate, Block) else ()
            zero -= {wire for place, wire in enumerate(wires) if place not in work}
        return zero


def source_of(given: Any, qubits: Any) -> Block:
    """Its gates are ones whose inverses and controlled forms we trust, global phase included."""
    given = snapshot(given)
    circuit = circuit_of(given)
    check_unitary(circuit)
    check_preparations(circuit)
    if qubits is None and isinstance(given, Block) and given.registers.get("data"):
        qubits = "data"
    data = _data_qubits(circuit, qubits)
    place = {
        qubit: rank for rank, qubit in enumerate(dict.fromkeys([*data, *range(circuit.num_qubits)]))
    }
    steps: list[Placed] = [(gate, [place[q] for q in wires]) for gate, wires in _trusted(circuit)]
    sizes = {"data": len(data), "flag": circuit.num_qubits - len(data)}
    return Source("source", "your circuit", sizes, steps)


def _trusted(circuit: QuantumCircuit) -> list[Placed]:
    """A first `StatePreparation` becomes our loader, which is exact, and is built only if run."""
    rest, first = circuit.copy(), []
    gate, wires = next(read(circuit), (X, ()))
    if _prepares_a_vector(gate):
        del rest.data[0]
        first = [(Loader(np.array(gate.params, complex), memory="rotations"), wires)]
    rest.global_phase = 0
    return [*first, *plain_steps(rest, "the circuit"), *phase_steps(circuit.global_phase)]


def _prepares_a_vector(gate: Gate) -> bool:
    return (
        isinstance(gate, StatePreparation)
        and holds_a_vector(gate)
        and not gate.name.endswith("_dg")
    )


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
