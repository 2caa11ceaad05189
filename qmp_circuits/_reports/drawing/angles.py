"""A vector's tree of angles."""

import numpy as np

from ..._circuits.loading.tree import Tree
from ..._shared.errors import TooLargeError
from .canvas import BLUE, GREY, Picture, across

MAX_ENTRIES = 16


def draw_angles(tree: Tree) -> Picture:
    """Each node with its norm and angle, and each edge with the factor that the angle gives it."""
    if tree.entries.ndim > 1:
        raise ValueError("this Tree holds several vectors; draw the Tree of one column")
    if len(tree.entries) > MAX_ENTRIES:
        raise TooLargeError(f"a tree drawing has room for {MAX_ENTRIES} entries")
    levels = tree.angles()
    figure = Picture((max(5, 0.95 * 2 ** len(levels)), 0.95 * len(levels) + 0.8))
    figure.set_layout_engine("none")  # whatever the user's settings, the one axes fills it
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(-len(levels) - 0.5, 0.35))
    axes.set_axis_off()

    def write(x: float, y: float, text: str, fill: str, edge: str, ink: str = "black") -> None:
        box = {"boxstyle": "round,pad=0.25", "fc": fill, "ec": edge}
        axes.text(x, y, text, ha="center", va="center", size=9, color=ink, bbox=box)

    norms = np.array([tree.norm])
    for level, angles in enumerate(levels):
        factors = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        for node, angle in enumerate(angles):
            x = across(level, node)
            for side, factor in enumerate(factors[node].round(2) + 0):
                child = across(level + 1, 2 * node + side)
                axes.plot((x, child), (-level, -level - 1), color=GREY, zorder=0)
                write((x + child) / 2, -level - 0.55, f"{factor:.2f}", "white", "none", BLUE)
            write(x, -level, f"norm {norms[node]:.3g}\n{np.degrees(angle):.0f}°", "#e6f1fb", GREY)
        norms = (norms[:, None] * factors).ravel()
    for place, entry in enumerate(np.pad(tree.entries, (0, len(norms) - len(tree.entries)))):
        x = across(len(levels), place)
        write(x, -len(levels), f"{entry:.3g}", "#fbe9a0", GREY)
        write(x, -len(levels) - 0.33, rf"$|{place:0{len(levels)}b}\rangle$", "none", "none")
    return figure
