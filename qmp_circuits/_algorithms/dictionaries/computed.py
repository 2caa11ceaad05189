"""A dictionary that is a union of orthonormal bases, which gates and fast transforms compute."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from math import prod

import numpy as np

from ..._circuits.blocks import Block, bits_for
from ..._circuits.loading.base import BaseLoader
from ..._circuits.transforms.transform import Separable
from ..._circuits.transforms.union import BasisUnion, ColumnLoader, Member, UnionLoader
from ..._shared.checks import Integers, Numbers, unit_atoms
from ..._shared.errors import TooLargeError
from .dictionary import Dictionary
from .family import Bases, without_dust
from .named import Part, describe, products_of

MAX_PRODUCTS = 2**24
SHORTER = "cut the signal into shorter frames, or use estimate_resources, which counts any size"


class ComputedDictionary(Dictionary):
    """It holds no numbers, so it serves as its own blank at any size."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts = parts
        self._sides = [[side for side in p.sides if isinstance(side, Bases)] for p in parts]
        *self._firsts, atoms = accumulate((part.count for part in parts), initial=0)
        self.shape = prod(side.length for side in parts[0].sides), atoms
        self.union: BasisUnion = BasisUnion([_member(sides) for sides in self._sides])
        self._loader = UnionLoader(self.union)
        self.is_complex = any(side.is_complex for part in parts for side in part.sides)

    def atom(self, number: int) -> Numbers:
        check_products(self.shape[0], "samples in an atom")
        sides, first = self._sides[place := self._place(number)], self._firsts[place]
        numbers = np.unravel_index(number - first, [side.count for side in sides])
        pairs = zip(sides, numbers, strict=True)
        return products_of([without_dust(side.atom(int(k))) for side, k in pairs])

    def combine(self, weights: Mapping[int, complex]) -> Numbers:
        """A weighted sum of atoms, by one fast transform for each part that has one."""
        by_part = defaultdict[int, dict[int, complex]](dict)
        for atom, weight in weights.items():
            by_part[self._place(atom)][atom] = weight
        total: Numbers = np.zeros(self.shape[0])
        for place, own in by_part.items():
            (side, *others), first = self._sides[place], self._firsts[place]
            if others:
                total = total + sum(weight * self.atom(atom) for atom, weight in own.items())
            else:
                total = total + side.combine({atom - first: w for atom, w in own.items()})
        return total

    def entries(self, number: int, places: Integers) -> Numbers:
        """Some entries of one atom, with no array of them all."""
        place, found = self._place(number), np.ones(len(places))
        number -= self._firsts[place]
        for side in reversed(self._sides[place]):
            number, own = divmod(number, side.count)
            places, within = np.divmod(places, side.length)
            found = found * side.entries(own, within)
        return found

    def supports(self, number: int) -> list[tuple[range, int]]:
        """For each side, the places outside which an atom is zero, and that side's length."""
        place, found = self._place(number), []
        number -= self._firsts[place]
        for side in reversed(self._sides[place]):
            number, own = divmod(number, side.count)
            found.append((side.support(own), side.length))
        return found[::-1]

    def products(self, vector: Numbers, angle_bits: int | None = None) -> Numbers:
        check_products(self.shape[1], "inner products")
        found = []
        for sides in self._sides:
            values = vector.reshape(sides[0].length, -1)
            for side in sides:
                values = side.products(values).T
            found.append(values.ravel())
        return np.concatenate(found)

    def loader(self, angle_bits: int, atom: int | None = None) -> BaseLoader:
        if atom is None:
            return self._loader
        basis, column = self.union.locate(atom)
        return ColumnLoader(self.union.basis(basis), self.union.basis(basis, True), column)

    def matrix(self) -> Numbers:
        return unit_atoms(np.hstack([part.matrix() for part in self._parts]))[0]

    def singular_value(self, angle_bits: int) -> float:
        return float(self.union.bases**0.5)

    def costliest(self, atom: int | None) -> int:
        place = self._dearest if atom is None else self._place(atom)
        return self._firsts[place] + self._parts[place].count - 1  # its number has the most ones

    def describe(self, atom: int) -> str:
        return describe(self._parts, atom)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ComputedDictionary) and self._loader == other._loader

    def __hash__(self) -> int:
        return hash(self._loader)

    def _place(self, atom: int) -> int:
        return max(place for place, first in enumerate(self._firsts) if first <= atom)

    @cached_property
    def _dearest(self) -> int:
        return int(np.argmax([_gates(member.plain) for member in self.union.members]))


def check_products(count: int, what: str, advice: str = SHORTER) -> None:
    if count > MAX_PRODUCTS:
        raise TooLargeError(f"{count:,} {what} are past the limit of {MAX_PRODUCTS:,}", advice)


def _member(sides: Sequence[Bases]) -> Member:
    if len(sides) == 1:
        return Member(sides[0].transform(False), sides[0].transform(True), (*sides[0].order,))
    down, along = sides
    plain, gated = (Separable(down.transform(c), along.transform(c)) for c in (False, True))
    low, high = along.order, [bits_for(along.count) + bit for bit in down.order]
    order = low[: along.bits] + high[: down.bits] + low[along.bits :] + high[down.bits :]
    return Member(plain, gated, (*order,))


def _gates(block: Block) -> int:
    return sum(_gates(gate) if isinstance(gate, Block) else 1 for gate, _ in block.steps())
