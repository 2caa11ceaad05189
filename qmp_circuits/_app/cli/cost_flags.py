"""The flags that ask where the gates are."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from .console import tell

if TYPE_CHECKING:
    from ..._machines.counting.conventions import Conventions
    from ..._reports.breakdown.report import Breakdown


def _costs(text: str, *names: str) -> Any:
    return Option(*names, help=text, rich_help_panel="Costs")


@dataclass
class CostFlags:
    breakdown: Annotated[bool, _costs("Print which blocks hold the cost.", "--breakdown")] = False
    chart: Annotated[Path | None, _costs("Save that as a page to click through: .html.")] = None
    uncompute: Annotated[str, _costs("unitary, or measured, as papers count.")] = "unitary"
    turns: Annotated[str, _costs("rotations, or adder, which takes fewer T gates.")] = "rotations"

    def check(self, prints_data: bool = False) -> "Conventions":
        """Refuse what could not be done after the work. Return how to count."""
        from ..._machines.counting.conventions import Conventions
        from ..._reports.breakdown.chart import check_page

        if self.breakdown and prints_data:
            raise ValueError("--breakdown prints a tree, which would spoil the data; use --chart")
        if self.chart:
            check_page(self.chart)
        return Conventions.of(self.uncompute, self.turns)

    def deliver(self, make: "Callable[[], Breakdown]") -> str:
        """Save the chart, if it was asked for. Return the tree, if that was."""
        if not (self.breakdown or self.chart):
            return ""
        tree = make()
        if self.chart:
            tree.save(self.chart)
            tell(f"wrote {self.chart}")
        return str(tree) if self.breakdown else ""
