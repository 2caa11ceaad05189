"""The figure of a sparse code."""

from collections import defaultdict
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._shared.checks import Integers, Numbers
from ..saved.encoding import Encoding
from .canvas import literal
from .figures import new_figure

ATOMS_SHOWN = 6
POINTS_SHOWN = 20_000


def plot_encoding(values: Numbers, ours: Encoding, classical: Encoding) -> Figure:
    """The signal, its reconstruction, the atoms that matter most, and the falling residual."""
    figure, (first, second, third, fourth) = new_figure(2, 2)
    engine, rebuilt = literal(ours.settings["engine"]), ours.reconstruct()
    part = ", real part" if ours.complex_signal else ""
    curves = [_residual_curve(values, encoding) for encoding in (ours, classical)]
    values, imaginary, rebuilt = values.real, values.imag, rebuilt.real
    if ours.frame[0] > 1:
        for axes, picture in ((first, values), (second, rebuilt)):
            axes.imshow(picture, cmap="grey", vmin=values.min(), vmax=values.max())
            axes.set_axis_off()
        first.set_title("Picture")
    else:
        marker = "." if values.shape[1] <= 64 else ""
        first.plot(*_outline(values[0]), "k", marker=marker, linewidth=1)
        if part:
            first.plot(*_outline(imaginary[0]), "C1", linewidth=0.8, zorder=1)
            first.legend(["real part", "imaginary part"], loc="best")
        first.set_title(literal(ours.input["names"][0]))
        second.plot(*_outline(values[0]), color="lightgrey", linewidth=3, label="signal")
        second.plot(*_outline(rebuilt[0]), marker=marker, linewidth=1, label="reconstruction")
        second.legend(loc="best")
        first.set_xlabel("sample")
        second.set_xlabel("sample")
    second.set_title(f"Reconstruction{part} ({engine} engine)")
    _plot_atoms(third, ours)
    fourth.plot(curves[0], "C0-", label=f"{engine} engine")
    fourth.plot(curves[1], "k--", label="classical")
    fourth.set(
        title="Residual" + (", over all frames" if len(ours.results) > 1 else ""),
        xlabel="step",
        ylabel="norm, relative to the signal",
    )
    fourth.set_ylim(bottom=0)
    fourth.locator_params(axis="x", integer=True)
    fourth.legend()
    return figure


def _outline(signal: Numbers) -> tuple[Integers, Numbers]:
    """The samples to draw: of a long signal, the lowest and the highest of each short span."""
    if len(signal) <= POINTS_SHOWN:
        return np.arange(len(signal)), signal
    span = -(-2 * len(signal) // POINTS_SHOWN)
    spans = np.pad(signal, (0, -len(signal) % span), mode="edge").reshape(-1, span)
    starts = span * np.arange(len(spans))
    shown = np.union1d(starts + spans.argmin(axis=1), starts + spans.argmax(axis=1))
    return shown, signal[shown]


def _plot_atoms(axes: Axes, encoding: Encoding) -> None:
    vectors, weight = encoding.vectors(), defaultdict[int, float](float)
    lengths = {atom: np.hypot.reduce(np.abs(vector)) for atom, vector in vectors.items()}
    for code in encoding.results:
        for atom, coefficient in zip(code.atoms, code.coefficients, strict=True):
            weight[atom] = np.hypot(weight[atom], abs(coefficient) * lengths[atom])
    largest = sorted(weight, key=lambda atom: -weight[atom])[:ATOMS_SHOWN]
    part = ", real parts" if any(map(np.iscomplexobj, vectors.values())) else ""
    axes.set_title(f"Atoms with the most energy{part}")
    height, width = encoding.frame
    for place, atom in enumerate(largest):
        shape = vectors[atom].real / np.abs(vectors[atom]).max()
        if height > 1:
            extent = (place - 0.45, place + 0.45, 0, 0.9)
            axes.imshow(shape.reshape(height, width), cmap="RdBu", vmin=-1, vmax=1, extent=extent)
        else:
            axes.axhline(-place, color="lightgrey", linewidth=0.6)
            axes.plot(0.42 * shape - place, linewidth=1.2)
    places, labels = np.arange(len(largest)), [f"atom {atom}" for atom in largest]
    words = [fill(what, 12 if height > 1 else 30) for what in encoding.describe(largest)]
    labels = [
        f"{label}\n{literal(what)}".strip() for label, what in zip(labels, words, strict=True)
    ]
    if height > 1:
        axes.set_xticks(places, labels, fontsize="small")
        axes.set(xlim=(-0.5, max(len(largest), 1) - 0.5), yticks=[])
    else:
        axes.set_yticks(-places, labels, fontsize="small")
        axes.set_xlabel("sample in a frame" if width < encoding.shape[1] else "sample")


def _residual_curve(values: Numbers, encoding: Encoding) -> Numbers:
    """Over all frames together. A frame that has stopped keeps its last residual."""
    framing = encoding.framing
    curve = np.zeros(1 + max((len(code.residual_norms) for code in encoding.results), default=0))
    for code in encoding.results:
        norms = [np.hypot.reduce(np.abs(framing.cut(values, code.index))), *code.residual_norms]
        curve = np.hypot(curve, np.pad(norms, (0, len(curve) - len(norms)), mode="edge"))
    return curve / (curve[0] or 1)
