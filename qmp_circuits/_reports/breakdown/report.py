"""The public breakdown."""

from collections import Counter
from html import escape
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

from ..._circuits.blocks.flattening import circuit_of
from ..._machines.counting.clifford_t import Compilation, has_t_rule
from ..._machines.counting.conventions import PLAIN, Conventions, Turns, Uncompute
from ..._machines.counting.count import GateCounter
from ..._machines.counting.resources import Resources, many_controls_notes
from ..._machines.ledger import Ledger
from ..._shared.atomic import atomic_write
from ..._shared.attached import Attached
from ..._shared.display import Tabular, format_value
from ..estimates.resource_estimate import ResourceEstimate
from .chart import check_page, page_of
from .tree import Node, children_of, circuits_of, node_of

FIGURES = {
    "Toffolis": "Toffoli share",
    "rotations": "rotation share",
    "T gates": "T share",
    "gates": "gate share",
}
LEAST_SHARE, MOST_LINES = 0.01, 13


class Breakdown(Tabular):
    """A tree of blocks, with what each costs. It prints its largest, and in Jupyter is a chart.

    A block's inverse, its powers and its siblings of the same name are one node with it.
    """

    def __init__(
        self, root: Node, compilation: Compilation, problem: str, remark: str = ""
    ) -> None:
        self._root, self._problem, self._remark = root, problem, remark
        self._compilation = compilation if has_t_rule(root.gates) else None
        self._totals = self._figures(root.gates)

    def rows(self) -> list[dict[str, object]]:
        """Every block, parents first. The first row is the whole.

        A row has the `block`, its `level` in the tree and its `uses`. Its `depth` is that of one
        use. Its `Toffolis`, `rotations`, `T gates` and `gates` are those of all its uses, each
        with its share of the whole.
        """
        rows: list[dict[str, object]] = []
        for *above, node in self._root.walk():
            row = {"block": node.name, "level": len(above), "uses": node.uses, "depth": node.depth}
            shares = {FIGURES[name]: share for name, share in self._shares(node.gates).items()}
            rows.append(row | self._figures(node.gates) | shares)
        return rows

    def save(self, path: str | PathLike[str]) -> None:
        """Write a chart to click through, and a sortable table of blocks, as one HTML file.

        It works offline. Writing it needs the `charts` extra.

        Args:
            path: The file to write, ending in ``.html``.
        """
        check_page(path := Path(path))
        page = self._page()
        with atomic_write(path) as file:
            file.write(page.encode())

    def facts(self) -> dict[str, object]:
        """The totals, and the blocks whose own gates hold the most Toffolis and rotations."""
        facts: dict[str, object] = {
            "in all": ", ".join(f"{format_value(v)} {name}" for name, v in self._totals.items())
        }
        held: dict[str, Counter[str]] = {}
        for *above, node in self._root.walk():
            place = f"{node.name}, in {above[-1].name}" if above else node.name
            held[place] = held.get(place, Counter()) + node.own_gates
        for figure in (name for name in ("Toffolis", "rotations") if self._totals[name]):
            share, place = max((self._shares(gates)[figure], name) for name, gates in held.items())
            facts[f"most {figure}"] = f"{share:.1%}: {place}"
        return facts

    def records(self) -> list[dict[str, object]]:
        """The largest blocks, with their shares of the whole."""
        paths = list(self._root.walk())
        sizes = [max(self._shares(path[-1].gates).values()) for path in paths]
        # A parent is never smaller than its child, and comes first, so none is left out before it.
        largest = sorted(range(len(paths)), key=lambda place: -sizes[place])[:MOST_LINES]
        rows: list[dict[str, object]] = []
        for *above, node in (paths[k] for k in sorted(largest) if not k or sizes[k] >= LEAST_SHARE):
            times, rest = divmod(node.uses, above[-1].uses if above else 1)
            name = f"{node.name}, times {times:,}" if times > 1 and not rest else node.name
            shares = {figure: f"{share:.1%}" for figure, share in self._shares(node.gates).items()}
            rows.append(
                {"block": " " * len(above) + name, "uses": node.uses, "depth": node.depth} | shares
            )
        return rows

    def notes(self) -> list[str]:
        hidden = sum(1 for _ in self._root.walk()) - len(self.records())
        smaller = (
            f"{hidden:,} smaller blocks are not shown; a chart has them all." if hidden else ""
        )
        return [note] if (note := f"{self._remark} {smaller}".strip()) else []

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        if find_spec("plotly") is None:
            return f"<pre>{escape(str(self))}</pre>"
        style = "width: 100%; height: 800px; border: none"
        frame = f'title="Where the gates are" style="{style}" srcdoc="{escape(self._page())}"'
        return f"<div><iframe {frame}></iframe></div>"

    def _page(self) -> str:
        remark = self._remark or "Toffolis, rotations, gates and depths are exact."
        if self._compilation:
            remark += (
                f" A Toffoli counts as {self._compilation.per_toffoli} T gates, and a Z rotation "
                f"as {self._compilation.per_rz}."
            )
        return page_of(self._root, self._figures, self._problem, remark)

    def _figures(self, gates: Counter[str]) -> dict[str, int]:
        cost = Resources(0, gates, 0, 0)
        t_gates = {"T gates": self._compilation.t_gates(gates)} if self._compilation else {}
        return {
            "Toffolis": cost.toffolis,
            "rotations": cost.rotations,
            **t_gates,
            "gates": cost.total_gates,
        }

    def _shares(self, gates: Counter[str]) -> dict[str, float]:
        return {
            name: part / (self._totals[name] or 1) for name, part in self._figures(gates).items()
        }


