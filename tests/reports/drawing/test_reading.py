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
    axes = qmp.plot(with_code(reading, name, size, dict(enumerate(weights)))).axes[0]
    if size == 64:
        real, imaginary = axes.lines
        assert np.allclose(real.get_ydata() + 1j * imaginary.get_ydata(), atoms @ weights)
    else:
        assert np.allclose(axes.images[0].get_array(), abs(atoms @ weights).reshape(size))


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
    with pytest.warns(UserWarning, match="nothing is proved"):
        _, atoms, error = drawn(qmp.read_out(circuit, "dct", qubits=[0, 1], seed=0))
    assert atoms.get_title() == "No atom was found" and "no state" in error.get_title()


def test_a_grid_is_a_picture_beside_the_reference_and_the_difference(reading):
    grid = with_code(reading, "db4", (16, 32), {40: 0.6, 100: -0.8})
    exact = grid.array() + 0.01 * np.eye(16, 32)
    figure = qmp.plot(grid, reference=exact)
    figure.savefig(BytesIO(), dpi=20)
    found, given, gap = (axes.images[0].get_array() for axes in figure.axes[:3])
    assert np.allclose(found, grid.array()) and np.allclose(given, exact)
    assert np.allclose(gap, -0.01 * np.eye(16, 32))
    *_, atoms, error = figure.axes
    assert atoms.get_position().width > 0.25 and not any(
        label.get_text() for label in error.get_xticklabels(minor=True)
    )


def test_a_huge_grid_is_sampled(reading):
    (picture,) = drawn(with_code(reading, "dct", (2**14, 2**14), {1: 1.0}))[0].images
    assert picture.get_array().shape == (256, 256)


@pytest.mark.parametrize(("factor", "name"), [(1, "reference"), (-40, "reference times -0.025")])
def test_a_reference_of_another_norm_or_sign_is_scaled_and_says_so(reading, factor, name):
    state, difference, *_ = qmp.plot(reading, reference=factor * reading.array()).axes
    assert state.lines[1].get_label() == name
    assert np.allclose(difference.lines[0].get_ydata(), 0)


def test_a_wrong_reference_looks_wrong(reading):
    other = np.roll(reading.array(), 128) * (-1) ** np.arange(256)
    assert "1.4 of the norm" in qmp.plot(reading, reference=other).axes[1].get_title()


@pytest.mark.parametrize("reference", [np.ones(3), np.zeros(256), np.full(256, np.nan), "exact"])
def test_a_bad_reference_is_refused(reading, reference):
    with pytest.raises(ValueError, match="reference"):
        qmp.plot(reading, reference=reference)


def test_a_reference_shows_an_imaginary_part_only_if_it_has_one(reading):
    def labels(reference):
        return [line.get_label() for line in qmp.plot(reading, reference=reference).axes[0].lines]

    assert labels(reading.array() + 0j) == ["as read", "reference"]
    assert labels(reading.array() + 1e-3j * np.cos(np.arange(256)))[-1] == "its imaginary part"
