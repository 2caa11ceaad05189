"""A user's text is drawn as it was typed, and never as a formula."""

from dataclasses import replace

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate, Parameter

import qmp_circuits as qmp

NAMES = ["$x^$", "$5 or $6", r"a\b{ 50% #^"]


@pytest.fixture
def drawn(monkeypatch):
    """The lines that a figure draws as plain text."""

    def drawn(figure):
        lines = []

        def record(self, gc, x, y, text, prop, angle, ismath=False, mtext=None):
            lines.extend([] if ismath else [text.strip()])

        monkeypatch.setattr(RendererAgg, "draw_text", record)
        FigureCanvasAgg(figure).draw()
        return lines

    return drawn


@pytest.mark.parametrize("name", NAMES)
def test_a_registers_name_in_a_state(drawn, name):
    circuit = QuantumCircuit(QuantumRegister(1, name))
    circuit.h(0)
    lines = drawn(qmp.plot(qmp.simulate(circuit)))
    assert name in lines
    assert f"The state of {name} (sparse engine)" in lines


@pytest.mark.parametrize("name", NAMES)
def test_names_in_a_circuit(drawn, name, tmp_path):
    circuit = QuantumCircuit(QuantumRegister(1, f"q{name}"), ClassicalRegister(1, f"c{name}"))
    circuit.append(Gate(f"g{name}", 1, []), [0])
    circuit.x(0, label=f"l{name}")
    circuit.rx(Parameter(f"p{name}"), 0)
    circuit.measure(0, 0)
    with circuit.if_test((circuit.cregs[0], 1)):
        circuit.z(0, label=f"i{name}")
    figure = qmp.draw(circuit, 0, "mpl", filename=tmp_path / "circuit.png")
    assert {letter + name for letter in "qcglpi"} <= {*drawn(figure)}
    assert (tmp_path / "circuit.png").exists()


@pytest.mark.parametrize("name", NAMES)
def test_a_blocks_label(drawn, name):
    block = qmp.QROM([1, 0], 1)
    block.label = name
    assert name in drawn(qmp.draw(block, 0, "mpl"))
    assert drawn(qmp.draw(block.power(2).inverse(), 0, "mpl"))


def test_names_of_engines_and_atoms(drawn, monkeypatch):
    name = NAMES[0]
    monkeypatch.setattr(qmp.CircuitDictionary, "describe", lambda self, atom: name)
    atoms = qmp.CircuitDictionary("identity", 4)
    result = qmp.matching_pursuit([0, 3, 0, 1], atoms, engine="classical")
    assert name in drawn(qmp.plot(result, atoms))
    circuit = QuantumCircuit(2)
    circuit.x(0)
    reading = replace(qmp.read_out(circuit, "identity", 0.2, seed=0), engine=name)
    assert {name, f"The state as read, on the {name} engine"} <= {*drawn(qmp.plot(reading))}


@pytest.mark.parametrize("width", [2_000, 15_000])
@pytest.mark.parametrize("shown", ["wide", "coin"])
def test_a_huge_value_is_cut_short(drawn, width, shown):
    circuit = QuantumCircuit(QuantumRegister(width, "wide"), QuantumRegister(1, "coin"))
    circuit.x(width - 1)
    circuit.h(width)
    (line,) = (x for x in drawn(qmp.plot(qmp.simulate(circuit), registers=shown)) if "..." in x)
    assert len(line) < 60
