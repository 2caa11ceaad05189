"""The way in for a user's circuit or gate."""

from qiskit.circuit import Gate, Operation, QuantumCircuit

from .block import opened
from .flattening import circuit_of
from .steps import Placed


def plain_steps(subject: QuantumCircuit | Gate, what: str) -> list[Placed]:
    """A user's circuit or gate as trusted gates, our blocks, and controlled X, Z and SWAP gates.

    The global phase is kept, as gates. A small gate that had to be opened is checked against its
    own matrix. `what` names the subject in an error.
    """
    if not isinstance(subject, QuantumCircuit | Operation):
        raise ValueError(f"{what} must be a Gate or a QuantumCircuit, not {type(subject).__name__}")
    if (circuit := circuit_of(subject)).parameters:
        raise ValueError(f"{what} has parameters with no value; assign them first")
    return opened(circuit, what)
