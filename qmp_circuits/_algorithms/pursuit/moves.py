"""The ways to update the code and the residual once an atom is chosen.

A real signal stays real over complex atoms, as in Mallat and Zhang: a weight w then stands for the
real part of w d, which lies in the plane of the atom d and its conjugate.

The sweep still chooses the largest |z|, which need not give the largest projection. A real atom
removes the energy |z|**2, one that is orthogonal to its conjugate twice that, and a nearly real one
can remove far more.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ..._circuits.loading.tree import Tree
from ..._shared.checks import Integers, Numbers
from ..dictionaries.dictionary import Dictionary

LEAST_GAIN = 1e-14  # a move must remove this share of the residual's energy
FLAT = 1e-10  # a plane this thin is a line: the atom is real, up to a phase

Weights = dict[int, Any]  # the solution x: a real or complex weight for each atom in use


class Move(NamedTuple):
    """New weights for some atoms, and the residual's new entries where those atoms are non-zero."""

    atom: int
    value: complex  # the multiple of it that is taken; for a refit, its inner product
    weights: Weights
    touched: Integers
    entries: Numbers
    dropped: tuple[int, ...] = ()  # atoms that are no longer in use

    def shrinks(self, residual: Tree) -> bool:
        """Once all inner products are near xi |r|, an estimated coefficient can do harm."""
        before = residual.entries[self.touched]
        gain = np.vdot(before - self.entries, before + self.entries).real
        return bool(gain > LEAST_GAIN * residual.norm**2)


def subtract(
    atoms: Dictionary, atom: int, value: complex, error: float, code: Weights, residual: Tree
) -> Move:
    """`value` is the atom's inner product with the residual, to within `error`."""
    vector = atoms.atom(atom)
    touched = np.flatnonzero(vector)
    if atoms.is_complex and not residual.is_complex:
        value = _weight_of_pair(vector, value, error)
    taken = value * vector[touched]
    entries = residual.entries[touched] - (taken if residual.is_complex else taken.real)
    return Move(atom, value, {atom: code.get(atom, 0.0) + value}, touched, entries)


def least_squares(
    atoms: Dictionary, atom: int, value: complex, code: Weights, signal: Numbers
) -> Move:
    chosen = list(dict.fromkeys([*code, atom]))
    vectors = np.column_stack([atoms.atom(each) for each in chosen])
    touched = np.flatnonzero(vectors.any(axis=1))
    basis = vectors[touched]
    if atoms.is_complex and not np.iscomplexobj(signal):
        basis = np.hstack([basis.real, -basis.imag])
        solution = np.linalg.lstsq(basis, signal[touched], rcond=FLAT)[0]
        weights = solution[: len(chosen)] + 1j * solution[len(chosen) :]
    else:
        weights = solution = np.linalg.lstsq(basis, signal[touched])[0]
    entries = signal[touched] - basis @ solution
    return Move(atom, value, dict(zip(chosen, weights.tolist(), strict=True)), touched, entries)


def is_positive(atoms: Dictionary, atom: int, value: Any, residual: Tree) -> bool:
    """Whether both the estimate and the inner product itself are, beyond rounding error."""
    return bool(min(value, atoms.atom(atom) @ residual.entries) > LEAST_GAIN**0.5 * residual.norm)


def non_negative_least_squares(
    atoms: Dictionary, atom: int, value: complex, code: Weights, signal: Numbers
) -> Move:
    from scipy.optimize import nnls  # it loads slowly

    chosen = list(dict.fromkeys([*code, atom]))
    vectors = np.column_stack([atoms.atom(each) for each in chosen])
    touched = np.flatnonzero(vectors.any(axis=1))
    solution = nnls(vectors[touched], signal[touched], maxiter=100 * len(chosen))[0]
    weights = dict(zip(chosen, solution.tolist(), strict=True))
    dropped = tuple(each for each in chosen if not weights[each])
    return Move(atom, value, weights, touched, (signal - vectors @ solution)[touched], dropped)


def twin_in_use(
    atoms: Dictionary, atom: int, value: complex, in_use: Iterable[int]
) -> tuple[int, complex]:
    """An atom and its conjugate have one plane. If the other is in use, it and its value."""
    vector = atoms.atom(atom)
    for other in in_use:
        if other != atom and abs(overlap := complex(atoms.atom(other) @ vector)) > 1 - FLAT:
            return other, (overlap * value).conjugate()
    return atom, value


def _weight_of_pair(vector: Numbers, value: complex, error: float) -> complex:
    """The w for which the real part of w d is the residual's projection on the atom's plane."""
    own = complex(vector @ vector)
    # Turned by this phase, the atom's real and imaginary parts are orthogonal.
    turn, major, minor = np.exp(-0.5j * np.angle(own)), (1 + abs(own)) / 2, (1 - abs(own)) / 2
    turned = value / turn
    # Dividing by a thin minor axis blows up the estimate's error. The move is sure to gain only if
    # the true part is larger than that error, and so the estimate larger than twice the error.
    is_flat = minor < FLAT or (minor < 1 / 4 and abs(turned.imag) <= 2 * error)
    return complex(turn * complex(turned.real / major, 0 if is_flat else turned.imag / minor))
