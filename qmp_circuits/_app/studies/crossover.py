"""The break-even study: at what n would the circuit beat classical matching pursuit?"""

from math import log

from matplotlib.figure import Figure

from ..._reports.drawing.figures import new_figure
from ..._reports.estimates.estimate import estimate_resources
from ..._shared.display import Report
from . import chirps
from .operations import classical_operations, gram_operations, paper_operations, sampled_operations
from .runner import Row, Study
from .synthetic import DELTA, XI

# A fixed number of atoms keeps the inner products well above xi; with n/5 atoms they would not be.
ITERATIONS = 100
LARGEST_POWER = 62

RIVALS = {
    "classical_best": "classical, best",
    "classical_fast": "classical, k n ln n",
}
CHIRP_NOTE = (
    f"Chirps: one weighted sweep of n^2 computed atoms at xi={chirps.XI}, for three chirps in "
    "noise. Its calls are measured on the analytic engine, and each is given the gates of a "
    "certificate's call. Nothing is extrapolated. Exhaustive search is a bank of FFTs. The fair "
    "rival is the lag sweep, which keeps the circuit's own promise. The T gates use qrom for the "
    "residual, and the calls measured with rotations."
)
CONTENDERS = {
    "paper": "the paper's formula",
    "depth": "our depth, bucket brigade",
    "gates": "our gates, bucket brigade",
    "toffolis": "our Toffolis, select-swap",
}


def tasks(quick: bool, seed: int) -> list[Row]:
    return [{"n": 2**power} for power in range(4, LARGEST_POWER + 1, 4 if quick else 1)]


def measure(n: int) -> Row:
    return _stored(n) | chirps.measure(n, chirps.LARGEST)


def measure_quickly(n: int) -> Row:
    return _stored(n) | chirps.measure(n, chirps.LARGEST_QUICK)


def _stored(n: int) -> Row:
    m = 2 * n
    options: Row = {"xi": XI, "delta": DELTA, "test": "overlap", "iterations": ITERATIONS}
    pursuit, swapped = (
        estimate_resources(n, m, memory=memory, **options).parts["pursuit-mean"]
        for memory in ("bucket-brigade", "select-swap")
    )
    update = 2 * n  # a dense atom changes every entry and node of the residual's tree
    sampled = sampled_operations(m, ITERATIONS, XI, DELTA) + update
    per_iteration = {
        "classical": classical_operations(n, m),
        "classical_sampled": sampled,
        "classical_best": min(gram_operations(n, m, ITERATIONS), sampled),
        "classical_fast": n * log(n),
        "paper": paper_operations(n, m, ITERATIONS, XI, DELTA),
        "depth": pursuit.depth / ITERATIONS + update,
        "gates": pursuit.total_gates / ITERATIONS + update,
        "toffolis": swapped.toffolis / ITERATIONS + update,
    }
    totals = {name: float(ITERATIONS * cost) for name, cost in per_iteration.items()}
    return totals | {"qubits": pursuit.qubits, "select_swap_qubits": swapped.qubits}


def report(rows: list[Row]) -> Report:
    table = []
    for contender, name in CONTENDERS.items():
        qubits = "select_swap_qubits" if contender == "toffolis" else "qubits"
        for rival, rival_name in RIVALS.items():
            table.append(_verdict(name, rival_name, _first_win(rows, contender, rival), qubits))
    if measured := chirps.measured(rows):
        for contender, name in chirps.CONTENDERS.items():
            for rival, rival_name in chirps.RIVALS.items():
                win = _first_win(measured, contender, rival)
                otherwise = f"not up to {_power(measured[-1])}"
                table.append(_verdict(name, rival_name, win, f"{contender}_qubits", otherwise))
    facts: dict[str, object] = {
        "problem": f"m = 2n, k = {ITERATIONS}, xi={XI}, delta={DELTA}, overlap test, window",
        "method": "pursuit-mean of estimate_resources, plus 2n classical steps an iteration",
        "best": "the cheaper of n m + k m (Gram) and 2 k m ln(2 m k / delta) / xi^2 (sampling r)",
        "not counted": "either side's preparation: filling the memory, or the Gram matrix",
        "assumed": "A layer, gate or Toffoli is as quick as a multiplication; no error correction",
        "sizes tried": f"{_power(rows[0])}, {_power(rows[1])}, ..., {_power(rows[-1])}; no others",
    }
    return Report(facts, table, [CHIRP_NOTE])


def _first_win(rows: list[Row], ours: str, theirs: str) -> Row | None:
    last_loss = max((row["n"] for row in rows if row[ours] >= row[theirs]), default=0)
    return next((row for row in rows if row["n"] > last_loss), None)


def _verdict(
    ours: str, theirs: str, win: Row | None, qubits: str, otherwise: str = "never"
) -> dict[str, object]:
    found = {"wins from n": _power(win) if win else otherwise, "qubits there": win and win[qubits]}
    return {"quantum": ours, "against": theirs} | found


def plot(rows: list[Row]) -> Figure:
    figure, (axes, beside) = new_figure(1, 2)
    figure.set_figheight(4.2)
    chirps.plot(beside, rows)
    sizes = [float(row["n"]) for row in rows]
    for (column, label), style in zip(RIVALS.items(), ("k--", "k:"), strict=True):
        axes.plot(sizes, [row[column] for row in rows], style, label=label, zorder=3)
    for column, label in CONTENDERS.items():
        axes.plot(sizes, [row[column] for row in rows], label=label)
    axes.set_xscale("log", base=2)
    axes.set(xlabel="signal length n", ylabel="operations, layers or gates", yscale="log")
    axes.set_title(f"A pursuit of k = {ITERATIONS} iterations, m = 2n, ξ={XI}")
    axes.legend()
    return figure


def _power(row: Row) -> str:
    return f"2^{row['n'].bit_length() - 1}"


ADDED = ("toffolis", "select_swap_qubits", "classical_sampled", "classical_best", *chirps.COLUMNS)
STUDY = Study(tasks, measure, report, plot, ADDED, measure_quickly)
