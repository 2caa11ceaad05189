"""The one-hot bucket brigade, with its Toffolis run in parallel."""

from collections.abc import Iterator
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ..blocks import AND, CX, Formula, Placed, Wires, X, undo
from .query import Query, fan_out


class UnaryQRAM(Query):
    """One query through a one-hot register: ``|a>|y>|0> -> |a>|y xor words[a]>|0>``.

    The address is decoded into one qubit for each word. Each bit of the word is then a parity of
    those qubits, which takes CX gates alone. For A words of b bits this takes 2A work qubits,
    2A - 4 Toffolis whatever b is, and depth of order b log A.

    Args:
        words: The table, as integers. It is padded with zeros to a power of two.
        word_bits: The width of a word.
    """

    design = "unary"

    @staticmethod
    def query(
        stored: NDArray[np.bool_], address: Wires, word: Wires, work: Wires
    ) -> Iterator[Placed]:
        # Going from one column of the table to the next, only the cells that differ are touched.
        return _read(np.diff(stored, axis=1, prepend=False, append=False).T, address, word, work)

    @classmethod
    def worst_query(cls, address: Wires, word: Wires, work: Wires) -> Iterator[Placed]:
        return _read(np.ones((len(word) + 1, 2 ** len(address)), bool), address, word, work)

    @staticmethod
    def work_qubits(address_bits: int, word_bits: int) -> int:
        return 2 * 2**address_bits

    @staticmethod
    def cost(address_bits: int, word_bits: int) -> Formula:
        words = 2**address_bits
        decode = words + 2 * (words - address_bits - 1)
        read = words * (word_bits + 1) + word_bits * (2 * words - 1)
        gates = {"ccx": 2 * words - 4, "cx": 2 * decode + read, "x": 2}
        depth = 6 * address_bits - 3 + word_bits * (2 * address_bits + 2)
        return Formula(gates, depth, erasures=words - 2, erasure_layers=address_bits - 1)


def _read(changes: NDArray[np.bool_], address: Wires, word: Wires, work: Wires) -> Iterator[Placed]:
    hot, cells = work[: len(work) // 2], work[len(work) // 2 :]
    decode, gather = list(_decode(address, hot, cells)), _fan_in(cells)
    yield from decode
    for bit, changed in enumerate(changes):
        yield from ((CX, pair) for pair in compress(zip(hot, cells, strict=True), changed))
        if bit < len(word):
            yield from (*gather, (CX, (cells[0], word[bit])), *gather[::-1])
    yield from undo(decode)


def _decode(address: Wires, hot: Wires, spare: Wires) -> Iterator[Placed]:
    """Set ``hot[a]``. Every Toffoli of a level has its own copy of the address bit."""
    copies = {k: [address[k], *spare[2**k + 1 : 2 ** (k + 1)]] for k in range(1, len(address))}
    spread = [step for wires in copies.values() for step in fan_out(wires)]
    yield from spread
    yield from ((X, (hot[0],)), (CX, (address[0], hot[1])), (CX, (address[0], hot[0])))
    for wires in copies.values():
        for index, control in enumerate(wires):
            low, high = hot[index], hot[index + len(wires)]
            yield from ((AND, (control, low, high)), (CX, (high, low)))
    yield from spread[::-1]


def _fan_in(cells: Wires) -> list[Placed]:
    """Leave the parity of all cells in the first."""
    return [(CX, wires[::-1]) for _, wires in reversed(fan_out(cells))]