def breakdown(
    subject: Any, *, uncompute: Uncompute | None = None, turns: Turns | None = None
) -> Breakdown:
    """Show which blocks hold the cost. The totals are those of `count_resources`.

    Args:
        subject: A gate, a circuit, a `CircuitDictionary`, a `Selection`, a `Result` or a
            `Reading`; or a `ResourceEstimate`, which stands for its longest sweep, or its
            certificate.
        uncompute: "unitary", the default, or "measured", as for `count_resources`. An estimate
            keeps the one that it was made with.
        turns: "rotations", the default, or "adder", in the same way.

    Example:
        >>> from qmp_circuits import estimate_resources
        >>> tree = breakdown(estimate_resources(100, 512, xi=0.01, test="overlap"))
        >>> tree.facts()["most Toffolis"]
        '99.8%: bucket-brigade, in atom level'
    """
    given = {k: v for k, v in {"uncompute": uncompute, "turns": turns}.items() if v is not None}
    if isinstance(subject, ResourceEstimate):
        own, costed = {name: subject.settings[name] for name in PLAIN._fields}, subject.attachment
        for option, value in given.items():
            if value != own[option]:
                raise ValueError(
                    f"this estimate is {own[option]}; give {option} to estimate_resources instead"
                )
        name = next(iter(subject.facts()), "one circuit")
        return of_ledger(name, costed.ledger, Conventions(**own), costed.compilation)
    how = Conventions.of(**given)
    if isinstance(subject, Attached):
        return of_ledger("all circuits", subject.attachment.ledger, how)
    if isinstance(subject, Resources):
        raise ValueError("a count keeps no blocks; pass what was counted, or the whole estimate")
    circuit = how.turned(circuit_of(subject))
    counted = GateCounter(measured=how.measured).of_circuit(circuit)
    if (
        len(circuit) == counted.inside.total() == 1
        and not (lone := next(iter(counted.inside))).is_repeat
    ):
        root = node_of(lone.label, counted.inside)
    else:
        root = Node(
            "circuit", 1, counted.timeline.depth(), +counted.gates, children_of(counted.inside)
        )
    problem = f"{root.name}: {circuit.num_qubits:,} qubits, {how}"
    remark = " ".join(many_controls_notes(counted.many_controls))
    return Breakdown(root, Compilation.of(root.gates, 1e-3), problem, remark)


def of_ledger(
    name: str, ledger: Ledger, how: Conventions, compilation: Compilation | None = None
) -> Breakdown:
    total = ledger.cost(how)
    root = Node(name, 1, total.depth, Counter(total.gates), circuits_of(ledger.terms(how)))
    remark = (
        "Gates, T gates and depths are upper bounds." if total.status["depth"] != "exact" else ""
    )
    remark = " ".join([remark, *many_controls_notes(total.many_controls)])
    settings = (f"{option}={format_value(value)}" for option, value in ledger.about().items())
    problem = f"{name}: {', '.join(settings)}, {how}"
    return Breakdown(root, compilation or ledger.compilation(total), problem, remark)
