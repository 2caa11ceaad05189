"""Whole pursuits under the noise of IBM's fake devices, and the jobs that they send. All local."""

import json
import re
import sys

import numpy as np
import pytest
from PIL import Image
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, generate_preset_pass_manager
from qiskit.primitives import BackendSamplerV2
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime import SamplerV2 as IBMSampler
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2, FakeJakartaV2, FakeManilaV2

import qmp_circuits as qmp
from qmp_circuits._machines.devices import device
from qmp_circuits._machines.devices.fake_devices import noise_on

SHALLOW = {"search": "sampling", "memory": "rotations"}
ATOMS = qmp.CircuitDictionary("identity+walsh", 8)
SIGNAL = ATOMS.atom(2) - 0.4 * ATOMS.atom(13)


class Subclassed(FakeManilaV2):
    """It goes through IBM's sampler, as a real device does."""


class Spy(AerSampler):
    """It fails, in the way that it is told to, on the job of this number."""

    def __init__(self, fault=None, on_job=None):
        super().__init__(seed=0)
        self.jobs, self._fault, self._on_job = [], fault, on_job

    def run(self, pubs, shots=None):
        self.jobs.append((len(pubs), shots))
        if len(self.jobs) == self._on_job:
            raise self._fault
        return super().run(pubs, shots=shots)


def test_three_planted_atoms_are_found_under_noise():
    atoms = qmp.CircuitDictionary("identity+walsh", 32)
    signal = atoms.atom(5) - 0.6 * atoms.atom(50) + 0.35 * atoms.atom(39)
    options = {"variant": "single", "backend": FakeJakartaV2(), "seed": 0, **SHALLOW}
    result = qmp.matching_pursuit(signal, atoms, 3, **options)
    assert (result.atoms, result.engine, result.guaranteed) == ([5, 50, 39], "gates", False)


@pytest.mark.slow
def test_the_command_gets_the_signs_right(qmp_command):
    np.save("x.npy", SIGNAL)
    flags = "--dictionary identity+walsh --computed --backend fake_manila --max-atoms 2 --seed 0"
    run = qmp_command(f"encode x.npy {flags} --json")
    saved = json.loads(run.out)
    (code,) = saved["results"]
    assert code["atoms"] == [2, 13] and np.sign(code["coefficients"]).tolist() == [1, -1]
    assert saved["backend"] == "fake_manila" and run.err.count("a sweep sends 3 circuits") == 1


def test_a_stored_dictionary_works_from_the_command(qmp_command):
    stored = qmp.make_dictionary("identity+walsh", 4)
    np.save("atoms.npy", stored)
    np.save("x.npy", -2 * stored[:, 6])
    run = qmp_command(
        "encode x.npy --dictionary atoms.npy --backend fake_manila --max-atoms 1 --seed 0 --json"
    )
    (code,) = json.loads(run.out)["results"]
    assert code["atoms"] == [6] and -2.1 < code["coefficients"][0] < -1


@pytest.mark.parametrize("name", ["fake_manila", "fake_cairo"])
def test_the_demo_runs_on_a_fake_device(qmp_command, name):
    assert "walsh, sequency" in qmp_command(f"demo --backend {name} --max-atoms 1").out


def test_bad_backends_in_the_command(qmp_command, monkeypatch):
    assert "fake_jakarta" in qmp_command("demo --backend ibm_fez", 1).err
    assert "--jobs" in qmp_command("encode x.npy --backend fake_manila --jobs 2", 1).err
    monkeypatch.setitem(sys.modules, "qiskit_ibm_runtime", None)
    assert "'.[ibm]'" in qmp_command("demo --backend fake_manila", 1).err


def test_the_noise_of_a_few_qubits_is_that_of_the_whole_device():
    backend = FakeManilaV2()
    whole, part = NoiseModel.from_backend(backend), noise_on(backend.target, frozenset({1, 2}))
    for name in ("cx", "sx", "x"):
        theirs = whole._local_quantum_errors[name]
        assert part._local_quantum_errors[name] == {q: theirs[q] for q in theirs if {*q} <= {1, 2}}
    assert part._local_readout_errors == {(q,): whole._local_readout_errors[q,] for q in (1, 2)}


def test_a_qubit_that_waits_decays_as_its_t1_says():
    backend = FakeManilaV2()
    circuit = QuantumCircuit(QuantumRegister(5), ClassicalRegister(1, "outcome"))
    circuit.x(0)
    circuit.delay(backend.qubit_properties(0).t1, 0, "s")
    circuit.measure(0, 0)
    (counts,) = device.Device(backend, None).outcomes([circuit], 10_000, np.random.default_rng(0))
    misread = backend.target["measure"][0,].error
    expected = (1 - misread) / np.e + misread * (1 - 1 / np.e)
    assert counts[1] / 10_000 == pytest.approx(expected, abs=0.02)  # four standard deviations


