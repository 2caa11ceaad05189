"""Measure the sparse engine's targets. Name the parts to run, or none for all. Exit 1 on a miss."""

import os
import signal
import subprocess
import sys
import tempfile
import time

import numpy as np
from measuring import QMP, finish, released, report, run

SIGNALS, REPEATS = 5, 9
TIMING_NOISE = 0.05  # a ratio of start-up times this far above 1 is still "no slower"

PURSUIT = """
import sys, numpy as np, qmp_circuits as qmp
n, m, seed = map(int, sys.argv[1:])
rng = np.random.default_rng(seed)
dictionary, signal = rng.normal(size=(n, m)), rng.normal(size=n)
result = qmp.matching_pursuit(signal, dictionary, 3, xi=0.1, engine="sparse", seed=seed)
assert len(result.atoms) == 3 and result.guaranteed
print(len(result.steps))
"""
# It reaches all the compiled code, and takes almost no time to run.
SMALL = """
import numpy as np, qmp_circuits as qmp
sweep = qmp.Sweep(np.vander([1, 2, 3, 4], 8), xi=0.3, test="overlap")
sweep.distribution([1, 2, -3, 1], 0.5, 1, engine="sparse")
"""
LONG = f"""{SMALL}
rng = np.random.default_rng(0)
sweep = qmp.Sweep(rng.normal(size=(16, 32)), xi=0.1)
print("starting", flush=True)
sweep.distribution(rng.normal(size=16), 0.5, 100, engine="sparse")
"""
# The least CPU time of one round with each memory.
ROUNDS = """
import gc, sys, time, numpy as np, qmp_circuits as qmp
def timed(memory, rng):
    sweep = qmp.Sweep(rng.normal(size=(8, 16)), 0.2, test="overlap", memory=memory)
    gc.collect()
    start = time.process_time()
    sweep.distribution(rng.normal(size=8), 0.5, 1, engine="sparse")
    return time.process_time() - start
times = [[timed(name, np.random.default_rng(0)) for name in sys.argv[1:]] for _ in range(5)]
print(*np.min(times, axis=0))
"""
QUERY = """
import sys, numpy as np, qmp_circuits as qmp
from qiskit import QuantumCircuit
bits = int(sys.argv[1])
query = qmp.BucketBrigadeQRAM(words := np.random.default_rng(0).integers(1024, size=2**bits), 10)
circuit = QuantumCircuit(query.num_qubits)
circuit.h(range(bits))
circuit.append(query, circuit.qubits)
counts = qmp.simulate(circuit).counts(1000, range(bits), query.registers["word"])
assert all(words[address] == word for address, word in counts)
"""
PAPER_SIZE = """
import numpy as np, qmp_circuits as qmp
rng = np.random.default_rng(0)
atoms = qmp.make_dictionary("random:512", 100)
signal = atoms[:, rng.choice(512, 10, replace=False)] @ rng.normal(size=10)
found = qmp.Sweep(atoms, 0.01, 0.01, search="weighted").select(signal, "sparse", 0)
products, allowed = signal @ atoms, 0.01 * np.linalg.norm(signal)
assert abs(found.value - products[found.atom]) <= allowed
assert abs(products[found.atom]) >= abs(products).max() - 2 * allowed
print(f"{found.resources.qubits:,} qubits; {found.resources.total_gates:.1e} gates in all shots")
"""
TABLE = """
import sys, numpy as np, qmp_circuits as qmp
values = np.random.default_rng(seed := int(sys.argv[1])).integers(-512, 512, size=1024)
assert qmp.find_maximum(values, engine="sparse", seed=seed).value == values.max()
"""
# Its errors strike each qubit in each time step, and ours each gate. Our time includes our table.
NOISY_SHOTS = """
import time, numpy as np, qmp_circuits as qmp, qram_simulator as peer
BITS, SHOTS, RATE = 16, 20, 1e-6
words = np.random.default_rng(0).integers(4, size=2**BITS)
theirs = peer.QRAMCircuitQubit(BITS, 2, words.tolist())
theirs.set_noise_models({peer.OperationType.Depolarizing: RATE})
for shot in range(-1, SHOTS):
    if not shot:  # each side warms up first
        start = time.perf_counter()
    theirs.set_input_uniform(2**BITS)
    theirs.run_normal()
    theirs.sample_and_get_fidelity()
print((time.perf_counter() - start) / SHOTS)
qmp.query_infidelity(qmp.BucketBrigadeQRAM(words[:4096], 2), 1e-3, 2, 0)
start = time.perf_counter()
qmp.query_infidelity(qmp.BucketBrigadeQRAM(words, 2), 1e-5, SHOTS, 0)
print((time.perf_counter() - start) / SHOTS)
"""


def python(program: str, *arguments: object) -> list[str]:
    return [sys.executable, "-c", program, *map(str, arguments)]


