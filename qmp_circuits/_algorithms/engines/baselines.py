"""The two engines with no circuit, which the others are compared with."""

import numpy as np

from ..._circuits.search.oracle import score
from ..._shared.checks import Numbers
from ..dictionaries.operands import Operands
from ..searches.search import Search
from .engine import Engine, Found, Random


class Classical(Engine):
    """Exact inner products."""

    name = "classical"
    computes = "no circuit runs; NumPy finds the exact inner products"
    estimates = False
    has_circuits = False

    def sweep(self, search: Search, operands: Operands, rng: Random) -> Found:
        products = self._products(search, operands, rng)
        atom = int(score(products, search.settings.objective).argmax())
        return Found(atom, products[atom].item())

    def _products(self, search: Search, operands: Operands, rng: Random) -> Numbers:
        return operands.dictionary.products(operands.residual.entries)


class Uniform(Classical):
    """Exact inner products, plus the noise of the paper's experiments."""

    name = "uniform"
    computes = "no circuit runs; NumPy adds noise to the exact inner products"
    estimates = True

    def _products(self, search: Search, operands: Operands, rng: Random) -> Numbers:
        noise: Numbers = rng.uniform(-1, 1, search.atoms)
        if search.outline.is_complex:  # uniform in the disc
            noise = np.sqrt(rng.random(search.atoms)) * np.exp(1j * np.pi * noise)
        noise = search.settings.xi * operands.residual.norm * noise
        return super()._products(search, operands, rng) + noise
