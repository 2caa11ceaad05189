"""A matrix with optional names for its columns and rows."""

from dataclasses import dataclass

import numpy as np

from ..._shared.checks import Floats, Numbers
from .axis_names import is_surely_axis
from .lookup import Headings
from .tables.cells import Kind


def real_cells(matrix: Numbers) -> Floats:
    """No axis is complex, so a complex number counts as none in the search for axes."""
    return np.where(matrix.imag == 0, matrix.real, np.nan) if np.iscomplexobj(matrix) else matrix


@dataclass(frozen=True)
class Grid:
    values: Floats  # NaN where a cell holds no real number
    header: tuple[str, ...]  # a name for each column, or none
    labels: tuple[str, ...]  # a name for each row, or none
    kinds: str  # a `Kind` for each column
    headings: Headings = ()  # every row of the header

    @classmethod
    def plain(cls, values: Numbers) -> "Grid":
        return cls(real_cells(values), (), (), Kind.NUMBER * values.shape[1])

    def numeric_columns(self) -> list[int]:
        return [column for column, kind in enumerate(self.kinds) if kind == Kind.NUMBER]

    def sample_columns(self) -> list[int]:
        """The columns that hold data when the rows are signals or the grid is a dictionary."""
        numeric = self.numeric_columns()
        if len(self.values) == 1 and not self.header:
            # In a lone row, anything but the label and trailing delimiters is a sample.
            start = int(self.kinds[0] in (Kind.TEXT, Kind.MOMENT))
            return list(range(start, len(self.kinds.rstrip(Kind.EMPTY))))
        first = numeric[0]
        if self.header and len(numeric) > 1 and is_surely_axis(self.header[first], first):
            first = numeric[1]
        return list(range(first, numeric[-1] + 1))
