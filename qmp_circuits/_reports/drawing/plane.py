"""The plane in which amplitude estimation turns a test's state."""

from typing import Any

import numpy as np
from matplotlib.patches import Arc

from ..._circuits.blocks.steps import assemble
from ..._circuits.estimation.amplitude import AmplitudeEstimation
from ..._circuits.estimation.inner_product import InnerProductTest
from ..._circuits.estimation.round import Iterate
from ..._machines.sparse.simulate import simulate
from ..._machines.sparse.state import State
from ..._shared import checks
from ..._shared.checks import Floats
from .canvas import BLUE, GREY, ORANGE, Picture

MAX_TURNS = 8


def turning(test: InnerProductTest, atom: int, turns: int) -> Floats:
    """The test's state, and then its state after each iterate, as points of their plane."""
    iterate = Iterate(test)
    atom = checks.integer(atom, "atom", 0, 2 ** len(test.registers["atom"]) - 1)
    start = {"atom": atom} if atom else {}
    names = [name for name in ("flag", "data", "atom") if test.registers[name]]
    states = []
    for turn in range(turns + 1):
        steps = [block.on(**iterate.registers) for block in (test, *[iterate] * turn)]
        amplitudes = simulate(assemble(iterate.sizes(), steps), start).amplitudes(*names)
        states.append((amplitudes[..., atom] if "atom" in names else amplitudes).flatten())

    is_zero = np.arange(len(states[0])) < len(states[0]) >> len(test.registers["flag"])
    parts = np.array([states[0] * is_zero, states[0] * ~is_zero])
    lengths = np.linalg.norm(parts, axis=1, keepdims=True)
    axes = parts / np.where(lengths > 1e-9, lengths, np.inf)  # a plane can shrink to a line
    return (np.array(states) @ axes.conj().T).real


def draw_plane(gate: Any, atom: int = 0, turns: int = 2) -> Picture:
    if not isinstance(gate, InnerProductTest | AmplitudeEstimation):
        raise ValueError('output="plane" draws one of the three tests, or an AmplitudeEstimation')
    test = gate.test if isinstance(gate, AmplitudeEstimation) else gate
    if "other" in test.registers:
        raise ValueError('output="plane" draws a test whose second loader holds one vector')
    points = turning(test, atom, checks.integer(turns, "turns", 0, MAX_TURNS))
    theta = np.arctan2(*points[0, ::-1])

    figure = Picture((4.8, 4.2), layout="constrained")
    axes = figure.add_subplot(xlim=(-1.5, 2.05), ylim=(-1.3, 1.45), aspect=1)
    axes.set_axis_off()
    axes.set_title(rf"$\theta$ = {np.degrees(theta):.1f}°, and each $Q$ turns by $2\theta$")
    source = f"atom {atom}, " if test.registers["atom"] else ""
    axes.text(2.05, -1.3, f"{source}{State.engine} engine", ha="right", size=9, color="dimgrey")
    axes.add_patch(Arc((0, 0), 2, 2, color=GREY, lw=0.8))
    axes.plot([-1.1, 1.5, np.nan, 0, 0], [0, 0, np.nan, -1.1, 1.28], color="grey", lw=0.8)
    axes.text(1.53, 0, "flag = 0", va="center")
    axes.text(0, 1.32, "flag ≠ 0", ha="center")

    def arrow(point: Floats, name: str, colour: str, line: str = "-") -> None:
        style = {"arrowstyle": "-|>", "color": colour, "ls": line, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", tuple(point), (0, 0), arrowprops=style | {"lw": 1.6})
        x, y = point * (1.1 + 0.025 * min(len(name), 9) * abs(point[0]), 1.12)
        axes.text(x, y, name, color=colour, ha="center", va="center")

    if turns and np.sin(theta) > 0.05:
        arrow(points[0] * [1, -1], "mirrored", "grey", "--")
    for turn, point in enumerate(points):
        if any(np.linalg.norm(point - earlier) < 0.1 for earlier in points[:turn]):
            arrow(point, "", ORANGE)  # its name would be printed over another
            continue
        power = "" if turn == 0 else "Q" if turn == 1 else f"Q^{turn}"
        arrow(point, rf"${power}|\psi\rangle$", ORANGE if turn else BLUE)
    for start, span, name, radius in ((0, 1, r"$\theta$", 0.6), (1, 2, r"$2\theta$", 0.45)):
        if start <= turns and theta > 0.05:
            ends, middle = np.degrees([start * theta, (start + span) * theta]), start + span / 2
            axes.add_patch(Arc((0, 0), 2 * radius, 2 * radius, theta1=ends[0], theta2=ends[1]))
            x, y = (radius + 0.12) * np.array([np.cos(middle * theta), np.sin(middle * theta)])
            axes.text(x, y, name, ha="center", va="center")
    return figure
