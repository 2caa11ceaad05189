"""How an encoding went, beside classical matching pursuit."""

from collections import Counter
from itertools import zip_longest
from math import log10

import numpy as np

from ..._algorithms.engines.layout import layout_of
from ..._circuits.loading.tree import Tree
from ..._machines.counting.conventions import PLAIN, Conventions
from ..._machines.counting.count import count_resources
from ..._reports.saved.encoding import Encoding, Spent
from ..._shared.display import facts_text, format_value, rows_text
from ..runs.job import Job
from .console import printable

ROWS_SHOWN = 20
UNCOUNTED = "not known, because the resumed file does not hold its cost"


def show_summary(job: Job, ours: Encoding, classical: Encoding, how: Conventions = PLAIN) -> None:
    values, atoms, facts = job.problem.values, job.problem.atoms, ours.facts()
    made = ", computed" if ours.dictionary.get("computed") else ""
    facts["dictionary"] = f"{facts['dictionary']} (n={len(atoms)}, m={atoms.shape[1]}{made})"
    facts = _after(facts, "engine", {"computed by": job.pursuit.engine.computes})
    stops = Counter(code.stop_reason for code in ours.results)
    reasons = (f"{why} ({count})" if len(stops) > 1 else why for why, count in stops.items())
    facts["stopped by"] = ", ".join(reasons)
    facts["error"] = f"{_error(values, ours)}; classical {_error(values, classical)}"
    if (steps := _steps(ours)) != (others := _steps(classical)):
        facts["steps"] = f"{steps:,}; classical {others:,}, so the errors are not like for like"
    if job.pursuit.engine.has_circuits:
        facts["settings"] = _settings(job)
        facts["loader calls"] = sum(code.loader_calls for code in ours.results)
        spent = job.spent(how)
        facts["all circuits"] = _total_cost(spent)
        facts |= {name: value for name, value in how._asdict().items() if value not in PLAIN}
        facts["full circuit"] = _circuit_size(job, spent, how)
    rows = (_atom_rows if len(ours.results) == 1 else _frame_rows)(ours, classical)
    print(facts_text(facts), rows_text(rows[:ROWS_SHOWN]), sep="\n\n", flush=True)
    if len(rows) > ROWS_SHOWN:
        print(f"and {len(rows) - ROWS_SHOWN:,} more; --json prints them all", flush=True)
    for note in ours.notes():
        print(f"\n{note}", flush=True)


def _after(facts: dict[str, object], name: str, added: dict[str, object]) -> dict[str, object]:
    place = [*facts].index(name) + 1
    return dict([*facts.items()][:place]) | added | facts


def _settings(job: Job) -> str:
    settings, search = job.pursuit.settings, job.pursuit.search
    estimator = ("test", "boost") if search.amplifies else ()
    names = (settings[name] for name in ("search", *estimator, "memory", "variant"))
    return ", ".join([f"xi={settings['xi']}", f"delta={settings['delta']}", *names])


def _steps(encoding: Encoding) -> int:
    """An atom that is chosen again takes a step, and lowers the error, but is no new atom."""
    return sum(len(code.residual_norms) for code in encoding.results)


def _total_cost(spent: Spent | None) -> str:
    if spent is None:
        return UNCOUNTED
    toffolis, rotations, gates = map(format_value, (spent.toffolis, spent.rotations, spent.gates))
    return f"{toffolis} Toffolis, {rotations} rotations, at most {gates} gates"


def _circuit_size(job: Job, spent: Spent | None, how: Conventions) -> str:
    """The longest circuit of a search: counted if it was built, and otherwise estimated."""
    pursuit, signal = job.pursuit, job.problem.framing.cut(job.problem.values, 0)
    probe = pursuit.search.largest_probes()[0]
    if pursuit.search.draws is None:  # its longest possible circuit is rarely run
        return UNCOUNTED if spent is None else f"{spent.qubits:,} qubits"
    if pursuit.engine.runs_gates and signal.any():
        operands = pursuit.operands(Tree.of(signal / np.abs(signal).max()))
        cost, bound = count_resources(probe.program(operands).circuit(), **how._asdict()), ""
    else:
        cost, bound = (
            layout_of(pursuit.search, how).circuits(probe, 1, probe.rounds),
            "at most ",
        )
    return (
        f"{cost.qubits:,} qubits, {bound}{format_value(cost.total_gates)} gates, "
        f"depth {bound}{format_value(cost.depth)} ({probe.rounds} Grover rounds)"
    )


def _error(values: np.ndarray, encoding: Encoding) -> str:
    peak = np.abs(values).max() or 1.0
    missed = np.linalg.norm((values - encoding.reconstruct()) / peak)
    if not missed:
        return "none"
    share = missed / np.linalg.norm(values / peak)
    return f"{share:.2%} of the signal ({-20 * log10(share):.2f} dB)"


def _atom_rows(ours: Encoding, classical: Encoding) -> list[dict[str, object]]:
    (code,), (other,) = ours.results, classical.results
    columns: dict[str, list] = {"atom": code.atoms, "coefficient": code.coefficients}
    columns |= {"classical atom": other.atoms, "classical coefficient": other.coefficients}
    if any(words := ours.describe(code.atoms)):
        columns["what the atom is"] = words
    return [dict(zip(columns, line, strict=True)) for line in zip_longest(*columns.values())]


def _frame_rows(ours: Encoding, classical: Encoding) -> list[dict[str, object]]:
    names = [printable(name) for name in ours.input["names"]]  # before the columns are sized
    return [
        ({"top": code.start[0]} if len(names) < ours.shape[0] else {"signal": names[code.start[0]]})
        | {"start": code.start[1], "atoms": len(code.atoms), "residual": code.residual_norm}
        | {"classical atoms": len(other.atoms), "classical residual": other.residual_norm}
        for code, other in zip(ours.results, classical.results, strict=True)
    ]
