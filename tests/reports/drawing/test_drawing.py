from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import qmp_circuits as qmp
from qmp_circuits._circuits.memories.bucket_brigade import stages
from qmp_circuits._reports.drawing.journey import journey
from qmp_circuits._reports.drawing.plane import turning

QUERY = qmp.BucketBrigadeQRAM([0, 1, 1, 0, 0, 1, 0, 0], 1)
TEST = qmp.HadamardTest(qmp.Loader(np.eye(2), 2), qmp.Loader([1, 1], 3))


def texts(figure):
    return [text.get_text().strip() for axes in figure.axes for text in axes.texts]


def test_drawings_open_one_level_at_a_time_and_bundle_wires():
    circuit = qmp.Sweep(np.eye(4), phase_bits=3).circuit([1, 2, 3, 4], 0.5, 1)
    closed, opened = (str(qmp.draw(circuit, level, fold=-1)) for level in (0, 1))
    assert "Grover round" in closed and "oracle" not in closed and "estimate[0..2]" in closed
    assert "oracle" in opened and "hadamard test" in opened


def test_kinds_have_colours_controls_are_dots_and_daggers_are_typeset():
    figure = qmp.draw(qmp.AmplitudeEstimation(TEST, 4), output="mpl")
    patches = figure.axes[0].patches
    fills = {to_hex(each.get_facecolor()) for each in patches if isinstance(each, Rectangle)}
    assert len(fills - {"#ffffff"}) == 4  # window and Fourier transform, test, mirror, powers
    assert sum(isinstance(each, Circle) for each in patches) == 4
    assert r"QFT $\dagger$" in texts(figure)
    assert str(qmp.draw(TEST.control(2, ctrl_state=1), 0)).count("■") == 1


def test_qiskits_options_still_apply(tmp_path):
    axes = Figure().add_subplot()
    assert qmp.draw(TEST.inverse(), output="mpl", ax=axes, style="bw") is None
    assert r"load atom $\dagger$" in texts(axes.figure)
    qmp.draw(TEST.inverse().power(2), output="mpl", filename=tmp_path / "test.svg")
    assert "dagger" in (tmp_path / "test.svg").read_text()


def test_qubits_taken_in_another_order_are_not_bundled():
    circuit, query = QuantumCircuit(4), qmp.QROM([0, 1, 1, 0], 1)
    circuit.append(query, [0, 1, 2, 3])
    assert "q[0..3]" in str(qmp.draw(circuit, 0))
    circuit.append(query, [3, 2, 1, 0])
    top = next(line for line in str(qmp.draw(circuit)).splitlines() if "q[0]" in line)
    assert top.split()[1:3] == ["┤0", "├┤3"]


def test_a_picture_is_saved(tmp_path):
    qmp.draw(qmp.Tree([3, 4]), output="tree", filename=tmp_path / "tree.svg")
    assert "norm 5" in (tmp_path / "tree.svg").read_text()


def test_routers_and_ports_are_named():
    drawn = str(qmp.draw(QUERY, fold=-1))
    assert "router L:" in drawn and "port RL:" in drawn and "work" not in drawn


@pytest.mark.parametrize("words", [[3, 0, 1, 2], [0, 1, 1, 0, 1, 1, 0, 0]])
def test_each_stage_is_qiskits_state_in_superposition(words, rng):
    query = qmp.BucketBrigadeQRAM(words, max(words).bit_length())
    weights = rng.normal(size=len(words)) + 1j * rng.normal(size=len(words))
    state = Statevector(np.pad(weights, (0, 2**query.num_qubits - len(words))))
    expected, gates = [state], iter(query.definition.data)
    for caption, steps in stages(query.stored_bits(), *query.registers.values()):
        part = query.definition.copy_empty_like()
        for _ in steps:
            part.append(next(gates))
        state = state.evolve(part)
        expected += [state] * bool(caption)
    assert next(gates, None) is None

    kets = {label: Statevector.from_label(label).data for label in "01+-"}
    branches = [list(journey(query, address)) for address in range(len(words))]
    for state, snapshots in zip(expected, zip(*branches, strict=True), strict=True):
        drawn = [s.sign * reduce(np.kron, map(kets.get, s.states[::-1])) for s in snapshots]
        assert np.allclose(weights @ drawn, state.data, atol=1e-12)


