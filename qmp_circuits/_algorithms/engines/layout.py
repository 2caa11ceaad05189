"""A search's circuits, laid out over blank memories, so that any size can be counted."""

from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple, Self

from ..._circuits.blocks import Block, Inverse, work_for
from ..._circuits.blocks.setup import Setup, SetUpOnce
from ..._circuits.loading.adders import Adders
from ..._circuits.loading.base import BaseLoader
from ..._circuits.loading.blank import BlankQuery
from ..._machines.counting.conventions import PLAIN, Conventions
from ..._machines.counting.count import Counted, GateCounter, scaled
from ..._machines.counting.resources import Resources, in_sequence
from ..._machines.ledger import Ledger, Listing, Shape, Term
from ..dictionaries.operands import Outline
from ..options import described
from ..searches.probe import Probe
from ..searches.search import Search
from ..sizing.plan import SYNTHESIS_SHARE


class Layout:
    """Counts the very blocks that a sweep builds; only the memory and the window are formulas."""

    def __init__(self, outline: Outline, how: Conventions) -> None:
        self._outline, self._adds = outline, how.adders
        self._counter = GateCounter(formulas=True, measured=how.measured)
        self._parts, self._work = cache(self._count_parts), cache(self._count_work)
        self._row_bits: dict[int, int] = {}  # by the part that is laid out

    def loaders(self, angle_bits: int, atom: int | None) -> tuple[BaseLoader, BaseLoader]:
        atoms, residual = self._outline.loaders(angle_bits, atom)
        if atoms.setup is not None:
            self._row_bits[len(atoms.core.registers["row"])] = atoms.setup.row_bits
        return atoms, residual

    def uses(self, block: Block) -> Counter[Block]:
        return self._counter.of_gate(block).uses

    def count(self, block: Block) -> Resources:
        """With adders, its qubits include the catalysts, but its gates not their preparation."""
        turned = Adders([block]).of_gate(block) if self._adds else block
        extra = turned.num_qubits - block.num_qubits
        return self._counter.of_gate(turned).resources(self._qubits(block) + extra)

    def _qubits(self, block: Block) -> int:
        sizes = block.sizes()
        if "work" in sizes:
            sizes["work"] = self._work(block)
        # Only part of a long row is laid out.
        if isinstance(block, Setup):
            sizes["word"] = block.row_bits
        elif "row" in sizes:
            sizes["row"] = self._row_bits[sizes["row"]]
        return sum(sizes.values())

    def parts(self, probe: Probe) -> "Parts":
        """What any circuit like this probe's is made of."""
        return self._parts(probe.costliest())

    def circuits(self, probe: Probe, draws: int, rounds: int) -> Resources:
        """This many circuits like the probe's, with this many rounds among them."""
        parts = self.parts(probe)
        return in_sequence((parts.preparation_cost, draws), (parts.round_cost, rounds))

    def _count_work(self, block: Block) -> int:
        """The workspace that it would really take, of which blank memories lay out only part."""
        if isinstance(block, BlankQuery):
            return block.work
        if isinstance(block, Inverse):
            return self._work(block.base)
        if isinstance(block, SetUpOnce) and block.setup is not None:
            return block.setup.row_bits + max(work_for(block.setup), self._work(block.core))
        work = block.registers["work"]
        needs = [len(work)]
        if any(
            isinstance(inner, BlankQuery | Setup) for inner in self.uses(block) if inner != block
        ):
            for inner, wires in block.steps():
                if own := getattr(inner, "registers", {}).get("work"):
                    needs.append(wires[own.start] - work.start + self._work(inner))
        return max(needs)

    def _count_parts(self, probe: Probe) -> "Parts":
        program, blocks = probe.program(self), probe.blocks(self)
        last = program.steps[-1][0]
        round_ = blocks.get("round", last)
        steps, width, turned = program.steps, program.width, round_
        if self._adds:
            adders = Adders([round_, *(gate for gate, _ in steps)])
            (steps, width), turned = adders.whole(steps, width), adders.of_gate(round_)
        extra = max(width - program.width, turned.num_qubits - round_.num_qubits)
        counts = self._counter.of_steps(width, steps), self._counter.of_gate(turned)
        first, one_round = (each.resources(self._qubits(round_) + extra) for each in counts)
        return Parts(*counts, first, one_round, self._qubits(last) + extra)


class Parts(NamedTuple):
    """A circuit with no rounds, which has the width of a round, and one round."""

    preparation: Counted
    round: Counted
    preparation_cost: Resources
    round_cost: Resources
    qubits_in_use: int  # with no rounds, some of a round's workspace may be idle


def layout_of(search: Search, how: Conventions = PLAIN) -> Layout:
    return _layout(search.outline, how)


_layout = lru_cache(maxsize=6)(Layout)


class Outlined(NamedTuple):
    """The shape, for a ledger, of all the circuits that are like this probe's."""

    outline: Outline
    probe: Probe

    def term(self, shots: int, rounds: int, how: Conventions, counter: GateCounter) -> Term:
        layout = _layout(self.outline, how)
        parts = layout.parts(self.probe)
        blocks = scaled(parts.preparation.inside, shots) + Counter({parts.round: rounds})
        return Term(
            self.probe.kind, shots, blocks, layout.circuits(self.probe, shots, rounds), False
        )


class SweepLedger(Ledger):
    def __init__(self, search: Search, delta: float | None = None) -> None:
        super().__init__(
            SYNTHESIS_SHARE * (delta or search.settings.delta), partial(_about, search)
        )
        self._search = search

    def add_probes(self, probes: Iterable[Probe], operands: Any = None) -> Self:
        """A user's memory has no formula, so its gates are built from the `operands`."""
        for probe in probes:
            shape: Shape = Outlined(self._search.outline, probe.costliest())
            if probe.is_built or (operands and not self._search.settings.memory.has_formula):
                shape = Listing(probe.kind, (probe, operands), partial(probe.program, operands))
            self.add(shape, probe.shots, probe.rounds, probe.calls)
        return self

    def add_like(self, probe: Probe, shots: int, rounds: int = 0) -> None:
        self.add(Outlined(self._search.outline, probe.costliest()), shots, rounds)


def _about(search: Search) -> dict[str, object]:
    shown: dict[str, object] = {"n": search.length, "m": search.atoms}
    if search.outline.dictionary.describe(0):  # stored atoms have no description
        shown["atoms"] = "computed"
    names = "xi", "delta", "search", "test", "boost", "memory"
    return shown | {name: value for name, value in described(search).items() if name in names}
