"""The noise study: is the bucket brigade as resilient as the paper's sources claim?"""

import numpy as np
from matplotlib.figure import Figure

from ..._circuits.loading.memory import queries
from ..._machines.pauli_noise import query_infidelity
from ..._reports.drawing.figures import new_figure
from ..._shared.display import Report
from .runner import Row, Study

ERROR_RATE, WORD_BITS = 1e-5, 2
LARGE = {12: 200, 14: 100, 16: 50}  # address bits, and trials: errors there are many, and dear
BRIGADE_TRIALS = 10  # times as many there, as its errors are cheap to run, and few do much harm
TOO_LARGE = ("unary", 16)  # an error leaves more of its qubits in use than the engine can hold


def tasks(quick: bool, seed: int) -> list[Row]:
    sizes = dict.fromkeys(range(2, 8), 100) if quick else dict.fromkeys(range(2, 11), 2000) | LARGE
    more = {("bucket-brigade", bits): BRIGADE_TRIALS * trials for bits, trials in LARGE.items()}
    return [
        {
            "seed": seed,
            "words": 2**bits,
            "memory": memory,
            "trials": more.get((memory, bits), trials),
        }
        for bits, trials in sizes.items()
        for memory in queries()
        if (memory, bits) != TOO_LARGE
    ]


def measure(seed: int, words: int, memory: str, trials: int) -> Row:
    rng = np.random.default_rng([seed, words])
    query = queries()[memory](rng.integers(2**WORD_BITS, size=words), WORD_BITS)
    found = query_infidelity(query, ERROR_RATE, trials, rng)
    return {"engine": found.engine, "infidelity": found.mean, "standard_error": found.error}


def report(rows: list[Row]) -> Report:
    table: dict[object, dict[str, object]] = {}
    for row in rows:
        line = table.setdefault(
            row["words"], {"words": row["words"]} | dict.fromkeys(queries(), "-")
        )
        line[row["memory"]] = f"{row['infidelity']:.2e} ± {row['standard_error']:.0e}"
    growth: dict[str, object] = {"words": "exponent, last 4 sizes"}
    for memory in queries():
        words, infidelity, _ = _curve(rows, memory)[:, -4:]
        growth[memory] = f"{np.polyfit(np.log(words), np.log(infidelity), 1)[0]:.2f}"
    engines = dict.fromkeys(row["engine"] for row in rows)
    fewest, most = min(row["trials"] for row in rows), max(row["trials"] for row in rows)
    trials = f"{fewest} to {most}" if fewest < most else most
    facts: dict[str, object] = {
        "noise": f"a random Pauli after each gate, with probability {ERROR_RATE:g}",
        "query": f"all addresses at once; random words of {WORD_BITS} bits",
        "engine": f"{' and '.join(engines)}, {trials} trials; ± is one standard error",
    }
    return Report(facts, [*table.values(), growth])


def plot(rows: list[Row]) -> Figure:
    figure, (axes,) = new_figure()
    for memory in queries():
        axes.errorbar(*_curve(rows, memory), marker=".", capsize=3, label=memory)
    axes.set_xscale("log", base=2)
    axes.set(xlabel="words in memory", ylabel="infidelity of one query", yscale="log")
    axes.set_title(f"Pauli errors at {ERROR_RATE:g} a gate")
    axes.legend()
    return figure


def _curve(rows: list[Row], memory: str) -> np.ndarray:
    columns = ("words", "infidelity", "standard_error")
    return np.array([[row[name] for row in rows if row["memory"] == memory] for name in columns])


STUDY = Study(tasks, measure, report, plot)
