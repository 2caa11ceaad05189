"""The quantum Fourier transform."""

from collections.abc import Iterator
from math import pi

from qiskit.circuit.library import CHGate, CPhaseGate

from ..blocks import AND, UNAND, Block, H, Placed, Wires, shared
from .logic import permute


class InverseFourier(Block):
    """The inverse quantum Fourier transform, for an input given high bit first."""

    def __init__(self, bits: int) -> None:
        super().__init__("inverse_fourier", "QFT†", {"state": bits})

    def steps(self) -> Iterator[Placed]:
        for qubit in self.registers["state"]:
            for lower in range(qubit):
                yield shared(CPhaseGate, -pi / 2 ** (qubit - lower)), (lower, qubit)
            yield H, (qubit,)

    def inverse(self, annotated: bool = False) -> Block:
        inverse = super().inverse()
        inverse.label = "QFT"
        return inverse


def hadamard(qubit: int, control: Wires = ()) -> Placed:
    return CHGate() if control else H, (*control, qubit)


def fourier(qubits: Wires, control: Wires = (), work: Wires = ()) -> Iterator[Placed]:
    """``|f> -> sum_t exp(2 pi i f t / N) |t>``. Under a control it takes one work qubit."""
    for place in reversed(range(len(qubits))):
        yield hadamard(qubit := qubits[place], control)
        gated = bool(control and place)
        if gated:
            yield AND, (*control, qubit, work[0])
        for lower in range(place):
            yield (
                shared(CPhaseGate, pi / 2 ** (place - lower)),
                (qubits[lower], work[0] if gated else qubit),
            )
        if gated:
            yield UNAND, (*control, qubit, work[0])
    yield from permute(range(len(qubits))[::-1], qubits, control)
