"""Fourier and chirp bases: a Fourier transform, and then phases that are a polynomial in time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from math import pi

from qiskit.circuit.library import CPhaseGate, PhaseGate

from ..arithmetic.fourier import fourier
from ..arithmetic.logic import all_zero
from ..blocks import Placed, shared, undo
from .transform import Transform

Term = tuple[Fraction, int]  # (c, k) is the phase of c t**k turns


class Waves(Transform):
    """``|j> -> sum_t exp(2 pi i (j t / n + p(t))) |t>``, normalised.

    Each basis qubit that is set adds its term to p. With `basis`, that number stands for them.
    """

    def __init__(
        self,
        label: str,
        terms: Sequence[Term],
        bits: int,
        controlled: bool,
        basis: int | None = None,
    ) -> None:
        self._terms, self._basis = terms, basis
        work = max(controlled, *(min(power, bits) + controlled - 1 for _, power in terms), 0)
        basis_bits = len(terms) if basis is None else 0
        super().__init__(label, controlled, basis_bits, bits, work, terms, basis)

    def of_basis(self, basis: int) -> Transform:
        control, _, data, _ = self.sizes().values()
        return Waves(self.label, self._terms, data, bool(control), basis)

    def steps(self) -> Iterator[Placed]:
        control, basis, data, work = self.registers.values()
        yield from fourier(data, control, work)
        for places, turns in self._monomials().items():
            gather, all_set = all_zero([*control, *(data[k] for k in places)], work, after_xor=-1)
            yield from gather
            if self._basis is None:
                yield from (
                    (shared(CPhaseGate, 2 * pi * turn), (basis[k], all_set))
                    for k, turn in turns.items()
                )
            else:
                total = sum(turn for k, turn in turns.items() if self._basis >> k & 1)
                yield PhaseGate(2 * pi * (total % 1)), (all_set,)
            yield from undo(gather)

    def _monomials(self) -> dict[tuple[int, ...], dict[int, Fraction]]:
        """For each product of bits of t, the turns that each basis qubit gives it."""
        found: dict[tuple[int, ...], dict[int, Fraction]] = defaultdict(dict)
        for qubit, (coefficient, power) in enumerate(self._terms):
            for places, weight in _power_in_bits(power, len(self.registers["data"])).items():
                if turn := coefficient * weight % 1:
                    found[places][qubit] = turn
        return found


@cache
def _power_in_bits(power: int, bits: int) -> dict[tuple[int, ...], int]:
    """t**power as a sum of products of the bits of t. A bit is its own square."""
    weights: dict[tuple[int, ...], int] = defaultdict(int)
    for places in product(range(bits), repeat=power):
        weights[tuple(sorted({*places}))] += 2 ** sum(places)
    return weights
