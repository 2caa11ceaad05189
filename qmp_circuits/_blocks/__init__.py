"""The machinery of blocks, which every gate is built on. It knows nothing of the algorithm."""

from .block import Block, Formula, Involution, work_for
from .program import Program, as_circuit
from .steps import (
    AND,
    CCX,
    CSWAP,
    CX,
    SWAP,
    UNAND,
    H,
    Placed,
    Wires,
    X,
    Z,
    assemble,
    bits_for,
    phase_steps,
    read,
    shared,
    undo,
)
from .wrappers import Controlled, Inverse, Listed, Twice

__all__ = [
    "AND",
    "CCX",
    "CSWAP",
    "CX",
    "SWAP",
    "UNAND",
    "Block",
    "Controlled",
    "Formula",
    "H",
    "Inverse",
    "Involution",
    "Listed",
    "Placed",
    "Program",
    "Twice",
    "Wires",
    "X",
    "Z",
    "as_circuit",
    "assemble",
    "bits_for",
    "phase_steps",
    "read",
    "shared",
    "undo",
    "work_for",
]
