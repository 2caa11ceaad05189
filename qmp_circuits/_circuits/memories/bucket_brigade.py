"""The bucket-brigade QRAM: a binary tree of routers, with a pipeline of bits moving through it."""

from collections.abc import Iterable, Iterator
from copy import copy
from itertools import chain, repeat

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Gate

from ..blocks import CSWAP, CX, SWAP, Block, Formula, H, Inverse, Marked, Placed, Wires, Z
from .query import Query


class BucketBrigadeQRAM(Query):
    """One query of a router tree: ``|a>|y>|0> -> |a>|y xor words[a]>|0>``.

    The registers are ``address``, ``word`` and ``work``, each low bit first. Address bits set the
    routers along one path. The word's bits follow that path in the X basis, pick up the stored
    bits as signs, and return. Then the address is withdrawn. For A words of b bits this takes
    2A - 4 work qubits, about A (b + 2) CSWAPs, and depth linear in log A + b.

    Args:
        words: The table, as integers. It is padded with zeros to a power of two.
        word_bits: The width of a word.

    Example:
        >>> qram = BucketBrigadeQRAM([5, 0, 7, 2], word_bits=3)
        >>> qram.registers
        {'address': range(0, 2), 'word': range(2, 5), 'work': range(5, 9)}
    """

    design = "bucket-brigade"

    @property
    def _inverse(self) -> Block:
        # With a dirty workspace, the pipeline of a deep tree does not undo itself.
        return Inverse(copy(self)) if len(self.words) > 4 else self

    def steps_to_control(self) -> list[Marked]:
        """If the word's bits do not enter the tree, nothing is read, and their H gates cancel."""
        return [
            (gate, wires, needs and gate is not H)
            for gate, wires, needs in super().steps_to_control()
        ]

    @staticmethod
    def query(
        stored: NDArray[np.bool_], address: Wires, word: Wires, work: Wires
    ) -> Iterator[Placed]:
        return chain.from_iterable(steps for _, steps in stages(stored, address, word, work))

    @classmethod
    def worst_query(cls, address: Wires, word: Wires, work: Wires) -> Iterator[Placed]:
        stored = np.tile([[True], [False]], (2 ** (len(address) - 1), len(word)))
        return cls.query(stored, address, word, work)

    @staticmethod
    def work_qubits(address_bits: int, word_bits: int) -> int:
        return 2 * 2**address_bits - 4

    @staticmethod
    def cost(address_bits: int, word_bits: int) -> Formula:
        words = 2**address_bits
        address_moves = 2 * (words - address_bits - 1)
        word_moves = (words - 2) * word_bits
        bottom = address_bits - 1
        passings = sum(2**level * max(0, word_bits - bottom + level) for level in range(1, bottom))
        gates = {
            "cswap": address_moves + word_moves,
            "swap": address_moves + word_moves - passings,
            "cx": words // 2 * word_bits,
            "z": words * word_bits,
            "h": 2 * word_bits + 2,
        }
        # A word bit follows the one before it by 4 layers in the tree, and by 5 at the root.
        pipeline = max(4 * word_bits, 5 * word_bits - bottom)
        return Formula(gates, max(5, 10 * address_bits - 17) + pipeline)


def stages(
    stored: NDArray[np.bool_], address: Wires, word: Wires, work: Wires
) -> Iterator[tuple[str, Iterable[Placed]]]:
    """A query's gates, in parts. A part has a caption if its end is worth drawing."""
    tree = RouterTree(address, work)
    # The lowest address bit only picks between two words, which it does by phase kickback.
    change_basis = [(H, (qubit,)) for qubit in (address[0], *word)]
    yield "change basis", change_basis
    levels = range(1, tree.bottom + 1)
    for level in levels:
        yield f"set a router on level {level}", tree.set_router(level)
    for tick in range(2 * (len(word) + tree.bottom) - 1):
        bit, between = divmod(tick + 1 - tree.bottom, 2)
        if between or not 0 <= bit < len(word):
            yield "", tree.move(word, tick)
        else:
            yield f"word bit {bit} goes down", tree.move(word, tick)
            yield f"word bit {bit} reads", tree.read(stored[:, bit])
    yield "the word comes back", ()
    yield "withdraw the address", chain.from_iterable(map(tree.clear_router, levels[::-1]))
    yield "change basis back", change_basis


