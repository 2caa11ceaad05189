"""The option `memory`: how the angles of a tree reach its loader."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ..._shared import checks
from ..._shared.checks import Integers
from ..blocks import Block, bits_for
from ..blocks.setup import Setup
from ..memories.bucket_brigade import BucketBrigadeQRAM
from ..memories.qrom import QROM
from ..memories.query import Query, check_table_size
from ..memories.select_swap import Select, SelectSwap, Swaps
from ..memories.unary import UnaryQRAM
from ..memories.user import Builder, UsersQuery
from .blank import (
    BlankPhases,
    BlankQuery,
    BlankRotations,
    BlankSelect,
    BlankSwaps,
)
from .query_loader import QueryLoader
from .rotations import PhaseTable, RotationTable, check_angles
from .tree import Tree, rounding_error

MemoryChoice = Literal["bucket-brigade", "unary", "qrom", "select-swap", "rotations"] | Builder

LAID_OUT_ROW_BITS = 2048  # a longer row's swaps are counted by formula


class Fetches(NamedTuple):
    """The block that brings each level's angles, and any setup that must run around them."""

    levels: Sequence[Block]
    setup: Setup | None = None


class Memory(ABC):
    """By default it stores each angle as a word of `angle_bits`."""

    rounds_angles = True
    has_formula = True  # whether its cost is known without its gates

    @property
    @abstractmethod
    def given(self) -> Any:
        """What a user passes to choose it."""

    @abstractmethod
    def fetches(self, tree: Tree, angle_bits: int | None) -> Fetches:
        """What the loader of these vectors is made from."""

    @abstractmethod
    def blank_fetches(self, addresses: range, width: int, angle_bits: int) -> Fetches:
        """Stand-ins that cost what the dearest would, for levels with so many address bits.

        The first `width` levels turn a qubit. Any level after them gives phases.
        """

    def lone_query(self, words: Integers, word_bits: int) -> Block:
        """One reading of a table, if it stores words."""
        raise NotImplementedError

    def blank_loader(
        self, atom_bits: int, width: int, angle_bits: int, is_complex: bool
    ) -> QueryLoader:
        addresses = range(atom_bits, atom_bits + width + is_complex)
        fetches, setup = self.blank_fetches(addresses, width, angle_bits)
        return QueryLoader(fetches, setup=setup, is_complex=is_complex)

    def rounding_error(self, levels: int, angle_bits: int, is_complex: bool) -> float:
        """A bound on the angle between a vector and the state that its loader prepares."""
        return rounding_error(levels, angle_bits, is_complex) if self.rounds_angles else 0.0

    def check_fits(self, words: int, angle_bits: int) -> None:
        """Refuse a table that is too large to be built as gates."""
        check_table_size(bits_for(words), angle_bits)


@dataclass(frozen=True)
class Queried(Memory):
    """Each level queries a table of its own."""

    query: type[Query]

    @property
    def given(self) -> str:
        return self.query.design

    def fetches(self, tree: Tree, angle_bits: Any) -> Fetches:
        return Fetches([self.query(words, angle_bits) for words in _tables(tree, angle_bits)])

    def lone_query(self, words: Integers, word_bits: int) -> Block:
        return self.query(words, word_bits)

    def blank_fetches(self, addresses: range, width: int, angle_bits: int) -> Fetches:
        return Fetches([self._blank(bits, angle_bits) for bits in addresses])

    def _blank(self, address_bits: int, angle_bits: int) -> Block:
        if address_bits > 1:
            return BlankQuery(self.query, address_bits, angle_bits)
        return self.query([2**angle_bits - 1, 0][: address_bits + 1], angle_bits)


