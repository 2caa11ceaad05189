"""Run one problem, with each memory, on our engines and on four general simulators.

Each gets a process of its own and a time limit. `sparse` and `aer` work on blocks, and their times
include sizing the sweep and building its gates. `sparse-flat` and `qblaze-qiskit` read the flat
Qiskit circuit. The others get it ready made, in their own form. Imports and compiling are outside
all times. Ratios are of CPU time, summed over threads, which other jobs
disturb less than the clock. Exit 1 if they disagree, or the target is missed. Needs the test extra.
"""

import argparse
import gc
import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from typing import NamedTuple

import numpy as np
from measuring import finish, missed, report
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import UnitaryGate

import qmp_circuits as qmp
from qmp_circuits._circuits.loading.memory import queries

SHOTS = 200_000
THRESHOLD = 0.5
OUR_RUNS = 5  # each in a new process; one is too short to time
TIMES_QBLAZE = 100  # on blocks, at n=8, m=16, xi=0.2
# The gates that all rivals get, each in Q#. CRY is not one: qblaze's is wrong for some angles.
GATES = {
    "x": "X({0})",
    "z": "Z({0})",
    "h": "H({0})",
    "cx": "CNOT({0}, {1})",
    "cz": "CZ({0}, {1})",
    "swap": "SWAP({0}, {1})",
    "ccx": "CCNOT({0}, {1}, {2})",
    "cswap": "Controlled SWAP([{0}], ({1}, {2}))",
    "ry": "Ry({1}, {0})",
    "rz": "Rz({1}, {0})",
    "cp": "Controlled R1([{0}], ({2}, {1}))",
}

Work = Callable[[], np.ndarray]  # what is timed; it gives P[atom, estimate]


@dataclass(frozen=True)
class Contest:
    n: int = 8
    m: int = 16
    xi: float = 0.2
    rounds: int = 1
    phase_bits: int | None = None
    angle_bits: int | None = None
    memory: str = "bucket-brigade"

    def posed(self) -> tuple[qmp.Sweep, tuple]:
        """The sweep, and the arguments of its circuit."""
        rng = np.random.default_rng(0)
        widths = {"phase_bits": self.phase_bits, "angle_bits": self.angle_bits}
        atoms = rng.normal(size=(self.n, self.m))
        sweep = qmp.Sweep(atoms, self.xi, test="overlap", memory=self.memory, **widths)
        return sweep, (rng.normal(size=self.n), THRESHOLD, self.rounds)

    def distribution(self, engine: str) -> np.ndarray:
        sweep, arguments = self.posed()
        return sweep.distribution(*arguments, engine=engine)


class Flat:
    """In `GATES` and any others named. The first qubits are the atom's, then the estimate's."""

    def __init__(self, problem: Contest, *other_gates: str) -> None:
        sweep, arguments = problem.posed()
        circuit = sweep.circuit(*arguments)
        sizes = {register.name: register.size for register in circuit.qregs}
        self.atoms, self.estimates = problem.m, 2 ** sizes["estimate"]
        self.measured = sizes["atom"] + sizes["estimate"]
        self.circuit: QuantumCircuit = transpile(
            qmp.flatten(circuit),
            basis_gates=[*GATES, *other_gates],
            optimization_level=0,
            qubits_initially_zero=False,
        )

    def gates(self) -> Iterator[tuple[str, list[int], list[float]]]:
        for each in self.circuit.data:
            qubits = [self.circuit.find_bit(qubit).index for qubit in each.qubits]
            yield each.name, qubits, [float(angle) for angle in each.params]

    def table(self, chances: Iterable[tuple[int, float]]) -> np.ndarray:
        """From basis states, low bit first, and their chances."""
        summed = np.zeros(2**self.measured)
        for state, chance in chances:
            summed[state % len(summed)] += chance
        return summed.reshape(self.estimates, -1).T[: self.atoms]


class Run(NamedTuple):
    clock: float
    cpu: float | None  # None, like the table, if it was stopped at the limit
    table: np.ndarray | None
    peak: float