def test_a_scheduled_circuit_has_the_noise_that_ibms_sampler_gives_it():
    """Four standard deviations of the difference are 0.045. Idle qubits account for 0.1."""
    backend = FakeManilaV2()
    manager = generate_preset_pass_manager(1, backend, scheduling_method="alap", seed_transpiler=0)
    ramp = np.arange(1, 17) / np.linalg.norm(np.arange(1, 17))
    sweep = qmp.Sweep(ramp[:, None], memory="rotations")
    ours, theirs = (
        sweep.sample_test(ramp, 16_000, seed=0, backend=each, pass_manager=manager).values[0]
        for each in (backend, Subclassed())
    )
    assert ours == pytest.approx(theirs, abs=0.045)


@pytest.mark.slow
@pytest.mark.parametrize("form", [lambda fake: fake, AerSimulator.from_backend])
def test_qubits_that_only_wait_are_not_simulated(form, monkeypatch):
    backend, run, widths = FakeGuadalupeV2(), AerSimulator.run, set()

    def noting(simulator, circuits, **options):
        for circuit in circuits:
            widths.add(len({qubit for each in circuit.data for qubit in each.qubits}))
        assert max(widths) < backend.num_qubits
        return run(simulator, circuits, **options)

    monkeypatch.setattr(AerSimulator, "run", noting)
    manager = generate_preset_pass_manager(1, backend, scheduling_method="alap", seed_transpiler=0)
    qmp.Sweep(ATOMS, **SHALLOW).distribution(SIGNAL, backend=form(backend), pass_manager=manager)
    assert widths == {3}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [FakeManilaV2, Subclassed])
