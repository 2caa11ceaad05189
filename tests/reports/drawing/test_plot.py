"""`plot` of a state and of a selection."""

import numpy as np
import pytest
from matplotlib import colormaps
from qiskit import QuantumCircuit, QuantumRegister

import qmp_circuits as qmp

ATOMS = np.array([[1, 0.6], [0, -0.8]])


def heights(figure, place=0):
    bars = sorted(figure.axes[place].patches, key=lambda bar: bar.get_x())
    return [bar.get_height() for bar in bars]


def all_atoms(atoms):
    loader = qmp.Loader(atoms, 10)
    sizes = {name: len(wires) for name, wires in loader.registers.items() if wires}
    circuit = QuantumCircuit(*(QuantumRegister(size, name) for name, size in sizes.items()))
    circuit.h(loader.registers["atom"])
    circuit.append(loader, circuit.qubits)
    return qmp.simulate(circuit)


def test_bars_keep_their_signs_where_the_other_registers_are_definite():
    figure = qmp.plot(qmp.simulate(qmp.Loader(ATOMS, 10), {"atom": 1}))
    assert heights(figure) == pytest.approx([0.6, -0.8], abs=0.01)
    assert figure.axes[0].get_title() == "The state of data (sparse engine)\nwhere atom = 1"
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_bars_colour_is_its_phase():
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.s(0)
    figure = qmp.plot(qmp.simulate(circuit))
    colours = [bar.get_facecolor() for bar in figure.axes[0].patches]
    assert heights(figure) == pytest.approx([0.5**0.5] * 2)
    assert np.allclose(colours, colormaps["hsv"]([0.5, 0.75]), atol=0.03)


def test_an_entangled_register_shows_probabilities():
    figure = qmp.plot(all_atoms(ATOMS), registers="data")
    assert heights(figure) == pytest.approx((ATOMS**2).mean(axis=1), abs=0.01)
    assert figure.axes[0].get_ylabel() == "probability"


def test_a_register_that_is_barely_entangled_has_no_amplitudes():
    circuit = QuantumCircuit(QuantumRegister(1, "a"), QuantumRegister(1, "b"))
    circuit.h(0)
    circuit.cry(1e-5, 0, 1)
    assert qmp.plot(qmp.simulate(circuit), registers="a").axes[0].get_ylabel() == "probability"


def test_a_heat_map_has_a_row_for_each_value_of_the_first_register():
    state = all_atoms(ATOMS)
    for registers, expected in ((None, ATOMS.T), (["data", "atom"], ATOMS)):
        shown = qmp.plot(state, registers=registers).axes[0].images[0].get_array()
        assert np.allclose(shown, expected / 2**0.5, atol=0.01)


def test_a_complex_heat_map_shows_sizes_as_strength():
    shown = qmp.plot(all_atoms(ATOMS * [1, 1j])).axes[0].images[0].get_array()
    assert np.allclose(shown[..., 3], abs(ATOMS.T), atol=0.01)


def test_the_default_passes_over_a_flat_map(rng):
    stages = qmp.Sweep(rng.normal(size=(4, 8)), 0.3).stages(rng.normal(size=4))
    for caption, name in (("the first angle fetched", "work"), ("the vectors loaded", "data")):
        assert f"atom and {name}" in qmp.plot(qmp.simulate(stages[caption])).axes[0].get_title()


@pytest.mark.parametrize("width", [10, 70])
def test_a_wide_register_shows_the_few_values_that_occur(width):
    circuit = QuantumCircuit(width)
    circuit.x(width - 1)
    circuit.h(width - 1)
    figure = qmp.plot(qmp.simulate(circuit))
    labels = [label.get_text() for label in figure.axes[0].get_xticklabels()]
    assert labels == ["0", str(2 ** (width - 1))]
    assert heights(figure) == pytest.approx([0.5**0.5, -(0.5**0.5)])


def test_many_values_are_summed_in_runs():
    circuit = QuantumCircuit(11)
    circuit.h(range(10))
    figure = qmp.plot(qmp.simulate(circuit))
    assert heights(figure) == pytest.approx([1 / 256] * 256 + [0] * 256)
    assert figure.axes[0].get_xlabel() == "q, summed in runs of 4"


@pytest.mark.parametrize("spread", [6, 12])
def test_many_values_of_a_very_wide_register_are_refused(spread):
    circuit = QuantumCircuit(40)
    circuit.h(range(spread))
    with pytest.raises(qmp.TooLargeError, match="narrower registers"):
        qmp.plot(qmp.simulate(circuit))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"registers": []}, "one name, for bars, or two"),
        ({"registers": ["atom", "data", "work"]}, "one name, for bars, or two"),
        ({"registers": 3}, "one name, for bars, or two"),
        ({"registers": ["atoms"]}, "one of atom, data"),
        ({"registers": ["atom", "atom"]}, "each register once"),
        ({"dictionary": ATOMS}, "State takes no dictionary"),
        ({"kind": "time-frequency"}, "State takes no kind"),
    ],
)
def test_bad_options_for_a_state_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        qmp.plot(all_atoms(ATOMS), **options)


@pytest.mark.parametrize("search", ["durr-hoyer", "adaptive", "weighted", "sampling"])
@pytest.mark.parametrize("unit", [1, 1j])
def test_a_selection_shows_its_record(search, unit, rng):
    atoms = rng.normal(size=(4, 8)) + unit * rng.normal(size=(4, 8))
    best = qmp.Sweep(atoms, 0.1, search=search).select(rng.normal(size=4), "analytic", seed=0)
    rows, figure = best.record.rows(), qmp.plot(best)
    above = figure.axes[0]
    values = [(k, abs(row["value"])) for k, row in enumerate(rows, 1) if row["value"] is not None]
    assert np.allclose(above.collections[0].get_offsets(), values)
    assert sum(heights(figure, 1)) == best.loader_calls
    assert str(best.atom) in [text.get_text() for text in above.texts]
    assert "analytic engine" in above.get_title()
    if search != "sampling":
        thresholds = np.array([row["threshold"] for row in rows], float)
        assert np.array_equal(above.patches[0].get_data().values, thresholds, equal_nan=True)


def test_a_users_search_shows_its_calls_alone():
    def mine(problem, measure, rng):
        for shots in (10, 30):
            measure(qmp.HadamardTest(problem.atom(1), problem.residual), "flag", shots=shots)
        return 1, 0.5

    best = qmp.Sweep(ATOMS, search=mine).select([1, 2], "sparse", seed=0)
    figure = qmp.plot(best)
    assert (len(figure.axes), heights(figure)) == (1, [10, 30])
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_what_has_no_plot_is_refused():
    with pytest.raises(ValueError, match="ran no circuits"):
        qmp.plot(qmp.Sweep(ATOMS).select([1, 2], "classical"))
    with pytest.raises(ValueError, match=r"Selection, State.*not list"):
        qmp.plot([1, 2])


def test_a_code_shows_itself_and_takes_no_registers():
    result = qmp.matching_pursuit([1, 2], ATOMS, max_atoms=1, engine="classical")
    assert qmp.plot(result, ATOMS)._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(ValueError, match="Result takes no registers"):
        qmp.plot(result, ATOMS, registers=["atom"])
