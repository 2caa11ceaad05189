"""However long or loud the signal, a picture of it loses no event."""

import numpy as np
import pytest

import qmp_circuits as qmp
from qmp_circuits._reports.drawing.encoding import plot_encoding

RATE = 48_000


@pytest.fixture
def encode(qmp_command):
    def run(signal, dictionary):
        np.save("signal.npy", signal)
        flags = f"--dictionary {dictionary} --max-atoms 1 --engine classical --rate {RATE}"
        qmp_command(f"encode signal.npy {flags} --json -o run.json")
        return qmp.load_result("run.json")

    return run


def levels(*arguments):
    """In dB below the peak, by frequency and column."""
    return np.asarray(qmp.plot(*arguments, kind="time-frequency").axes[0].images[0].get_array())


@pytest.mark.slow
@pytest.mark.parametrize("frame", [1, 499])
def test_a_beep_in_long_silence_is_on_the_map(frame, encode):
    signal, start = np.zeros(5 * RATE), 256 * frame
    signal[start : start + 256] = np.cos(np.pi * (np.arange(256) + 0.5) / 4)
    upper = levels(encode(signal, "dct"))[128:]
    row, column = np.unravel_index(upper.argmax(), upper.shape)
    assert upper.max() == pytest.approx(0, abs=1e-4) and row == 256 / 8
    assert abs(column - 512 * start / len(signal)) < 1.5


def test_equal_clicks_are_equally_bright(encode):
    signal, clicks = np.zeros(RATE), 1023 + 2309 * np.arange(20)  # the first ends its frame
    signal[clicks] = 1
    columns = levels(encode(signal, "identity")).max(axis=0)
    places = 512 * clicks // RATE
    assert columns[places].min() > -1.5
    assert np.delete(columns, [*places - 1, *places, *places + 1]).max() < -100


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1e-310, 1e-200, 1e200, 1e300])
@pytest.mark.parametrize("phase", [1, 1j])
def test_the_map_is_the_same_at_any_scale(scale, phase):
    atoms, signal = qmp.make_dictionary("dct", 16), phase * np.arange(16.0)
    plain, scaled = (
        levels(qmp.matching_pursuit(each, atoms, 3, engine="classical"), atoms)
        for each in (signal, scale * signal)
    )
    assert scaled.clip(-15) == pytest.approx(plain.clip(-15), abs=1e-4)


def test_the_curves_of_a_long_signal_keep_every_click(encode):
    signal, clicks = np.zeros(RATE + 1), 1001 + 2309 * np.arange(20)
    signal[clicks] = (-1) ** np.arange(20)
    code = encode(signal, "identity")
    first, second, *_ = plot_encoding(signal[None], code, code).axes
    for line in (*first.lines, *second.lines):
        places, heights = line.get_data()
        assert places[heights != 0].tolist() == clicks.tolist() and len(places) < RATE / 2
