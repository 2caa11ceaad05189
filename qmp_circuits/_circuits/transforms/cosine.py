"""The discrete cosine transform, from a Fourier transform of twice the length.

The idea is Klappenecker and Roetteler's. A cosine is two waves, so one more qubit splits |j> into
the frequencies j and -j. Phases move each wave by half a sample. A Fourier transform of 2n points
then gives the cosine and its mirror image, which the last gates add together.
"""

from collections.abc import Iterator
from math import pi

from qiskit.circuit.library import CPhaseGate, PhaseGate

from ..arithmetic.fourier import fourier, hadamard
from ..arithmetic.logic import all_zero, increment
from ..blocks import AND, CX, Placed, X, undo
from .transform import Transform


class Cosine(Transform):
    """``|j> -> sum_t cos(pi (t + 1/2) j / n) |t>``, normalised."""

    def __init__(self, bits: int, controlled: bool) -> None:
        super().__init__("dct", controlled, 0, bits, bits + controlled)

    def steps(self) -> Iterator[Placed]:
        control, _, data, (sign, *work) = self.registers.values()
        signed, flips = [*data, sign], [(CX, (sign, qubit)) for qubit in data]

        # A cosine is two waves, of frequency j and -j. The constant atom is only one.
        test, splits = all_zero(data, work)
        test.append((X, (splits,)))
        if control:
            test.append((AND, (*control, splits, work[-1])))
            splits = work[-1]
        yield from (*test, hadamard(sign, [splits]), *undo(test))
        yield from (*flips, *increment(data, work, [sign]))  # two's complement

        # Each wave starts half a sample on.
        for place, qubit in enumerate(signed):
            angle = (-1 if qubit == sign else 1) * pi * 2**place / 2 ** len(signed)
            yield (CPhaseGate if control else PhaseGate)(angle), (*control, qubit)
        yield from fourier(signed, control, work)

        # The second half of the 2n samples mirrors the first, so it folds onto it.
        yield from (*flips, hadamard(sign, control))
