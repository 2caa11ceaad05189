"""The engines: each is one way to get the outcomes of a search's circuits."""

from .aer import Aer
from .analytic import Analytic
from .baselines import Classical, Uniform
from .gates import Gates
from .sparse import Sparse

ENGINES = {engine.name: engine for engine in (Gates, Sparse, Aer, Analytic, Classical, Uniform)}
