"""What every memory design shares: the query's contract, its checks and its smallest cases."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._shared import checks
from ..._shared.checks import Integers
from ..._shared.errors import TooLargeError
from ..blocks import CX, Formula, Involution, Marked, Placed, Wires, X, bits_for

MAX_STORED_BITS = 2**21
MAX_WORD_BITS = 48


class Query(Involution, ABC):
    """One query: ``|a>|y>|0> -> |a>|y xor words[a]>|0>``, with no relative phase.

    The registers are ``address``, ``word`` and ``work``, each low bit first. The table is padded
    with zeros to a power of two. Its bits decide only where X, Z and CX gates stand.
    """

    design: ClassVar[str]
    is_query = is_memory = is_reset_after = True

    def __init__(self, words: ArrayLike, word_bits: int) -> None:
        word_bits = checks.integer(word_bits, "word_bits", 1, MAX_WORD_BITS)
        self._words = padded_table(words, word_bits)
        address_bits = bits_for(len(self.words))
        work = self.work_qubits(address_bits, word_bits) if address_bits > 1 else 0
        sizes = {"address": address_bits, "word": word_bits, "work": work}
        label = f"{self.design} {len(self.words)}x{word_bits}"
        super().__init__(self.design.replace("-", "_"), label, sizes, self.words)

    @property
    def words(self) -> Integers:
        """The table. It cannot be changed, as gates with equal tables count as the same."""
        view = self._words.view()
        view.flags.writeable = False
        return view

    def steps(self) -> Iterable[Placed]:
        address, word, work = self.registers.values()
        if len(address) > 1:
            return self.query(self.stored_bits(), address, word, work)
        return read_directly(self.stored_bits(), address, word)

    def steps_to_control(self) -> Iterable[Marked]:
        """Only the gates that touch the word need a control: without them, the others cancel."""
        word = self.registers["word"]
        return [(gate, wires, any(wire in word for wire in wires)) for gate, wires in self.steps()]

    def stored_bits(self) -> NDArray[np.bool_]:
        return (self.words[:, None] >> np.arange(len(self.registers["word"])) & 1).astype(bool)

    def formula(self) -> Formula | None:
        address, word, _ = self.sizes().values()
        return self.cost(address, word) if address > 1 else None

    @staticmethod
    @abstractmethod
    def query(
        stored: NDArray[np.bool_], address: Wires, word: Wires, work: Wires
    ) -> Iterable[Placed]:
        """The gates, for two address bits or more. ``stored[a, i]`` is bit i of word a."""

    @classmethod
    @abstractmethod
    def worst_query(cls, address: Wires, word: Wires, work: Wires) -> Iterable[Placed]:
        """Gates that no table's outnumber or outlast."""

    @staticmethod
    @abstractmethod
    def work_qubits(address_bits: int, word_bits: int) -> int:
        """The number of work qubits."""

    @staticmethod
    @abstractmethod
    def cost(address_bits: int, word_bits: int) -> Formula:
        """Counts and depth of the worst query. Only X, Z and CX counts vary with the table."""


def check_table_size(address_bits: int, word_bits: int) -> None:
    if word_bits << address_bits > MAX_STORED_BITS:
        raise TooLargeError(
            f"a memory of {1 << address_bits:,} words of {word_bits} bits is past the limit of "
            f"{MAX_STORED_BITS:,} stored bits for building gates",
            "estimate_resources counts any size, and the analytic engine needs no gates",
        )


def fan_out(copies: Wires) -> list[Placed]:
    """Copy the first qubit onto the others, doubling the copies in each layer."""
    return [(CX, (copies[i - (1 << i.bit_length() - 1)], copies[i])) for i in range(1, len(copies))]


def read_directly(stored: NDArray[np.bool_], address: Wires, word: Wires) -> Iterator[Placed]:
    """One or two words need no routing, so all designs agree."""
    for qubit, first, last in zip(word, stored[0], stored[-1], strict=True):
        if first:
            yield X, (qubit,)
        if first != last:
            yield CX, (address[0], qubit)


def padded_table(words: ArrayLike, word_bits: int) -> Integers:
    check_table_size(bits_for(max(np.size(words), 1)), word_bits)
    table = checks.real_array(words, "words", 1)
    unfit = (table != np.floor(table)) | (table < 0) | (table >= 2**word_bits)
    if unfit.any():
        index = int(unfit.argmax())
        raise ValueError(
            f"words[{index}] is {table[index]:g}, but a word of {word_bits} bits is an integer "
            f"from 0 to {2**word_bits - 1}"
        )
    return np.pad(table.astype(np.int64), (0, 2 ** bits_for(len(table)) - len(table)))