@dataclass(frozen=True)
class Selected(Queried):
    """One select writes all of an atom's angles, and each level swaps its own to the front.

    With one vector there is nothing to select, and unary iteration is cheapest.
    """

    def fetches(self, tree: Tree, angle_bits: Any) -> Fetches:
        tables = tree.words(angle_bits)
        if tables[0].size == 1:
            return Queried(QROM).fetches(tree, angle_bits)
        self.check_fits(tables[-1].size, angle_bits)
        bits = np.concatenate(tables).T[..., None] >> np.arange(angle_bits) & 1
        swaps = [Swaps(level, int(angle_bits)) for level in range(len(tables))]
        return Fetches(swaps, Select(bits.reshape(len(bits), -1).astype(bool)))

    def blank_fetches(self, addresses: range, width: int, angle_bits: int) -> Fetches:
        if not (atom_bits := addresses.start):
            return Queried(QROM).blank_fetches(addresses, width, angle_bits)
        row_bits = (2 ** len(addresses) - 1) * angle_bits
        kind = Swaps if row_bits <= LAID_OUT_ROW_BITS else BlankSwaps
        swaps = [kind(level, angle_bits) for level in range(len(addresses))]
        laid_out = sum(len(each.registers["words"]) for each in swaps)
        return Fetches(swaps, BlankSelect(atom_bits, row_bits, laid_out))


@dataclass(frozen=True)
class Rotations(Memory):
    """Nothing is stored: the exact angles are those of the loader's own gates."""

    given = "rotations"
    rounds_angles = False

    def fetches(self, tree: Tree, angle_bits: int | None) -> Fetches:
        angles = [level.T.ravel() for level in tree.angles()]
        check_angles(len(angles[-1]))
        phases = [PhaseTable(angles.pop())] if tree.is_complex else []
        return Fetches([*map(RotationTable, angles), *phases])

    def blank_fetches(self, addresses: range, width: int, angle_bits: int) -> Fetches:
        turns, phases = addresses[:width], addresses[width:]
        return Fetches([*map(BlankRotations, turns), *map(BlankPhases, phases)])

    def check_fits(self, words: int, angle_bits: int) -> None:
        check_angles(words)


@dataclass(frozen=True)
class UsersMemory(Memory):
    """A user's function builds each query."""

    build: Builder
    has_formula = False

    @property
    def given(self) -> Builder:
        return self.build

    def fetches(self, tree: Tree, angle_bits: Any) -> Fetches:
        return Fetches([self.lone_query(words, angle_bits) for words in _tables(tree, angle_bits)])

    def blank_fetches(self, addresses: range, width: int, angle_bits: int) -> Fetches:
        """Random tables give its usual size, though no bound."""
        check_table_size(addresses[-1], angle_bits)
        rng = np.random.default_rng(0)
        tables = (rng.integers(2**angle_bits, size=2**bits) for bits in addresses)
        return Fetches([self.lone_query(words, angle_bits) for words in tables])

    def lone_query(self, words: Integers, word_bits: int) -> Block:
        if len(words) == 1:  # with no address, there is nothing for a user's design to do
            return QROM(words, word_bits)
        return UsersQuery(self.build, words, int(word_bits))


MEMORIES: dict[str, Memory] = {
    "bucket-brigade": Queried(BucketBrigadeQRAM),
    "unary": Queried(UnaryQRAM),
    "qrom": Queried(QROM),
    "select-swap": Selected(SelectSwap),
    "rotations": Rotations(),
}


def as_memory(given: Any) -> Memory:
    """From a name in the table, the class of one of their queries, or a user's function."""
    if isinstance(given, Memory):
        return given
    if isinstance(given, type) and given in queries().values():
        given = given.design  # type: ignore[attr-defined]
    if callable(given):
        return UsersMemory(given)
    return MEMORIES[checks.choice(given, "memory", MEMORIES, ", or a function (words, word_bits)")]


def queries() -> dict[str, type[Query]]:
    """The lone query of each memory that stores words."""
    return {name: each.query for name, each in MEMORIES.items() if isinstance(each, Queried)}


def _tables(tree: Tree, angle_bits: Any) -> list[Integers]:
    return [words.T.ravel() for words in tree.words(angle_bits)]
