"""What the pictures share."""

from io import BytesIO

from matplotlib.figure import Figure

BLUE, ORANGE, GREY = "#1f6fb4", "#d95f02", "#b5b5b5"


class Picture(Figure):
    """A figure that shows itself in Jupyter, even before pyplot has been used."""

    def _repr_png_(self) -> bytes:
        self.savefig(png := BytesIO(), format="png", bbox_inches="tight")
        return png.getvalue()


def literal(text: str) -> str:
    """Every text of a user's goes through this, or Matplotlib takes `$...$` for a formula.

    `parse_math=False` is not enough, since wrapping ignores it.
    """
    return text.replace("$", r"\$")


def across(level: int, node: int) -> float:
    """Where a node of a binary tree stands, from 0 at the left to 1 at the right."""
    return (node + 0.5) / 2**level
