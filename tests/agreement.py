"""Compares the package's engines with each other; `reference.py` has the independent checks."""

import numpy as np

from qmp_circuits._algorithms.engines import ENGINES


def engines_gap(sweep, residual, probe, engines=("gates", "aer", "analytic")):
    """The most that the engines' distributions of one circuit differ."""
    operands, _ = sweep._operands(residual)
    tables = np.array([ENGINES[name]().distribution(probe, operands) for name in engines])
    assert abs(tables[0].sum() - 1) < 1e-8
    return np.ptp(tables, axis=0).max()
