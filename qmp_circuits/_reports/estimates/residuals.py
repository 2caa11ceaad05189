"""Residuals of the paper's kind, for a search whose cost depends on the data."""

import numpy as np

from ..._algorithms.dictionaries.dictionary import Dictionary
from ..._shared.checks import Numbers

# The paper's first experiment has 17 atoms, and its second has n / 5.
MOST_ATOMS, SAMPLES_PER_ATOM = 17, 5
NOISE = 0.12  # of the signal's norm, as in our run of that first experiment
DESCRIPTION = (
    f"Each residual is of the paper's kind: n/{SAMPLES_PER_ATOM} atoms, or at most {MOST_ATOMS}, "
    f"with Gaussian weights and {NOISE:.0%} noise, less a random number of classical steps. "
    "Where only sizes were given, the atoms are random."
)


def papers_residual(atoms: Dictionary, is_complex: bool, rng: np.random.Generator) -> Numbers:
    def gaussian(size: int) -> Numbers:
        return rng.normal(size=size) + (1j * rng.normal(size=size) if is_complex else 0)

    length, count = atoms.shape
    planted = min(max(1, length // SAMPLES_PER_ATOM), MOST_ATOMS, count)
    chosen = rng.choice(count, planted, replace=False).tolist()
    residual = np.column_stack([atoms.atom(atom) for atom in chosen]) @ gaussian(planted)
    noise = gaussian(length)
    residual += NOISE * np.linalg.norm(residual) / np.linalg.norm(noise) * noise
    for _ in range(rng.integers(planted)):
        products = atoms.products(residual)
        best = int(np.abs(products).argmax())
        residual -= products[best] * atoms.atom(best)
    return residual
