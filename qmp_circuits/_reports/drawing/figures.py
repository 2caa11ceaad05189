"""Making and saving figures. They need no display, and leave pyplot's state alone."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._shared.atomic import atomic_write, check_writable
from .canvas import Picture

PICTURES = (".png", ".svg", ".pdf")


def new_figure(rows: int = 1, columns: int = 1) -> tuple[Figure, Sequence[Axes]]:
    size = (7, 4.2) if columns == 1 else (5.5 * columns, 3.4 * rows)
    figure = Picture(size, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def check_picture(path: Path) -> None:
    if path.suffix.lower() not in PICTURES:
        raise ValueError(f"cannot draw to {path.name}; end it in {', '.join(PICTURES)}")
    check_writable(path)


def save_figure(figure: Figure, path: Path) -> None:
    with atomic_write(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script the font lacks
        figure.savefig(file, format=path.suffix.lower()[1:], dpi=110, bbox_inches="tight")
