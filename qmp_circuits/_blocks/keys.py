"""Telling whether two gates are the same, without comparing their definitions."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any
from uuid import uuid4

import numpy as np
from qiskit.circuit import CircuitInstruction, ControlledGate, Gate

from .steps import AND, UNAND


class Keyed(ABC):
    """A gate that knows a digest of all that its gates depend on."""

    @property
    @abstractmethod
    def key(self) -> bytes:
        """Equal for gates that are the same."""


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


def digest_of(*parts: Any) -> bytes:
    digest = hashlib.blake2b(digest_size=16)
    for part in parts:
        if isinstance(part, Keyed):
            digest.update(part.key)
        else:
            digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
        digest.update(b"|")
    return digest.digest()
