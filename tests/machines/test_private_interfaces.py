"""What we use of the insides of Aer, IBM's package and Qiskit. Numba's is in sparse/."""

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error
from qiskit_aer.primitives import SamplerV2

from qmp_circuits._machines.devices.device import Device
from qmp_circuits._machines.devices.survival import has_error
from qmp_circuits._machines.folding.state import Native, evolve, zero_state


def test_aers_noise_model_still_shows_where_its_errors_are():
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(0.1, 1), "x")
    noise.add_quantum_error(depolarizing_error(0.1, 1), "h", [1])
    noise.add_readout_error(ReadoutError([[0.9, 0.1], [0, 1]]), [1])
    found = [has_error(noise, name, (q,)) for name in ("x", "h", "measure") for q in (0, 1)]
    assert found == [True, True, False, True, False, True]


def test_aer_still_evolves_an_array_of_ours():
    evolve(state := zero_state(1), [Native(1, "apply_unitary", ((0,), np.eye(2)[::-1] + 0j))])
    assert state.tolist() == [0, 1]


def test_aers_sampler_still_shows_its_backend():
    assert isinstance(Device(SamplerV2(), None).target, AerSimulator)


def test_ibm_still_says_how_twirling_rounds_shots():
    from qiskit_ibm_runtime.executor.calculate_twirling_shots import calculate_twirling_shots

    assert np.prod(calculate_twirling_shots(130, "auto", "auto")) >= 130


def test_qiskit_still_keeps_a_layout_where_we_put_it():
    laid_out, circuit = transpile(QuantumCircuit(2), coupling_map=[[0, 1]]), QuantumCircuit(2)
    circuit._layout = laid_out.layout
    assert circuit.layout is laid_out.layout is not None
