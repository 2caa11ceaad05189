"""Noise that hits one basis harder than another can make a worse atom win, so it is warned of."""

import pytest
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error, pauli_error
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2

import qmp_circuits as qmp
from qmp_circuits._machines.devices.device import Device
from qmp_circuits._machines.devices.survival import uneven_noise


class SentError(Exception):
    pass


def noise_on_cx(rate):
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(rate, 2), "cx")
    return noise


BACKENDS = {
    "a noise model": lambda: AerSimulator(noise_model=noise_on_cx(0.03)),
    "a sampler's": lambda: AerSampler(options={"run_options": {"noise_model": noise_on_cx(0.03)}}),
    "a target": FakeGuadalupeV2,
}


def select_until_sent(name, backend, monkeypatch):
    def refuse(*_):
        raise SentError

    monkeypatch.setattr(Device, "_run", refuse)
    atoms = qmp.CircuitDictionary(name, 16)
    sweep = qmp.Sweep(atoms, search="sampling", memory="rotations")
    with pytest.raises(SentError):
        sweep.select(0.8 * atoms.atom(19) + 0.5 * atoms.atom(2), backend=backend, seed=0)


@pytest.mark.parametrize("backend", BACKENDS)
def test_bases_of_unlike_depth_are_warned_of_before_the_first_job(backend, monkeypatch):
    with pytest.warns(UserWarning, match="noise favours some bases"):
        select_until_sent("identity+dct", BACKENDS[backend](), monkeypatch)


@pytest.mark.parametrize(("name", "rate"), [("identity+walsh", 0.03), ("identity+dct", 1e-4)])
def test_like_bases_and_faint_noise_are_not(name, rate, monkeypatch, recwarn):
    select_until_sent(name, AerSimulator(noise_model=noise_on_cx(rate)), monkeypatch)
    assert not [each for each in recwarn if "noise" in str(each.message)]


def test_the_chances_are_products_over_gates_and_local_errors_come_first():
    noise = noise_on_cx(0.16)  # one of the 16 Paulis is no fault
    noise.add_quantum_error(pauli_error([("XI", 0.5), ("II", 0.5)]), "cx", [1, 0], warnings=False)
    quiet, loud = QuantumCircuit(2), QuantumCircuit(2)
    quiet.cx(0, 1)
    for control in (0, 0, 1):
        loud.cx(control, 1 - control)
    assert f"from {0.85**2 * 0.5:.2g} to 0.85" in uneven_noise([quiet, loud], noise)
