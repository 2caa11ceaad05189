"""A sweep's search, circuit by circuit."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..._algorithms.sweep.record import Terms
from ..._algorithms.sweep.results import Selection
from ..._shared.display import format_value
from .canvas import Picture, literal

Row = dict[str, Any]

COLOURS = ("C0", "C1", "C2", "C4", "C5", "C6", "C8", "C9")
MOST_ATOMS_NAMED = 30
ROOMY = 20  # with more circuits, atoms' numbers are written upright


def plot_selection(selection: Selection) -> Picture:
    """Above, what each circuit found, if its record says. Below, what it cost."""
    rows: list[Row] = selection.record.records()
    if not rows:
        raise ValueError(
            "this selection ran no circuits, so it has no search to draw; a baseline engine runs "
            "none, and a residual of zero needs none"
        )
    terms, is_signed = selection.record.terms, selection.record.objective != "abs"
    kinds = dict.fromkeys(row["circuit"] for row in rows)
    colours = dict(zip(kinds, cycle(COLOURS), strict=False))
    has_findings = any(_column(rows, name) for name in ("threshold", "value", "atom"))

    figure = Picture((7.5, 4.8 if has_findings else 3), layout="constrained")
    if has_findings:
        above, below = figure.subplots(2, sharex=True, height_ratios=(3, 1.2))
        _draw_findings(above, rows, colours, terms, is_signed)
    else:
        above = below = figure.subplots()
    _draw_calls(below, rows, colours)
    below.set_ylabel(terms.calls)
    above.set_title(
        f"The search chose {terms.item} {selection.atom}, with {terms.value} ≈ "
        f"{format_value(selection.value)} ({literal(selection.engine)} engine)"
    )
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def _column(rows: list[Row], name: str) -> dict[int, Any]:
    """Its entries that are not empty, by the circuit's number."""
    return {number: row[name] for number, row in enumerate(rows, 1) if row.get(name) is not None}


def _draw_findings(
    axes: Axes, rows: list[Row], colours: dict[str, str], terms: Terms, is_signed: bool
) -> None:
    thresholds, atoms = _column(rows, "threshold"), _column(rows, "atom")
    sizes = {k: value if is_signed else abs(value) for k, value in _column(rows, "value").items()}
    if thresholds:
        steps = [thresholds.get(number, np.nan) for number in range(1, len(rows) + 1)]
        edges = np.arange(len(rows) + 1) + 0.5
        axes.stairs(steps, edges, baseline=None, color="black", label="threshold")

    # A circuit that measured no value is marked on its threshold.
    heights = thresholds | sizes
    unmeasured = thresholds.keys() - sizes.keys()
    for numbers, marker, label in (
        (sorted(sizes), "o", "measured"),
        (sorted(unmeasured & atoms.keys()), "^", "an atom passed"),
        (sorted(unmeasured - atoms.keys()), "x", "nothing new"),
    ):
        if numbers:
            inks = [colours[rows[number - 1]["circuit"]] for number in numbers]
            axes.scatter(numbers, [heights[k] for k in numbers], c=inks, marker=marker, zorder=3)
            axes.plot([], [], marker, color="dimgrey", label=label)
    if len(atoms) <= MOST_ATOMS_NAMED:
        for number in sorted(atoms.keys() & heights.keys()):
            axes.annotate(
                str(atoms[number]),
                (number, heights[number]),
                (0, 7),
                textcoords="offset points",
                ha="center",
                size=9,
                rotation=90 if len(rows) > ROOMY else 0,
            )
        axes.plot(
            [], [], ls="", marker="$7$", color="black", mew=0, ms=8, label=f"the {terms.item}"
        )
    low, top = min([0, *heights.values()]), max([0, *heights.values()])
    span = top - low or 1
    axes.set(ylabel=quantity(terms, is_signed), ylim=(low - 0.05 * span, low + 1.22 * span))


def quantity(terms: Terms, is_signed: bool) -> str:
    return terms.scaled if is_signed else terms.scaled.replace(terms.value, f"|{terms.value}|")


def _draw_calls(axes: Axes, rows: list[Row], colours: dict[str, str]) -> None:
    for kind, colour in colours.items():
        numbers = [number for number, row in enumerate(rows, 1) if row["circuit"] == kind]
        calls = [float(rows[number - 1]["calls"]) for number in numbers]
        axes.bar(numbers, calls, color=colour, label=literal(f"circuit: {kind}"))
    axes.set(xlabel="circuit, in the order run")
    axes.set(xlim=(0.4, len(rows) + 0.6), ylim=(0, max(1, axes.get_ylim()[1])))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
