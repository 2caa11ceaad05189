"""`compact` against `simulate`, on a plain `AerSimulator`, and the engine that runs it."""

import numpy as np
import pytest
from agreement import engines_gap
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator, random_unitary
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2
from scipy.linalg import block_diag
from stages import slow_except

import qmp_circuits as qmp
from qmp_circuits._algorithms.engines import ENGINES, on_machines
from qmp_circuits._circuits.memories.bucket_brigade import BucketBrigadeQRAM
from qmp_circuits._machines import gates
from qmp_circuits._machines.compact import machine
from qmp_circuits._machines.compact.multiplexed import Multiplexed
from qmp_circuits._shared import progress

ATOMS = qmp.make_dictionary("random:6:1", 4)
RESIDUAL = np.array([3.0, -1, 4, 1])
MEMORIES = ["bucket-brigade", "unary", "qrom", "select-swap", "rotations"]
SEARCHES = ["durr-hoyer", "adaptive", "weighted", "sampling"]


def on_aer(circuit):
    circuit = circuit.copy()
    circuit.save_statevector()
    return AerSimulator(method="statevector").run(circuit).result().get_statevector().data


def assert_same_state(circuit):
    """The qubits that were dropped must be zero in the whole circuit's state."""
    small = qmp.compact(circuit)
    kept = QuantumRegister(name="kept", bits=small.qubits)
    whole = circuit.copy()
    whole.add_register(kept)
    assert np.abs(on_aer(small) - qmp.simulate(whole).amplitudes("kept")).max() < 1e-10
    return small


def from_a_general_state(gate):
    circuit, rng = QuantumCircuit(gate.num_qubits), np.random.default_rng(0)
    for qubit in set(range(gate.num_qubits)) - {*gate.registers.get("work", ())}:
        circuit.u(*rng.uniform(0, 6, 3), qubit)
    circuit.append(gate, circuit.qubits)
    return circuit


def by_phases(words, word_bits):
    """A user's memory whose gates are not classical ones."""
    address = (len(words) - 1).bit_length()
    circuit = QuantumCircuit(address + word_bits)
    for a, word in enumerate(words):
        for bit in (address + bit for bit in range(word_bits) if word >> bit & 1):
            circuit.h(bit)
            circuit.mcp(np.pi, [*range(address)], bit, ctrl_state=a)
            circuit.h(bit)
    return circuit


def blocks():
    found = {kind.__name__: kind([1, 3, 0, 2, 2, 7], 3) for kind in QUERIES}
    found["long words"] = qmp.BucketBrigadeQRAM([5, 200, 77, 255], 8)
    found |= {memory: qmp.Loader(ATOMS[:, :3] + 1j, 3, memory) for memory in MEMORIES}
    found["own memory"] = qmp.Loader(ATOMS[:2, :2], 2, by_phases)
    for memory in ("bucket-brigade", "select-swap"):
        loaders = qmp.Loader(ATOMS[:, :3], 3, memory), qmp.Loader(RESIDUAL, 3, memory)
        for kind in (qmp.HadamardTest, qmp.SwapTest, qmp.OverlapTest):
            found[f"{kind.kind}, {memory}"] = test = kind(*loaders)
        found[f"estimator, {memory}"] = qmp.AmplitudeEstimation(test, 3, beta=2)
        found[f"filter, {memory}"] = qmp.ThresholdFilter(test, 0.7, 4)
    found["median"] = qmp.MedianEstimation(qmp.AmplitudeEstimation(lib.RYGate(1), 2, flag=[0]), 3)
    found["oracle"] = qmp.MaxAbsOracle(4, 2)
    found |= {name: qmp.CircuitDictionary(name, 4).gate for name in ("dct+db2+identity", "chirp")}
    found["sum"] = qmp.SumOfAtoms(qmp.CircuitDictionary("dct+haar", 4), {0: 1, 2: 2j, 7: -1})
    return found


