"""The figure of a read-out. It samples the state, which may have too many amplitudes to hold."""

from math import isfinite

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._algorithms.dictionaries.computed import ComputedDictionary
from ..._algorithms.readout.reading import ATOMS_SHOWN, Reading
from ..._algorithms.readout.sum_of_atoms import union_of
from ..._shared.checks import Integers, Numbers
from .canvas import BLUE, GREY, ORANGE, Picture, literal

EVEN_POINTS = 2**13  # over the whole state
NARROW_POINTS, POINTS_OF_AN_ATOM = 2**16, (32, 512)  # for all narrow atoms, and for each
TOWERING = 100  # a peak so far above the rest would hide it, on a linear scale


def plot_reading(reading: Reading) -> Figure:
    figure = Picture((10, 6.4), layout="constrained")
    panels = figure.subplot_mosaic([["state", "state"], ["atoms", "error"]])
    _draw_state(panels["state"], reading)
    _draw_atoms(panels["atoms"], reading)
    _draw_error(panels["error"], reading)
    return figure


def _draw_state(axes: Axes, reading: Reading) -> None:
    atoms = union_of(reading.dictionary)
    length, rng = atoms.shape[0], np.random.default_rng(0)
    even = _spread(range(length), EVEN_POINTS, rng)
    each = int(np.clip(NARROW_POINTS // max(1, len(reading.atoms)), *POINTS_OF_AN_ATOM))
    near = [_places_near(atoms, atom, each, rng) for atom in reading.atoms]
    places = np.unique(np.concatenate([even, *near]))
    values = _values(reading, atoms, places)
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


def _spread(span: range, most: int, rng: np.random.Generator) -> Integers:
    """All of a short span, or a random place in each stretch, so that no fast wave looks slow."""
    if len(span) <= most:
        return np.arange(span.start, span.stop)
    edges = np.array([span.start + len(span) * k // most for k in range(most + 1)])
    return rng.integers(edges[:-1], edges[1:])


def _places_near(
    atoms: ComputedDictionary, atom: int, most: int, rng: np.random.Generator
) -> Integers:
    """Places within a narrow atom, and one just outside each end, where the line comes back."""
    places, sides = np.zeros(1, np.int64), atoms.supports(atom)
    if all(len(span) == length for span, length in sides):
        return places
    for span, length in sides:
        within = _spread(span, round(most ** (1 / len(sides))), rng)
        own = np.append(within, [span.start - 1, span.stop]) % length
        places = (places[:, None] * length + own).ravel()
    return places


def _values(reading: Reading, atoms: ComputedDictionary, places: Integers) -> Numbers:
    """As `reading.values`, but quicker, as each atom is worked out only where it is not zero."""
    is_complex = atoms.is_complex or np.iscomplexobj(reading.weights)
    values = np.zeros(len(places), complex if is_complex else float)
    for atom, weight in zip(reading.atoms, reading.weights, strict=True):
        inside, rest = np.ones(len(places), bool), places
        for span, length in reversed(atoms.supports(atom)):
            rest, own = np.divmod(rest, length)
            inside &= (own - span.start) % length < len(span)
        terms = weight * atoms.entries(atom, places[inside])
        values[inside] += terms if is_complex else terms.real
    return values


def _draw_atoms(axes: Axes, reading: Reading) -> None:
    names = [literal(reading.dictionary.describe(atom)) for atom in reading.atoms[:ATOMS_SHOWN]]
    bars = axes.barh(range(len(names)), abs(reading.weights[:ATOMS_SHOWN]), color=BLUE)
    weights = reading.weights[:ATOMS_SHOWN].tolist()
    axes.bar_label(bars, [f"{w:.2g}".replace("j", "i") for w in weights], padding=3, fontsize=8)
    axes.set_yticks(range(len(names)), names, fontsize=9)
    axes.set_ylim(max(len(names), 4) - 0.4, -0.6)
    axes.margins(x=0.4)
    title = f"The largest atoms, of {len(reading.atoms):,}" if names else "No atom was found"
    axes.set(title=title, xlabel="size of the weight")


def _draw_error(axes: Axes, reading: Reading) -> None:
    stages = np.array([(stage["runs"], stage["error"]) for stage in reading.stages()], float)
    runs, errors = stages.reshape(-1, 2).T
    seen = errors > 0  # a stage may see no residual at all, which a log scale cannot show
    axes.plot(runs[seen], errors[seen], ".-", color=GREY, label="estimate, unproved")
    if reading.stop_reason != "interrupted" and isfinite(reading.error):
        kind = "proved bound" if reading.guaranteed else "bound without noise"
        label = f"{kind}, {reading.error:.3g}"
        axes.plot(reading.runs, reading.error, "v", color=ORANGE, markersize=9, label=label)
    title = "The error"
    if reading.stop_reason != "error":
        title += f" (stopped: {reading.stop_reason})"
    axes.set(title=title, xlabel="runs of your circuit", ylabel="share of the state's norm")
    axes.set(xscale="log", yscale="log")
    axes.legend()