class RouterTree:
    """Each node has a router, which holds an address bit, and a port, which bits pass through.

    The root needs neither: its router is the top address bit, and its port is whichever qubit is
    entering or leaving.
    """

    def __init__(self, address: Wires, work: Wires) -> None:
        self.address = address[::-1]
        self.bottom = len(address) - 1
        levels = [work[2 * (2**k - 2) : 2 * (2 ** (k + 1) - 2)] for k in range(1, len(address))]
        self.routers = [self.address[:1], *(level[0::2] for level in levels)]
        self.ports = [(), *(level[1::2] for level in levels)]

    def names(self) -> dict[int, str]:
        """Each work qubit's name, with its node as the turns, left or right, that lead there."""
        return {
            qubit: f"{role} {node:0{level}b}".translate(str.maketrans("01", "LR"))
            for role, levels in (("router", self.routers), ("port", self.ports))
            for level in range(1, self.bottom + 1)
            for node, qubit in enumerate(levels[level])
        }

    def set_router(self, goal: int) -> Iterator[Placed]:
        """Send an address bit to its level, down the path that the bits above it have opened."""
        for level in range(goal):
            into = self.routers if level + 1 == goal else self.ports
            yield from self._swap(level, self.address[goal], into[level + 1])
            yield from self._steer(level, into[level + 1])

    def clear_router(self, goal: int) -> Iterator[Placed]:
        """The same gates, last first. Keeping a large tree's, to reverse them, is slower."""
        for level in reversed(range(goal)):
            into = self.routers if level + 1 == goal else self.ports
            yield from self._steer(level, into[level + 1], order=-1)
            yield from self._swap(level, self.address[goal], into[level + 1], order=-1)

    def move(self, word: Wires, tick: int) -> Iterator[Placed]:
        """The word's bits go down two ticks apart, past those already on their way up."""
        for level in range(tick % 2, self.bottom, 2):
            falling = (tick - level) // 2
            rising = falling + level - self.bottom
            moving = [word[bit] for bit in (rising, falling) if 0 <= bit < len(word)]
            below = self.ports[level + 1]
            if 0 <= rising < len(word):
                yield from self._steer(level, below)
            # Below the root, one swap moves a rising bit and a falling bit past each other.
            for qubit in moving if level == 0 else moving[:1]:
                yield from self._swap(level, qubit, below)
            if 0 <= falling < len(word):
                yield from self._steer(level, below)

    def _swap(self, level: int, visitor: int, below: Wires, order: int = 1) -> Iterator[Placed]:
        """Exchange each port of a level with its left child."""
        return _layer(SWAP, order, self.ports[level] or (visitor,), below[0::2])

    def _steer(self, level: int, below: Wires, order: int = 1) -> Iterator[Placed]:
        """Exchange the children of each router that points right."""
        return _layer(CSWAP, order, self.routers[level], below[0::2], below[1::2])

    def read(self, column: NDArray[np.bool_]) -> Iterator[Placed]:
        """Give the occupied bottom port a minus sign if its router points at a stored 1."""
        bits = column.tolist()
        nodes = zip(self.routers[-1], self.ports[-1], bits[0::2], bits[1::2], strict=True)
        for router, port, left, right in nodes:
            if left and right:
                yield Z, (port,)
            elif right:
                yield CX, (port, router)
            elif left:
                # Acting on the router keeps the port free, so depth barely depends on the table.
                yield from ((Z, (router,)), (CX, (port, router)), (Z, (router,)))


def _layer(gate: Gate, order: int, *columns: Wires) -> Iterator[Placed]:
    return zip(repeat(gate), zip(*(wires[::order] for wires in columns), strict=True))
