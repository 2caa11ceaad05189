"""The `analytic` engine: each circuit's exact outcome distribution, in NumPy, with no gates."""

from ..dictionaries.computed import MAX_PRODUCTS
from ..dictionaries.operands import Operands
from ..searches.probe import Outcome, Probe
from .engine import Engine, Random


class Analytic(Engine):
    name = "analytic"
    computes = "no circuit runs; NumPy draws each outcome from its exact distribution"
    is_exact = True
    limits = {"phase bits": 22, "inner products": MAX_PRODUCTS}

    def draw(self, probe: Probe, operands: Operands, rng: Random) -> Outcome:
        return probe.draw(operands, rng)
