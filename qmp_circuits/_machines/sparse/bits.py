"""The gates that only move bits: X, Z, H, SWAP and their controlled forms, on 64 rows at a time.

A qubit's `ones` and `in_x` are its two planes, which rows.py describes. A gate acts on the `active`
rows, and notes in `signs` those that it negates.
"""

import numpy as np
from numpy.typing import NDArray

from . import codes as c
from .compiling import in_place, inlined
from .rows import ZERO, Words
from .windows import any_set

EVERY, ACTIVE, SIGNS = range(3)  # the masks, which have a bit for each row


@inlined
def act(kind: int, active: Words, ones: Words, in_x: Words, signs: Words) -> None:
    if kind == c.FLIP:
        for word in range(len(active)):
            signs[word] ^= active[word] & in_x[word] & ones[word]
            ones[word] ^= active[word] & ~in_x[word]
    elif kind == c.NEGATE:
        for word in range(len(active)):
            signs[word] ^= active[word] & ~in_x[word] & ones[word]
            ones[word] ^= active[word] & in_x[word]
    else:
        for word in range(len(active)):
            in_x[word] ^= active[word]


@inlined
def kick_back(control: Words, kicked: Words, ones: Words, in_x: Words, signs: Words) -> None:
    """A CX whose control is in the X basis in the `kicked` rows, and whose target is so too."""
    for word in range(len(control)):
        plain = control[word] & ~kicked[word]
        control[word] ^= kicked[word] & ones[word]
        signs[word] ^= plain & in_x[word] & ones[word]
        ones[word] ^= plain & ~in_x[word]


@inlined
def exchange(active: Words, one: Words, other: Words) -> None:
    for word in range(len(active)):
        differ = active[word] & (one[word] ^ other[word])
        one[word] ^= differ
        other[word] ^= differ


@in_place
def run_on_whole_planes(
    operations: NDArray[np.int32], pool: NDArray[np.int32], whole: Words, masks: Words
) -> int:
    """Run a block's gates on its own qubits, until one needs more care. Return how many ran."""
    has_x_basis = False
    for plane in range(1, len(whole), 2):
        has_x_basis |= any_set(whole[plane])
    for done in range(len(operations)):
        kind, count = operations[done, c.CODE], operations[done, c.WIRES]
        if kind > c.HADAMARD or not operations[done, c.COUNTED]:
            return done
        first, controls = operations[done, c.FIRST_WIRE], count - 1 - (kind == c.SWAP)
        target = _plane(pool, first + count - 1)
        has_x_basis |= kind == c.HADAMARD
        if kind == c.FLIP and 1 <= controls <= 2 and not has_x_basis:  # most gates of most memories
            one, other = _plane(pool, first), _plane(pool, first + controls - 1)
            for word in range(whole.shape[1]):
                whole[target, word] ^= whole[one, word] & whole[other, word]
            continue
        ones, in_x, active = whole[target], whole[target + 1], masks[EVERY]
        for k in range(controls):
            control = _plane(pool, first + k)
            if any_set(whole[control + 1]):
                if kind != c.FLIP or count > 2 or _any_outside(whole[control + 1], in_x):
                    return done
                kick_back(whole[control], whole[control + 1], ones, in_x, masks[SIGNS])
                kind = c.IDLE
            for word in range(len(active) if k else 0):
                masks[ACTIVE, word] = active[word] & whole[control, word]
            active = masks[ACTIVE] if k else whole[control]
        if kind == c.SWAP:
            other = _plane(pool, first + controls)
            exchange(active, ones, whole[other])
            exchange(active, in_x, whole[other + 1])
        elif kind != c.IDLE:
            act(kind, active, ones, in_x, masks[SIGNS])
    return len(operations)


@inlined
def _plane(pool: NDArray[np.int32], place: int) -> int:
    return 2 * int(np.uint32(pool[np.uint32(place)]))  # unsigned, to spare Numba's checks


@inlined
def _any_outside(words: Words, others: Words) -> bool:
    union = ZERO
    for word in range(len(words)):
        union |= words[word] & ~others[word]
    return union != 0
