"""Of an atom and its conjugate, which a real signal cannot tell apart, we name the positive one."""

import numpy as np

from ..._shared.checks import Numbers
from .dictionary import Dictionary

ROUNDING = 1e-10


def positive_twin(atoms: Dictionary, atom: int, value: complex = 0) -> tuple[int, complex]:
    """The atom and its inner product with a real vector; or its conjugate's, if that is positive.

    This looks at the dictionary alone. An atom whose conjugate is not there stays as it is.
    """
    if not atoms.is_complex or not _is_negative(vector := atoms.atom(atom)):
        return atom, value
    overlaps = atoms.products(vector.conj())
    twins = np.flatnonzero(np.abs(overlaps) > 1 - ROUNDING)
    if not len(twins):
        return atom, value
    # The twin may differ from the conjugate by a phase.
    return int(twins[0]), complex(overlaps[twins[0]] * np.conj(value))


def _is_negative(vector: Numbers) -> bool:
    """Whether its phase falls on the whole; or, if it rises as much as it falls, at first."""
    turns = (vector[:-1].conj() * vector[1:]).imag
    if abs(turns.sum()) > ROUNDING:
        return bool(turns.sum() < 0)
    clear = turns[np.abs(turns) > ROUNDING / len(vector)]
    return bool(len(clear) and clear[0] < 0)
