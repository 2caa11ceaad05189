"""The classical rival among chirps, against exact inner products."""

import numpy as np
import pytest
from reference import allowed

import qmp_circuits as qmp
from qmp_circuits._app.studies import chirps, classical_chirps
from qmp_circuits._app.studies.classical_chirps import (
    exhaustive_multiplications,
    lag_spectrum,
    lag_sweep,
)

XI = 0.05


def chirp(n, frequency, rate):
    time = np.arange(n) / n
    return np.exp(2j * np.pi * (frequency * time + rate * time**2)) / np.sqrt(n)


def exact(residual):
    """z[rate mod n, frequency], from the atoms' formula."""
    n = len(residual)
    rates = np.fft.fftfreq(n, 1 / n)
    return np.array([np.fft.fft(residual * chirp(n, 0, rate).conj()) for rate in rates])


def split_radix(n):
    """Real multiplications, by the algorithm's own recursion."""
    if n <= 4:
        return 0
    twiddles = 2 * (n // 4 - 2) * 4 + 2 * 2
    return split_radix(n // 2) + 2 * split_radix(n // 4) + twiddles


@pytest.mark.parametrize("n", [4, 8, 64, 2**11, 2**12])
def test_exhaustive_search_is_counted_as_a_bank_of_split_radix_transforms(n):
    assert exhaustive_multiplications(n) == n * (split_radix(n) + 6 * n)


def hard_residuals(n):
    rng = np.random.default_rng(n)
    noise = rng.normal(size=(n, 2)) @ [1, 1j] / np.sqrt(2 * n)
    needle, decoy = chirp(n, 5, -n // 2), chirp(n, -9, 7)
    found = {
        "noise": noise,
        "a spike": np.eye(n)[3] + 0j,
        "a faint chirp": noise + 0.4 * needle,
        "just over 2 xi above a decoy": needle + 0.85 * decoy,
        "between two rates": chirp(n, 2.5, 10.5),
        "a burst, which long lags miss": needle * (np.arange(n) < n // 2) * 1.9 + 0.75 * decoy,
        # It scores as high as a chirp can, but its frequency lies between two atoms'.
        "a decoy that scores higher": 0.85 * needle + chirp(n, 0.5, 7),
        "real": needle.real + 0j,
    }
    return {name: residual / np.linalg.norm(residual) for name, residual in found.items()}


def broken(residual, delta, seeds):
    products, norm = exact(residual).ravel(), np.linalg.norm(residual)
    chosen = [lag_sweep(residual, XI, delta, np.random.default_rng(k)) for k in range(seeds)]
    assert [best.value for best in chosen] == pytest.approx([products[b.atom] for b in chosen])
    return sum(abs(best.value) < abs(products).max() - 2 * XI * norm for best in chosen)


@pytest.mark.parametrize("lag", [0, 1, 7, 31])
def test_a_lags_spectrum_is_the_autocorrelation_with_each_rate_taken_off(lag):
    unit = hard_residuals(32)["a faint chirp"]
    plain = [unit * chirp(32, 0, rate).conj() * np.sqrt(32) for rate in range(-16, 16)]
    expected = [abs(np.vdot(each[: 32 - lag], each[lag:])) for each in plain]
    assert lag_spectrum(unit, lag) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("name", hard_residuals(64))
def test_twice_the_mean_over_lags_bounds_every_chirp_of_a_rate(name):
    unit = hard_residuals(64)[name]
    means = np.mean([lag_spectrum(unit, lag) for lag in range(64)], axis=0)
    assert np.all(np.fft.fftshift(abs(exact(unit)).max(axis=1)) ** 2 <= 2 * means)


def test_the_bound_is_tight_for_a_lone_chirp():
    scores = [lag_spectrum(chirp(64, 3, 9), lag)[32 + 9] for lag in range(64)]
    assert 2 * np.mean(scores) == pytest.approx(1 + 1 / 64)


# At delta=0.4 the promise alone would allow 15 failures of 20, so it is held to a lower rate.
@pytest.mark.slow
@pytest.mark.parametrize(("delta", "rate"), [(0.01, 0.01), (0.4, 0.02)])
@pytest.mark.parametrize("name", hard_residuals(128))
def test_the_promise_holds_on_hard_residuals(name, delta, rate):
    assert broken(3 * hard_residuals(128)[name], delta, 20) <= allowed(20, rate)


def test_stopping_at_the_first_rate_would_break_it(monkeypatch):
    monkeypatch.setattr(classical_chirps, "_rules_out", lambda *_: True)
    assert broken(hard_residuals(128)["a decoy that scores higher"], 0.01, 20) > 10


def test_on_the_studys_signals_it_keeps_the_promise_and_skips_most_rates():
    atoms = qmp.CircuitDictionary("chirp", 512)
    for residual in chirps.residuals(atoms, 0):
        assert broken(residual, 0.01, 5) == 0
        best = lag_sweep(residual, XI, 0.01, np.random.default_rng(0))
        assert best.value == pytest.approx(np.vdot(atoms.atom(best.atom), residual))
        assert best.rates_visited < 512 / 4
        assert best.multiplications < exhaustive_multiplications(512) / 2


def test_noise_makes_it_visit_every_rate_and_the_count_covers_its_transforms():
    n = 256
    best = lag_sweep(hard_residuals(n)["noise"], XI, 0.01, np.random.default_rng(0))
    transforms = 24 * 3 * split_radix(512) + n * split_radix(n)
    assert best.rates_visited == n
    # A rate takes 14 n more, for its phases and sizes, and a lag from 23 n to 39 n.
    a_lag = (best.multiplications - transforms - 14 * n**2) / 24
    assert 23 * n < a_lag < 39 * n
