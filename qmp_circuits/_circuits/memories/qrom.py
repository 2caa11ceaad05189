"""A read-only memory by unary iteration: few qubits, and one word after another."""

from collections.abc import Callable, Iterable, Iterator
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ..blocks import AND, CX, UNAND, Formula, Marked, Placed, Wires, X, bits_for, marked
from .query import Query, fan_out

Writer = Callable[[int], list[Placed]]


class QROM(Query):
    """One query by unary iteration: ``|a>|y>|0> -> |a>|y xor words[a]>|0>``.

    A flag that means "the address is this one" visits every word in turn. For A words of b bits
    this takes log A + b - 2 work qubits, 2A - 4 Toffolis, and depth of order A log b. Half of those
    Toffolis only erase a flag, so with measured uncomputation it takes A - 2, as papers count it.
    A control adds two Toffolis, if the words have two bits or more.

    Args:
        words: The table, as integers. It is padded with zeros to a power of two.
        word_bits: The width of a word.
    """

    design = "qrom"

    @staticmethod
    def query(
        stored: NDArray[np.bool_], address: Wires, word: Wires, work: Wires
    ) -> Iterator[Placed]:
        write = _writer(stored, [work[0], *work[len(address) - 1 :]], word)
        return unary_iteration(address, work, write)

    def steps_to_control(self) -> Iterable[Marked]:
        """The control joins the top address bit in one flag, which takes the place of a copy."""
        address, word, work = self.registers.values()
        if len(address) < 2 or len(word) < 2:
            return super().steps_to_control()
        *spare, top = work
        write = _writer(self.stored_bits(), [spare[0], *spare[len(address) - 1 :]], word)
        flags, half = [*spare[: len(address) - 1], top], len(self.words) // 2
        upper, lower = (marked(_visit(address, flags, first, write), False) for first in (half, 0))
        join, other_half = (CX, (address[-1], top), True), (X, (top,), True)
        return [join, *upper, other_half, *lower, other_half, join]

    @classmethod
    def worst_query(cls, address: Wires, word: Wires, work: Wires) -> Iterator[Placed]:
        return cls.query(np.ones((2 ** len(address), len(word)), bool), address, word, work)

    @staticmethod
    def work_qubits(address_bits: int, word_bits: int) -> int:
        return address_bits + word_bits - 2

    @staticmethod
    def cost(address_bits: int, word_bits: int) -> Formula:
        words = 2**address_bits
        gates = {"ccx": 2 * words - 4, "cx": 2 * words - 4 + words * (3 * word_bits - 2), "x": 2}
        depth = 4 * (words - 2) + words * (2 * bits_for(word_bits) + 1) + 2
        return Formula(gates, depth, erasures=words - 2, erasure_layers=words - 2)


def unary_iteration(address: Wires, work: Wires, write: Writer) -> Iterator[Placed]:
    """Run ``write(a)`` for each a, while the first work qubit says whether the address is a."""
    flags = [*work[: len(address) - 1], address[-1]]
    for first in (2 ** (len(address) - 1), 0):
        yield from _visit(address, flags, first, write)
        yield X, (address[-1],)


def _visit(address: Wires, flags: Wires, first: int, write: Writer) -> Iterator[Placed]:
    """Visit the addresses from `first` on that share its top bits, if the last flag is set."""
    *lower, flag = flags
    if not lower:
        yield from write(first)
        return
    level = len(lower) - 1
    upper_half, other_half = (flag, address[level], lower[-1]), (CX, (flag, lower[-1]))
    yield AND, upper_half
    yield from _visit(address, lower, first + 2**level, write)
    yield other_half
    yield from _visit(address, lower, first, write)
    yield from (other_half, (UNAND, upper_half))


def _writer(stored: NDArray[np.bool_], copies: Wires, word: Wires) -> Writer:
    """With a copy of the flag for each bit, a word is written in one layer."""
    spread = fan_out(copies)
    flips = [(CX, (copies[bit % len(copies)], qubit)) for bit, qubit in enumerate(word)]

    def write(index: int) -> list[Placed]:
        return [*spread, *compress(flips, stored[index].tolist()), *spread[::-1]]

    return write
