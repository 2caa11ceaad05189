"""What every gate is built on. It knows nothing of the algorithm."""

from .block import Block, Formula, Inverse, Involution, Listed, Twice, UsersGate, work_for
from .controlled import Controlled
from .program import Program, as_circuit
from .steps import (
    AND,
    CCX,
    CSWAP,
    CX,
    SWAP,
    UNAND,
    H,
    Marked,
    Placed,
    Wires,
    X,
    Z,
    assemble,
    bits_for,
    marked,
    phase_steps,
    read,
    shared,
    snapshot,
    undo,
)
from .walk import Walker, opened, placed