def pursuits(n: int, m: int, target: float) -> None:
    run(python(SMALL))  # compiles, if need be
    runs = [run(python(PURSUIT, n, m, seed)) for seed in range(SIGNALS)]
    seconds, peaks, sweeps = zip(*runs, strict=True)
    report(f"three atoms at n={n}, m={m}: the mean of {SIGNALS}", np.mean(seconds), target, "s")
    for taken, count in zip(seconds, sweeps, strict=True):
        print(f"    {count.strip()} sweeps in {taken:.1f} s")
    report("    peak memory: the largest", max(peaks), 2048, "MiB")


def rounds() -> None:
    """Windows must not slow down the small circuits, which gain nothing from them."""
    command = python(ROUNDS, *(memories := ["bucket-brigade", "unary", "qrom", "select-swap"]))
    with released() as run_there:  # the two take turns, as the machine's speed drifts
        times = [[each(command)[2].split() for each in (run, run_there)] for _ in range(REPEATS)]
    for memory, new, old in zip(memories, *np.array(times, float).min(axis=0), strict=True):
        name = f"a round at n=8, m=16, {memory}: over the previous release"
        report(name, new / old, 1.1, "x")


def query() -> None:
    run(python(SMALL))
    (smaller, _, _), (seconds, peak, _) = run(python(QUERY, 14)), run(python(QUERY, 16))
    report("one query of 2^16 words of 10 bits, on all addresses", seconds, 5, "s")
    report("    peak memory", peak, 1024, "MiB")
    report("    its time over that of 2^14 words", seconds / smaller, 6, "x")


def paper_size() -> None:
    run(python(SMALL))
    seconds, peak, output = run(python(PAPER_SIZE))
    report(f"a weighted sweep at the paper's size: {output.strip()}", seconds, 20 * 60, "s")
    report("    peak memory", peak, 4096, "MiB")


def table() -> None:
    run(python(SMALL))
    seconds = [run(python(TABLE, seed))[0] for seed in range(SIGNALS)]
    report(f"find_maximum of 1,024 words: the mean of {SIGNALS}", np.mean(seconds), 30, "s")


def noisy_shots() -> None:
    theirs, ours = map(float, run(python(NOISY_SHOTS))[2].split())
    name = f"a noisy shot of 2^16 words: {ours:.2f} s over qram-simulator's {theirs:.2f} s"
    report(name, ours / theirs, 1, "x")


def demo() -> None:
    run(python(SMALL))
    seconds, peak, output = run([*QMP, "demo", "--engine", "sparse"])
    print(output)
    report(f"qmp demo --engine sparse, in {peak:.0f} MiB", seconds, 15 * 60, "s")


def compiling() -> None:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        first, peak, _ = run(python(SMALL), environment=environment)
        second, _, _ = run(python(SMALL), environment=environment)
    report(f"a first run, in {peak:.0f} MiB; the second takes {second:.1f} s", first, 30, "s")


def startup() -> None:
    """The last commit against the release. Both come from git, so they are prepared alike."""
    for word in ("--help", "demo"):
        command, ours, theirs = [*QMP, word], [], []
        with released("HEAD") as run_ours, released() as run_theirs:
            for _ in range(REPEATS):
                ours.append(run_ours(command)[0])
                theirs.append(run_theirs(command)[0])
        name = f"qmp {word}: {min(ours):.2f} s over the previous release's {min(theirs):.2f} s"
        report(name, min(ours) / min(theirs), 1 + TIMING_NOISE, "x")


def interrupt() -> None:
    waits = []
    for delay in (1, 4, 10):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(python(LONG), text=True, preexec_fn=hear_ctrl_c, **pipes) as job:
            job.stdout.readline()
            time.sleep(delay)
            start = time.perf_counter()
            job.send_signal(signal.SIGINT)
            _, errors = job.communicate()
        if "KeyboardInterrupt" not in errors:
            sys.exit(f"the run did not end by Ctrl-C:\n{errors}")
        waits.append(time.perf_counter() - start)
    report("from Ctrl-C to exit at n=16, m=32: the longest of three", max(waits), 3, "s")


def hear_ctrl_c() -> None:
    """A shell makes its background jobs ignore it, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


PARTS = {
    "small": lambda: pursuits(4, 8, 15),
    "large": lambda: pursuits(8, 16, 120),
    "rounds": rounds,
    "query": query,
    "paper-size": paper_size,
    "noisy-shots": noisy_shots,
    "table": table,
    "demo": demo,
    "compiling": compiling,
    "startup": startup,
    "interrupt": interrupt,
}

if __name__ == "__main__":
    chosen = sys.argv[1:] or [*PARTS]
    if not set(chosen) <= PARTS.keys():
        sys.exit(f"{__doc__} The parts are {', '.join(PARTS)}.")
    for part in chosen:
        PARTS[part]()
    finish()
