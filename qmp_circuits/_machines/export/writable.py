"""Rewriting a circuit in gates that OpenQASM's readers take, with its hierarchy kept."""

import re

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    BoxOp,
    CircuitInstruction,
    ControlFlowOp,
    Delay,
    ForLoopOp,
    Gate,
    Operation,
    ParameterExpression,
    QuantumCircuit,
)
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Clifford

from ..._circuits.blocks import Block, Listed, Placed, Walker, phase_steps, snapshot
from ..._circuits.blocks.entry import plain_steps
from ..._circuits.blocks.qiskit_gates import definition_of, doubt_of_evolution
from ..._circuits.blocks.steps import is_reversible_under_controls
from ..._shared.errors import warn
from .qasm3 import dropped_phase

WHAT = "the circuit"


class Rewriter:
    """Makes each gate that is not a standard one a block of such gates, for one version."""

    def __init__(self, version: int) -> None:
        self._as_block = Walker(self._block)
        # Version 2 has no loops or delays, and Qiskit reads no box back.
        self._fixed = (BoxOp, ForLoopOp, Delay) if version == 2 else (BoxOp,)

    def circuit(self, source: QuantumCircuit) -> QuantumCircuit:
        result = source.copy_empty_like()
        for each in source.data:
            gate = snapshot(each.operation)
            if isinstance(gate, self._fixed) and not gate.num_clbits:
                if isinstance(gate, Delay):
                    continue
                if (inside := definition_of(gate)) is not None:
                    result.compose(self.circuit(inside), each.qubits, inplace=True)
                    continue
            if isinstance(gate, ControlFlowOp):
                gate = gate.replace_blocks(map(self.circuit, gate.blocks))
            elif (inside := _inline(gate)) is not None:
                result.compose(self.circuit(inside), each.qubits, each.clbits, inplace=True)
                continue
            elif isinstance(gate, Gate | AnnotatedOperation | Clifford):
                gate = self._gate(gate)
            result.append(gate, each.qubits, each.clbits, copy=False)
        return result

    def _gate(self, gate: Operation) -> Gate:
        if isinstance(gate, Block) or not CircuitInstruction(gate).is_standard_gate():
            return self._as_block(gate)
        if not all(_is_free(angle) or np.isfinite(float(angle)) for angle in gate.params):
            raise ValueError(f"{WHAT} holds '{gate.name}', with an angle that is not finite")
        return gate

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
            if gate.name in ("barrier", "delay"):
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
    if doubt := doubt_of_evolution(gate):
        warn(doubt)
    is_fixed_gate = (
        isinstance(gate, Gate)
        and not isinstance(gate, PauliEvolutionGate)
        and gate.num_qubits
        and not any(map(_is_free, gate.params))
    )
    return None if is_fixed_gate else getattr(gate, "definition", None)


def _is_free(angle: object) -> bool:
    return isinstance(angle, ParameterExpression) and bool(angle.parameters)
