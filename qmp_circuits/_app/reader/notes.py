"""The wording with which every reader names the parts of a file that it leaves out."""

from collections.abc import Iterable, Sequence

import numpy as np

MOST_LISTED = 20


def quoted(cell: str) -> str:
    """Show a cell or a name in a message."""
    cell = cell.strip()
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")


def listing(items: Sequence[str]) -> str:
    more = len(items) - MOST_LISTED
    return ", ".join(items[:MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def describe(word: str, positions: Iterable[int], names: Sequence[str] = ()) -> str:
    """Name lines, columns or the like from their positions, which count from 0.

    >>> describe("column", [0, 2, 3], ["time", "a", "b", "c"])
    "columns 1, 3-4 ('time', 'b', 'c')"
    """
    ordered = np.sort(np.fromiter(positions, int))
    is_named = bool(names) and any(names[at] for at in ordered)
    titles = listing([quoted(names[at]) for at in ordered]) if is_named else ""
    places = f"{word}{'s' * (len(ordered) > 1)} {listing(spans(ordered))}"
    return places + (f" ({titles})" if titles else "")


def spans(positions: Iterable[int]) -> list[str]:
    """Spell each run of positions as a user counts them, from 1."""
    ordered = np.sort(np.fromiter(positions, int))
    breaks = np.flatnonzero(np.diff(ordered) > 1)
    runs = zip(ordered[np.r_[0, breaks + 1]] + 1, ordered[np.r_[breaks, -1]] + 1, strict=True)
    return [f"{low}-{high}" if low < high else f"{low}" for low, high in runs]


def left_out(word: str, positions: Iterable[int], names: Sequence[str], reason: str) -> list[str]:
    """Return one note on the positions, or none if there are none."""
    listed = list(positions)
    return [f"left out {describe(word, listed, names)}: {reason}"] if listed else []
