"""Telling whether two gates are the same, without comparing their definitions."""

import hashlib
from collections.abc import Hashable
from typing import Any
from uuid import uuid4

import numpy as np
from qiskit.circuit import CircuitInstruction, ControlledGate, Gate, QuantumCircuit

from .steps import AND, UNAND, Keyed, Placed


def identity_of(gate: Gate) -> Hashable:
    if isinstance(gate, Keyed):
        return gate.key
    if gate is AND or gate is UNAND:
        return "and", gate is AND
    if (
        isinstance(gate, ControlledGate)
        and gate.base_gate.num_qubits + gate.num_ctrl_qubits == gate.num_qubits
    ):
        return gate.num_ctrl_qubits, gate.ctrl_state, identity_of(gate.base_gate), *gate.params
    if CircuitInstruction(gate).is_standard_gate():
        return gate.name, *gate.params
    return uuid4()  # its name says nothing sure about its gates


def key_of(step: Placed) -> Hashable:
    gate, wires = step
    return identity_of(gate), wires if isinstance(wires, range) else tuple(wires)


def fingerprint(circuit: QuantumCircuit) -> list[Hashable]:
    """It changes with any edit of a circuit that we built, inside its blocks too."""
    parts: list[Hashable] = [circuit.global_phase]
    keys: dict[int, Hashable] = {}  # a block that is used twice is looked into once
    for each in circuit.data:
        if each.is_standard_gate():
            parts.append((each.name, each.qubits, *each.params))
            continue
        gate = each.operation
        if not isinstance(gate, Keyed):
            parts.append((id(gate), gate.name, each.qubits, *map(str, gate.params)))
            continue
        if id(gate) not in keys:
            keys[id(gate)] = gate.key
        parts.append((keys[id(gate)], each.qubits))
    return parts


def digest_of(*parts: Any) -> bytes:
    digest = hashlib.blake2b(digest_size=16)
    for part in parts:
        if isinstance(part, Keyed):
            digest.update(part.key)
        else:
            digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
        digest.update(b"|")
    return digest.digest()
