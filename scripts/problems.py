"""The data that the searches are measured on, and the measuring."""

from collections.abc import Sequence
from itertools import islice

import numpy as np
import pywt

import qmp_circuits as qmp
from qmp_circuits._app.studies.synthetic import residuals

N, M, XI = 100, 512, 0.01
Case = tuple[object, np.ndarray]  # a dictionary and a residual

FAMILIES = {
    "one just over 2 xi above 511 equals": [0.3201, *[0.3] * 511],
    "one just over 2 xi above 511 zeros": [0.0201, *[0.0] * 511],
    "one just over 2 xi above 3 decoys": [-0.5201, *[0.5] * 3, *[0.0] * 508],
    "one just over 2 xi above a ladder": [0.3201, *np.linspace(0.29, 0.3, 511)],
    "one half a xi above 511 equals": [0.305, *[0.3] * 511],
    "a ladder over 4 xi": np.linspace(0.3, 0.34, 512),
    "all equal": [0.3] * 512,
}


def with_products(products: Sequence[float], n: int = N) -> Case:
    rng = np.random.default_rng(0)
    z, rest = rng.permutation(products), rng.normal(size=(n - 1, len(products)))
    return np.vstack([z, rest * np.sqrt(1 - z**2) / np.linalg.norm(rest, axis=0)]), np.eye(n)[0]


def hard_families() -> dict[str, Case]:
    """Those above, and those in which the weighted start's bound is tight or of no use."""
    spikes = np.eye(256)
    needle = np.append(0.0825, np.full(255, np.sqrt((1 - 0.0825**2) / 255)))  # the rest are 0.0624
    decoys = np.array([0.5151, *[0.495] * 3, *[0.0] * 252])
    twins = np.column_stack([np.tile([[0.6], [0.8]], 511), [0.6201, np.sqrt(1 - 0.6201**2)]])
    return {name: with_products(products) for name, products in FAMILIES.items()} | {
        "a tight frame: one just over 2 xi above 255 equals": (spikes, needle),
        "a tight frame: one just over 2 xi above 3 decoys": (spikes, decoys),
        "a basis as a circuit: one just over 2 xi above 255 equals": (
            qmp.CircuitDictionary("identity", 256),
            needle,
        ),
        "the top singular vector: one just over 2 xi above 40 equals": with_products(
            [0.9201, *[0.9] * 40, *[0.0] * 471]
        ),
        "atoms that are nearly one: one just over 2 xi above 511 twins": (twins, np.eye(2)[0]),
    }


def papers_residuals(n: int = N, m: int = M, batches: Sequence[int] = range(10)) -> list[Case]:
    """Those of the first six signals in each of the sparsity study's first ten batches."""
    signals = (islice(residuals(n, m, 17, 100, [0, batch]), 6) for batch in batches)
    return [(atoms, r) for batch in signals for atoms, met in batch for r in met]


def pursued(atoms: object, signals: Sequence[np.ndarray], count: int) -> list[Case]:
    """The residuals that classical pursuit meets on its way to so many steps."""
    cases = []
    for signal in signals:
        for steps in range(count):
            options = {"max_iterations": steps, "engine": "classical"}
            left = qmp.matching_pursuit(signal, atoms, **options).residual if steps else signal
            cases.append((atoms, left))
    return cases


def heartbeats(atoms: object) -> list[Case]:
    """The first 16 residuals of each of four stretches of 256 samples of PyWavelets' ECG."""
    ecg = pywt.data.ecg().astype(float)
    return pursued(atoms, [ecg[start : start + 256] for start in (64, 320, 576, 768)], 16)


def sweeps(
    cases: Sequence[Case], search: str, xi: float = XI, **options: object
) -> tuple[list, int]:
    """The selections, and how many of them break the promise."""
    chosen, broken, last = [], 0, None
    for seed, (atoms, residual) in enumerate(cases):
        if atoms is not last:
            last, sweep = atoms, qmp.Sweep(atoms, xi, search=search, **options)
            adjoint = np.asarray(atoms).conj()
        best = sweep.select(residual, "analytic", seed)
        z, slack = residual @ adjoint, xi * np.linalg.norm(residual)
        wrong = abs(best.value - z[best.atom]) > slack
        broken += wrong or abs(z[best.atom]) < abs(z).max() - 2 * slack
        chosen.append(best)
    return chosen, broken


def mean_calls(cases: Sequence[Case], search: str, xi: float = XI, **options: object) -> int:
    return round(np.mean([best.loader_calls for best in sweeps(cases, search, xi, **options)[0]]))
