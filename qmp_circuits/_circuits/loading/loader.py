"""Quantum access to a vector or a matrix: the paper's state preparation from a tree."""

import numpy as np
from numpy.typing import ArrayLike

from .memory import MemoryChoice, as_memory
from .query_loader import QueryLoader
from .tree import Tree, prepared


class Loader(QueryLoader):
    """Prepare a vector, or the column that the atom register names: ``|j>|0> -> |j>|d_j>``.

    The registers are ``atom`` (empty for one vector), ``data`` and ``work``. Each of the log n
    levels takes two queries and `angle_bits` rotations. The rotations are fixed: the vectors enter
    only as stored bits. Each vector is normalised, and keeps its signs. Complex vectors take one
    more level, for their phases.

    Args:
        vectors: Shape (n,), or (n, m) with the vectors as columns, or their `Tree`. Entries are
            padded with zeros to a power of two, and an atom number from m up has no meaning.
        angle_bits: The width of a stored angle. Every memory needs it but "rotations".
        memory: "bucket-brigade", "unary" or "qrom"; or "select-swap", which writes all of an atom's
            angles at once, and has by far the fewest Toffolis. Or "rotations", which is no
            memory: the exact angles are those of its own gates, and it has no workspace. Or your
            own function ``(words, word_bits) -> Gate``, whose gates are checked on every address.

    Example:
        >>> from qiskit.quantum_info import Statevector
        >>> Statevector(Loader([3, -4], angle_bits=9)).data[:2].real.round(2)
        array([ 0.6, -0.8])
    """

    exact_vector = None

    def __init__(
        self,
        vectors: ArrayLike | Tree,
        angle_bits: int | None = None,
        memory: MemoryChoice = "bucket-brigade",
    ) -> None:
        chosen = as_memory(memory)
        tree = vectors if isinstance(vectors, Tree) else Tree(vectors)
        if not np.all(tree.norm):
            raise ValueError("a zero vector has no quantum state")
        fetches, setup = chosen.fetches(tree, angle_bits)
        super().__init__(fetches, setup=setup, is_complex=tree.is_complex)
        # What it prepares, where that is known exactly: an engine with no gates can start there.
        if tree.entries.ndim == 1 and not chosen.rounds_angles:
            self.exact_vector = prepared(tree, 0)
