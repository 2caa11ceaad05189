"""The figure of a read-out: its state, its atoms and its error."""

from math import isfinite, prod
from textwrap import fill
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import NullFormatter
from numpy.typing import ArrayLike

from ..._algorithms.readout.reading import ATOMS_SHOWN, Reading
from ..._algorithms.readout.sum_of_atoms import union_of
from ..._shared import checks
from ..._shared.checks import Numbers
from .canvas import BLUE, GREY, ORANGE, Picture, literal
from .sampled import places_near, spread, values_at

EVEN_POINTS = 2**13  # over the whole state
NARROW_POINTS, POINTS_OF_AN_ATOM = 2**16, (32, 512)  # for all narrow atoms, and for each
PIXELS, NAME_WIDTH = 256, 36  # along a side of a grid, and in a line of an atom's name
TOWERING = 100  # a peak so far above the rest would hide it, on a linear scale


def plot_reading(reading: Reading, reference: ArrayLike | None = None) -> Figure:
    figure = Picture((10, 7), layout="constrained")
    # Each half has its own margins, so that the atoms' names take no room from the state.
    halves = figure.add_gridspec(2)
    above, below = (figure.add_subfigure(halves[half]) for half in range(2))
    exact = None if reference is None else _matched(reading, reference)
    if len(reading.dictionary.sides) == 2:
        _draw_grids(above, reading, exact)
    elif exact is None:
        _draw_state(above.subplots(), reading)
    else:
        state, difference = above.subplots(1, 2, width_ratios=(3, 2))
        _draw_state(state, reading)
        _draw_exact(state, difference, exact)
    atoms, error = below.subplots(1, 2)
    _draw_atoms(atoms, reading)
    _draw_error(error, reading)
    return figure


class _Exact(NamedTuple):
    values: Numbers
    name: str
    difference: Numbers

    @property
    def distance(self) -> str:
        share = np.linalg.norm(self.difference) / np.linalg.norm(self.values)
        return f"Difference: {share:.2g} of the norm"


def _matched(reading: Reading, reference: ArrayLike) -> _Exact:
    """A solver's state has neither the solution's norm nor, always, its global phase."""
    sides, given = tuple(reading.dictionary.sides), np.asarray(reference)
    if given.shape not in (sides, (prod(sides),)):
        raise ValueError(f"reference must have the reading's shape {sides}, not {given.shape}")
    exact, found = checks.number_array(given.ravel(), "reference", 1), reading.array().ravel()
    exact = exact if abs(exact.imag).max() > 1e-12 * abs(exact).max() else exact.real
    if not (norm := np.hypot.reduce(abs(exact))):
        raise ValueError("reference is zero, so it is no state")
    overlap, name = np.vdot(exact / norm, found), "reference"
    factor = np.linalg.norm(found) / norm * (overlap / abs(overlap) if overlap else 1)
    if reading.atoms and abs(factor - 1) > min(reading.error, 0.9):
        exact, name = exact * factor, f"reference times {_number(factor.item())}"
    return _Exact(exact.reshape(sides), name, (found - exact).reshape(sides))


def _number(value: complex, digits: int = 3) -> str:
    return f"{value:.{digits}g}".replace("j", "i")


def _draw_grids(figure: SubFigure, reading: Reading, exact: _Exact | None) -> None:
    """Rows and columns are as in `array`. A complex field shows its size."""
    (height, width), rng = reading.dictionary.sides, np.random.default_rng(0)
    rows, columns = (spread(range(side), PIXELS, rng) for side in (height, width))
    places = (rows[:, None] * width + columns).ravel()
    title = f"As read, on the {literal(reading.engine)} engine"
    if len(places) < height * width:
        title += f", at {len(rows)} by {len(columns)} points"
    fields = {title: values_at(reading, union_of(reading.dictionary), places)}
    if exact is not None:
        fields[exact.name.capitalize()] = exact.values.ravel()[places]
    peak = max(abs(values).max() for values in fields.values())
    if exact is not None:
        fields[exact.distance] = exact.difference.ravel()[places]
    is_complex = any(map(np.iscomplexobj, fields.values()))
    for place, (title, values) in enumerate(fields.items()):
        axes = figure.add_subplot(1, len(fields), place + 1)
        most = (abs(values).max() if place == 2 else peak) or 1
        image = axes.imshow(
            (abs(values) if is_complex else values).reshape(len(rows), -1),
            "viridis" if is_complex else "RdBu_r",
            vmin=0 if is_complex else -most,
            vmax=most,
            extent=(-0.5, width - 0.5, height - 0.5, -0.5),
            aspect="equal" if 0.25 <= height / width <= 4 else "auto",
        )
        axes.set_title(title, fontsize=10)
        axes.set(xlabel="column", ylabel="row" * (not place))
        bar = axes.inset_axes((1.04, 0, 0.05, 1))
        figure.colorbar(image, bar, label="size of the amplitude" * is_complex)


