"""Of an atom and its conjugate, a real signal is given the one of positive frequency."""

from dataclasses import replace

import numpy as np
import pytest

import qmp_circuits as qmp

U = np.arange(64) / 64
FORMS = [qmp.make_dictionary, qmp.CircuitDictionary]


def real_chirp(start, change):
    return np.cos(2 * np.pi * (start * U + change / 2 * U**2) + 1)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("start", "change", "words"),
    [
        (5, 16, "5 cycles, up 16"),
        (25, -16, "25 cycles, down 16"),
        (0, 24, "0 cycles, up 24"),
        (-2, 28, "-2 cycles, up 28"),
    ],
)
def test_a_real_chirp_goes_the_way_that_it_sounds(form, start, change, words):
    atoms, signal = form("chirp", 64), real_chirp(start, change)
    describe = qmp.CircuitDictionary("chirp", 64).describe
    for seed in range(6):  # the noise of this engine decides which of the two is found
        options = {"engine": "uniform", "seed": seed}
        result = qmp.matching_pursuit(signal, atoms, 1, xi=1e-4, variant="single", **options)
        assert describe(result.atoms[0]) == f"chirp, {words}"
        assert result.residual_norm < 1e-9
        assert (atoms @ result.coefficients).real == pytest.approx(signal)
        assert qmp.Sweep(atoms, 1e-4).select(signal, **options).atom == result.atoms[0]


def test_the_value_is_that_of_the_atom_that_is_named(rng):
    atoms = qmp.make_dictionary("fourier", 64) * np.exp(2j * np.pi * rng.random(64))
    signal = real_chirp(7, 0)
    for seed in range(8):
        best = qmp.Sweep(atoms, 0.01).select(signal, "analytic", seed)
        assert best.atom == 7
        assert abs(best.value - atoms[:, 7].conj() @ signal) <= 0.01 * np.linalg.norm(signal)


def test_a_negative_atom_stays_for_a_complex_signal_or_if_it_has_no_twin():
    atoms, signal = qmp.make_dictionary("fourier", 64), real_chirp(7, 0)
    assert qmp.matching_pursuit(atoms[:, 57], atoms, 1, engine="classical").atoms == [57]
    assert qmp.matching_pursuit(signal, atoms[:, 33:], 1, engine="classical").atoms == [57 - 33]


@pytest.mark.parametrize("computed", ["", "--computed"])
def test_the_command_and_a_saved_file_say_that_it_rises(computed, qmp_command):
    np.save("chirp.npy", real_chirp(5, 16))
    flags = f"--dictionary chirp {computed} --max-atoms 1 --engine uniform --xi 1e-4 -o run.json"
    for seed in range(3):
        assert "up 16" in qmp_command(f"encode chirp.npy {flags} --seed {seed}").out
    saved, pair = qmp.load_result("run.json"), [5 + 64 * 8, 59 + 64 * 56]
    assert saved.describe(pair) == ["chirp, 5 cycles, up 16", "chirp, 5 cycles, up 16 (conjugate)"]
    assert replace(saved, complex_signal=True).describe(pair)[1] == "chirp, -5 cycles, down 16"
