"""What the pictures share."""

from io import BytesIO

from matplotlib.figure import Figure

BLUE, ORANGE, GREY = "#1f6fb4", "#d95f02", "#b5b5b5"


class Picture(Figure):
    """A figure that shows itself in Jupyter, even before pyplot has been used."""

    def _repr_png_(self) -> bytes:
        self.savefig(png := BytesIO(), format="png", bbox_inches="tight")
        return png.getvalue()


def across(level: int, node: int) -> float:
    """Where a node of a binary tree stands, from 0 at the left to 1 at the right."""
    return (node + 0.5) / 2**level
