"""QPY that loads again. Qiskit writes some of its own gates in a form that it cannot read."""

import io
import warnings
from collections.abc import Hashable

from qiskit import qpy
from qiskit.circuit import ControlFlowOp, Operation, QuantumCircuit

from ..._circuits.blocks import assemble
from ..._circuits.blocks.flattening import circuit_of, open_blocks
from ..._circuits.blocks.keys import identity_of
from ..._circuits.blocks.steps import is_reversible_under_controls
from ..._circuits.blocks.users_gates import plain_steps


def to_qpy(circuit: QuantumCircuit) -> bytes:
    """Our blocks are opened, and other gates only if they would not come back as they are."""
    return _dumped(_loadable(circuit, {}))


def _loadable(
    circuit: QuantumCircuit, known: dict[Hashable, tuple[Operation, QuantumCircuit | None]]
) -> QuantumCircuit:
    flat = open_blocks(circuit)
    if all(each.is_standard_gate() for each in flat.data):
        return flat
    result = flat.copy_empty_like()
    for each in flat.data:
        if each.is_standard_gate():
            result._append(each)  # noqa: SLF001
            continue
        gate, inside = each.operation, None
        if isinstance(gate, ControlFlowOp):
            gate = gate.replace_blocks(_loadable(body, known) for body in gate.blocks)
        else:
            key = identity_of(gate) if is_reversible_under_controls(gate) else id(gate)
            if key not in known:  # holding the gate keeps its id unique
                known[key] = gate, None if _comes_back(gate) else _loadable(_inside(gate), known)
            inside = known[key][1]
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
