"""The table that `compare_resources` gives."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..._algorithms.sizing.settings import promise_notes
from ..._machines.counting.cost import Cost
from ..._shared import checks
from ..._shared.display import Tabular
from ..._shared.errors import Words, option
from .residuals import DESCRIPTION
from .whole_sweep import BOUND, FIGURES, PART, Row

SIZES = ("n", "m", "xi", "delta")
ERRORS = [f"{figure} error" for figure in FIGURES if figure != "qubits"]
NOT_FITTED = (PART, BOUND)  # beside means, these would bend a slope
ROTATIONS_NOTE = (
    "With " + option(memory="rotations") + " the data enters by rotations, so Toffolis miss much "
    "of the cost. "
    "Compare T counts."
)


class Comparison(Tabular):
    """What one whole sweep costs, with a row for each combination of sizes and options.

    Attributes:
        varied: The names of the sizes and options that were given several values.
        unfinished: How many rows are missing, because Ctrl-C or a fault ended the work.
    """

    def __init__(
        self, settings: list[Row], figures: list[Row], varied: list[str], unfinished: int = 0
    ) -> None:
        self.asked, self.found, self.varied = settings, figures, varied
        self.unfinished = unfinished

    def rows(self) -> list[Row]:
        """Records for `pandas.DataFrame`, all with the same keys.

        First come "n", "m", "xi", "search", "memory", any other option that was given, and "test",
        whose default differs between searches. The figures are "calls", "qubits", "Toffolis",
        "rotations", "T count", "gates" and "depth". A mean over sweeps has its standard error in
        "calls error" and so on. "method" says how the row was found, and "reason" why its figures
        are missing, or fall short.
        """
        keys = [*FIGURES, *ERRORS, "method", "reason"]
        return [
            own | {key: found.get(key) for key in keys}
            for own, found in zip(self.asked, self.found, strict=True)
        ]

    def slopes(self, figure: str = "calls") -> list[Row]:
        """The exponent of a figure in each size that varies, by least squares on logarithms.

        There is a record for each choice of all else that varies, with the size as "against", and
        the "slope". Rows that are only a part of a sweep, or a bound on it, are left out.

        Args:
            figure: "calls", "qubits", "Toffolis", "rotations", "T count", "gates" or "depth".
        """
        checks.choice(figure, "figure", FIGURES)
        found = []
        for size in (name for name in self.varied if name in SIZES):
            others = [name for name in self.varied if name != size]
            curves = defaultdict[tuple[Any, ...], list[Row]](list)
            for row in self.rows():
                if row[figure] and row["method"] not in NOT_FITTED:
                    curves[*(row[name] for name in others)].append(row)
            for values, rows in curves.items():
                if len({row[size] for row in rows}) > 1:
                    points = np.log([[float(row[size]), float(row[figure])] for row in rows])
                    slope = float(np.polyfit(points[:, 0], points[:, 1], 1)[0])
                    found.append(
                        dict(zip(others, values, strict=True)) | {"against": size, "slope": slope}
                    )
        return found

    def facts(self) -> dict[str, object]:
        first = self.asked[0]
        differing = self._differing()
        return {name: first[name] for name in first if name not in differing}

    def records(self) -> list[dict[str, object]]:
        remarks, differing, shown = self._remarks(), self._differing(), []
        for row in self.rows():
            record = {name: row[name] for name in differing}
            record |= {name: row[name] and round(row[name]) for name in FIGURES}
            record["note"] = f"[{remarks.index(_remark(row)) + 1}]"
            if row["Toffolis error"]:
                record["note"] += f" ±{row['Toffolis error'] / row['Toffolis']:.0%}"
            shown.append(record)
        return shown

    def notes(self) -> list[str]:
        remarks = self._remarks()
        notes = [f"[{number}] " + remark for number, remark in enumerate(remarks, 1)]
        if self.unfinished:
            done = len(self.found)
            notes.append(
                f"The work ended early, after {done:,} of {done + self.unfinished:,} rows."
            )
        notes.append(
            "Figures are for one sweep. Gates, T count and depth allow for any stored bits, so "
            "they are upper bounds."
        )
        if any(row["Toffolis error"] for row in self.rows()):
            notes.append("± is one standard error of the Toffolis.")
        if any("the paper's kind" in remark for remark in remarks):
            notes.append(DESCRIPTION)
        costed = [row for row in self.rows() if row["method"]]
        if any(row["memory"] == "rotations" for row in costed):
            notes.append(ROTATIONS_NOTE)
        return notes + promise_notes(max((row["xi"] for row in costed), default=0))

    def __repr__(self) -> str:
        return str(self)

    def _differing(self) -> list[str]:
        first = self.asked[0]
        return [name for name in first if any(row[name] != first[name] for row in self.asked)]

    def _remarks(self) -> list[str]:
        return list(dict.fromkeys(map(_remark, self.rows())))


def joined(tables: list[Comparison], name: str) -> Comparison:
    """One table from several that differ only in this size."""
    if len(tables) == 1:
        return tables[0]
    settings = [row for table in tables for row in table.asked]
    figures = [row for table in tables for row in table.found]
    return Comparison(settings, figures, [name, *tables[0].varied])


def costs_of(table: Comparison) -> list[Cost]:
    """Of each row that has one, with its gates by kind, which `estimate_physical` needs."""
    return [found["cost"] for found in table.found if "cost" in found]


def _remark(row: Row) -> str:
    return Words("; ").join(filter(None, [row["method"] or "refused", row["reason"]]))
