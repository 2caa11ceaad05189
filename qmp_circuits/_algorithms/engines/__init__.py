"""The engines: each is one way to get the outcomes of a search's circuits."""

from .baselines import Classical, Uniform
from .engine import Analytic
from .on_machines import Aer, AerCompact, Gates, Sparse

ENGINES = {
    engine.name: engine for engine in (Gates, Sparse, AerCompact, Aer, Analytic, Classical, Uniform)
}
