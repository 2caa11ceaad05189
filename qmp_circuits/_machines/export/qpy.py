"""QPY that loads again. Qiskit writes some of its own gates in a form that it cannot read."""

import io
import warnings
from typing import Any

from qiskit import qpy
from qiskit.circuit import ControlFlowOp, Operation, QuantumCircuit

from ..._circuits.blocks import Walker, assemble
from ..._circuits.blocks.entry import plain_steps
from ..._circuits.blocks.flattening import circuit_of, open_blocks
from ..._circuits.blocks.steps import append


def to_qpy(circuit: QuantumCircuit) -> bytes:
    """Our blocks are opened, and other gates only if they would not come back as they are."""

    @Walker
    def in_place_of(gate: Operation) -> QuantumCircuit | None:
        return None if _comes_back(gate) else _loadable(_inside(gate), in_place_of)

    return _dumped(_loadable(circuit, in_place_of))


def _loadable(circuit: QuantumCircuit, in_place_of: Walker[Any]) -> QuantumCircuit:
    flat = open_blocks(circuit)
    if all(each.is_standard_gate() for each in flat.data):
        return flat
    result = flat.copy_empty_like()
    for each in flat.data:
        if each.is_standard_gate():
            append(result, each)
            continue
        gate, inside = each.operation, None
        if isinstance(gate, ControlFlowOp):
            gate = gate.replace_blocks(_loadable(body, in_place_of) for body in gate.blocks)
        else:
            inside = in_place_of(gate)
        if inside is None:
            result.append(gate, each.qubits, each.clbits, copy=False)
        else:
            result.compose(inside, each.qubits, each.clbits, inplace=True)
    return result


def _comes_back(gate: Operation) -> bool:
    if getattr(gate, "definition", True) is None:  # there is nothing to write in its place
        return True
    try:
        with warnings.catch_warnings(action="ignore"):
            (loaded,) = qpy.load(io.BytesIO(_dumped(circuit_of(gate))))
        return bool(loaded.data[0].operation == gate)
    except Exception:
        return False


def _inside(gate: Operation) -> QuantumCircuit:
    if (definition := getattr(gate, "definition", None)) is not None:
        return definition
    return assemble({"q": gate.num_qubits}, plain_steps(gate, "the circuit"))


def _dumped(circuit: QuantumCircuit) -> bytes:
    stored = io.BytesIO()
    qpy.dump(circuit, stored, version=qpy.QPY_COMPATIBILITY_VERSION)
    return stored.getvalue()
