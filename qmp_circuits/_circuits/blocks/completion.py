"""What `dir`, and so completion, offers of a block: all of Qiskit's gate, and what we document."""

from abc import ABCMeta
from collections.abc import Iterable

from qiskit.circuit import Gate

OFFERED = {*dir(Gate("gate", 1, [])), "registers", "circuit", "words", "floor", "response", "scale"}
OFFERED |= {"base_gate", "ctrl_state", "num_ctrl_qubits"}  # as Qiskit's controlled gates have


def offered(names: Iterable[str]) -> list[str]:
    return [name for name in names if name in OFFERED or name.startswith("_")]


class Tidy(ABCMeta):
    """The same for a block's class."""

    def __dir__(cls) -> list[str]:
        return offered(super().__dir__())
