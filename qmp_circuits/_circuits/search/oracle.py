"""The oracle of the max-abs search: a comparison of the estimate with a constant."""

from collections.abc import Iterator

from ..._shared import checks
from ..arithmetic.logic import compare, rank_by_size
from ..blocks import Involution, Placed, X, Z
from ..estimation.amplitude import MAX_PHASE_BITS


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
        write = [(X, (qubit,)) for place, qubit in enumerate(constant) if marked >> place & 1]
        compute = [*ranking, *write, *compare(constant, rank, spare)]
        yield from (*compute, (Z, constant[-1:]), *compute[::-1])


class MarkAll(MaxAbsOracle):
    """The oracle of a threshold that every estimate exceeds, as consistent ones can."""

    def __init__(self, phase_bits: int) -> None:
        sizes = {"estimate": phase_bits, "work": phase_bits + 1}
        Involution.__init__(self, "oracle", "oracle", sizes, "all")

    def steps(self) -> Iterator[Placed]:
        yield from [(Z, (0,)), (X, (0,))] * 2
