"""The frames of each subject, as the numbers that painters.js draws."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ..._algorithms.pursuit.result import Result
from ..._algorithms.sweep.results import Selection
from ..._circuits.blocks.steps import assemble
from ..._circuits.loading.query_loader import QueryLoader
from ..._circuits.memories.bucket_brigade import BucketBrigadeQRAM, RouterTree
from ..._machines.sparse.simulate import simulate
from ..._shared.checks import Numbers
from ..._shared.errors import TooLargeError
from ..drawing.figures import new_figure
from ..drawing.journey import ENTANGLED, KETS, STRIKE, Snapshot, journey
from ..drawing.results import checked_atoms
from ..drawing.routers import draw_routers
from ..drawing.selection import plot_selection, quantity
from ..drawing.state import plot_state
from ..saved.encoding import column

MAX_LEAVES, MAX_WORD_BITS, MAX_BARS = 16, 4, 32
MAX_SAMPLES, MAX_POINTS = 1024, 24_000
SPARED, TRACED, WRONG = "spared", "traced", "wrong"


class Film(NamedTuple):
    title: str
    data: dict[str, Any]
    still: Figure


def _check(count: int, most: int, what: str) -> None:
    if count > most:
        raise TooLargeError(f"an animation has room for {most:,} {what}, but this has {count:,}")


def _rounded(values: Any) -> Any:
    return (np.round(values, 3) + 0).tolist()


def of_query(query: BucketBrigadeQRAM) -> Film:
    """There is a journey for each address, with no error and with one on each router."""
    address, word, work = query.registers.values()
    _check(len(query.words), MAX_LEAVES, "words")
    _check(len(word), MAX_WORD_BITS, "bits in a word")
    if len(query.words) < 4:
        raise ValueError("a memory of fewer than three words has no routers to show")
    tree, addresses = RouterTree(address, work), range(len(query.words))
    routers = [router for level in tree.routers for router in level]
    runs = [[[*journey(query, each, hit)] for each in addresses] for hit in (None, *routers)]
    data = {
        "kind": "query",
        "words": [f"{stored:0{len(word)}b}" for stored in query.words],
        "routers": routers,
        "ports": [None, *(port for level in tree.ports for port in level)],
        "captions": [[snapshot.caption for snapshot in run[0]] for run in runs[:2]],
        "strike": [snapshot.caption for snapshot in runs[1][0]].index(STRIKE),
        "states": [["".join(_spelt(s, query) for s in own) for own in run] for run in runs],
        "fates": [_fates(run, runs[0], work.start) for run in runs[1:]],
    }
    reads = next(k for k, snapshot in enumerate(runs[0][0]) if snapshot.caption.endswith("reads"))
    still = draw_routers(query, stages=[reads, len(runs[0][0]) - 1])
    return Film("A query of a bucket brigade", data, still)


def _spelt(snapshot: Snapshot, query: BucketBrigadeQRAM) -> str:
    """A letter for each qubit. From "a", they count its state, and in fives what it holds."""
    address, word, _ = query.registers.values()
    holds = (5 * (origin in address) + 10 * (origin in word) for origin in snapshot.origins)
    pairs = zip(map((KETS + ENTANGLED).index, snapshot.states), holds, strict=True)
    return "".join(chr(ord("a") + ket + held) for ket, held in pairs)


def _fates(struck: list[list[Snapshot]], clean: list[list[Snapshot]], outside: int) -> list[str]:
    """Addresses still interfere only if they leave one sign, and one state in the tree."""
    traces = [
        (ours.sign * ideal.sign, ours.states[outside:])
        if ours.states[:outside] == ideal.states[:outside]
        else None
        for (*_, ours), (*_, ideal) in zip(struck, clean, strict=True)
    ]
    usual = max(counts := Counter(filter(None, traces)), key=counts.__getitem__, default=None)
    return [WRONG if trace is None else SPARED if trace == usual else TRACED for trace in traces]


def of_loader(loader: QueryLoader) -> Film:
    atoms, length = (2 ** len(loader.registers[name]) for name in ("atom", "data"))
    _check(length, MAX_LEAVES, "entries in a vector")
    _check(atoms, MAX_LEAVES, "vectors")
    levels = [*loader.core.core_steps()]
    cuts = [assemble(loader.sizes(), loader.up_to(count)) for count in range(len(levels) + 1)]
    states = [[simulate(cut, {"atom": j} if j else {}) for cut in cuts] for j in range(atoms)]
    shown = ("atom", "data") if atoms > 1 else ("data",)
    amplitudes = np.array(
        [[s.amplitudes(*shown).reshape(atoms, -1)[j] for s in own] for j, own in enumerate(states)]
    )
    data = {
        "kind": "loader",
        "real": _rounded(amplitudes.real),
        "imaginary": _rounded(amplitudes.imag) if 2 ** len(levels) > length else None,
    }
    return Film("A loader, level by level", data, plot_state(states[0][-1], "data"))


def of_selection(selection: Selection) -> Film:
    record = selection.record
    still = plot_selection(selection)
    _check(record.items, MAX_BARS, "atoms or entries")
    is_signed, (engine, chances) = record.objective != "abs", record.chances()
    rows: list[Any] = record.records()
    circuits = [
        {
            "chances": _rounded(own),
            "threshold": None if row["threshold"] is None else _rounded(row["threshold"]),
            "atom": row["atom"],
            "value": None if (v := row["value"]) is None else _rounded(v if is_signed else abs(v)),
        }
        for row, own in zip(rows, chances, strict=False)  # a sign's estimate is last
    ]
    data = {
        "kind": "selection",
        "circuits": circuits,
        "item": record.terms.item,
        "quantity": quantity(record.terms, is_signed),
        "source": f"The outcomes are this run's, on the {selection.engine} engine. The chances "
        f"are those of its gates with no noise, from the {engine} engine.",
    }
    return Film("A search, round by round", data, still)


def of_result(result: Result, dictionary: Any) -> Film:
    ran, length = result.attachment, len(result.residual)
    if dictionary is not None:
        checked_atoms(result, dictionary)
    if not result.steps:
        raise ValueError("this result has no steps to show")
    _check(length, MAX_SAMPLES, "samples")
    _check(length * len(result.steps), MAX_POINTS, "samples times steps")
    vectors = {atom: column(ran.atoms, atom) for weights in ran.moves for atom in weights}
    code: dict[int, complex] = {}
    sums: list[Numbers] = [np.zeros(length)]
    for weights in ran.moves:
        code |= weights
        total = np.sum([weight * vectors[atom] for atom, weight in code.items()], axis=0)
        sums.append(total if np.iscomplexobj(result.residual) else total.real)
    signal = sums[-1] + result.residual
    peak, norm = abs(signal).max(), np.hypot.reduce(abs(signal))
    data = {
        "kind": "result",
        "signal": _rounded(signal.real / peak),
        "sums": _rounded(np.real(sums) / peak),
        "left": _rounded([1, *(step.residual_norm / norm for step in result.steps)]),
        "steps": [
            f"atom {row['atom']}" + (f" ({row['what']})" if "what" in row else "")
            for row in result.records()
        ],
        "source": f"From the record of a run on the {result.engine} engine."
        + " The curves are real parts." * np.iscomplexobj(signal),
    }
    still, (axes,) = new_figure()
    axes.plot(signal.real, color="lightgrey", linewidth=4, label="signal")
    axes.plot(sums[-1].real, label=f"after {len(result.steps)} steps")
    axes.plot(result.residual.real, label="residual")
    axes.set_xlabel("sample")
    axes.legend()
    return Film("A pursuit, atom by atom", data, still)
