"""Rewriting a circuit in gates that OpenQASM's readers take, with its hierarchy kept."""

import re
from collections.abc import Hashable

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlFlowOp,
    Gate,
    Operation,
    ParameterExpression,
    QuantumCircuit,
)
from qiskit.circuit.library import PauliEvolutionGate

from ..._circuits.blocks import Block, Listed, Placed, phase_steps, snapshot
from ..._circuits.blocks.keys import identity_of
from ..._circuits.blocks.steps import is_reversible_under_controls
from ..._circuits.blocks.users_gates import plain_steps
from .qasm3 import dropped_phase

WHAT = "the circuit"


def writable(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same circuit, with each gate that is not a standard one made a block of such gates."""
    return Rewriter().circuit(circuit)


class Rewriter:
    """Rewrites each distinct gate once."""

    def __init__(self) -> None:
        self._known: dict[Hashable, tuple[Operation, Block]] = {}

    def circuit(self, source: QuantumCircuit) -> QuantumCircuit:
        result = source.copy_empty_like()
        for each in source.data:
            gate = snapshot(each.operation)
            if isinstance(gate, ControlFlowOp):
                gate = gate.replace_blocks(map(self.circuit, gate.blocks))
            elif (inside := _inline(gate)) is not None:
                result.compose(self.circuit(inside), each.qubits, each.clbits, inplace=True)
                continue
            elif isinstance(gate, Gate | AnnotatedOperation):
                gate = self._gate(gate)
            result.append(gate, each.qubits, each.clbits, copy=False)
        return result

    def _gate(self, gate: Operation) -> Gate:
        if isinstance(gate, Block) or not CircuitInstruction(gate).is_standard_gate():
            return self._as_block(gate)
        if not all(_is_free(angle) or np.isfinite(float(angle)) for angle in gate.params):
            raise ValueError(f"{WHAT} holds '{gate.name}', with an angle that is not finite")
        return gate

    def _as_block(self, gate: Operation) -> Block:
        is_known_by_kind = isinstance(gate, Block) or is_reversible_under_controls(gate)
        key = identity_of(gate) if is_known_by_kind else id(gate)
        if key not in self._known:
            self._known[key] = gate, self._block(gate)  # holding the gate keeps its id unique
        return self._known[key][1]

    def _block(self, gate: Operation) -> Block:
        kind = re.sub(r"\W", "_", gate.name.removeprefix("qmp_"), flags=re.ASCII)
        if not isinstance(gate, Block):
            inside = gate.definition if is_reversible_under_controls(gate) else gate
            steps = self._steps(plain_steps(inside, WHAT))
            return Listed(kind, gate.name, {"q": gate.num_qubits}, steps)
        own = list(gate.steps())
        steps = self._steps(own)
        if len(steps) == len(own) and all(
            _same(a[0], b[0]) for a, b in zip(steps, own, strict=True)
        ):
            return gate
        return Listed(kind, gate.label, gate.sizes(), steps)

    def _steps(self, steps: list[Placed]) -> list[Placed]:
        written: list[Placed] = []
        for gate, wires in steps:
            # A block that a user has redefined may hold any of these first three.
            if gate.name == "barrier":
                continue
            if gate.name == "global_phase":
                written += phase_steps(gate.params[0])
            elif dropped_phase(gate):
                written.append((self._as_block(gate), wires))
            else:
                written.append((self._gate(gate), wires))
        return written


def _same(ours: Gate, theirs: Gate) -> bool:
    return ours is theirs or (isinstance(ours, Block) and ours == theirs)


def _inline(gate: Operation) -> QuantumCircuit | None:
    """The instructions to write in its place, if it cannot be a gate with no arguments."""
    if isinstance(gate, Block | AnnotatedOperation):
        return None
    if CircuitInstruction(gate).is_standard_gate():
        return gate.definition if gate.name == "global_phase" else None
    # An evolution is run as its product formula, though that differs from its matrix.
    is_fixed_gate = (
        isinstance(gate, Gate)
        and not isinstance(gate, PauliEvolutionGate)
        and gate.num_qubits
        and not any(map(_is_free, gate.params))
    )
    return None if is_fixed_gate else getattr(gate, "definition", None)


def _is_free(angle: object) -> bool:
    return isinstance(angle, ParameterExpression) and bool(angle.parameters)