@given(st.lists(st.integers(0, 15), min_size=3, max_size=16), st.data())
def test_a_journey_ends_with_the_word_and_every_bit_at_home(words, data):
    query, address = qmp.BucketBrigadeQRAM(words, 4), data.draw(st.integers(0, len(words) - 1))
    *_, last = journey(query, address)
    outside = query.registers["work"].start
    assert int(last.states[::-1], 2) == address + len(query.words) * words[address]
    assert (last.sign, last.origins[:outside]) == (1, tuple(range(outside)))


def test_the_tree_shows_the_gates_and_not_the_table():
    class Deaf(qmp.BucketBrigadeQRAM):
        def steps(self):
            return qmp.BucketBrigadeQRAM([0, 0, 1, 0, 0, 0, 1, 1], 1).steps()

    def word_read(query):
        return texts(qmp.draw(query, output="tree", address=5, stages=[8]))[-4]

    assert (word_read(QUERY), word_read(Deaf(QUERY.words, 1))) == ("1", "0")


def test_a_superposition_has_a_column_for_each_address():
    figure = qmp.draw(QUERY, output="tree", address={1: 3, 6: -4}, stages=[5])
    assert [axes.get_title() for axes in figure.axes] == [
        "5. word bit 0 reads\naddress 1, amplitude 0.60",
        "5. word bit 0 reads\naddress 6, amplitude -0.80",
    ]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_the_angle_tree_shows_norms_angles_and_factors():
    shown = texts(qmp.draw(qmp.Tree([3, -4, 12]), output="tree"))
    assert {"norm 13\n67°", "norm 5\n-53°", "0.60", "-0.80", "12"} <= set(shown)


@pytest.mark.parametrize("kind", [qmp.HadamardTest, qmp.SwapTest, qmp.OverlapTest])
@pytest.mark.parametrize("atom", [0, 1, 2])
def test_each_iterate_turns_the_plane_by_twice_the_angle(kind, atom):
    test = kind(qmp.Loader([[1, 1, 0], [0, 1, 1]], 3, "qrom"), qmp.Loader([1, 0], 3))
    z = (1, 0.5**0.5, 0)[atom]
    chance = {qmp.HadamardTest: (1 + z) / 2, qmp.SwapTest: (1 + z**2) / 2}.get(kind, z**2)
    angles = np.arccos(np.sqrt(chance)) * np.arange(1, 8, 2)
    assert turning(test, atom, 3) == pytest.approx(np.c_[np.cos(angles), np.sin(angles)], abs=1e-9)


@pytest.mark.parametrize("xi", [0.05, 0.1])
@pytest.mark.parametrize("name", ["test", "estimator"])
def test_the_plane_of_a_sweeps_own_block_has_the_atoms_angle(name, xi, rng):
    atoms, residual = rng.normal(size=(4, 8)), rng.normal(size=4)
    z = atoms[:, 5] @ residual / np.linalg.norm(atoms[:, 5]) / np.linalg.norm(residual)
    circuit = qmp.Sweep(atoms, xi).block(name, residual)
    for subject in (circuit, circuit.data[0].operation):
        figure = qmp.draw(subject, output="plane", atom=5)
        degrees = float(figure.axes[0].get_title().split("= ")[1].split("°")[0])
        assert np.cos(2 * np.radians(degrees)) == pytest.approx(z, abs=xi / 2)
        assert "atom 5, sparse engine" in texts(figure)


