"""From counted definitions to a tree of blocks, in which like siblings are one node."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ..._machines.counting.count import Counted, scaled
from ..._machines.ledger import Term

# What tells apart the levels of a loader, the tables that they read, and the filters of a sweep.
DETAIL = re.compile(
    r"(?<= level) \d+$| \d+x\d+$|(?<=^filter) [\d.e-]+, degree \d+$|(?<=^Rz)\(.*|(?<=^AND)†"
)


@dataclass(frozen=True)
class Node:
    """`gates` are those of all its uses together, and `depth` is that of its deepest one."""

    name: str
    uses: int
    depth: int | None
    gates: Counter[str]
    children: list["Node"]

    @property
    def own_gates(self) -> Counter[str]:
        """Those that are in none of its children."""
        return self.gates - sum((child.gates for child in self.children), Counter())

    def walk(self, path: tuple["Node", ...] = ()) -> Iterator[tuple["Node", ...]]:
        """The path to each node, parents first."""
        yield (path := (*path, self))
        for child in self.children:
            yield from child.walk(path)


@dataclass
class Block:
    """The sum of the nodes of one name. `places` are their positions in the tree's walk."""

    name: str
    places: list[int] = field(default_factory=list)
    uses: int = 0
    gates: Counter[str] = field(default_factory=Counter)
    own_gates: Counter[str] = field(default_factory=Counter)


def blocks_of(root: Node) -> list[Block]:
    blocks: dict[str, Block] = {}
    for place, (*above, node) in enumerate(root.walk()):
        block = blocks.setdefault(node.name, Block(node.name))
        block.places.append(place)
        block.uses += node.uses
        block.own_gates += node.own_gates
        if all(parent.name != node.name for parent in above):  # else its gates are counted already
            block.gates += node.gates
    return [*blocks.values()]


def node_of(name: str, blocks: Counter[Counted]) -> Node:
    gates: Counter[str] = Counter()
    inside: Counter[Counted] = Counter()
    for block, uses in blocks.items():
        gates.update({kind: uses * count for kind, count in block.gates.items()})
        inside.update(scaled(block.inside, uses))
    depth = max(block.timeline.depth() for block in blocks)
    return Node(name, blocks.total(), depth, +gates, children_of(inside))


def children_of(blocks: Counter[Counted]) -> list[Node]:
    blocks, groups = +blocks, defaultdict[str, Counter[Counted]](Counter)
    while repeat := next((block for block in blocks if block.is_repeat and block.inside), None):
        blocks.update(scaled(repeat.inside, blocks.pop(repeat)))
    for block, uses in blocks.items():
        groups[DETAIL.sub("", block.label)][block] = uses
    return _largest_first(node_of(name, group) for name, group in groups.items())


def circuits_of(terms: Iterable[Term]) -> list[Node]:
    """A node for each kind of circuit. They differ in their rounds, so have no one depth."""
    groups = defaultdict[str, list[Term]](list)
    for term in terms:
        groups[term.kind].append(term)
    return _largest_first(
        Node(
            f"{kind} circuit",
            sum(term.circuits for term in group),
            None,
            sum((Counter(term.cost.gates) for term in group), Counter()),
            children_of(sum((term.blocks for term in group), Counter())),
        )
        for kind, group in groups.items()
    )


def _largest_first(nodes: Iterable[Node]) -> list[Node]:
    return sorted((node for node in nodes if node.gates), key=lambda node: -node.gates.total())
