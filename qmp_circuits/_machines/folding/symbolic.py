"""Following a reflection's gates as formulas, for one that has too many inputs to try them all."""

from collections import Counter
from dataclasses import dataclass

from ..._circuits.blocks import Block
from ..._circuits.blocks.bitslice import FoldError, Slices


@dataclass(frozen=True)
class Polynomial:
    """An XOR of ANDs of variables. Each term is a bit mask, so 0 is the constant true."""

    terms: frozenset[int]

    def __xor__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self.terms ^ other.terms)

    def __and__(self, other: "Polynomial") -> "Polynomial":
        products = Counter(ours | theirs for ours in self.terms for theirs in other.terms)
        return Polynomial(frozenset(term for term, count in products.items() if count % 2))

    def __bool__(self) -> bool:
        return bool(self.terms)


def check_reflects_about_zero(block: Block) -> None:
    """Its gates must negate every input but the all-zero one, and change no qubit."""
    live, work = block.registers["work"].start, block.registers["work"]
    # Variable i is "qubit i is zero", which keeps every formula in a right reflection short.
    before = [_sum(0, 1 << qubit) for qubit in range(live)] + [_sum()] * len(work)
    state = Slices(before.copy(), every=_sum(0))
    state.run(block.steps())
    if state.value != before or any(state.in_x) or state.sign != _sum(0, 2**live - 1):
        raise FoldError(f"cannot fold {block.name}: it is no reflection about the zero state")


def _sum(*terms: int) -> Polynomial:
    return Polynomial(frozenset(terms))
