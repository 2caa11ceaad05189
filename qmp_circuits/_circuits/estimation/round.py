"""One round of amplitude amplification, on which every estimate and every search is built."""

from collections.abc import Iterator, Mapping, Sequence

from ..arithmetic.reflection import Reflection
from ..blocks import Block, Placed, undo, work_for


class Round(Block):
    """Mark some states, and then reflect about the state that the blocks in `prepare` leave.

    The oracle's ``state``, if it has one, is the `marked` registers. The reflection takes the last
    qubits before the row and the workspace, so any earlier ones are an index that it keeps.
    """

    def __init__(
        self,
        kind: str,
        label: str,
        sizes: Mapping[str, int],
        prepare: Sequence[Block],
        oracle: Block,
        about_zero: Block,
        marked: Sequence[str] = (),
    ) -> None:
        self._prepare, self._marked = prepare, marked
        self.oracle, self.about_zero = oracle, about_zero
        parts = *prepare, oracle, about_zero
        super().__init__(kind, label, {**sizes, "work": work_for(*parts)}, *parts)

    @property
    def marked(self) -> list[int]:
        return [qubit for name in self._marked for qubit in self.registers[name]]

    def preparation(self) -> list[Placed]:
        return [block.on(**self.registers) for block in self._prepare if block.num_qubits]

    def steps(self) -> Iterator[Placed]:
        work = self.registers["work"]
        live = range(self.registers.get("row", work).start)
        yield self.oracle.on(state=self.marked, **self.registers)
        yield from undo(self.preparation())
        yield self.about_zero.on(state=live[-len(self.about_zero.registers["state"]) :], work=work)
        yield from self.preparation()


class Iterate(Round):
    """Reflect about the flag's zero, then about the test's state: a turn by 2 theta."""

    def __init__(self, test: Block, kind: str = "iterate", label: str = "Q") -> None:
        sizes = test.sizes()
        mirror = Reflection(sizes["flag"], label="mirror")
        about_zero = Reflection(sizes["flag"] + sizes["data"])
        super().__init__(kind, label, sizes, [test], mirror, about_zero, ["flag"])