QUERIES = [qmp.BucketBrigadeQRAM, qmp.UnaryQRAM, qmp.QROM]
BLOCKS = blocks()
CHANGES = {
    "as it is": lambda gate: gate,
    "inverse": lambda gate: gate.inverse(),
    "controlled": lambda gate: gate.control(ctrl_state=0),
    "clean": lambda gate: gate.control(2, clean=True).power(2),
}
CASES = [(name, change) for name in BLOCKS for change in CHANGES]
QUICK = [case for case in CASES if case[1] == "as it is" or case[0] in ("QROM", "select-swap")]


@pytest.mark.parametrize(("name", "change"), slow_except(CASES, *QUICK))
def test_every_block_keeps_its_action_and_loses_its_workspace(name, change):
    gate = CHANGES[change](BLOCKS[name])
    small = assert_same_state(from_a_general_state(gate))
    assert small.num_qubits == gate.registers["work"].start


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("memory", ["bucket-brigade", "select-swap"])
def test_every_stage_of_a_sweep_keeps_its_state(search, memory):
    widths = {"phase_bits": 3} if search == "durr-hoyer" else {}
    sweep = qmp.Sweep(ATOMS[:2, :3], 0.45, search=search, memory=memory, angle_bits=2, **widths)
    for circuit in sweep.stages(RESIDUAL[:2], 0.5, 1).values():
        assert_same_state(circuit)


def test_a_measured_sweep_runs_the_qiskit_way():
    sweep = qmp.Sweep(ATOMS, test="overlap", phase_bits=4)
    small = qmp.compact(sweep.circuit(RESIDUAL, 0.6, 1, measure=True))
    sizes = [(register.name, register.size) for register in small.qregs + small.cregs]
    assert sizes == [("atom", 3), ("estimate", 4), ("flag", 2), ("outcome", 4), ("j", 3)]
    aer, shots = AerSimulator(seed_simulator=0), 20_000
    circuits = [small, transpile(small, aer), transpile(small, basis_gates=["u", "cx"])]
    found = [aer.run(circuit, shots=shots).result().get_counts() for circuit in circuits]
    data = SamplerV2(seed=0).run([small], shots=shots).result()[0].data
    pairs = zip(data.j.get_bitstrings(), data.outcome.get_bitstrings(), strict=True)
    keys, times = np.unique([f"{j} {outcome}" for j, outcome in pairs], return_counts=True)
    for counts in (*found, dict(zip(keys, times, strict=True))):
        table = np.zeros((6, 16))
        for key, count in counts.items():
            table[*(int(bits, 2) for bits in key.split())] = count / shots
        # No share has a standard error above 0.0036, so this is five of those.
        assert np.abs(table - sweep.distribution(RESIDUAL, 0.6, 1, "analytic")).max() < 0.018


def test_a_compact_circuit_is_exported(tmp_path):
    small = qmp.compact(BLOCKS["qrom"])
    qmp.export(small, tmp_path / "small.qasm")
    assert Operator(qasm3.load(tmp_path / "small.qasm")) == Operator(small)


def test_only_the_registers_that_a_search_reads_are_measured():
    def names(atoms, *arguments, **options):
        circuit = qmp.Sweep(atoms, 0.3, **options).circuit(RESIDUAL, *arguments, measure=True)
        return {register.name: register.size for register in circuit.cregs}

    assert [*names(ATOMS[:, :1])] == ["outcome"]
    assert names(ATOMS, 0.5, search="adaptive") == {"outcome": 3, "j": 3}
    assert names(qmp.CircuitDictionary("dct", 4), search="sampling") == {"j": 2}


