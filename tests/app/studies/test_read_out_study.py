import csv
from pathlib import Path

import numpy as np
import pytest
import pywt
from scipy import fft

import qmp_circuits as qmp
from qmp_circuits._app.studies import plain_read_outs as plain
from qmp_circuits._app.studies.read_out import METHODS, SHAPES, rivals, state_of

TRIALS = 1000


def shares_of(amplitudes, shots):
    return np.random.default_rng(0).multinomial(shots, amplitudes**2, TRIALS) / shots


def simulated_errors(amplitudes, shots):
    """Each outcome's mean squared error, if its sign is given."""
    return np.mean((np.sqrt(shares_of(amplitudes, shots)) - abs(amplitudes)) ** 2, axis=0)


def simulated_bins(state, shots):
    shares, errors = shares_of(state, shots), []
    for width in 2 ** np.arange(len(state).bit_length()):
        sizes = np.sqrt(shares.reshape(TRIALS, -1, width).sum(axis=2) / width)
        estimates = np.repeat(sizes * np.sign(state.reshape(-1, width).sum(axis=1)), width, axis=1)
        errors.append(np.sum((estimates - state) ** 2) / TRIALS)
    return min(errors)


@pytest.mark.parametrize("error", [0.1, 0.01])
@pytest.mark.parametrize("name", SHAPES)
def test_each_rival_reaches_the_error_with_its_shots(name, error):
    state = state_of(name, 8)
    shots = {rival: round(count) for rival, count in rivals(state, error).items()}
    del shots["estimation"]
    cosines = fft.dct(state, norm="ortho")
    wavelets = np.concatenate(pywt.wavedec(state, "db4", mode="periodization"))
    of_cosines = simulated_errors(cosines, shots["lowest_cosines"])
    squared = {
        "histogram": simulated_errors(state, shots["histogram"]).sum(),
        "merged_bins": simulated_bins(state, shots["merged_bins"]),
        "lowest_cosines": min(of_cosines[:k].sum() + sum(cosines[k:] ** 2) for k in range(257)),
        "best_basis": min(
            np.minimum(simulated_errors(basis, shots["best_basis"]), basis**2).sum()
            for basis in (state, cosines, wavelets)
        ),
    }
    # A mean of 1,000 trials has a standard error of up to 2%.
    assert squared == pytest.approx(dict.fromkeys(shots, error**2), rel=0.07)


@pytest.mark.parametrize("rounds", [15, 63])
def test_an_estimate_is_as_sharp_as_the_rivals_formula_says(rounds):
    """Phase estimation with a sine window, where the control runs each round forwards or back."""
    turns, errors = np.arange(rounds + 1), []
    window = np.sin(np.pi * (turns + 1) / (rounds + 2))
    for angle in np.linspace(0.15, 0.25, 41):
        state = window * np.exp(2j * angle * (2 * turns - rounds))  # a round turns by 2 * angle
        chances = abs(np.fft.fft(state, 8 * rounds)) ** 2
        estimates = np.sin(np.pi / 2 * abs(np.fft.fftfreq(8 * rounds)))
        errors.append(np.average((estimates - np.sin(angle)) ** 2, weights=chances))
    runs = 2 * rounds + 1 + 3  # the formula leaves out the last term
    assert np.mean(errors) ** 0.5 * runs == pytest.approx(plain.ESTIMATION_ERROR, rel=0.04)


def test_known_atoms_are_taken_from_the_union_where_that_is_cheaper():
    atoms = qmp.CircuitDictionary("identity+walsh", 64)
    pair = np.asarray(atoms)[:, [5, 70]]
    state = pair @ [0.6, 0.8] / np.linalg.norm(pair @ [0.6, 0.8])
    gain = np.trace(np.linalg.inv(pair.T @ pair))
    found = plain.estimating_known_atoms(atoms.inside, state, 0.01)
    assert found == pytest.approx(2 * np.pi / 2 * gain**0.5 / 0.01)
    four = np.repeat([0.5, 0], [4, 60])
    found = plain.estimating_known_atoms(atoms.inside, four, 0.01)
    assert found == pytest.approx(np.pi / 2 * 4**1.5 / 0.01)


def test_a_flat_histogram_takes_a_quarter_of_n_over_the_squared_error():
    flat = np.full(4096, 1 / 64)
    assert plain.shots_for(plain.histogram, flat, 0.01) == pytest.approx(4095 / 4e-4, rel=0.01)
    assert plain.shots_for(plain.merged_bins, flat, 0.01) == 1


@pytest.mark.slow
def test_the_quick_study_proves_its_errors_and_resumes(tmp_path):
    report = qmp.reproduce("read-out", quick=True, output=tmp_path)
    rows = {(row["state"], row["qubits"], row["error"]): row for row in report.measurements}
    for row in rows.values():
        assert row["runs_reached"] == row["capped_runs_reached"] == row["readings"]
        assert 0 < max(row["runs_worst_error"], row["capped_runs_worst_error"]) <= row["error"]
        assert row["best_basis"] <= 1.01 * min(row["lowest_cosines"], row["histogram"])
    shock, bump = rows["shock", 12, 0.01], rows["bump", 10, 0.1]
    assert shock["runs"] < min(shock["lowest_cosines"], shock["capped_runs"])
    assert bump["lowest_cosines"] < bump["runs"]
    assert [len(axes.containers) for axes in report.figure.axes[:5]] == [len(METHODS)] * 5
    mixed = rows["shock+wave", 12, 0.01]
    assert 3 * mixed["runs"] < min(mixed["one_basis"], mixed["best_basis"])
    stored = Path(tmp_path, "read-out-quick.csv").read_text().splitlines()
    assert len(list(csv.DictReader(stored))) == len(rows)
    assert str(qmp.reproduce("read-out", quick=True, output=tmp_path)) == str(report)
