"""The quantum Fourier transform."""

from collections.abc import Iterator
from math import pi

from qiskit.circuit.library import CPhaseGate

from ..._blocks import Block, H, Placed


class InverseFourier(Block):
    """The inverse quantum Fourier transform, for an input given high bit first."""

    def __init__(self, bits: int) -> None:
        super().__init__("inverse_fourier", "QFT†", {"state": bits})

    def steps(self) -> Iterator[Placed]:
        for qubit in self.registers["state"]:
            for lower in range(qubit):
                yield CPhaseGate(-pi / 2 ** (qubit - lower)), (lower, qubit)
            yield H, (qubit,)

    def inverse(self, annotated: bool = False) -> Block:
        inverse = super().inverse()
        inverse.label = "QFT"
        return inverse
