import numpy as np
import pytest
from mqt.core import load
from mqt.ddsim import CircuitSimulator
from qiskit import qasm3, qpy
from qiskit.quantum_info import Operator
from reference import flat

import qmp_circuits as qmp

BLOCKS = [
    "query",
    "dictionary-loader",
    "test",
    "iterate",
    "window",
    "oracle",
    "reflection",
    "round",
]


def read_back(circuit, path):
    qmp.export(circuit, path)
    if path.suffix == ".qasm":
        return qasm3.loads(path.read_text())
    with path.open("rb") as file:
        return qpy.load(file)[0]


@pytest.mark.parametrize("suffix", [".qasm", ".qpy"])
def test_an_exported_sweep_gives_our_distribution_on_ddsim(suffix, tmp_path, rng):
    sweep, residual = qmp.Sweep(rng.normal(size=(2, 4)), phase_bits=3, angle_bits=3), [2, -1]
    circuit = read_back(sweep.circuit(residual, 0.6, 1), tmp_path / f"sweep{suffix}")
    simulator = CircuitSimulator(load(flat(circuit)))
    simulator.simulate(0)
    chances = abs(np.array(simulator.get_constructed_dd().get_vector())) ** 2
    theirs = chances.reshape(-1, 8, 4).sum(axis=0).T
    assert theirs == pytest.approx(sweep.distribution(residual, 0.6, 1, "analytic"), abs=1e-8)


@pytest.mark.parametrize("block", BLOCKS)
def test_exported_blocks_keep_their_phase_under_control(block, tmp_path):
    sweep = qmp.Sweep([[-1], [0.4]], test="overlap", phase_bits=2, angle_bits=2)
    circuit = sweep.block(block, [-2, -1], 0.5)
    ours = Operator(flat(circuit)).data
    controlled = Operator(
        flat(read_back(circuit, tmp_path / "block.qasm")).control(annotated=True)
    ).data
    assert controlled[1::2, 1::2] == pytest.approx(ours, abs=1e-12)


def test_qasm_keeps_the_hierarchy_of_a_billion_gates(tmp_path, rng):
    circuit = qmp.Sweep(rng.normal(size=(2, 4)), boost="none", phase_bits=24).circuit(
        [1, 2], 0.5, 1
    )
    qmp.export(circuit, tmp_path / "sweep.qasm")
    text = (tmp_path / "sweep.qasm").read_text()
    assert qmp.count_resources(circuit).total_gates > 10**9
    assert len(text) < 300_000
    assert "gate qmp_bucket_brigade" in text
    with pytest.raises(qmp.TooLargeError, match=r"[\d,]{13} gates as QPY"):
        qmp.export(circuit, tmp_path / "sweep.qpy")
    assert [path.name for path in tmp_path.iterdir()] == ["sweep.qasm"]


def test_huge_drawings_and_exports_are_refused_with_their_size(tmp_path, rng):
    circuit = qmp.Sweep(rng.normal(size=(100, 512)), 0.01).circuit(np.ones(100), 0.5, 1)
    with pytest.raises(qmp.TooLargeError, match=r"[\d,]+ boxes and gates"):
        qmp.draw(circuit, level=6)
    with pytest.raises(qmp.TooLargeError, match=r"[\d,]+ qubit operands"):
        qmp.export(circuit, tmp_path / "sweep.qasm")
