"""The public read-out: its options and its book-keeping. The algorithm is in loop.py."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from qiskit.circuit import Gate, QuantumCircuit
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit.transpiler import PassManager

from ..._machines.devices.device import device_for
from ..._machines.noise import as_noise
from ..._shared import checks
from ..._shared.checks import Seed
from ..._shared.errors import TooLargeError, warn
from ..._shared.progress import bar_if
from ..dictionaries.circuit_dictionary import CircuitDictionary, NoCircuitError
from .circuits import Circuits, by_atom
from .engines import engine_for
from .loop import Goal, StatePursuit
from .meter import Meter
from .reading import Ran, Reading, warnings_of
from .source import source_of
from .sum_of_atoms import MAX_ATOMS, union_of

MAX_BASES = 1024
SMALLEST_ERROR = 1e-7
BASES_ADVICE = "join bases such as identity, walsh, dct, fourier, haar and db4 with +"
DEFAULT_RUNS, DEFAULT_REAL_RUNS, MAX_RUNS = 10**12, 10**7, 10**18


def read_out(
    circuit: QuantumCircuit | Gate,
    dictionary: str | CircuitDictionary | Sequence[QuantumCircuit | Gate],
    error: float = 0.01,
    delta: float = 0.01,
    *,
    qubits: Any = None,
    where: Mapping[Any, int] | None = None,
    max_calls: int | None = None,
    max_atoms: int = 2048,
    max_runs: int | None = None,
    engine: Literal["auto", "gates", "sparse", "aer-compact", "analytic"] = "auto",
    noise: float | Mapping[str, float] | None = None,
    backend: BackendV2 | BaseSamplerV2 | None = None,
    pass_manager: PassManager | None = None,
    seed: Seed = None,
    progress: bool = False,
) -> Reading:
    """Write the state that a circuit leaves as a few atoms, by measuring only.

    With probability at least 1 - delta, the atoms are within the reading's `error` of the state,
    global phase included, as a share of its norm. If a fault or Ctrl-C ends the run, the
    exception's `result` holds the atoms found so far.

    Args:
        circuit: It starts from zero, and must leave one state.
        dictionary: A union of bases: a name such as "dct+db4", a list of your own gates, or the
            `CircuitDictionary` of either. For a field on a grid, give that (height, width).
        error: The error to reach.
        delta: The chance allowed that the reading's `error` is too small.
        qubits: Those that hold the data, low bit first: a list, a register or its name. By
            default, all that `where` leaves, or the ``data`` register of one of our gates.
        where: The values of the other qubits, such as ``{"ancilla": 1}``. A key is a register, its
            name, a qubit or its number. The state is the branch in which they read these values,
            and any that are not named read zero.
        max_calls: The most calls of your circuit in one shot, which caps the depth. By default it
            is 1 with a backend, and otherwise there is no cap: a shot then has up to a few times
            1 / error, or more if the branch is faint.
        max_atoms: Stop at this many atoms.
        max_runs: Stop at this many runs of your circuit. By default 10**7 on the gates engine
            or under noise, and otherwise 10**12.
        engine: "gates", "sparse" and "aer-compact" run every circuit. "analytic" simulates yours
            once, and draws from a formula. "auto" takes that up to 22 qubits of data, and
            otherwise "gates".
        noise: For the sparse engine, as for `simulate`. Each shot has its own errors, and the bound
            is then not proved.
        backend: A Qiskit backend or V2 sampler, for the gates engine.
        pass_manager: Transpiles for the backend.
        seed: Seeds the measurements.
        progress: Show a bar on standard error.

    Example:
        >>> circuit = QuantumCircuit(10)
        >>> _ = circuit.h(range(10))
        >>> reading = read_out(circuit, "dct+db4", error=0.05, seed=0)
        >>> reading.rows()[0]["what"], reading.error <= 0.05, reading.values([7]).round(2)
        ('dct, 0 cycles', True, array([0.03]))
    """
    if (error := checks.fraction(error, "error")) < SMALLEST_ERROR:
        raise ValueError(f"error must be at least {SMALLEST_ERROR:g}, not {error!r}")
    delta, seed, rates = checks.fraction(delta, "delta"), checks.integer_seed(seed), as_noise(noise)
    max_atoms = checks.integer(max_atoms, "max_atoms", 1, MAX_ATOMS)
    if max_calls is not None:
        max_calls = checks.integer(max_calls, "max_calls", 1)
    elif backend is not None:
        max_calls = 1
    source = source_of(circuit, qubits, where)
    dictionary = dictionary_for(dictionary, len(source.registers["data"]))
    atoms, device = union_of(dictionary), device_for(backend, pass_manager)
    chosen = engine_for(engine, source, atoms, device, rates)
    if max_runs is None:
        max_runs = DEFAULT_REAL_RUNS if chosen.may_take_real_shots else DEFAULT_RUNS
    goal = Goal(
        error,
        delta,
        max_atoms,
        checks.integer(max_runs, "max_runs", 1, MAX_RUNS),
        chosen.least_norm,
    )
    if device is not None:
        device.plan = (
            "a reading sends many circuits, the first",
            f"for up to {goal.max_runs:,} runs of yours",
        )
    meter = Meter(chosen, max_calls, goal.max_runs, np.random.default_rng(seed))
    settings: dict[str, Any] = {
        "error": error,
        "delta": delta,
        "qubits": source.data,
        "where": source.where,
        "max_calls": max_calls,
    }
    settings |= {"max_atoms": max_atoms, "max_runs": goal.max_runs, "engine": chosen.name}
    settings |= {"noise": rates and rates.given, "seed": seed}
    pursuit = StatePursuit(meter, goal, bool(source.registers["flag"]), atoms.is_complex)

    def reading(reason: str, is_proved: bool) -> Reading:
        weights = by_atom(pursuit.code, atoms.union)
        order = sorted(weights, key=lambda atom: -abs(weights[atom]))
        deepest = max((job.calls for job, _ in meter.jobs), default=0)
        about = source.branch, pursuit.norm, deepest, source.doubts
        ran = Ran(dictionary, settings, pursuit.history, *about)
        values = np.array([weights[atom] for atom in order])
        figures = pursuit.error, meter.runs, is_proved and not source.doubts
        circuits = Circuits(source, atoms.union, meter.jobs, settings)
        return Reading(order, values, *figures, reason, chosen.name, ran).attach(circuits)

    try:
        with bar_if(progress, f"{chosen.name} engine, atoms", None) as done:
            found = reading(pursuit.run(done), chosen.is_exact)
    except (Exception, KeyboardInterrupt) as fault:
        if pursuit.code:
            fault.result = reading("interrupted", False)  # type: ignore[union-attr]
            fault.add_note("The atoms found so far are in this exception's `result`.")
        raise
    for warning in warnings_of(found):
        warn(warning)
    return found


def dictionary_for(given: Any, qubits: int) -> CircuitDictionary:
    is_bases = isinstance(given, list | tuple) and all(hasattr(g, "num_qubits") for g in given)
    if isinstance(given, str) or is_bases:
        try:
            given = CircuitDictionary(given, 2**qubits)
        except NoCircuitError as refusal:
            raise NoCircuitError(refusal.cause, BASES_ADVICE) from None
    union = union_of(given).union
    if union.data_bits != qubits:
        raise ValueError(
            f"the atoms take {union.data_bits} qubits, but the state has {qubits}; use atoms of "
            f"length 2**{qubits}, or name the qubits that hold the data with qubits="
        )
    if union.bases > MAX_BASES:
        raise TooLargeError(
            f"each stage samples all {union.bases:,} bases, and the limit is {MAX_BASES:,}"
        )
    return given
