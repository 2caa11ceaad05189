import numpy as np
import pytest
from scipy.stats import binom, poisson

from qmp_circuits._shared.statistics import binomial, chance_interval


@pytest.mark.parametrize("hits", [1, 998, 999, 1000, 1001])
@pytest.mark.parametrize("shots", [10**9, 10**12])
def test_an_interval_leaves_out_just_the_stray_chance(hits, shots):
    low, high = chance_interval(hits, shots, 1e-3)
    tails = poisson.sf(hits - 1, shots * low), poisson.cdf(hits, shots * high)
    assert tails == pytest.approx([1e-3, 1e-3], rel=1e-3)


@pytest.mark.parametrize("misses", [999, 1000])
def test_the_same_with_a_thousand_misses(misses):
    shots = 10**9
    low, high = chance_interval(shots - misses, shots, 1e-3)
    tails = binom.cdf(misses, shots, 1 - low), binom.sf(misses - 1, shots, 1 - high)
    assert tails == pytest.approx([1e-3, 1e-3], rel=1e-3)


def test_a_very_rare_event_is_drawn(rng):
    mean = np.mean([binomial(rng, 10**17, 5e-17) for _ in range(400)])
    assert abs(mean - 5) < 4 * (5 / 400) ** 0.5  # four standard errors
