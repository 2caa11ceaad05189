import tracemalloc
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from qiskit import QuantumCircuit

import qmp_circuits as qmp


@pytest.fixture(scope="module")
def reading():
    t = (np.arange(256) + 0.5) / 256
    return qmp.read_out(qmp.Loader(t - (t > 0.47), memory="rotations"), "dct+db4", 0.05, seed=0)


def with_code(reading, name, size, code):
    ran = reading._ran._replace(dictionary=qmp.CircuitDictionary(name, size))
    return replace(reading, atoms=[*code], weights=np.array([*code.values()]), _ran=ran)


def drawn(reading):
    figure = qmp.plot(reading)
    figure.savefig(BytesIO(), dpi=20)
    return figure.axes


def test_it_shows_the_state_the_atoms_and_the_errors(reading):
    state, atoms, error = drawn(reading)
    (line,) = state.lines
    assert np.allclose(line.get_ydata(), reading.values(range(256)))
    names = [label.get_text() for label in atoms.get_yticklabels()]
    assert names == [row["what"] for row in reading.records()]
    estimates, bound = error.lines
    assert list(estimates.get_xdata()) == [stage["runs"] for stage in reading.stages()]
    assert "unproved" in estimates.get_label() and bound.get_label().startswith("proved")
    assert bound.get_xydata().tolist() == [[reading.runs, reading.error]]


@pytest.mark.slow
@pytest.mark.parametrize("size", [64, (16, 32)])
@pytest.mark.parametrize("name", ["identity+haar", "db4+sym8", "fourier+coif1"])
def test_no_part_of_an_atom_is_cut_off(reading, name, size):
    atoms = np.asarray(qmp.CircuitDictionary(name, size))
    weights = np.random.default_rng(0).normal(size=(atoms.shape[1], 2)) @ [1, 1j]
    real, imaginary = (
        qmp.plot(with_code(reading, name, size, dict(enumerate(weights)))).axes[0].lines
    )
    assert np.allclose(real.get_ydata() + 1j * imaginary.get_ydata(), atoms @ weights)


@pytest.mark.parametrize("level", [1, 6, 12])
def test_a_spike_and_a_narrow_wavelet_show_at_thirty_qubits(reading, level):
    n, spike = 2**30, 123_456_789
    wavelet = n + (n >> level) + (n >> level) * 2 // 3
    large = with_code(reading, "identity+db4+dct", n, {spike: 0.7, wavelet: 0.5, 2 * n + 3: 0.5})
    tracemalloc.start()
    axes = qmp.plot(large).axes[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**25
    places, values = axes.lines[0].get_data()
    assert np.allclose(values, large.values(places))
    at = np.searchsorted(places, spike)
    assert values[at - 1 : at + 2] == pytest.approx([0, 0.7, 0], abs=1e-4)
    around = large.values(2 * n // 3 + np.arange(-(8 << level), 8 << level))
    assert abs(values[places > n // 2]).max() == pytest.approx(abs(around).max(), rel=0.05)
    assert axes.get_yscale() == "symlog"


def test_a_fast_wave_does_not_look_slow(reading):
    values = drawn(with_code(reading, "walsh", 2**30, {1: 1.0}))[0].lines[0].get_ydata()
    assert np.mean(values[1:] != values[:-1]) > 0.4


@pytest.mark.slow
def test_only_a_proved_bound_is_called_proved(reading):
    noisy = drawn(replace(reading, guaranteed=False))[2]
    assert noisy.lines[1].get_label().startswith("bound without noise")
    cut_short = drawn(replace(reading, guaranteed=False, error=np.inf, stop_reason="interrupted"))
    assert len(cut_short[2].lines) == 1 and "interrupted" in cut_short[2].get_title()


def test_a_reading_with_no_atoms_says_so():
    circuit = QuantumCircuit(3)
    circuit.x(2)
    _, atoms, error = drawn(qmp.read_out(circuit, "dct", qubits=[0, 1], seed=0))
    assert atoms.get_title() == "No atom was found" and "no state" in error.get_title()
