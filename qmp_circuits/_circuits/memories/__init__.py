"""The memories: each is one way to build a query out of gates."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks
from ..._blocks import Block
from .bucket_brigade import BucketBrigadeQRAM
from .qrom import QROM
from .select_swap import SelectSwap
from .unary import UnaryQRAM
from .user import Builder, UserMemory

MEMORIES = {memory.design: memory for memory in (BucketBrigadeQRAM, UnaryQRAM, QROM, SelectSwap)}
ROTATIONS = "rotations"  # no memory at all: a loader holds the angles in its own gates


def checked_memory(memory: Any) -> str | Builder:
    """A name from the table, which one of its classes also gives, or a user's function."""
    if isinstance(memory, type) and memory in MEMORIES.values():
        return memory.design  # type: ignore[attr-defined]
    if callable(memory):
        return memory
    return _checks.choice(
        memory, "memory", [*MEMORIES, ROTATIONS], ", or a function (words, word_bits)"
    )


def query_of(memory: str | Builder, words: ArrayLike, word_bits: int) -> Block:
    if isinstance(memory, str):
        return MEMORIES[memory](words, word_bits)
    # One word has no address, so there is nothing for a user's design to do.
    return QROM(words, word_bits) if np.size(words) == 1 else UserMemory(memory, words, word_bits)
