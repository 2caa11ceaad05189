"""The paper's Lemma 6 and Corollary 7: Dürr and Høyer's search, over any table."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit.transpiler import PassManager

from ..._circuits.loading.memory import MemoryChoice, as_memory
from ..._circuits.search.oracle import Objective, score
from ..._machines.compact.machine import CompactMachine
from ..._machines.devices.device import Device, device_for
from ..._machines.machine import Machine, Random, check_takes, excess, size_of
from ..._machines.named import MACHINES
from ..._machines.noise import Noise, as_noise
from ..._shared import checks
from ..._shared.checks import Floats, Seed
from ..._shared.errors import RefusalError, TooLargeError
from ..._shared.progress import bar_if
from ..engines import ENGINES
from ..options.entry import checked_objective
from ..options.names import EngineName
from ..searches.durr_hoyer import climb
from ..sizing.schedule import search_schedule
from ..sweep.results import Selection
from .record import TableRecord
from .table import Draw, Table

QUICK_QUBITS = 12  # of index and word: "auto" takes Aer up to here
MAX_LISTED_QUBITS = 18  # past these, a machine gives a shot and not every outcome's chance
SMALLEST_DELTA = 1e-12  # the schedule's bound is worked out in floats


def find_maximum(
    values: ArrayLike,
    objective: Objective = "max",
    *,
    delta: float = 0.01,
    word_bits: int | None = None,
    memory: MemoryChoice = "bucket-brigade",
    engine: EngineName = "auto",
    noise: float | Mapping[str, float] | None = None,
    seed: Seed = None,
    backend: BackendV2 | BaseSamplerV2 | None = None,
    pass_manager: PassManager | None = None,
    progress: bool = False,
) -> Selection:
    """Find the best entry of a table in a memory, by Grover search above a rising threshold.

    With probability at least 1 - delta, no stored word is better than the one that it returns. The
    queries grow as the square root of the table's length, but each query's gates grow with the
    length itself. The schedule and the loop are those of `Sweep`.

    Args:
        values: Shape (m,), real.
        objective: "max", "min", or "abs" for the largest in size.
        delta: The chance of failure allowed.
        word_bits: The width of a word, with its sign. Integers that fit are stored exactly, and by
            default it is the least that holds them. Other values need it, and are rounded to steps
            of max|value| / (2**(word_bits - 1) - 1). The answer is then within a step of the best.
        memory: "bucket-brigade", "unary", "qrom", "select-swap", or your own function, as for
            `Sweep`.
        engine: "gates", "sparse", "aer-compact", "analytic", "auto", or the baseline "classical".
            A table has no inner products to fold, so "aer" means "aer-compact".
        noise: As for `Sweep.select`. An error can then spoil the value as well as the index.
        seed: Seeds the measurements, and any errors.
        backend: As for `Sweep.select`.
        pass_manager: Transpiles for the backend.
        progress: Show a bar on standard error.

    Returns:
        A `Selection`. Its `atom` is the index, its `value` is the word that was measured there, in
        the table's units, and its `loader_calls` are the queries.

    Example:
        >>> found = find_maximum([3, -9, 4, 7], "abs", seed=0)
        >>> found.atom, found.value, found.engine
        (1, -9, 'aer-compact')
    """
    table = Table.of(values, word_bits, checked_objective(objective), as_memory(memory))
    if not table.memory.rounds_angles:
        raise ValueError('memory="rotations" stores no words, so it cannot hold a table')
    if (delta := checks.fraction(delta, "delta")) < SMALLEST_DELTA:
        raise ValueError(f"delta must be at least {SMALLEST_DELTA:g}, not {delta:g}")
    rates, device, rng = as_noise(noise), device_for(backend, pass_manager), checks.generator(seed)
    name, ran = _engine_for(engine, table, device, rates), list[Any]()
    record = TableRecord(name, table, delta, rates, ran)
    if name == "classical":
        index = int(score(table.words, table.objective).argmax())
        return Selection(index, int(table.words[index]) * table.step, name, True).attach(record)

    schedule = search_schedule(len(table.words), 1 / len(table.words), delta)
    machine = MACHINES[name](device, rates) if name in MACHINES else None
    if machine is not None:
        _check_size(machine, table, max(schedule) - 1)
    with bar_if(progress, f"{name} engine, circuits", len(schedule)) as done:

        def run(rounds: int, best: int | None) -> tuple[int, int] | None:
            draw = Draw(0 if best is None else rounds, best)
            ran.append((draw, _measure(machine, table, draw, rng)))
            done(len(ran))
            return ran[-1][1]

        index, word = climb(schedule, run, table.objective, rng)
    is_sure = machine is None or (machine.is_exact and getattr(table.query, "checked", True))
    counts = sum(draw.queries for draw, _ in ran), len(ran), sum(draw.rounds for draw, _ in ran)
    return Selection(index, word * table.step, name, is_sure, *counts).attach(record)


def _engine_for(name: str, table: Table, device: Device | None, noise: Noise | None) -> str:
    checks.choice(name, "engine", ["auto", *(name for name in ENGINES if name != "uniform")])
    if name == "auto":
        name = "aer" if table.index_bits + table.word_bits <= QUICK_QUBITS else "analytic"
        if noise is not None or not table.memory.has_formula:
            name = "sparse"
        name = name if device is None else "gates"
    name = CompactMachine.name if name == "aer" else name
    check_takes(ENGINES[name], device, noise)
    if name not in MACHINES and not table.memory.has_formula:
        cause = f"the {name} engine runs no gates, so it would ignore your memory"
        raise RefusalError(cause, 'use engine="sparse"')
    return name


def _check_size(machine: Machine, table: Table, rounds: int) -> None:
    size = {"words in one memory": len(table.words)}
    size["live qubits"] = table.index_bits + table.word_bits
    if not (over := excess(size, {n: most for n, most in machine.limits.items() if n in size})):
        size |= size_of(table.program(Draw(rounds, 0)))
        over = excess(size, machine.limits_for(size))
    if over:
        raise TooLargeError(
            f"this search is too large for the {machine.name} engine: it has {over}",
            "try " + 'engine="sparse" or ' * (machine.name != "sparse") + 'engine="analytic"',
        )


def _measure(
    machine: Machine | None, table: Table, draw: Draw, rng: Random
) -> tuple[int, int] | None:
    if machine is None:
        index = _pick(table.chances(draw), rng)
        return index, int(table.words[index])
    program = table.program(draw)
    if machine.is_exact and len(program.measured) <= MAX_LISTED_QUBITS:
        return table.entry(_pick(machine.chances(program), rng))
    (counts,) = machine.counts([program], 1, rng)  # a backend may run more shots than one
    return table.entry([*counts][_pick(np.array([*counts.values()], float), rng)])


def _pick(weights: Floats, rng: Random) -> int:
    return int(rng.choice(len(weights), p=weights / weights.sum()))
