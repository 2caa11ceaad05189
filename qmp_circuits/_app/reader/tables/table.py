"""A table that has been read: its numbers, and enough to find any cell's text again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...._shared.checks import Integers, Numbers
from ..grid import Grid
from ..notes import left_out
from .cells import cell_at
from .dialect import Row, split
from .marks import Mark
from .text import Text


@dataclass(frozen=True)
class Table:
    grid: Grid
    numbers: Numbers  # the values of the grid, with the complex ones that it lacks
    text: Text
    delimiter: str
    mark: Mark
    top: int  # the line of the names, or else of the first row
    lines: Integers  # the line of each row
    header: list[list[str]]  # the row of names, then rows of units
    notes: list[str]
    comment: str = ""  # stands in for the header of a single column, as numpy.savetxt writes it
    hints: Sequence[str] = ()  # the notes that a later refusal should give too

    def rows(self) -> Iterator[Row]:
        return islice(split_rows(self.text, self.delimiter, self.lines[0]), len(self.lines))

    def skipping(self, bad: list[int]) -> str:
        """Advice. A few numbers beyond a fault are often settings, which skipping it would keep."""
        good, without = np.setdiff1d(self.lines, bad), self.text.chosen.without
        run = max(np.split(good, good.searchsorted(sorted(bad))), key=len)
        advice = f"skip such lines with {without(bad, self.top)}"
        if not len(good) > len(run) >= 0.8 * len(good):
            return advice
        return (
            f"{advice} if all the rest is data, or keep only the main block with {self.only(run)}"
        )

    def only(self, run: Integers) -> str:
        """Spell the flag that keeps the header and one run of rows."""
        return self.text.chosen.without(range(self.lines[0], run[0]), self.top, run[-1])

    def ending_with(self, columns: list[int]) -> "Table":
        """Drop the last rows if these columns are empty there, as a shorter signal is."""
        if np.isfinite(self.grid.values[-1, columns]).any():
            return self
        end = 0
        for count, (_, cells) in enumerate(self.rows(), 1):
            if any(cell_at(cells, column) for column in columns):
                end = count
        if not end:
            return self
        notes = left_out("line", self.lines[end:] - 1, (), "the chosen columns end above")
        grid = replace(self.grid, values=self.grid.values[:end], labels=self.grid.labels[:end])
        return replace(self, grid=grid, lines=self.lines[:end], notes=self.notes + notes)


def split_rows(text: Text, delimiter: str, start: int) -> Iterator[Row]:
    return ((at, split(line, delimiter)) for at, line in text.lines() if at >= start)