def warm_up(engine: str, memory: str) -> None:
    """A problem of other sizes pays for the imports, and loads all the compiled code."""
    Contest(n=2, m=4, phase_bits=6, angle_bits=5, memory=memory).distribution(engine)


def our_engine(engine: str, problem: Contest) -> Work:
    warm_up(engine, problem.memory)
    return partial(problem.distribution, engine)


def sparse_flat(problem: Contest) -> Work:
    warm_up("sparse", problem.memory)
    flat = Flat(problem)
    return lambda: flat.table(
        enumerate(qmp.simulate(flat.circuit).probabilities(range(flat.measured)))
    )


def qblaze_backend(problem: Contest) -> Work:
    """What its Qiskit backend runs for a shot, which includes reading the circuit, as ours does."""
    from qblaze import Simulator
    from qblaze.qiskit import run_circuit

    flat, simulator = Flat(problem), Simulator(thread_count=1)

    def work() -> np.ndarray:
        run_circuit(simulator, flat.circuit)
        return flat.table((state, abs(amplitude) ** 2) for state, amplitude in simulator)

    return work


def qblaze(problem: Contest) -> Work:
    """Through its own methods, which spares it the cost of reading a Qiskit circuit."""
    from qblaze import Simulator

    flat, simulator, calls = Flat(problem), Simulator(thread_count=1), []
    for name, qubits, angles in flat.gates():
        if name == "cp":
            calls.append(partial(simulator.mcphase, [(qubit, True) for qubit in qubits], *angles))
        else:
            calls.append(partial(getattr(simulator, name), *qubits, *angles))

    def work() -> np.ndarray:
        for call in calls:
            call()
        return flat.table((state, abs(amplitude) ** 2) for state, amplitude in simulator)

    return work


def qdk(problem: Contest) -> Work:
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"  # it reads this when it is first imported
    from qdk import qsharp

    flat, lines = Flat(problem), []
    width = flat.circuit.num_qubits
    for name, qubits, angles in flat.gates():
        wires = [f"q[{width - 1 - qubit}]" for qubit in qubits]  # its states are high bit first
        lines.append(GATES[name].format(*wires, *(f"{angle:.17f}" for angle in angles)) + ";")
    qsharp.eval(f"operation Run(q : Qubit[]) : Unit {{ {' '.join(lines)} }}")
    qsharp.eval(f"use q = Qubit[{width}];")

    def work() -> np.ndarray:
        qsharp.eval("Run(q);")
        amplitudes = qsharp.dump_machine()
        return flat.table((state, abs(amplitudes[state]) ** 2) for state in amplitudes)

    return work


def matrix_product_states(problem: Contest) -> Work:
    from qiskit_aer import AerSimulator

    flat, simulator = Flat(problem, "cry"), AerSimulator(method="matrix_product_state")
    for place, each in enumerate(flat.circuit.data):
        if each.name == "cry":  # this method has none, and one matrix is cheaper than two CX gates
            flat.circuit.data[place] = each.replace(operation=UnitaryGate(each.matrix))
    flat.circuit.save_probabilities(range(flat.measured))

    def work() -> np.ndarray:
        result = simulator.run(flat.circuit, shots=1).result()
        return flat.table(enumerate(result.data()["probabilities"]))

    return work


def ddsim(problem: Contest) -> Work:
    from mqt.core import load
    from mqt.ddsim import CircuitSimulator

    flat = Flat(problem, "cry")
    simulator = CircuitSimulator(load(flat.circuit), seed=0)

    def work() -> np.ndarray:
        counts = simulator.simulate(SHOTS)
        return flat.table((int(bits, 2), count / SHOTS) for bits, count in counts.items())

    return work


SIMULATORS = {
    "sparse": partial(our_engine, "sparse"),
    "aer": partial(our_engine, "aer"),
    "sparse-flat": sparse_flat,
    "qblaze": qblaze,
    "qblaze-qiskit": qblaze_backend,
    "qdk": qdk,
    "mps": matrix_product_states,
    "ddsim": ddsim,
}


def child(name: str, problem: Contest, pipe: Connection) -> None:
    work = SIMULATORS[name](problem)
    gc.collect()  # or the time might take in a collection of what the preparation left
    pipe.send("ready")
    clock, cpu = time.perf_counter(), time.process_time()
    table = work()
    pipe.send((time.perf_counter() - clock, time.process_time() - cpu, table))


