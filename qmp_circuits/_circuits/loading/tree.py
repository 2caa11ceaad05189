"""The Kerenidis-Prakash tree: the classical data structure behind a loader."""

import numpy as np
from numpy.typing import ArrayLike

from ..._shared import checks
from ..._shared.checks import Floats, Integers, Numbers
from ..._shared.public import Public
from ..blocks import bits_for
from ..memories.query import MAX_WORD_BITS


class Tree(Public):
    """A vector as a binary tree, in which a node knows the norm of the entries below it.

    Nodes hold the roots of the usual sums of squares, which cannot overflow, and leaves hold the
    signed entries. A node's angle splits its norm between its children: cosine left, sine right.
    If the entries are complex, a leaf holds the size of one, and has its phase as an angle.

    Args:
        vectors: One vector of shape (n,), or several as the columns of an (n, m) array.

    Example:
        >>> tree = Tree([1, 1, 0, -1])
        >>> [np.degrees(level).round(1).tolist() for level in tree.angles()]
        [[35.3], [45.0, -90.0]]
        >>> tree.update([3], [0.0])  # one node on each level is recomputed
        2
    """

    def __init__(self, vectors: ArrayLike) -> None:
        several = np.ndim(checks.unmasked(vectors, "vectors")) > 1
        self._plant(checks.simplest(checks.number_array(vectors, "vectors", 2 if several else 1)))

    @classmethod
    def of(cls, entries: Numbers) -> "Tree":
        """From entries that have been checked. Complex ones stay so, whatever their values."""
        tree = object.__new__(cls)
        tree._plant(entries)
        return tree

    @property
    def is_complex(self) -> bool:
        return self._complex is not None

    @property
    def entries(self) -> Numbers:
        """The stored vectors, as a read-only view."""
        leaves = self._nodes[self._leaves :] if self._complex is None else self._complex
        view = leaves[: self._length]
        view.flags.writeable = False
        return view

    @property
    def norm(self) -> float | Floats:
        """The norm of the vector, or of each column."""
        return self._nodes[1].copy()

    def update(self, indices: ArrayLike, values: ArrayLike) -> int:
        """Replace entries, in O(log n) work each. Return the number of nodes recomputed.

        Args:
            indices: The entries to replace, from 0 to n - 1.
            values: One for each index, or a row for each if the tree holds several vectors.
        """
        rows = np.atleast_1d(indices)
        if rows.size == 0:
            return 0
        if rows.dtype.kind not in "iu" or rows.min() < 0 or rows.max() >= self._length:
            raise ValueError(f"indices must be integers from 0 to {self._length - 1}")
        nodes = rows.astype(np.int64) + self._leaves
        values = checks.number_array(np.atleast_1d(values), "values", self._nodes.ndim)
        if np.iscomplexobj(values := checks.simplest(values)) and not self.is_complex:
            self._plant(self.entries.astype(complex))
        self._set_leaves(rows, values)
        nodes.sort()
        recomputed = 0
        for _ in range(self._levels):
            nodes = nodes >> 1
            nodes = nodes[np.concatenate(([True], nodes[1:] != nodes[:-1]))]
            self._refresh(nodes)
            recomputed += len(nodes)
        return recomputed

    def angles(self) -> list[Floats]:
        """Each level's angles, root first. Only the last level's leave [0, pi/2]: the signs.

        A complex tree has one more array, of its leaves' phases.
        """
        levels = [self._angles[2**k : 2 ** (k + 1)].copy() for k in range(self._levels)]
        return levels if self._complex is None else [*levels, np.angle(self._complex + 0.0)]

    def words(self, angle_bits: int) -> list[Integers]:
        """Each level's angles in fixed point, as the memory stores them.

        Args:
            angle_bits: The width of a stored angle.
        """
        if angle_bits is None:
            raise ValueError(
                "angle_bits must be an integer, as a memory rounds its angles; give one, such as "
                'angle_bits=10, or use memory="rotations"'
            )
        angle_bits = checks.integer(angle_bits, "angle_bits", 1, MAX_WORD_BITS)
        units = angle_units(self._levels, angle_bits, self.is_complex)
        return [
            np.rint(angles / unit).astype(np.int64) % 2**angle_bits
            for angles, unit in zip(self.angles(), units, strict=True)
        ]

    def amplitudes(self, angle_bits: int) -> Numbers:
        """The unit vectors that the rounded angles prepare, padded to a power of two.

        Args:
            angle_bits: The width of a stored angle.
        """
        trailing = self._nodes.shape[1:]
        state = np.ones((1, *trailing))
        tables, units = (
            self.words(angle_bits),
            angle_units(self._levels, angle_bits, self.is_complex),
        )
        rounded = [words * unit for words, unit in zip(tables, units, strict=True)]
        for angles in rounded[: self._levels]:
            children = np.empty((2 * len(state), *trailing))
            children[0::2], children[1::2] = state * np.cos(angles), state * np.sin(angles)
            state = children
        return state * np.exp(1j * rounded[-1]) if self.is_complex else state

    def _plant(self, entries: Numbers) -> None:
        self._length, trailing = len(entries), entries.shape[1:]
        self._levels = levels_for(self._length)
        self._leaves = leaves = 2**self._levels
        # Heap order: node k has children 2k and 2k + 1.
        self._nodes, self._angles = np.zeros((2 * leaves, *trailing)), np.zeros((leaves, *trailing))
        self._complex = np.zeros((leaves, *trailing), complex) if np.iscomplexobj(entries) else None
        self._set_leaves(slice(self._length), entries)
        for level in reversed(range(self._levels)):
            self._refresh(np.arange(2**level, 2 ** (level + 1)))

    def _set_leaves(self, rows: Integers | slice, values: Numbers) -> None:
        if self._complex is not None:
            self._complex[rows], values = values, np.abs(values)
        self._nodes[self._leaves :][rows] = values

    def _refresh(self, nodes: Integers) -> None:
        left, right = self._nodes[2 * nodes], self._nodes[2 * nodes + 1]
        self._nodes[nodes] = np.hypot(left, right)
        self._angles[nodes] = np.arctan2(right + 0.0, left + 0.0)  # + 0.0 turns -0.0 into 0.0


def levels_for(length: int) -> int:
    """Levels of a vector's tree, and qubits of its state. One entry needs a level for its sign."""
    return max(1, bits_for(length))


def angle_units(levels: int, angle_bits: int, is_complex: bool = False) -> list[float]:
    """The angle of a word's lowest bit, by level. Both 0 and pi/2 are exact, so zeros stay zero."""
    return [np.pi / 2 / (2**angle_bits - 1)] * (levels - 1) + [2 * np.pi / 2**angle_bits] * (
        1 + is_complex
    )


def rounding_error(levels: int, angle_bits: int, is_complex: bool = False) -> float:
    """A bound on the angle between a vector and its rounded state.

    The angles of a tree are orthogonal coordinates on the sphere, so errors add in squares. So
    does the largest error of a phase, which multiplies the overlap by at least its cosine.
    """
    return float(np.linalg.norm(angle_units(levels, angle_bits, is_complex))) / 2


def prepared(tree: Tree, angle_bits: int) -> Numbers:
    """The states that a loader prepares. With no angle bits, the angles are exact."""
    if angle_bits:
        return tree.amplitudes(angle_bits)
    entries = tree.entries / tree.norm
    padding = [(0, 2 ** levels_for(len(entries)) - len(entries)), (0, 0)]
    return np.pad(entries, padding[: entries.ndim])