def test_a_users_gates_stay_and_what_aer_lacks_is_opened():
    query, inner = qmp.QROM([1, 3, 0, 2], 2), QuantumCircuit(6, global_phase=0.2)
    inner.append(query, range(6))
    inner.ch(0, 1)
    circuit = QuantumCircuit(6, global_phase=0.5)
    circuit.append(lib.StatePreparation([-1, 0]), [3])
    circuit.ry(0.7, [0, 1, 2])
    circuit.barrier()
    circuit.unitary(random_unitary(4, seed=0), [0, 1])
    circuit.cswap(0, 1, 2, ctrl_state=0)
    circuit.append(lib.ZGate().control(3, annotated=False), range(4))
    circuit.append(inner.to_gate(), range(6))
    circuit.append(lib.QFTGate(2).control(annotated=True), range(3))
    small = assert_same_state(circuit)
    assert small.num_qubits == 4 and {"barrier", "ry", "unitary"} <= small.count_ops().keys()
    circuit.rx(angle := Parameter("a"), 0)
    assert qmp.compact(circuit).parameters[0] == angle


def test_workspace_that_a_user_touches_is_kept():
    query = qmp.QROM([1, 3, 0, 2], 2)
    circuit = from_a_general_state(query)
    circuit.ry(1, 5)
    small = assert_same_state(circuit)
    assert small.num_qubits == 5 and "ccx" not in small.count_ops()
    circuit.append(query, circuit.qubits)  # now its workspace is not zero
    assert assert_same_state(circuit).count_ops()["ccx"] == 4


