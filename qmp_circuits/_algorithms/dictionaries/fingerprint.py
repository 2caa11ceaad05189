"""Two numbers that tell one dictionary from another, for a result that cannot keep its atoms."""

import numpy as np

from ..._shared.checks import Floats
from .dictionary import Dictionary

Fingerprint = tuple[complex, float]

# One changed atom moves a fingerprint by about 1, and rounding to single precision by far less.
TOLERANCE = 1e-3


def fingerprint(dictionary: Dictionary, lengths: Floats) -> Fingerprint:
    """Random sums over the unit atoms, and over their lengths as given, zeros included."""
    rng, kept = np.random.RandomState(0), lengths > 0
    general, weights = rng.normal(size=dictionary.shape[0]), rng.normal(size=len(lengths))[kept]
    return complex(weights @ dictionary.products(general)), float(weights @ np.log(lengths[kept]))


def are_alike(first: Fingerprint, second: Fingerprint) -> bool:
    return bool(np.allclose(first, second, rtol=0, atol=TOLERANCE))
