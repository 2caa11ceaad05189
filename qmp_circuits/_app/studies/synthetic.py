"""The paper's test signals, and pursuits over them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.stats import truncnorm
from sklearn.datasets import make_sparse_coded_signal

from ..._algorithms.pursuit.pursuit import Pursuit
from ..._algorithms.pursuit.result import Result
from ..._shared.checks import Floats

XI = DELTA = 0.01

# The paper says only "Gaussian truncated noise", and gives no tolerance. These are assumptions.
NOISE, NOISE_CUT = 0.05, 2
ASSUMPTIONS = (
    f"Gaussian noise of deviation {NOISE}, cut at {NOISE_CUT} deviations; tolerance {NOISE} sqrt(n)"
)


ADAPTIVE = "analytic/adaptive"  # in a study, this "engine" is `analytic` with the adaptive search


def pursue_batch(
    n: int, m: int, atoms: int, signals: int, seed: list[int], engine: str, variant: str
) -> list[Result]:
    """One random dictionary and its noisy signals. Every engine sees the same ones."""
    rng = np.random.default_rng(seed)
    dictionary, batch = _problems(n, m, atoms, signals, rng)
    options: dict[str, Any] = {"variant": variant, "engine": engine}
    if engine == ADAPTIVE:
        options |= {"engine": "analytic", "search": "adaptive"}
    pursuit = Pursuit(dictionary, tol=NOISE * n**0.5, xi=XI, delta=DELTA, **options)
    return [pursuit.run(signal, rng) for signal in batch]


def residuals(
    n: int, m: int, atoms: int, signals: int, seed: list[int]
) -> Iterator[tuple[Floats, list[Floats]]]:
    """For each signal of that batch: the dictionary, and the residuals of a classical pursuit."""
    dictionary, batch = _problems(n, m, atoms, signals, np.random.default_rng(seed))
    pursuit = Pursuit(dictionary, tol=NOISE * n**0.5, engine="classical")
    for signal in batch:
        taken = [step.value * dictionary[:, step.atom] for step in pursuit.run(signal, 0).steps]
        yield dictionary, list(signal - np.cumsum([0 * signal, *taken[:-1]], axis=0))


def _problems(
    n: int, m: int, atoms: int, signals: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    clean, dictionary, _ = make_sparse_coded_signal(
        signals,
        n_components=m,
        n_features=n,
        n_nonzero_coefs=atoms,
        random_state=rng.integers(2**32),
    )
    noise = truncnorm.rvs(-NOISE_CUT, NOISE_CUT, scale=NOISE, size=(signals, n), random_state=rng)
    return dictionary.T, clean + noise
