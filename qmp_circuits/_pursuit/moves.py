"""The two ways to update the code and the residual once an atom is chosen."""

from typing import NamedTuple

import numpy as np

from .._checks import Floats, Integers
from .._circuits.loading.tree import Tree
from .._dictionaries.dictionary import Dictionary

LEAST_GAIN = 1e-14  # a move must remove this share of the residual's energy


class Move(NamedTuple):
    """New weights for some atoms, and the residual's new entries where those atoms are non-zero."""

    value: float  # the chosen atom's inner product with the residual
    weights: dict[int, float]
    touched: Integers
    entries: Floats

    def shrinks(self, residual: Tree) -> bool:
        """Once all inner products are near xi |r|, an estimated coefficient can do harm."""
        before = residual.entries[self.touched]
        gain = (before - self.entries) @ (before + self.entries)
        return bool(gain > LEAST_GAIN * residual.norm**2)


def subtract(
    atoms: Dictionary, atom: int, value: float, code: dict[int, float], residual: Tree
) -> Move:
    vector = atoms.atom(atom)
    touched = np.flatnonzero(vector)
    entries = residual.entries[touched] - value * vector[touched]
    return Move(value, {atom: code.get(atom, 0.0) + value}, touched, entries)


def least_squares(atoms: Dictionary, value: float, chosen: list[int], signal: Floats) -> Move:
    chosen = list(dict.fromkeys(chosen))
    vectors = np.column_stack([atoms.atom(atom) for atom in chosen])
    touched = np.flatnonzero(vectors.any(axis=1))
    basis = vectors[touched]
    weights = np.linalg.lstsq(basis, signal[touched])[0]
    entries = signal[touched] - basis @ weights
    return Move(value, dict(zip(chosen, weights.tolist(), strict=True)), touched, entries)