def _draw_exact(state: Axes, difference: Axes, exact: _Exact) -> None:
    places = np.asarray(state.lines[0].get_xdata())
    values, gaps = exact.values[places], exact.difference[places]
    if len(state.lines) == 1:
        state.lines[0].set_label("as read")
    state.plot(places, values.real, color=GREY, linewidth=3, zorder=1, label=exact.name)
    if np.iscomplexobj(values):
        label = "its imaginary part"
        state.plot(places, values.imag, ":", color=GREY, linewidth=3, zorder=1, label=label)
    state.legend(loc="best", fontsize="small")
    difference.plot(places, abs(gaps) if np.iscomplexobj(gaps) else gaps, color=BLUE, linewidth=1)
    difference.set(title=exact.distance, xlabel="index")


def _draw_state(axes: Axes, reading: Reading) -> None:
    atoms = union_of(reading.dictionary)
    length, rng = atoms.shape[0], np.random.default_rng(0)
    even = spread(range(length), EVEN_POINTS, rng)
    each = int(np.clip(NARROW_POINTS // max(1, len(reading.atoms)), *POINTS_OF_AN_ATOM))
    near = [places_near(atoms, atom, each, rng) for atom in reading.atoms]
    places = np.unique(np.concatenate([even, *near]))
    values = values_at(reading, atoms, places)
    if np.iscomplexobj(values):
        axes.plot(places, values.real, color=BLUE, linewidth=1, label="real part")
        axes.plot(places, values.imag, color=ORANGE, linewidth=1, alpha=0.8, label="imaginary part")
        axes.legend(loc="upper right")
    else:
        axes.plot(places, values, color=BLUE, linewidth=1)
    title = f"The state as read, on the {literal(reading.engine)} engine"
    if len(places) < length:
        title += f", at {len(places):,} of its {length:,} indices"
    axes.set(title=title, xlabel="index", ylabel="amplitude")
    peak = abs(values).max()
    usual = np.quantile(abs(values[np.isin(places, even)]), 0.99)
    if 1e-12 * peak < usual < peak / TOWERING:
        axes.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(usual)))
        axes.set_ylabel("amplitude, on a log scale away from 0")


def _draw_atoms(axes: Axes, reading: Reading) -> None:
    names = [literal(fill(str(row["what"]), NAME_WIDTH, max_lines=2)) for row in reading.records()]
    bars = axes.barh(range(len(names)), abs(reading.weights[:ATOMS_SHOWN]), color=BLUE)
    weights = reading.weights[:ATOMS_SHOWN].tolist()
    axes.bar_label(bars, [_number(weight, 2) for weight in weights], padding=3, fontsize=8)
    axes.set_yticks(range(len(names)), names, fontsize=7 if "\n" in "".join(names) else 9)
    axes.set_ylim(max(len(names), 4) - 0.4, -0.6)
    axes.margins(x=0.4)
    title = f"The largest atoms, of {len(reading.atoms):,}" if names else "No atom was found"
    axes.set(title=title, xlabel="size of the weight")


def _draw_error(axes: Axes, reading: Reading) -> None:
    stages = np.array([(stage["runs"], stage["error"]) for stage in reading.stages()], float)
    runs, errors = stages.reshape(-1, 2).T
    seen = errors > 0  # a stage may see no residual at all, which a log scale cannot show
    axes.plot(runs[seen], errors[seen], ".-", color=GREY, label="estimate, unproved")
    if reading.runs and reading.stop_reason != "interrupted" and isfinite(reading.error):
        kind = "proved bound" if reading.guaranteed else "bound without noise"
        label = f"{kind}, {reading.error:.3g}"
        axes.plot(reading.runs, reading.error, "v", color=ORANGE, markersize=9, label=label)
    title = "The error"
    if reading.stop_reason != "error":
        title += f" (stopped: {reading.stop_reason})"
    axes.set(title=title, xlabel="runs of your circuit", ylabel="share of the state's norm")
    if not any(len(np.ravel(line.get_xdata())) for line in axes.lines):
        return
    axes.set(xscale="log", yscale="log")
    # Whole decades, as the labels of the ticks between them would overprint.
    for axis, limit in ((axes.xaxis, axes.set_xlim), (axes.yaxis, axes.set_ylim)):
        low, high = np.log10(axis.get_view_interval())
        limit(10 ** np.floor(low), 10 ** np.ceil(high))
        axis.set_minor_formatter(NullFormatter())
    axes.legend()
