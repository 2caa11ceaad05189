"""Grover search over the pair (atom, estimate)."""

from collections.abc import Iterator
from itertools import pairwise
from math import acos, pi, sqrt

from qiskit.circuit.library import CRYGate, RYGate

from ..arithmetic.reflection import Reflection
from ..blocks import Block, H, Placed, X, bits_for
from ..estimation.round import Round


class UniformAtoms(Block):
    """An equal superposition of exactly m atoms, so that padding never has any amplitude."""

    stage = "the atoms in superposition"

    def __init__(self, atoms: int) -> None:
        self._atoms = atoms
        super().__init__("uniform", "all atoms", {"atom": bits_for(atoms)}, atoms)

    def steps(self) -> Iterator[Placed]:
        # Each 1 in the binary form of m stands for a run of atoms whose lower bits are free.
        ones = [place for place in range(self._atoms.bit_length()) if self._atoms >> place & 1]
        above: list[int] = []
        for place in reversed(ones[1:]):
            angle = 2 * acos(sqrt(2**place / (self._atoms % 2 ** (place + 1))))
            yield (CRYGate(angle) if above else RYGate(angle)), (*above, place)
            above = [place]
        yield from ((H, (qubit,)) for qubit in range(ones[0]))
        for low, place in pairwise(ones):
            yield X, (place,)
            yield from ((CRYGate(pi / 2), (place, qubit)) for qubit in range(low, place))
            yield X, (place,)


class GroverRound(Round):
    """Mark the large estimates or words, then reflect about the state of all atoms with theirs."""

    def __init__(self, atoms: UniformAtoms, estimator: Block, oracle: Block) -> None:
        self.estimator, sizes = estimator, estimator.sizes()
        about_zero = Reflection(estimator.num_qubits - sizes["work"])
        super().__init__("grover", "Grover round", sizes, [atoms, estimator], oracle, about_zero)
