"""The figure of a table of costs: one of its counts, against each size that varies."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ..._shared import checks
from ..._shared.display import format_value
from ..estimates.comparison import NOT_FITTED, ROTATIONS_NOTE, SIZES, Comparison
from ..estimates.residuals import DESCRIPTION
from ..estimates.whole_sweep import EXPECTATION, FIGURES, Row
from .canvas import BLUE, ORANGE, Picture, literal

COLOURS = (BLUE, ORANGE, "#1b9e77", "#7b3294", "#333333", "#c51b7d", "#a6761d")
MARKERS = "os^DvP"  # so that the curves differ in grey too
SYMBOLS = {"xi": "ξ", "delta": "δ"}
AXES = {
    "n": "signal length n",
    "m": "atoms m",
    "xi": "error ξ of an inner product",
    "delta": "chance of failure δ",
}
SPEAK_FOR_THEMSELVES = ("dictionary", "search", "memory")
UPPER_BOUNDS = ("T count", "gates", "depth")
FEW_CURVES, MOST_LINES = 8, 60
NARROWEST_GAP = 0.11  # of an axis, for each size to have its own tick
WIDTH, HEIGHT, LINE = 6.6, 3.7, 0.18  # inches, of a panel and of a line of small text
LETTERS_AN_INCH = 17

Curves = dict[tuple[Any, ...], list[Row]]


def plot_comparison(table: Comparison, kind: str = "Toffolis") -> Figure:
    checks.choice(kind, "kind", FIGURES)
    rows = [row for row in table.rows() if row[kind]]
    if not rows:
        reason = next((row["reason"] for row in table.rows() if not row["method"]), None)
        raise ValueError(f"no row has any {kind} to draw" + (f": {reason}" if reason else ""))
    sizes = [name for name in table.varied if name in SIZES and _differs(rows, name)]
    panels = {size: _curves(rows, size, table.varied) for size in sizes}
    lines = max(map(len, panels.values()), default=len(rows))
    if lines > MOST_LINES:
        raise ValueError(f"{lines} choices of options are too many to draw; at most {MOST_LINES}")

    width = WIDTH * max(len(sizes), 1)
    caption = fill(_caption(table, rows, kind), int(LETTERS_AN_INCH * width))
    height = HEIGHT + LINE * (lines + 2) if sizes else 1.2 + 1.6 * LINE * lines
    figure = Picture((width, height + LINE * (caption.count("\n") + 1)), layout="constrained")
    figure.supxlabel(literal(caption), x=0.01, ha="left", fontsize=8, color="0.25")
    if not sizes:
        _draw_rows(figure.subplots(), rows, kind, table.varied)
        return figure
    all_axes = figure.subplots(1, len(sizes), squeeze=False).flat
    for axes, (size, curves) in zip(all_axes, panels.items(), strict=True):
        _draw_curves(axes, table, kind, size, curves)
    return figure


def _curves(rows: list[Row], size: str, varied: list[str]) -> Curves:
    """One for each choice of all else. If those are many, the other sizes keep one value."""
    others = [name for name in varied if name != size]
    curves: Curves = defaultdict(list)
    for row in sorted(rows, key=lambda row: row[size]):
        curves[*(row[name] for name in others)].append(row)
    if len(curves) <= FEW_CURVES:
        return curves
    longest = max(reversed(curves.values()), key=len)
    held = {name: longest[0][name] for name in others if name in SIZES}
    return {key: curve for key, curve in curves.items() if held.items() <= curve[0].items()}


def _draw_curves(axes: Axes, table: Comparison, kind: str, size: str, curves: Curves) -> None:
    others = [name for name in table.varied if name != size]
    slopes = {
        tuple(fit[name] for name in others): fit["slope"]
        for fit in table.slopes(kind)
        if fit["against"] == size
    }
    rows = [row for curve in curves.values() for row in curve]
    handles, labels = [], []
    for (key, curve), colour, marker in zip(curves.items(), cycle(COLOURS), cycle(MARKERS)):
        whole = [row for row in curve if row["method"] not in NOT_FITTED]
        rest = [row for row in curve if row["method"] in NOT_FITTED]
        style: Row = {"color": colour, "marker": marker, "markersize": 5}
        (hollow,) = axes.plot(_column(rest, size), _column(rest, kind), ls="", mfc="w", **style)
        errors = _column(whole, f"{kind} error")
        points = _column(whole, size), _column(whole, kind)
        bars = axes.errorbar(*points, errors if errors.any() else None, capsize=2.5, **style)
        handles.append(bars if whole else hollow)
        fit = _beside_formula(slopes[key], whole, size) if key in slopes else "not fitted"
        labels.append(": ".join(filter(None, [_label(curve[0], _naming(rows, others)), fit])))

    axes.set(xscale="log", yscale="log", xlabel=_axis_label(rows, size), ylabel=_quantity(kind))
    ticks = sorted({row[size] for row in rows})
    gaps = np.diff(np.log(np.array(ticks, float)))
    if len(gaps) and gaps.min() >= NARROWEST_GAP * gaps.sum():
        axes.set_xticks(np.array(ticks, float), [format_value(tick, 10**5) for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
    _tidy(axes)
    axes.legend(
        handles,
        [*map(literal, labels)],
        title="Slopes are fitted. In brackets is that of the paper's √m/ξ, which is for calls.",
        loc="lower left",
        bbox_to_anchor=(0, 1.01),
        alignment="left",
        borderaxespad=0,
        frameon=False,
        fontsize=8.5,
        title_fontsize=8.5,
    )


def _beside_formula(slope: float, rows: list[Row], size: str) -> str:
    """The formula is fitted to the same rows, since m may follow n."""
    formula = np.sqrt(_column(rows, "m")) / _column(rows, "xi")
    papers = np.polyfit(np.log(_column(rows, size)), np.log(formula), 1)[0]
    text = f"slope {round(slope, 2) + 0:.2f} [{round(papers, 2) + 0:g}]"  # + 0 turns -0 into 0
    return text.replace("-", "\N{MINUS SIGN}")


def _draw_rows(axes: Axes, rows: list[Row], kind: str, varied: list[str]) -> None:
    """With no size to draw against, each row is a point on a line of its own."""
    for place, row in enumerate(rows):
        face = "white" if row["method"] in NOT_FITTED else BLUE
        error = row.get(f"{kind} error")
        axes.errorbar(float(row[kind]), place, xerr=error, fmt="o", c=BLUE, mfc=face, capsize=2.5)
    names = _naming(rows, varied) or ["search", "memory"]
    labels = [literal(_label(row, names)) for row in rows]
    axes.set_yticks(range(len(rows)), labels, fontsize=8.5)
    values = np.log10(_column(rows, kind))
    axes.set(xscale="log", xlabel=_quantity(kind), ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlim(10 ** np.floor(values.min() - 0.1), 10 ** np.ceil(values.max() + 0.1))
    _tidy(axes)


def _caption(table: Comparison, rows: list[Row], kind: str) -> str:
    """What a reader needs if the figure stands alone."""
    fixed = [name for name in table.facts() if rows[0][name] is not None]
    sentences = [f"{_label(rows[0], fixed)}."] if fixed else []
    for method in dict.fromkeys(row["method"] for row in rows):
        searches = ", ".join(dict.fromkeys(r["search"] for r in rows if r["method"] == method))
        if method in NOT_FITTED:
            sentences.append(f"{searches}, hollow and not fitted: {method}.")
        elif method == EXPECTATION:
            sentences.append(f"{searches}: the {method}, by formula.")
        else:
            sentences.append(f"{searches}: the {method}.")
    if _column(rows, f"{kind} error").any():
        sentences.append("Bars are one standard error.")
    if DESCRIPTION in table.notes():
        sentences.append(DESCRIPTION)
    if kind == "Toffolis" and any(row["memory"] == "rotations" for row in rows):
        sentences.append(ROTATIONS_NOTE)
    reasons = (row["reason"] for row in rows if row["reason"] and row["method"] not in NOT_FITTED)
    sentences += [f"Some rows have {reason}." for reason in dict.fromkeys(reasons)]
    if missing := len(table.rows()) - len(rows):
        sentences.append(f"Rows left out, as refused or zero: {missing}.")
    return " ".join(sentences)


def _naming(rows: list[Row], varied: list[str]) -> list[str]:
    """Searches differ in their default test, which a fair comparison must show."""
    return [*varied, "test"] if "test" not in varied and _differs(rows, "test") else varied


def _label(row: Row, names: Sequence[str]) -> str:
    return ", ".join(_setting(name, row[name]) for name in names if row[name] is not None)


def _setting(name: str, value: Any) -> str:
    if name in SPEAK_FOR_THEMSELVES:
        return str(value)
    if name == "test":
        return f"{value} test"
    if name == "computed":
        return "computed" if value else "stored"
    return f"{SYMBOLS.get(name, name)} = {format_value(value)}"


def _axis_label(rows: list[Row], size: str) -> str:
    ratios = {row["m"] / row["n"] for row in rows}
    if size == "n" and len(ratios) == 1:
        return f"{AXES[size]}, with m = {ratios.pop():g}n atoms".replace("= 1n", "= n")
    return AXES[size]


def _quantity(kind: str) -> str:
    name = "loader calls" if kind == "calls" else kind
    return f"{name} of one sweep" + (" (upper bound)" if kind in UPPER_BOUNDS else "")


def _tidy(axes: Axes) -> None:
    axes.grid(color="0.9", linewidth=0.6)
    axes.spines[["top", "right"]].set_visible(False)


def _differs(rows: list[Row], name: str) -> bool:
    return any(row[name] != rows[0][name] for row in rows)


def _column(rows: list[Row], name: str) -> checks.Floats:
    return np.array([row.get(name) or 0 for row in rows], float)
