"""The calculations that the promise rests on."""

import numpy as np
import pytest
from scipy.stats import binom

import qmp_circuits as qmp
from qmp_circuits._algorithms.sizing.leakage import calibrate_window, median_copies
from qmp_circuits._algorithms.sizing.schedule import search_schedule, wild_gain


def worst_leakage(bits, beta, half_width):
    size, worst = 2**bits, 0.0
    window = np.kaiser(2 * size + 1, beta)[1::2]
    for phase in np.arange(101) / 101 + half_width % 1 * 1e-9:
        power = abs(np.fft.fft(window * np.exp(2j * np.pi * phase * np.arange(size) / size))) ** 2
        offset = abs((np.arange(size) - phase + size / 2) % size - size / 2)
        worst = max(worst, power[offset >= half_width].sum() / power.sum())
    return worst


@pytest.mark.parametrize("bits", [5, 8, 10, 14])
@pytest.mark.parametrize("leakage", [1e-1, 1e-3, 1e-7, 1e-13, 1e-24])
def test_calibrated_window_leaks_no_more_than_asked_at_any_phase_or_length(bits, leakage):
    half_width, beta = calibrate_window(bits, leakage)
    assert worst_leakage(bits, beta, half_width) <= leakage
    assert worst_leakage(bits, beta, half_width - 0.5) > leakage


@pytest.mark.parametrize("half_width", [1, 2, 5])
def test_median_has_enough_copies_and_none_to_spare(half_width):
    stray, copies = worst_leakage(12, 0, half_width), median_copies(half_width, 1e-7)
    assert (
        binom.sf(copies // 2, copies, stray) <= 1e-7 < binom.sf(copies // 2 - 1, copies - 2, stray)
    )


def exact_failure(masses, schedule):
    """The chance that the search misses the top level, from the exact Markov chain."""
    above = np.append(np.cumsum(masses) - masses, 1.0)  # the last state has no threshold yet
    state = np.eye(len(above))[-1]
    for limit in schedule:
        angles = np.outer(np.arcsin(np.sqrt(above.clip(0, 1))), 2 * np.arange(limit) + 1)
        leaving = state * (np.sin(angles) ** 2).mean(axis=1)
        rate = leaving[1:] / above[1:]
        state = state - leaving + np.append(masses * rate[::-1].cumsum()[::-1], 0)
    return 1 - state[0]


@pytest.mark.parametrize(
    "atoms", [2, 3, 5, 16, 100, 512, pytest.param(5120, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("failure", [0.2, 1e-3, 1e-6])
def test_search_budget_holds_for_distinct_tied_and_graded_values(atoms, failure):
    top = 0.99 / atoms
    schedule = search_schedule(atoms, top, failure)
    shapes = [
        np.ones(1),
        np.ones(atoms),
        np.ones(2000 + atoms),
        1.5 ** np.arange(np.log(atoms) * 3),
    ]
    chances = [exact_failure(np.append(top, (1 - top) * s / s.sum()), schedule) for s in shapes]
    assert failure / 30 < max(chances) <= failure


def test_wild_gain_is_the_expected_sum_of_squares():
    assert wild_gain((1, 2, 3)) == pytest.approx(1 + (1 + 9) / 2 + (1 + 9 + 25) / 3)


def calls(m, xi, **options):
    return qmp.estimate_resources(4, m, xi=xi, iterations=1, **options).loader_calls


def test_the_cheapest_guaranteed_sweep_never_passes_2_2_million_calls():
    estimate = qmp.estimate_resources(100, 512, xi=0.01, delta=0.01, test="overlap")
    assert estimate.settings["guaranteed"]
    assert estimate.loader_calls <= 2_200_000


def test_calls_grow_as_root_m_over_xi_and_over_xi_squared_for_the_swap_test():
    assert np.log(calls(2**20, 0.01) / calls(2**10, 0.01)) / np.log(2**10) == pytest.approx(
        0.5, abs=0.06
    )
    for test, exponent in (("hadamard", 1), ("overlap", 1), ("swap", 2)):
        growth = calls(512, 0.1 / 64, test=test) / calls(512, 0.1, test=test)
        assert np.log(growth) / np.log(64) == pytest.approx(exponent, abs=0.05)