@pytest.mark.parametrize(("xi", "unit"), [(0.05, 1), (0.1, 1), (0.1, 1j)])
def test_the_routers_of_a_sweeps_own_query_end_with_the_word(xi, unit, rng):
    atoms = rng.normal(size=(4, 8)) + unit * rng.normal(size=(4, 8))
    circuit = qmp.Sweep(atoms, xi).block("query", rng.normal(size=4))
    query = circuit.data[0].operation
    bits, levels = len(query.registers["word"]), len(query.registers["address"])
    figure = qmp.draw(circuit, output="tree", address=6, stages=[levels + 2 * bits + 3])
    low_bit_first = "".join(texts(figure)[-3 - bits : -3])
    assert int(low_bit_first[::-1], 2) == query.words[6]


def test_of_a_long_word_the_first_and_last_bits_are_shown():
    figure = qmp.draw(qmp.BucketBrigadeQRAM([5, 0, 7, 2], 12), output="tree")
    reads = [axes.get_title() for axes in figure.axes if "reads" in axes.get_title()]
    assert reads == ["4. word bit 0 reads", "26. word bit 11 reads"]


def test_the_plane_of_any_flagged_gate_is_drawn():
    turn = QuantumCircuit(1)
    turn.ry(np.radians(40), 0)
    figure = qmp.draw(qmp.AmplitudeEstimation(turn, 3, flag=[0]), output="plane", turns=3)
    assert "20.0°" in figure.axes[0].get_title()
    assert r"$Q^3|\psi\rangle$" in texts(figure)


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        (qmp.QROM(range(4), 2), {"output": "tree"}, "BucketBrigadeQRAM"),
        (qmp.BucketBrigadeQRAM([0, 1], 1), {"output": "tree"}, "no routers"),
        (qmp.BucketBrigadeQRAM(range(33), 6), {"output": "tree"}, "room for 32 words"),
        (QUERY, {"output": "tree", "address": 8}, "address must be"),
        (QUERY, {"output": "tree", "address": []}, "at least one"),
        (QUERY, {"output": "tree", "address": range(5)}, "room for 4 addresses"),
        (QUERY, {"output": "tree", "stages": [9]}, "from 0 to 8"),
        (QUERY, {"output": "tree", "level": 1}, "no meaning"),
        (QUERY, {"output": "tree", "turns": 1}, "one of address, stages, filename"),
        (QUERY, {"output": "plane"}, "three tests"),
        (qmp.Tree([1, 2]), {}, "no gates"),
        (qmp.Tree(np.eye(2)), {"output": "tree"}, "several vectors"),
        (TEST, {"output": "plane", "atom": 2}, "atom must be"),
        (qmp.Sweep(np.eye(2)).circuit([1, 2]), {"output": "plane"}, "three tests"),
    ],
)
def test_what_cannot_be_drawn_is_refused(subject, options, message):
    with pytest.raises(ValueError, match=message):
        qmp.draw(subject, **options)


@pytest.mark.parametrize(
    "change",
    [
        lambda gate: gate.inverse(),
        lambda gate: gate.reverse_ops(),
        lambda gate: gate.power(3),
        lambda gate: gate.power(-2),
    ],
    ids=["inverse", "reversed", "cube", "inverse square"],
)
def test_a_block_made_from_a_controlled_one_shows_its_open_and_closed_controls(change):
    def dots(gate):
        lines = str(qmp.draw(gate, 0)).splitlines()
        return [dot for line in lines if "ctrl" in line for dot in "■o" if f"─{dot}─" in line]

    assert dots(change(TEST.control(2, ctrl_state=1))) == ["■", "o"]
    assert dots(change(TEST.control(1, ctrl_state=0)).control(1)) == ["■", "o"]
    assert dots(change(TEST.control(1)).control(1, ctrl_state=0)) == ["o", "■"]


@pytest.mark.slow
def test_a_large_drawing_is_not_a_tall_strip():
    circuit = qmp.Sweep(qmp.make_dictionary("random:8", 4), xi=0.1).circuit([1, 2, 3, 4], 0.8, 1)
    width, height = qmp.draw(circuit, level=2, output="mpl").get_size_inches()
    assert height < min(45, 2 * width)
