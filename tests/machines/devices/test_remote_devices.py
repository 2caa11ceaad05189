"""What a paid device is sent, and what becomes of its jobs. Every device here is a local mock."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from qiskit.primitives import BackendSamplerV2, BaseSamplerV2
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime import IBMBackend
from qiskit_ibm_runtime import SamplerV2 as IBMSampler
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import qmp_circuits as qmp
from qmp_circuits._machines.devices.device import Device

SHALLOW = {"search": "sampling", "memory": "rotations"}
SWEEP = qmp.Sweep(np.eye(2), memory="rotations")


class Job:
    """The wait for its result ends in `fault`, and an attempt to cancel it in `refusal`."""

    def __init__(self, fault, refusal=None, has_ended=False):
        self.fault, self.refusal, self.has_ended = fault, refusal, has_ended
        self.cancellations = 0

    def job_id(self):
        return "d3xk7"

    def result(self):
        if self.fault is None:
            return SimpleNamespace(success=False, status="ERROR")
        raise self.fault

    def in_final_state(self):
        if isinstance(self.refusal, ConnectionError):
            raise self.refusal
        return self.has_ended

    def cancel(self):
        self.cancellations += 1
        if isinstance(self.refusal, BaseException):
            raise self.refusal
        return self.refusal


class RemoteSampler(BaseSamplerV2):
    def __init__(self, job, backend=None):
        self.job, self.backend = job, backend

    def run(self, pubs, shots=None):
        return self.job


class RemoteBackend(GenericBackendV2):
    def __init__(self, job):
        super().__init__(3, seed=0)
        self.job = job

    def run(self, circuits, **options):
        return self.job


def behind_qiskits_sampler(job):
    return BackendSamplerV2(backend=RemoteBackend(job))


def all_that_is_said(error):
    return " ".join([str(error), *getattr(error, "__notes__", ())])


@pytest.mark.parametrize("remote", [RemoteSampler, RemoteBackend, behind_qiskits_sampler])
@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt, KeyboardInterrupt), (SystemExit, SystemExit), (OSError, ValueError)],
)
def test_a_job_that_is_left_behind_is_cancelled_and_named(remote, fault, raised):
    job = Job(fault())
    with pytest.raises(raised) as caught:
        SWEEP.sample_test([1, 2], 100, backend=remote(job))
    assert job.cancellations == 1
    assert "job d3xk7 was cancelled" in all_that_is_said(caught.value)


@pytest.mark.parametrize("refusal", [ConnectionError("no route"), KeyboardInterrupt(), False])
def test_a_job_that_cannot_be_cancelled_is_named_with_the_first_fault(refusal):
    job = Job(ConnectionError("connection reset"), refusal)
    with pytest.raises(ValueError, match=r"connection reset \(job d3xk7 could not be cancelled"):
        SWEEP.sample_test([1, 2], 100, backend=RemoteSampler(job))
    assert job.cancellations == 1


@pytest.mark.parametrize("fault", [RuntimeError("calibrating"), None])
def test_a_job_that_failed_is_named_and_not_said_to_run_on(fault):
    job = Job(fault, has_ended=True)
    with pytest.raises(ValueError, match="job d3xk7 has ended"):
        SWEEP.sample_test([1, 2], 100, backend=RemoteBackend(job))
    assert job.cancellations == 0


def test_ibms_devices_are_held_only_to_the_limit_on_executions():
    model = FakeManilaV2()
    configuration = model.configuration()
    configuration.max_shots = 100_000
    real = IBMBackend(configuration, service=None, api_client=None)
    real._properties, real._target = model.properties(), model.target
    device = Device(RemoteSampler(None, real), None)
    assert list(device.jobs(1, 10**7)) == [(range(1), 10**7)]
    assert list(device.jobs(1000, 10**4)) == [(range(1000), 10**4)]
    assert list(device.jobs(3, 4 * 10**6)) == [(range(2), 4 * 10**6), (range(2, 3), 4 * 10**6)]


def test_another_makers_limit_on_shots_still_holds():
    backend = RemoteBackend(None)
    backend.max_shots = 200
    assert [shots for _, shots in Device(backend, None).jobs(1, 500)] == [167, 167, 166]


def twirling(**options):
    return IBMSampler(AerSimulator(), {"twirling": {"enable_measure": True} | options})


@pytest.mark.parametrize(
    "backend",
    [
        AerSampler,
        twirling,
        lambda: twirling(num_randomizations=7),
        lambda: twirling(num_randomizations=2, shots_per_randomization=150),
    ],
)
def test_the_shots_that_are_announced_are_those_of_a_sweep_of_one_batch(backend, capsys):
    atoms = qmp.CircuitDictionary("identity+walsh", 4)
    best = qmp.Sweep(atoms, 0.3, 0.2, **SHALLOW).select(atoms.atom(1), backend=backend())
    said = re.search(r"at most ([\d,]+) shots", capsys.readouterr().err)[1]
    assert int(said.replace(",", "")) == best.draws >= 300


def test_twirling_cannot_take_a_job_past_the_limit_on_executions():
    device = Device(twirling(), None)  # it runs 192 shots for 130
    assert max(len(places) for places, _ in device.jobs(70_000, 130)) == 10**7 // 192