def test_blocks_inside_branches_and_loops():
    query, bits = qmp.BucketBrigadeQRAM([0, 1, 2, 3], 2), ClassicalRegister(3, "c")
    circuit = QuantumCircuit(QuantumRegister(query.num_qubits, "q"), bits)
    circuit.x(1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((bits[0], 1)), circuit.for_loop(range(3)):
        circuit.append(query, circuit.qubits)
    circuit.measure([2, 3], [1, 2])
    small = qmp.compact(circuit)
    counts = AerSimulator(seed_simulator=0).run(small).result().get_counts()
    assert small.num_qubits == 4 and counts.keys() == {"000", "111"}


@pytest.mark.parametrize("name", ["QROM", "qrom", "oracle", "chirp"])
def test_a_block_that_leaves_its_workspace_dirty_is_named(name):
    gate = BLOCKS[name].copy()
    gate.definition.cx(0, gate.num_qubits - 1)
    with pytest.raises(ValueError, match=rf"'{gate.label}' \({gate.name}\).*workspace dirty"):
        qmp.compact(gate)


def test_too_many_instructions_are_refused():
    with pytest.raises(qmp.TooLargeError, match="limit 1,000,000"):
        qmp.compact(BLOCKS["qrom"].power(2**40))


@pytest.mark.parametrize(("controls", "size"), [(1, 2), (2, 2), (1, 4), (2, 8)])
def test_a_multiplexer_is_written_as_diagonals(controls, size):
    matrices = [random_unitary(size, seed=k).data for k in range(2**controls - 1)]
    matrices.append(-np.eye(size)[::-1])
    circuit = QuantumCircuit((gate := Multiplexed(matrices)).num_qubits)
    for step in gate.steps:
        circuit.append(*step)
    assert np.allclose(Operator(circuit).data, block_diag(*matrices), atol=1e-12)


@pytest.mark.parametrize("method", ["automatic", "matrix_product_state", "density_matrix"])
@pytest.mark.parametrize("address", range(4))
def test_aer_may_drop_idle_qubits(method, address):
    query = qmp.BucketBrigadeQRAM([2, 1, 0, 3], 2)
    circuit = QuantumCircuit(1 + query.num_qubits, 2)
    circuit.h(0)  # no measurement depends on it
    for bit in (bit for bit in (0, 1) if address >> bit & 1):
        circuit.x(1 + bit)
    circuit.append(query, circuit.qubits[1:])
    circuit.measure([3, 4], [0, 1])
    counts = AerSimulator(method=method).run(qmp.compact(circuit), shots=8).result().get_counts()
    assert counts == {f"{query.words[address]:02b}": 8}


def gap(sweep, residual=RESIDUAL, threshold=0.5, rounds=2):
    tables = (
        sweep.distribution(residual, threshold, rounds, e) for e in ("aer-compact", "analytic")
    )
    return np.abs(np.subtract(*tables)).max()


@pytest.mark.parametrize("memory", MEMORIES)
@pytest.mark.parametrize("test", ["hadamard", "overlap", "swap"])
def test_the_papers_circuit_equals_its_closed_form(test, memory):
    assert gap(qmp.Sweep(ATOMS, test=test, memory=memory, phase_bits=4)) < 1e-9


def test_with_a_median_and_with_consistent_estimates():
    assert (
        gap(qmp.Sweep(ATOMS[:2, :3], boost="median", phase_bits=2, copies=3), RESIDUAL[:2]) < 1e-9
    )
    assert gap(qmp.Sweep(ATOMS, consistent=0.5, phase_bits=4, test="overlap")) < 1e-9


EVERY = [(search, memory) for search in SEARCHES for memory in MEMORIES]


@pytest.mark.parametrize(("search", "memory"), slow_except(EVERY, *EVERY[3::6]))
def test_every_circuit_of_every_search_on_complex_data(search, memory):
    sweep = qmp.Sweep(ATOMS + 1j * ATOMS[::-1], 0.45, search=search, memory=memory)
    for probe in sweep._search.named_probes(0.6).values():
        assert engines_gap(sweep, RESIDUAL + 1j, probe, ["aer-compact", "analytic"]) < 1e-9


DICTIONARIES = ["dct+db2", "identity+walsh+fourier", "chirp", [lib.QFTGate(2)], BLOCKS["qrom"]]
PAIRS = [(search, number) for search in SEARCHES for number in range(len(DICTIONARIES))]


@pytest.mark.parametrize(("search", "number"), slow_except(PAIRS, ("weighted", 0), ("sampling", 4)))
def test_computed_dictionaries(search, number):
    sweep = qmp.Sweep(qmp.CircuitDictionary(DICTIONARIES[number], 4), 0.45, search=search)
    for probe in sweep._search.named_probes(0.6).values():
        assert engines_gap(sweep, RESIDUAL, probe, ["aer-compact", "analytic"]) < 1e-9


@pytest.mark.parametrize("search", slow_except(SEARCHES, "durr-hoyer", "sampling"))
def test_a_pursuit_takes_the_steps_that_it_takes_on_aer(search):
    options = {"xi": 0.3, "search": search, "seed": 1, "max_iterations": 2}
    ours, folded = (
        qmp.matching_pursuit(RESIDUAL, ATOMS, engine=e, **options) for e in ("aer-compact", "aer")
    )
    assert (ours.engine, ours.guaranteed) == ("aer-compact", True)
    assert ours.atoms == folded.atoms and ours.loader_calls == folded.loader_calls


def test_one_dropped_router_gate_is_caught(monkeypatch):
    whole = BucketBrigadeQRAM.steps

    def steps(query):
        found = list(whole(query))
        routing = [place for place, (gate, _) in enumerate(found) if gate.name == "cswap"]
        if len(query.words) == 16:
            del found[routing[len(routing) // 2]]
        return found

    monkeypatch.setattr(BucketBrigadeQRAM, "steps", steps)
    with pytest.raises(ValueError, match=r"cannot compact 'atom level 1'.*workspace dirty"):
        gap(qmp.Sweep(ATOMS, test="overlap", phase_bits=2, angle_bits=2))


@pytest.mark.parametrize("memory", MEMORIES)
@pytest.mark.parametrize("test", ["hadamard", "overlap", "swap"])
def test_nothing_applies_a_loader_to_a_state_outside_aer(test, memory, monkeypatch):
    """Aer gets the zero state, and each matrix that it gets is of one level of one loader."""

    def handed_over(atoms, residual):
        found = []
        monkeypatch.setattr(machine, "evolve", lambda state, own: found.extend(own))
        sweep = qmp.Sweep(atoms, test=test, memory=memory, phase_bits=2)
        assert sweep.distribution(residual, 0.5, 1, "aer-compact")[0, 0] == 1
        return [np.ravel(each.arguments[-1]) for each in found]

    def changed(before, after):
        return np.array([not np.array_equal(a, b) for a, b in zip(before, after, strict=True)])

    usual = handed_over(ATOMS, RESIDUAL)
    by_atoms = changed(usual, handed_over(ATOMS[::-1], RESIDUAL))
    by_residual = changed(usual, handed_over(ATOMS, RESIDUAL[::-1]))
    by_last_level = changed(usual, handed_over(ATOMS, RESIDUAL * [1, -1, 1, 1]))
    assert not (by_atoms & by_residual).any()
    tests = 3 * 3  # three estimates, of three tests each
    assert [each.sum() for each in (by_atoms, by_residual, by_last_level)] == [2 * tests] * 2 + [
        tests
    ]


def test_it_runs_a_users_search_and_a_read_out():
    def search(problem, measure, rng):
        counts = measure(qmp.OverlapTest(problem.atom(1), problem.residual), "flag", shots=100)
        return 1, (counts[0] / 100) ** 0.5

    best = qmp.Sweep(ATOMS, 0.01, search=search).select(ATOMS[:, 1], "aer-compact", seed=0)
    assert (best.engine, best.value) == ("aer-compact", pytest.approx(1))
    loader = qmp.Loader([3, 4], memory="rotations")
    reading = qmp.read_out(loader, "identity", 0.2, engine="aer-compact", seed=0)
    assert reading.guaranteed and np.linalg.norm(reading.values([0, 1]) - [0.6, 0.8]) <= 0.2


def test_it_has_limits_and_is_advised_where_it_fits():
    with pytest.raises(qmp.TooLargeError, match='engine="aer-compact"'):
        qmp.Sweep(ATOMS, 0.1).select(RESIDUAL, "gates")
    with pytest.raises(qmp.TooLargeError, match=r'live qubits \(limit 24\).*engine="aer"'):
        qmp.Sweep(qmp.make_dictionary("random:512", 100), 0.01).select(np.ones(100), "aer-compact")


def test_gates_advises_only_what_ends_in_minutes(monkeypatch):
    def advice():
        with pytest.raises(qmp.TooLargeError) as refusal:
            qmp.Sweep(np.eye(4), 0.01, test="overlap").select(RESIDUAL, "gates")
        return refusal.value.advice

    assert "larger xi" in advice()
    monkeypatch.setattr(on_machines, "SLOW_CHAIN", {"gates": 1000})
    assert "larger xi" not in advice()


def test_gates_goes_on_from_the_state_that_it_has(monkeypatch):
    sizes, run = [], gates._run
    monkeypatch.setattr(gates, "_run", lambda aer, job: sizes.append(len(job)) or run(aer, job))
    sweep = qmp.Sweep(ATOMS[:2], test="overlap", phase_bits=2, angle_bits=2)
    operands, engine = sweep._operands([1, 2])[0], ENGINES["gates"]()
    for threshold, rounds in [(0.5, 1), (0.5, 3), (0.5, 2), (0.8, 1), (0.8, 0)]:
        probe = sweep._probe(threshold, rounds)
        assert (
            np.abs(engine.distribution(probe, operands) - probe.distribution(operands)).max() < 1e-8
        )
    assert len(sizes) == 1 + 3 + 1 and max(sizes) < 3 * min(sizes)


def test_a_long_run_reports_its_instructions_and_can_be_stopped():
    def watch(stage, done, total):
        if "instructions" in stage and 0 < done < total:
            raise KeyboardInterrupt

    token = progress._watcher.set(watch)
    try:
        with pytest.raises(KeyboardInterrupt):
            qmp.Sweep(ATOMS, 0.005).distribution(RESIDUAL, engine="aer-compact")
    finally:
        progress._watcher.reset(token)


def test_the_command_says_that_aer_computed_the_inner_products(qmp_command):
    np.savetxt("signal.csv", [3, 1])
    printed = qmp_command("encode signal.csv --xi 0.4 --max-atoms 1 --engine aer-compact").out
    assert "Aer computes the inner products" in " ".join(printed.split())
