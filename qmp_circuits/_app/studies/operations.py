"""Operation counts for one iteration, with natural logarithms. The paper's have no constants."""

from math import log, sqrt


def classical_operations(n: int, m: int) -> float:
    return float(n * m)


def gram_operations(n: int, m: int, iterations: int) -> float:
    """With the atoms' Gram matrix at hand, every sweep after the first is an update of m values."""
    return n * m / iterations + m


def sampled_operations(m: int, iterations: int, xi: float, delta: float) -> float:
    """A classical sweep that keeps our promise by drawing entries i in proportion to r_i**2.

    Each d_ij / r_i then has the mean z_j and a variance of at most 1. The number of draws is the
    Gaussian one, which a robust mean approaches.
    """
    return m * 2 * log(2 * m * iterations / delta) / xi**2


def paper_operations(n: int, m: int, iterations: int, xi: float, delta: float) -> float:
    """The paper's theorem, without the polylogarithmic cost of a query."""
    return n * log(n) + sqrt(m) / xi * log(3 * iterations * m / delta)
