"""Complex samples and atoms, from a file to a saved result and back."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.io import loadmat, savemat
from stages import slow_except

import qmp_circuits as qmp

ATOMS = qmp.make_dictionary("fourier", 16)
SIGNAL = ATOMS[:, [3, 14]] @ [2j, 1 - 0.5j]
EXACT = "--dictionary fourier --refit --seed 0 --engine analytic"


@pytest.mark.parametrize("suffix", slow_except(["npy", "npz", "mat"], "npy"))
def test_a_complex_array_goes_there_and_back(suffix, qmp_command):
    {
        "npy": np.save,
        "npz": lambda f, x: np.savez(f, x=x),
        "mat": lambda f, x: savemat(f, {"x": x}),
    }[suffix](f"x.{suffix}", SIGNAL)
    qmp_command(f"encode x.{suffix} {EXACT} -o x.json --reconstruction y.mat --plot x.png")
    stored, saved = json.loads(Path("x.json").read_text()), qmp.load_result("x.json")
    assert stored["format_version"] == 2
    assert stored["results"][0]["coefficients"][0] == pytest.approx([0, 2])
    assert saved.results[0].coefficients == pytest.approx([2j, 1 - 0.5j])
    rebuilt = next(v for name, v in loadmat("y.mat").items() if not name.startswith("__"))
    assert saved.reconstruct()[0] == pytest.approx(SIGNAL) == rebuilt.ravel()


@pytest.mark.slow
def test_only_a_real_ramp_is_an_axis(qmp_command):
    time = np.arange(16.0)
    np.save("x.npy", np.column_stack([time, time * (1 + 1j), SIGNAL]))
    qmp_command(
        f"encode x.npy {EXACT} --signals columns --frame 8 --max-atoms 8 --jobs 2 -o x.json"
    )
    assert qmp.load_result("x.json").reconstruct() == pytest.approx(
        np.array([time * (1 + 1j), SIGNAL])
    )


def test_two_columns_or_channels_are_i_and_q(qmp_command):
    parts = np.column_stack([SIGNAL.real, SIGNAL.imag])
    np.savetxt("x.csv", parts, delimiter=",", header="I,Q", comments="")
    assert "I + i Q" in qmp_command(f"encode x.csv --iq {EXACT} --reconstruction y.csv").out
    assert np.loadtxt("y.csv", delimiter=",", skiprows=1) == pytest.approx(parts)
    soundfile.write("x.wav", parts, 8000, "DOUBLE")
    qmp_command(
        f"encode x.wav --iq {EXACT} -o x.json --time-frequency x.svg --reconstruction y.wav"
    )
    assert qmp.load_result("x.json").input["rate"] == 8000 and "Hz" in Path("x.svg").read_text(
        "utf-8"
    )
    assert soundfile.read("y.wav")[0] == pytest.approx(parts)
    assert "exactly two" in qmp_command("encode x.csv --iq --column I", 1).err


def test_a_real_signal_over_a_file_of_complex_atoms(qmp_command):
    np.save("x.npy", SIGNAL.real)
    np.save("atoms.npy", ATOMS[:, 1:])
    qmp_command(
        "encode x.npy --dictionary atoms.npy --refit --seed 0 -o x.json --reconstruction y.csv"
    )
    saved = qmp.load_result("x.json")
    assert len(saved.results[0].atoms) == 2 and not saved.complex_signal
    assert saved.reconstruct()[0] == pytest.approx(SIGNAL.real) == np.loadtxt("y.csv")


def test_real_results_stay_at_version_1_and_text_is_refused_complex_numbers(qmp_command):
    np.save("x.npy", SIGNAL.real)
    assert (
        json.loads(qmp_command("encode x.npy --engine classical --json").out)["format_version"] == 1
    )
    np.save("x.npy", SIGNAL)
    assert "cannot hold complex" in qmp_command("encode x.npy --reconstruction y.csv", 1).err


def test_a_result_saved_in_version_2_keeps_opening():
    saved = qmp.load_result(Path(__file__).with_name("saved") / "complex-v2.json")
    assert saved.reconstruct()[0] == pytest.approx(SIGNAL)
