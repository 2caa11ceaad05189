"""Select-swap: write a whole row of words at once, then swap the wanted one to the front."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..blocks import CSWAP, CX, Block, Formula, Placed, Wires, bits_for, undo
from ..blocks.setup import Setup
from .qrom import unary_iteration
from .query import Query, read_directly


class Select(Setup):
    """``|a>|y>|0> -> |a>|y xor rows[a]>|0>``, for rows of any length, by unary iteration."""

    def __init__(self, rows: NDArray[np.bool_]) -> None:
        address = bits_for(len(rows))
        self._rows = np.pad(rows, ((0, 2**address - len(rows)), (0, 0)))
        self.row_bits = rows.shape[1]
        sizes = {"address": address, "word": self.row_bits, "work": max(0, address - 1)}
        super().__init__("select", f"select {2**address}x{self.row_bits}", sizes, self._rows)

    def steps(self) -> Iterable[Placed]:
        return _select(self._rows, *self.registers.values())

    def formula(self) -> Formula:
        return select_cost(len(self.registers["address"]), self.row_bits)


class Swaps(Block):
    """Bring the word that ``address`` names to the front of ``words``."""

    is_memory = True

    def __init__(self, address_bits: int, word_bits: int) -> None:
        self.word_bits = word_bits
        sizes = {"address": address_bits, "words": word_bits << address_bits}
        super().__init__("swaps", "swap to front", sizes)

    def steps(self) -> Iterator[Placed]:
        return _swaps(*self.registers.values())


class SelectSwap(Query):
    """One lone query: select a row by the high half of the address, and swap by the low half.

    A loader does better than this: it selects once for all its levels.
    """

    design = "select-swap"

    @staticmethod
    def query(stored: NDArray[np.bool_], address: Wires, word: Wires, work: Wires) -> list[Placed]:
        low, row = len(address) // 2, work[: len(word) << len(address) // 2]
        select = _select(stored.reshape(-1, len(row)), address[low:], row, work[len(row) :])
        fetch = [*select, *_swaps(address[:low], row)]
        return [*fetch, *((CX, pair) for pair in zip(row, word, strict=False)), *undo(fetch)]

    @classmethod
    def worst_query(cls, address: Wires, word: Wires, work: Wires) -> list[Placed]:
        return cls.query(np.ones((2 ** len(address), len(word)), bool), address, word, work)

    @staticmethod
    def work_qubits(address_bits: int, word_bits: int) -> int:
        return (word_bits << address_bits // 2) + (address_bits - 1) // 2

    @staticmethod
    def cost(address_bits: int, word_bits: int) -> Formula:
        low = address_bits // 2
        halves = select_cost(address_bits - low, word_bits << low), swaps_cost(low, word_bits)
        gates = {name: 2 * count for half in halves for name, count in half.gates.items()}
        gates["cx"] += word_bits
        erasures = 2 * halves[0].erasures
        return Formula(gates, 2 * sum(half.depth for half in halves) + 1, erasures, erasures)


def select_cost(address_bits: int, row_bits: int) -> Formula:
    """At worst. A row's CX gates share one control, so they run one after another."""
    if address_bits == 1:
        return Formula({"x": row_bits, "cx": row_bits}, row_bits + 1)
    rows = 2**address_bits
    gates = {"ccx": 2 * rows - 4, "cx": 2 * rows - 4 + rows * row_bits, "x": 2}
    return Formula(gates, 4 * (rows - 2) + rows * row_bits + 2, rows - 2, rows - 2)


def swaps_cost(address_bits: int, word_bits: int) -> Formula:
    """Each address bit's swaps start while those of the bit above it are still running."""
    depth = (word_bits << address_bits) // 2 + address_bits - 1 if address_bits else 0
    return Formula({"cswap": word_bits * (2**address_bits - 1)}, depth)


def _select(rows: NDArray[np.bool_], address: Wires, row: Wires, work: Wires) -> Iterable[Placed]:
    if len(address) < 2:
        return read_directly(rows, address, row)
    writes = [(CX, (work[0], qubit)) for qubit in row]
    return unary_iteration(
        address, work, lambda a: [writes[bit] for bit in np.flatnonzero(rows[a])]
    )


def _swaps(address: Wires, words: Wires) -> Iterator[Placed]:
    for control in reversed(address):
        words, back = words[: len(words) // 2], words[len(words) // 2 :]
        yield from ((CSWAP, (control, *pair)) for pair in zip(words, back, strict=True))