def test_a_seed_repeats_a_run_on_a_fake_device(kind):
    sweep = qmp.Sweep(np.eye(2), memory="rotations")
    first, again, other = (
        sweep.sample_test([1, 2], 4000, seed=seed, backend=kind()).values for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_shares_are_of_the_shots_that_ran():
    sampler = IBMSampler(AerSimulator())
    sampler.options.twirling.enable_gates = True
    sweep = qmp.Sweep(np.eye(2), memory="rotations")
    assert sweep.sample_test([1, 0], 130, backend=sampler).values[0] == pytest.approx(1)

    class Generous(AerSampler):
        def run(self, pubs, shots=None):
            return super().run(pubs, shots=2 * shots)

    assert sweep.distribution([1, 0], backend=Generous()).sum() == pytest.approx(1)
    best = qmp.Sweep(ATOMS, **SHALLOW).select(ATOMS.atom(2), backend=Generous())
    assert best.value == pytest.approx(1) and best.record.rows()[0]["value"] == pytest.approx(1)


def test_a_sweep_sends_few_jobs_and_says_so_first(capsys):
    sampler = Spy(RuntimeError("closed"), on_job=1)
    with pytest.raises(ValueError, match="job failed: closed"):
        qmp.Sweep(ATOMS, **SHALLOW).select(SIGNAL, backend=sampler)
    said = capsys.readouterr().err
    best = qmp.Sweep(ATOMS, **SHALLOW).select(SIGNAL, backend=(sampler := Spy()))
    assert [circuits for circuits, _ in sampler.jobs] == [2, 1]
    assert best.draws == sum(circuits * shots for circuits, shots in sampler.jobs)
    most = qmp.estimate_resources(ATOMS, **SHALLOW).loader_calls
    assert "3 circuits" in said and f"at most {most:,} shots" in said and best.draws <= most


def test_jobs_are_split_at_a_backends_limits(monkeypatch):
    class Narrow(AerSimulator):
        max_circuits, jobs = 3, []

        def run(self, circuits, shots, **options):
            self.jobs.append((len(circuits), shots))
            return super().run(circuits, shots=shots, **options)

    sweep = qmp.Sweep(np.eye(4), memory="rotations")
    found = sweep.sample_test([0, 0, 0, 1], 500, seed=0, backend=Narrow(precision="single"))
    assert Narrow.jobs == [(3, 500), (1, 500)] and found.values[3] == 1
    monkeypatch.setattr(device, "MAX_EXECUTIONS", 1000)
    for shots, jobs in ((400, [(2, 400)] * 2), (1500, [(1, 750)] * 8)):
        found = sweep.sample_test([0, 0, 0, 1], shots, backend=(sampler := Spy()))
        assert sampler.jobs == jobs and found.values[3] == 1


def test_a_failed_job_behind_a_sampler_says_so():
    sampler = BackendSamplerV2(backend=AerSimulator(method="stabilizer"))
    with pytest.raises(ValueError, match="job failed") as caught:
        qmp.Sweep(np.eye(2), memory="rotations").sample_test([1, 2], 100, backend=sampler)
    assert "broadcast" not in str(caught.value)


@pytest.mark.parametrize("fault", [RuntimeError("closed"), KeyboardInterrupt()])
def test_a_pursuit_that_is_cut_short_keeps_its_atoms(fault):
    with pytest.raises((ValueError, KeyboardInterrupt)) as caught:
        qmp.matching_pursuit(SIGNAL, ATOMS, 2, backend=Spy(fault, on_job=3), **SHALLOW)
    kept = caught.value.result
    assert (kept.atoms, kept.stop_reason) == ([2], "interrupted")
    assert ATOMS @ kept.coefficients + kept.residual == pytest.approx(SIGNAL)


def test_the_command_saves_the_atoms_of_an_unfinished_frame(qmp_command, monkeypatch):
    np.save("x.npy", SIGNAL)
    flags = (
        "--dictionary identity+walsh --computed --max-atoms 2 --variant single --seed 0 -o x.json"
    )
    with monkeypatch.context() as patch:
        patch.setattr("qmp_circuits._app.runs.job.fake_device", lambda _: Spy(OSError("lost"), 2))
        run = qmp_command(f"encode x.npy {flags} --backend fake_manila", 1)
    saved = qmp.load_result("x.json")
    assert "1 atom(s) of the next" in run.err and "exception" not in run.err
    assert not saved.complete and saved.results[0].atoms == [2]
    assert (
        "--backend fake_manila"
        in qmp_command(f"encode x.npy {flags} --backend fake_lima --resume", 1).err
    )
    qmp_command(f"encode x.npy {flags} --backend fake_manila --resume")
    assert qmp.load_result("x.json").complete


def test_a_refusal_names_what_fits_the_device():
    backend = FakeManilaV2()
    with pytest.raises(qmp.TooLargeError, match='try search="sampling" with memory="rotations"'):
        qmp.Sweep(ATOMS).select(SIGNAL, backend=backend)
    with pytest.raises(qmp.TooLargeError, match=r'"identity\+walsh", 16\).*n=4, m=8'):
        qmp.Sweep(np.eye(64), **SHALLOW).select(np.ones(64), backend=backend)


def test_a_circuit_that_would_give_only_noise_is_warned_of_before_it_is_sent(monkeypatch, recwarn):
    sweep = qmp.Sweep(ATOMS, **SHALLOW)
    sweep.distribution(SIGNAL, backend=FakeManilaV2())
    assert not [each for each in recwarn if "noise" in str(each.message)]
    monkeypatch.setattr(device.Device, "_run", lambda *_: pytest.fail("sent"))
    deep = qmp.Sweep(np.eye(2), test="overlap", memory="rotations", phase_bits=2, boost="none")
    with pytest.warns(UserWarning, match="little but noise"), pytest.raises(pytest.fail.Exception):
        deep.distribution([1, 2], 0.5, 12, backend=FakeJakartaV2())


@pytest.mark.slow
def test_the_device_study_shows_the_error_growing():
    rows = qmp.reproduce("device-noise", quick=True).measurements
    quiet, *_, loud = (row for row in rows if row["n"] == 16)
    assert quiet["error"] == pytest.approx(quiet["classical_error"], abs=0.05)
    assert loud["error"] > quiet["error"] + 0.1


@pytest.mark.slow
def test_the_commands_advice_is_in_flags_and_works_for_a_picture(qmp_command, rng):
    Image.fromarray(rng.integers(256, size=(8, 8), dtype=np.uint8)).save("small.png")
    line = "encode small.png --backend fake_manila --max-atoms 1 --xi 0.3 --seed 0"
    refusal = qmp_command(f"{line} --search weighted", code=1).err
    assert "on fake_manila" in refusal and "--search sampling" in refusal and '="' not in refusal
    side = re.search(r"--computed --frame \d+, or (\d+) for a picture", refusal)[1]
    done = qmp_command(f"{line} --dictionary identity+walsh --computed --frame {side}")
    assert "noise shrinks the values" in done.err and done.err.count("engine, ") == 1


def test_a_refusal_offers_the_single_variant_if_only_the_value_is_too_wide():
    atoms = qmp.CircuitDictionary("identity+walsh", 32)
    options = SHALLOW | {"backend": FakeManilaV2(), "seed": 0}
    with pytest.raises(qmp.TooLargeError, match='variant="single"'):
        qmp.matching_pursuit(atoms.atom(5), atoms, 1, **options)
    assert qmp.matching_pursuit(atoms.atom(5), atoms, 1, variant="single", **options).atoms == [5]
