"""Amplifying the atoms that pass a filter, less those already seen."""

from collections.abc import Iterator, Sequence
from math import acosh, atan2, atanh, ceil, pi, sqrt, tan, tanh

from qiskit.circuit.library import PhaseGate

from ..arithmetic.logic import all_zero, all_zero_in_place
from ..blocks import CX, Block, Placed, Z, undo
from ..estimation.round import Round
from .filter import PolynomialFilter

GROVER = (pi, pi)  # a round's two phases: on the marked states, and on the starting state


class FilterRound(Round):
    """Give a phase to the unseen atoms that pass, and then one to the whole filtered state.

    An atom passes if ``signal``, ``flag`` and the start's ``noted``, if it has one, are all zero.
    """

    def __init__(
        self,
        start: Block,
        sieve: PolynomialFilter,
        seen: Sequence[int],
        phases: tuple[float, float] = GROVER,
        lean: bool = False,
    ) -> None:
        own, noted = sieve.sizes(), {"noted": 1} if "noted" in start.registers else {}
        sizes = {"atom": own["atom"], "signal": 1, **noted, "flag": own["flag"]}
        passed, atom = sum(sizes.values()) - own["atom"], own["atom"]
        oracle = ZeroPhase("mark unseen", passed, phases[0], atom, tuple(seen), lean)
        about_zero = ZeroPhase("reflect all", atom + passed, phases[1], lean=lean)
        parts = [start, sieve], oracle, about_zero
        super().__init__("filter_round", "filter round", sizes, *parts, [*sizes][1:])


class ZeroPhase(Block):
    """Give a phase to ``state = 0``, unless ``atom`` equals one of the constants `seen`.

    If `lean`, it takes three work qubits at most, and more depth.
    """

    def __init__(
        self,
        label: str,
        width: int,
        angle: float,
        atom_bits: int = 0,
        seen: tuple[int, ...] = (),
        lean: bool = False,
    ) -> None:
        self._angle, self._seen = angle, seen
        self._test = all_zero_in_place if lean else all_zero
        work = max(width + 1, atom_bits) if atom_bits else width - 1
        if lean:
            work = min(work, 3 if atom_bits else 2)
        sizes = {"atom": atom_bits, "state": width, "work": work}
        super().__init__("phase", label, sizes, angle, seen, lean)

    def steps(self) -> Iterator[Placed]:
        atom, state, work = self.registers.values()
        compute: list[Placed] = []
        is_seen, spare = (work[:1], work[1:]) if self._seen else ((), work)
        for number in self._seen:
            gather, is_equal = self._test(atom, spare, after_xor=number)
            compute += [*gather, (CX, (is_equal, *is_seen)), *undo(gather)]
        gather, is_marked = self._test([*state, *is_seen], spare)
        phase = Z if self._angle == pi else PhaseGate(self._angle)
        yield from (*compute, *gather, (phase, (is_marked,)), *undo(gather), *compute)


def fixed_point_rounds(mass: float, miss: float) -> int:
    """The fewest rounds that miss with at most this chance, if `mass` or more is marked."""
    return ceil((acosh(1 / sqrt(miss)) / atanh(sqrt(mass)) - 1) / 2)


def fixed_point_phases(rounds: int, miss: float) -> list[tuple[float, float]]:
    """Each round's phases, from Yoder, Low and Chuang (arXiv:1409.3305)."""
    length = 2 * rounds + 1
    reach = tanh(acosh(1 / sqrt(miss)) / length)
    phases = [-2 * atan2(1, tan(2 * pi * k / length) * reach) for k in range(1, rounds + 1)]
    return list(zip(phases[::-1], phases, strict=True))
