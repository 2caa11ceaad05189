"""The oracles of the searches for a maximum: each compares a register with a constant."""

from collections.abc import Iterator
from typing import Any, Literal

from ..._shared import checks
from ..arithmetic.logic import compare, rank_by_size, write
from ..blocks import Involution, Placed, Wires, X, Z
from ..estimation.amplitude import MAX_PHASE_BITS

Objective = Literal["abs", "max", "min"]


def score(value: Any, objective: Objective) -> Any:
    """What a search with this objective makes largest."""
    return abs(value) if objective == "abs" else value if objective == "max" else -value


class MaxAbsOracle(Involution):
    """Negate the estimates that lie fewer than `cutoff` steps from a phase that means |z| = 1.

    |z| falls as the phase moves away from there, so no cosine is computed. The registers are
    ``estimate`` and ``work``. The cutoff decides only where X gates stand.

    Args:
        phase_bits: The width of the estimate, which has N = 2**phase_bits outcomes.
        cutoff: Outcomes y with min(y, N - y) < cutoff are marked.
        signed: For the Hadamard test, where N/2 means z = -1: mark around N/2 as well.

    Example:
        >>> from qiskit.quantum_info import Operator
        >>> Operator(MaxAbsOracle(3, cutoff=2)).data.diagonal()[:8].real
        array([-1., -1.,  1.,  1.,  1.,  1.,  1., -1.])
    """

    def __init__(self, phase_bits: int, cutoff: int, signed: bool = False) -> None:
        phase_bits = checks.integer(phase_bits, "phase_bits", 2, MAX_PHASE_BITS)
        self._compared_bits = phase_bits - bool(signed)
        self._cutoff = checks.integer(cutoff, "cutoff", 0, 2 ** (self._compared_bits - 1))
        sizes = {"estimate": phase_bits, "work": self._compared_bits + 1}
        super().__init__("oracle", "oracle", sizes, self._cutoff)

    def steps(self) -> Iterator[Placed]:
        estimate, (*constant, spare) = self.registers.values()
        ranking, rank = rank_by_size(estimate[: self._compared_bits])
        marked = max(0, 2 * self._cutoff - 1)
        compute = [*ranking, *write(marked, constant), *compare(constant, rank, spare)]
        yield from _negating(compute, constant)


class NegativeOracle(MaxAbsOracle):
    """For the Hadamard test: mark only around N/2, which means z = -1."""

    def __init__(self, phase_bits: int, cutoff: int) -> None:
        self._positive = MaxAbsOracle(phase_bits, cutoff)
        Involution.__init__(self, "oracle", "oracle", self._positive.sizes(), self._positive)

    def steps(self) -> Iterator[Placed]:
        half_turn = X, self.registers["estimate"][-1:]
        yield from (half_turn, *self._positive.steps(), half_turn)


class MarkAll(MaxAbsOracle):
    """The oracle of a threshold that every estimate exceeds, as consistent ones can."""

    def __init__(self, phase_bits: int) -> None:
        sizes = {"estimate": phase_bits, "work": phase_bits + 1}
        Involution.__init__(self, "oracle", "oracle", sizes, "all")

    def steps(self) -> Iterator[Placed]:
        yield from [(Z, (0,)), (X, (0,))] * 2


class WordOracle(Involution):
    """Negate the words, in two's complement, that are better than `best` by the objective."""

    def __init__(self, word_bits: int, objective: Objective, best: int) -> None:
        self._objective, half = objective, 2 ** (word_bits - 1)
        # Its place among the words, from the worst. Of two of one size, take the later.
        ranks = {"max": half + best, "min": half - 1 - best, "abs": 2 * abs(best)}
        self._rank = min(ranks[objective], 2 * half - 1)
        sizes = {"word": word_bits, "work": word_bits + 1}
        super().__init__("oracle", "oracle", sizes, objective, self._rank)

    def steps(self) -> Iterator[Placed]:
        word, (*constant, spare) = self.registers.values()
        ranking, rank = rank_by_size(word)
        if self._objective != "abs":
            flipped = word[-1:] if self._objective == "max" else word[:-1]
            ranking, rank = [(X, (qubit,)) for qubit in flipped], list(word)
        compute = [*ranking, *write(self._rank, constant), *compare(rank, constant, spare)]
        yield from _negating(compute, rank)


def _negating(compute: list[Placed], larger: Wires) -> list[Placed]:
    """A comparison leaves its answer in the top qubit of the number that it asks to be larger."""
    return [*compute, (Z, larger[-1:]), *compute[::-1]]