def parent(name: str, problem: Contest, limit: float, pipe: Connection) -> None:
    """Watch one simulator. As its only child, its peak memory is known even if it is stopped."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=child, args=(name, problem, theirs))
    process.start()
    theirs.close()
    ours.recv()
    found = ours.recv() if ours.poll(limit) else (limit, None, None)
    process.kill()
    process.join()
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    pipe.send((*found, peak / (2**20 if sys.platform == "darwin" else 2**10)))


def run(name: str, problem: Contest, limit: float) -> Run:
    ours, theirs = multiprocessing.Pipe()
    multiprocessing.Process(target=parent, args=(name, problem, limit, theirs)).start()
    theirs.close()
    return Run(*ours.recv())


def compared(name: str, memory: str, table: np.ndarray, reference: np.ndarray) -> str:
    # Six standard errors of the likeliest outcome for sampled shots; rounding for the others.
    looser = {"ddsim": 6 * (reference.max() / SHOTS) ** 0.5, "mps": 1e-6}
    gap, tolerance = np.abs(table - reference).max(), looser.get(name, 1e-9)
    if not gap <= tolerance:
        missed.append(f"{name} disagrees with sparse on {memory}")
    return f"{gap:.1e} (allowed {tolerance:.1e})"


def compare(problem: Contest, against: list[str], limit: float) -> None:
    flat = Flat(problem, "cry").circuit
    print(f"\n{problem.memory}: {flat.num_qubits} qubits, {flat.size():,} gates")
    ours = [run("sparse", problem, limit) for _ in range(OUR_RUNS)]
    if any(each.table is None for each in ours):
        sys.exit("the sparse engine did not finish")
    clock, cpu = np.mean([(each.clock, each.cpu) for each in ours], axis=0)
    base = ours[0]._replace(clock=clock, cpu=cpu)
    line = "{:14}{:>10}{:>10}{:>10}{:>10}  {}".format
    print(line("simulator", "clock s", "CPU s", "x sparse", "peak MiB", "largest difference"))
    print(line("sparse", f"{base.clock:.3f}", f"{base.cpu:.3f}", 1, f"{base.peak:.0f}", ""))
    times = {}
    for name in against:
        clock, cpu, table, peak = run(name, problem, limit)
        if table is None or cpu is None:
            cells, verdict = [f">{clock:g}", "", ""], "not compared: stopped at the limit"
        else:
            times[name] = cpu
            cells = [f"{clock:.3f}", f"{cpu:.3f}", f"{cpu / base.cpu:,.1f}"]
            verdict = compared(name, problem.memory, table, base.table)
        print(line(name, *cells, f"{peak:.0f}", verdict), flush=True)
    if {"qblaze-qiskit", "sparse-flat"} <= times.keys():
        ratio = times["sparse-flat"] / times["qblaze-qiskit"]
        report(f"{problem.memory}, flat: our CPU time over qblaze's backend's", ratio, 1, "x")
    if problem == Contest(memory=problem.memory) and "qblaze" in times:
        name = f"{problem.memory}, on blocks: our CPU time over qblaze's"
        report(name, base.cpu / times["qblaze"], 1 / TIMES_QBLAZE, "x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for flag in ("-n", "-m", "--rounds", "--phase-bits", "--angle-bits"):
        parser.add_argument(flag, type=int, default=argparse.SUPPRESS)
    parser.add_argument("--xi", type=float, default=argparse.SUPPRESS)
    parser.add_argument("--limit", type=float, default=240, help="seconds for each simulator")
    others = [name for name in SIMULATORS if name != "sparse"]
    parser.add_argument("--against", nargs="+", choices=others, default=others)
    parser.add_argument("--memory", nargs="+", choices=list(queries()), default=list(queries()))
    options = vars(parser.parse_args())
    limit, against, memories = (options.pop(name) for name in ("limit", "against", "memory"))
    for memory in memories:
        compare(Contest(**options, memory=memory), against, limit)
    finish()


if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    main()
