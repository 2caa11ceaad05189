"""A table of numbers as words in a memory, and the circuits that search it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import asin, sin, sqrt
from typing import Any, NamedTuple, Self

import numpy as np

from ..._circuits.blocks import Block, Placed, Program, bits_for
from ..._circuits.loading.memory import Memory
from ..._circuits.memories.query import MAX_WORD_BITS
from ..._circuits.search.grover import GroverRound, UniformAtoms
from ..._circuits.search.oracle import Objective, WordOracle, score
from ..._shared import checks
from ..._shared.checks import Floats, Integers
from ..._shared.errors import warn


class Draw(NamedTuple):
    """One circuit: so many rounds amplify the words that beat `best`. It reads the memory too."""

    rounds: int
    best: int | None

    @property
    def queries(self) -> int:
        return 2 * self.rounds + 1


@dataclass(frozen=True, eq=False)
class Table:
    """Each value is a signed integer of `word_bits`, times `step`."""

    words: Integers
    word_bits: int
    step: float
    objective: Objective
    memory: Memory

    @classmethod
    def of(cls, values: Any, word_bits: int | None, objective: Objective, memory: Memory) -> Self:
        values = checks.real_array(values, "values", 1)
        low, high = int(values.min()), int(values.max())
        exact_bits = max(max(high, 0).bit_length(), max(-1 - low, 0).bit_length(), 1) + 1
        is_whole = bool((values == np.rint(values)).all()) and exact_bits <= MAX_WORD_BITS
        if word_bits is None and not is_whole:
            raise ValueError(
                f"values must be rounded, as they are not all integers of up to {MAX_WORD_BITS} "
                "bits; say how finely, as in word_bits=12"
            )
        word_bits = exact_bits if word_bits is None else word_bits
        word_bits = checks.integer(word_bits, "word_bits", 2, MAX_WORD_BITS)
        if is_whole and exact_bits <= word_bits:
            return cls(values.astype(np.int64), word_bits, 1, objective, memory)
        if is_whole:
            warn(
                f"these integers are rounded, as word_bits={word_bits} includes the sign; "
                f"word_bits={exact_bits} holds them exactly"
            )
        peak, largest = float(np.abs(values).max()), 2 ** (word_bits - 1) - 1
        words = np.rint(values / peak * largest).astype(np.int64)
        return cls(words, word_bits, peak / largest, objective, memory)

    @property
    def index_bits(self) -> int:
        return bits_for(len(self.words))

    @cached_property
    def query(self) -> Block:
        self.memory.check_fits(len(self.words), self.word_bits)
        padded = np.pad(self.words % 2**self.word_bits, (0, 2**self.index_bits - len(self.words)))
        return self.memory.lone_query(padded, self.word_bits)

    def program(self, draw: Draw) -> Program:
        """The index is the high part of what is measured. The first draw has no rounds."""
        oracle = WordOracle(self.word_bits, self.objective, draw.best or 0)
        grover = GroverRound(UniformAtoms(len(self.words)), Lookup(self.query), oracle)
        wires = grover.registers
        steps = grover.preparation() + [grover.on(**wires)] * draw.rounds
        return Program(wires, steps, [*wires["word"], *wires["atom"]], rounds=draw.rounds)

    def entry(self, measured: int) -> tuple[int, int] | None:
        """The index and the word. Only noise can name an index that pads the table."""
        index, word = divmod(measured, 2**self.word_bits)
        signed = word - (word >> (self.word_bits - 1) << self.word_bits)
        return (index, signed) if index < len(self.words) else None

    def chances(self, draw: Draw) -> Floats:
        """Of each index, in closed form."""
        marked = np.zeros(len(self.words), bool)
        if draw.best is not None:
            marked = score(self.words, self.objective) > score(draw.best, self.objective)
        found, count = sin(draw.queries * asin(sqrt(marked.mean()))) ** 2, int(marked.sum())
        return np.where(marked, found / max(1, count), (1 - found) / max(1, len(marked) - count))


class Lookup(Block):
    """A query whose address is the register that searches call ``atom``."""

    is_repeat = True

    def __init__(self, query: Block) -> None:
        self._query = query
        sizes = dict(zip(("atom", "word", "work"), query.sizes().values(), strict=True))
        super().__init__("lookup", query.label, sizes, query)

    def steps(self) -> Iterator[Placed]:
        yield self._query, range(self.num_qubits)
