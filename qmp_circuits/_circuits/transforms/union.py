"""A union of bases: the transform that a basis register chooses, and the loader of its atoms.

Atom j of basis b is U_b|j>, for a unitary U_b. So the loader copies j into the data register, and
applies each U_b under the control of the qubits that hold b.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..._shared.checks import Integers
from ..arithmetic.logic import all_zero, permute, subtract, write
from ..blocks import CCX, CX, Block, Placed, Wires, bits_for, undo, work_for
from ..loading.base import BaseLoader, loader_label
from .transform import Identity, Transform


class Member(NamedTuple):
    """One part of a union, with a power of two of bases.

    Attributes:
        order: Which bits of an atom's number within this part give j, and then the basis.
    """

    plain: Transform
    controlled: Transform
    order: tuple[int, ...]

    @property
    def bases(self) -> int:
        return 2 ** len(self.plain.registers["basis"])

    def transform(self, controlled: object) -> Transform:
        return self.controlled if controlled else self.plain


class BasisUnion:
    """The members' atoms, one member after another."""

    def __init__(self, members: Sequence[Member]) -> None:
        self.members = members
        *self.offsets, self.bases = accumulate((member.bases for member in members), initial=0)
        self.data_bits, self.basis_bits = (
            len(members[0].plain.registers["data"]),
            bits_for(self.bases),
        )

    def basis(self, number: int, controlled: bool = False) -> Transform:
        """The transform of one basis alone."""
        member = self.members[place := self._place(number)]
        transform = member.transform(controlled)
        if member.bases == 1:
            return transform
        return transform.of_basis(number - self.offsets[place])

    def locate(self, atom: int) -> tuple[int, int]:
        """An atom's basis, and its place j in that basis."""
        place = self._place(atom >> self.data_bits)
        first, order = self.offsets[place] << self.data_bits, self.members[place].order
        number = first + sum(((atom - first) >> bit & 1) << k for k, bit in enumerate(order))
        return divmod(number, 2**self.data_bits)

    def atom_at(self, basis: int, places: Any) -> Any:
        """The atom with this place j in one basis, or those with an array of places."""
        offset, order = self.offsets[member := self._place(basis)], self.members[member].order
        numbers = (basis - offset << self.data_bits) + places
        within = sum((numbers >> k & 1) << bit for k, bit in enumerate(order))
        return (offset << self.data_bits) + within

    def atoms_of(self, basis: int) -> Integers:
        """The atoms of one basis, by their place j in it."""
        return self.atom_at(basis, np.arange(2**self.data_bits))

    def last_like(self, basis: int) -> int:
        """The last basis of the same member. Its number has the most ones."""
        return self.offsets[place := self._place(basis)] + self.members[place].bases - 1

    def choose(
        self, place: int, control: Wires, basis: Wires, work: Wires
    ) -> tuple[list[Placed], Wires, Wires]:
        """Gates that find whether the basis is one of this member's, and count it from its first.

        Also the qubit that then says so, if one is needed, and the work that is left.
        """
        size = self.members[place].bases
        aligned, beyond = divmod(self.offsets[place], size)
        steps, tested = subtract(beyond, basis, work), [*control, *basis[bits_for(size) :]]
        if not tested:
            return steps, [], work
        gather, flag = all_zero(tested, work, after_xor=aligned << len(control) | len(control))
        return steps + gather, [flag], work[len(tested) - 1 :]

    def work_around(self, place: int, controlled: bool, inner: int) -> int:
        """The work that `choose` takes, around gates that need `inner` qubits of their own."""
        size = self.members[place].bases
        tested = controlled + self.basis_bits - bits_for(size)
        subtracting = self.basis_bits - 2 if self.offsets[place] % size else 0
        return max(max(0, tested - 1) + inner, subtracting)

    def _place(self, basis: int) -> int:
        return bisect_right(self.offsets, basis) - 1


class Bases(Transform):
    """The transform of whichever basis of a union the ``basis`` register names."""

    def __init__(self, union: BasisUnion, controlled: bool) -> None:
        self._union, gated = union, controlled or len(union.members) > 1
        chosen = (member.transform(gated) for member in union.members)
        self._transforms = {k: t for k, t in enumerate(chosen) if not isinstance(t, Identity)}
        needs = (union.work_around(k, controlled, work_for(t)) for k, t in self._transforms.items())
        widths = union.basis_bits, union.data_bits, max(needs, default=0)
        super().__init__("bases", controlled, *widths, *(m.plain for m in union.members))

    def steps(self) -> Iterator[Placed]:
        control, basis, data, work = self.registers.values()
        for place, transform in self._transforms.items():
            choice, flag, spare = self._union.choose(place, control, basis, work)
            yield from choice
            yield transform.on(control=flag, basis=basis, data=data, work=spare)
            yield from undo(choice)


class Renumber(Transform):
    """From an atom's number to (j, basis), for members that number their atoms in another order."""

    def __init__(self, union: BasisUnion) -> None:
        self._union = union
        orders = [member.order for member in union.members]
        self.places = [k for k, order in enumerate(orders) if list(order) != sorted(order)]
        work = max((union.work_around(place, False, 0) for place in self.places), default=0)
        super().__init__("renumber", False, 0, union.data_bits + union.basis_bits, work, orders)

    def steps(self) -> Iterator[Placed]:
        number, work = self.registers["data"], self.registers["work"]
        for place in self.places:
            choice, flag, _ = self._union.choose(place, (), number[self._union.data_bits :], work)
            yield from (*choice, *permute(self._union.members[place].order, number, flag))
            yield from undo(choice)

    def on_atom(self, atom: Wires, work: Wires) -> list[Placed]:
        return [self.on(data=atom, work=work)] if self.places else []


class UnionLoader(BaseLoader):
    """Copy j into the data register, and transform it under the basis qubits."""

    def __init__(self, union: BasisUnion, controlled: bool = False) -> None:
        self._union, self._bases, self._renumber = union, Bases(union, controlled), Renumber(union)
        atom_bits = union.data_bits + union.basis_bits
        sizes = {"control": int(controlled), "atom": atom_bits, "data": union.data_bits}
        sizes["work"] = work_for(self._bases, self._renumber)
        super().__init__("loader", loader_label(1, controlled), sizes, self._bases, self._renumber)

    def core_steps(self) -> Iterator[Placed]:
        control, atom, data, work = self.registers.values()
        renumber = self._renumber.on_atom(atom, work)
        yield from renumber
        for pair in zip(atom, data, strict=False):
            yield CCX if control else CX, (*control, *pair)
        yield self._bases.on(basis=atom[len(data) :], **self.registers)
        yield from undo(renumber)

    @cached_property
    def controlled(self) -> "UnionLoader":
        return UnionLoader(self._union, True)

    def parts(self) -> dict[str, Block]:
        return {"transform": self._bases}


class ColumnLoader(BaseLoader):
    """One atom alone: write j, and apply one transform, which needs no control of its own."""

    def __init__(self, plain: Block, gated: Block, column: int, controlled: bool = False) -> None:
        self._made_from, self._column = (plain, gated, column), column
        self._transform = gated if controlled else plain
        sizes = {"control": int(controlled), "atom": 0, "data": len(plain.registers["data"])}
        sizes["work"] = work_for(self._transform)
        super().__init__("loader", loader_label(0, controlled), sizes, self._transform, column)

    def core_steps(self) -> list[Placed]:
        control, _, data, _ = self.registers.values()
        return [*write(self._column, data, control), self._transform.on(**self.registers)]

    @cached_property
    def controlled(self) -> "ColumnLoader":
        return ColumnLoader(*self._made_from, controlled=True)
