"""The two engines with no circuit, which the others are compared with."""

import numpy as np

from .._checks import Floats
from .._dictionaries.operands import Operands
from .._searches.search import Search
from .._sizing.settings import Settings
from .engine import Engine, Found, Random


class Classical(Engine):
    """Exact inner products."""

    name = "classical"
    has_circuits = False

    def sweep(self, search: Search, operands: Operands, rng: Random, signed: bool) -> Found:
        products = self._products(search, operands, rng)
        atom = int(np.abs(products).argmax())
        return Found(atom, float(products[atom]))

    def guarantees(self, settings: Settings) -> bool:
        return True

    def _products(self, search: Search, operands: Operands, rng: Random) -> Floats:
        return operands.dictionary.products(operands.residual.entries)


class Uniform(Classical):
    """Exact inner products, plus the noise of the paper's experiments."""

    name = "uniform"

    def check_settings(self, settings: Settings) -> None:
        if settings.consistent:
            raise ValueError(
                'the uniform engine has no estimator to make consistent; use "analytic"'
            )

    def _products(self, search: Search, operands: Operands, rng: Random) -> Floats:
        noise = search.settings.xi * operands.residual.norm * rng.uniform(-1, 1, search.atoms)
        return super()._products(search, operands, rng) + noise
