"""The study over size: does a larger bucket brigade let a sweep bear more noise than its rivals?"""

from functools import cache
from zlib import crc32

import numpy as np
from matplotlib.figure import Figure

from ..._circuits.loading.memory import queries
from ..._machines.noise import MODEL
from ..._reports.drawing.figures import new_figure
from ..._shared.display import Report
from . import pursuit_noise as small
from .runner import Row, Study

SIZES = {16: (4, 8), 64: (8, 16), 256: (16, 32), 1024: (32, 64)}  # words in the largest memory
SEARCH, OURS = "weighted", "bucket-brigade"
ERRORS, SWEEPS = (2, 5, 12, 30, 75, 190), 50
QUICK_SIZES, QUICK_ERRORS, QUICK_SWEEPS = (16, 64), (2, 12, 75), 6
CALIBRATING = 4  # noiseless sweeps, whose gates turn a number of errors into a rate


def tasks(quick: bool, seed: int) -> list[Row]:
    sizes, levels, sweeps = (
        (QUICK_SIZES, QUICK_ERRORS, QUICK_SWEEPS) if quick else (SIZES, ERRORS, SWEEPS)
    )
    return [
        {"seed": seed, "words": words, "memory": memory, "errors": errors, "signals": sweeps}
        for words in sizes
        for memory in queries()
        for errors in levels
    ]


def measure(seed: int, words: int, memory: str, errors: int, signals: int) -> Row:
    """Each level of noise has problems of its own, which all memories share."""
    gates = _gates_in_a_sweep(seed, words, memory)
    rng = np.random.default_rng([seed, crc32(f"{words} {memory} {errors}".encode())])
    noise, wrong = dict.fromkeys(("memory", "rest"), errors / gates), 0
    for number in range(errors * signals, (errors + 1) * signals):
        given = small.problem(seed, number, *SIZES[words])
        chosen = small.choose(given, SEARCH, memory, noise, int(rng.integers(2**32)))
        wrong += chosen.atom != given.best
    return {"engine": "sparse", "error_rate": errors / gates, "gates": gates, "wrong": wrong}


@cache
def _gates_in_a_sweep(seed: int, words: int, memory: str) -> float:
    return small.gates_in_a_sweep(seed, SEARCH, memory, CALIBRATING, *SIZES[words])[0]


def breaks(rows: list[Row]) -> dict[int, dict[str, list[float]]]:
    """For each size and memory: the rate at which it breaks, and the ends of its interval."""
    curves: dict[int, dict[str, list[Row]]] = {}
    for row in rows:
        curves.setdefault(row["words"], {}).setdefault(row["memory"], []).append(row)
    return {
        words: {
            memory: [
                errors / curve[0]["gates"]
                for errors in small.break_with_interval(curve, (1 - 1 / SIZES[words][1]) / 2)
            ]
            for memory, curve in own.items()
        }
        for words, own in curves.items()
    }


def report(rows: list[Row]) -> Report:
    table: list[dict[str, object]] = []
    for words, own in breaks(rows).items():
        cells = {memory: "{} ({} to {})".format(*map(_rate, own[memory])) for memory in own}
        _, low, high = own[OURS]
        ahead = [memory for memory, (_, _, its_high) in own.items() if low > its_high]
        behind = [memory for memory, (_, its_low, _) in own.items() if high < its_low]
        verdicts = {"it beats": ", ".join(ahead) or "-", "it loses to": ", ".join(behind) or "-"}
        table.append({"words": words, **cells, **verdicts})
    sweeps = sum(row["signals"] for row in rows) // len(table) // len(queries())
    facts: dict[str, object] = {
        "problem": f"one {SEARCH} sweep over two random atoms, with m=2n and xi={small.XI}",
        "breaks": "the error rate of all gates at which the atom is wrong half as often as a "
        f"guess, from {sweeps} sweeps; {small.SURE:.0%} intervals",
        "it": "the bucket brigade, where the intervals part",
        "noise": MODEL,
        "engine": rows[0]["engine"],
    }
    return Report(facts, table)


def _rate(rate: float) -> str:
    return f"{rate:.1e}" if 0 < rate < np.inf else "higher" if rate else "lower"


def plot(rows: list[Row]) -> Figure:
    """A break or an end that lies outside the rates that were run is left out."""
    (figure, (axes,)), found = new_figure(), breaks(rows)
    for memory in queries():
        rates = np.array([own[memory] for own in found.values()]).T
        point, low, high = np.where((rates > 0) & (rates < np.inf), rates, np.nan)
        bars = abs(np.array([low, high]) - point)
        axes.errorbar([*found], point, bars, marker=".", capsize=3, label=memory)
    axes.set_xscale("log", base=2)
    axes.set(xlabel="words in the largest memory", ylabel="error rate of a gate", yscale="log")
    axes.set_title("Where a sweep breaks; higher is better")
    axes.legend()
    return figure


STUDY = Study(tasks, measure, report, plot)
