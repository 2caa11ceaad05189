"""Each qubit's two planes, kept only for the window of rows in which it is not |0>.

If the rows are in the order of a memory's address, a router is in use in one short run of them. So
a query of N words costs N steps, and not N**2. Rows in any other order are right too, only slower.

For the words w of its window, a qubit's values are ``heap[at + w]`` and its bases
``heap[at + size + w]``. rows.py says what the bits mean. A buffer is zero outside its window.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._shared.checks import Floats, Integers
from .compiling import compiled, in_place, inlined, view
from .rows import ONE, Amplitudes, Words, bit

LOW, HIGH, AT, SIZE, FIRST = range(5)  # a buffer has SIZE words of each plane, from FIRST on
TOP = 32  # the entry of `free` that says how much of the heap has been handed out
KEPT_SIZE = 8  # a buffer this small stays with its qubit while that is zero


class Planes(NamedTuple):
    """``free[k]`` is the first free buffer of size 2**k, which holds the place of the next."""

    windows: NDArray[np.int32]
    heap: Words
    free: Integers


# What Python gets in its place. A Ctrl-C crashes Numba while it hands back a named tuple.
Fields = tuple[Any, ...]


@inlined
def is_live(planes: Planes, qubit: int) -> bool:
    return planes.windows[qubit, LOW] < planes.windows[qubit, HIGH]


@view
def values(planes: Planes, qubit: int, low: int, high: int) -> Words:
    at = planes.windows[qubit, AT]
    return planes.heap[at + low : at + high]


@view
def bases(planes: Planes, qubit: int, low: int, high: int) -> Words:
    at = planes.windows[qubit, AT] + planes.windows[qubit, SIZE]
    return planes.heap[at + low : at + high]


@inlined
def any_set(words: Words) -> bool:
    union = np.uint64(0)
    for word in range(len(words)):
        union |= words[word]
    return union != 0


@inlined
def has_x_basis(planes: Planes, qubit: int) -> bool:
    return any_set(bases(planes, qubit, planes.windows[qubit, LOW], planes.windows[qubit, HIGH]))


@inlined
def widen(planes: Planes, qubit: int, low: int, high: int, words: int) -> None:
    """Let its window take in these words, of so many in all. The heap must have room."""
    own = planes.windows[qubit]
    is_zero = own[LOW] >= own[HIGH]
    if not is_zero:
        low, high = min(low, own[LOW]), max(high, own[HIGH])
    if low < own[FIRST] or high > own[FIRST] + own[SIZE]:
        if is_zero and high - low <= own[SIZE]:
            own[AT] += own[FIRST] - low
            own[FIRST] = low
        else:
            _move(planes, qubit, low, high, words)
    own[LOW], own[HIGH] = low, high


@in_place
def _move(planes: Planes, qubit: int, low: int, high: int, words: int) -> None:
    own, heap, free = planes.windows[qubit], planes.heap, planes.free
    order = 0
    while 1 << order < min(2 * (high - low), words):
        order += 1
    size, start = 1 << order, free[order]
    if start:
        free[order], heap[start] = np.int64(heap[start]), 0
    else:
        start = free[TOP]
        free[TOP] += 2 * size
    first = max(0, min((low + high - size) // 2, words - size))
    for word in range(own[LOW], own[HIGH]):
        old, new = own[AT] + word, start - first + word
        heap[new], heap[new + size] = heap[old], heap[old + own[SIZE]]
        heap[old] = heap[old + own[SIZE]] = 0
    _release(planes, qubit)
    own[AT], own[SIZE], own[FIRST] = start - first, size, first


@in_place
def _release(planes: Planes, qubit: int) -> None:
    own, order = planes.windows[qubit], 0
    if own[SIZE]:
        while 1 << order < own[SIZE]:
            order += 1
        planes.heap[own[AT] + own[FIRST]] = planes.free[order]
        planes.free[order], own[SIZE] = own[AT] + own[FIRST], 0


@inlined
def trim(planes: Planes, qubit: int) -> None:
    own, heap = planes.windows[qubit], planes.heap
    low, high, at, in_x = own[LOW], own[HIGH], own[AT], own[AT] + own[SIZE]
    while low < high and not heap[at + low] | heap[in_x + low]:
        low += 1
    while low < high and not heap[at + high - 1] | heap[in_x + high - 1]:
        high -= 1
    own[LOW], own[HIGH] = low, high
    if low == high and own[SIZE] > KEPT_SIZE:
        _release(planes, qubit)


@inlined
def room_for_a_gate(words: int) -> int:
    return 8 * words + 8


@compiled
def with_room(planes: Planes, room: int) -> Planes:
    used = planes.free[TOP]
    if used + room <= len(planes.heap):
        return planes
    heap = np.zeros(2 * (used + room), np.uint64)
    for place in range(used):
        heap[place] = planes.heap[place]
    return Planes(planes.windows, heap, planes.free)


@compiled
def live_qubits(planes: Planes, also: int) -> Integers:
    found, count = np.empty(len(planes.windows), np.int64), 0
    for qubit in range(len(found)):
        if is_live(planes, qubit) or qubit == also:
            found[count] = qubit
            count += 1
    return found[:count]


@compiled
def packed(planes: Planes, qubits: Integers, rows: int) -> Words:
    """The whole planes of these qubits, as rows.py takes them."""
    whole = np.empty((2 * len(qubits), (rows + 63) // 64), np.uint64)
    pack_into(planes, qubits, whole)
    return whole


@in_place
def pack_into(planes: Planes, qubits: Integers, whole: Words) -> None:
    for place in range(len(qubits)):
        own = planes.windows[qubits[place]]
        for word in range(whole.shape[1]):
            whole[2 * place, word] = whole[2 * place + 1, word] = 0
        for word in range(own[LOW], own[HIGH]):
            whole[2 * place, word] = planes.heap[own[AT] + word]
            whole[2 * place + 1, word] = planes.heap[own[AT] + own[SIZE] + word]


@compiled
def unpacked(whole: Words, qubits: Integers, width: int) -> Fields:
    """All other qubits are zero."""
    words = whole.shape[1]
    heap = np.zeros(4 * words * len(qubits) + 2 * room_for_a_gate(words) + 4 * width, np.uint64)
    planes = Planes(np.zeros((width, 5), np.int32), heap, np.zeros(TOP + 1, np.int64))
    planes.free[TOP] = 1  # so that 0 can end a list of free buffers
    unpack_from(planes, qubits, whole)
    return planes[:]


@in_place
def unpack_from(planes: Planes, qubits: Integers, whole: Words) -> None:
    """The heap must have room for four words of each qubit, for each word of a plane."""
    words = whole.shape[1]
    for place in range(len(qubits)):
        qubit, ones, in_x = qubits[place], whole[2 * place], whole[2 * place + 1]
        if is_live(planes, qubit) or any_set(ones) or any_set(in_x):
            widen(planes, qubit, 0, words, words)
            own = planes.windows[qubit]
            for word in range(words):
                planes.heap[own[AT] + word] = ones[word]
                planes.heap[own[AT] + own[SIZE] + word] = in_x[word]
            trim(planes, qubit)


@compiled
def split_at_the_end(
    planes: Planes, amplitudes: Amplitudes, qubit: int, guide: int
) -> tuple[Fields, Amplitudes]:
    """Change a qubit's basis by adding rows, so that no row moves. Some may then be alike.

    It enters the X basis wherever the guide is in it, or leaves it if it is its own guide.
    """
    low, high, rows = planes.windows[guide, LOW], planes.windows[guide, HIGH], len(amplitudes)
    planes = with_room(planes, room_for_a_gate((rows + 63) // 64))
    widen(planes, qubit, low, high, (rows + 63) // 64)
    ones, in_x = values(planes, qubit, low, high), bases(planes, qubit, low, high)
    guiding, chosen = bases(planes, guide, low, high), np.empty(high - low, np.uint64)
    copied, count = np.empty(64 * len(in_x) + 1, np.int64), 0
    for word in range(len(in_x)):
        chosen[word] = in_x[word] if guide == qubit else guiding[word] & ~in_x[word]
        for row in range(64 * word, 64 * word + 64 if chosen[word] else 0):
            copied[count] = 64 * low + row
            count += bit(chosen, row)
    if not count:
        return planes[:], amplitudes
    words = (rows + count + 63) // 64
    grown = np.empty((rows + count, amplitudes.shape[1]), np.complex128)
    old, new = amplitudes.ravel(), grown.ravel()
    for place in range(len(old)):
        new[place] = old[place]
    for k in range(count):
        sign = 1 - 2 * bit(ones, copied[k] - 64 * low)
        for column in range(grown.shape[1]):
            grown[copied[k], column] *= 0.5**0.5
            grown[rows + k, column] = sign * grown[copied[k], column]
    for word in range(len(in_x)):
        ones[word] &= ~chosen[word]
        in_x[word] ^= chosen[word]
    low, high = copied[0] >> 6, (copied[count - 1] >> 6) + 1
    for other in range(len(planes.windows)):
        if planes.windows[other, LOW] < high and planes.windows[other, HIGH] > low:
            planes = with_room(planes, room_for_a_gate(words))
            _copy_to_the_end(planes, other, copied[:count], rows, other == qubit)
    return planes[:], grown


@in_place
def _copy_to_the_end(planes: Planes, qubit: int, copied: Integers, rows: int, as_one: bool) -> None:
    own, heap, words = planes.windows[qubit], planes.heap, (rows + len(copied) + 63) // 64
    low, high = own[LOW], own[HIGH]
    for k in range(len(copied)):
        word = copied[k] >> 6
        if not low <= word < high:
            continue
        value = heap[own[AT] + word] >> np.uint64(copied[k] & 63) & ONE | np.uint64(as_one)
        basis = heap[own[AT] + own[SIZE] + word] >> np.uint64(copied[k] & 63) & ONE
        if value | basis:
            word, shift = (rows + k) >> 6, np.uint64((rows + k) & 63)
            widen(planes, qubit, word, word + 1, words)
            heap[own[AT] + word] |= value << shift
            heap[own[AT] + own[SIZE] + word] |= basis << shift


@compiled
def hit(planes: Planes, amplitudes: Amplitudes, qubit: int, is_x: bool) -> Fields:
    """Apply an X or a Z."""
    rows, words = len(amplitudes), (len(amplitudes) + 63) // 64
    planes = with_room(planes, room_for_a_gate(words))
    widen(planes, qubit, 0, words, words)
    ones, in_x = values(planes, qubit, 0, words), bases(planes, qubit, 0, words)
    for word in range(words):
        every = ~np.uint64(0) >> np.uint64(max(0, 64 * word + 64 - rows))
        flipped = every ^ in_x[word] if is_x else in_x[word]
        negated = ones[word] & ~flipped
        ones[word] ^= flipped
        for row in range(64 if negated else 0):
            for column in range(amplitudes.shape[1] if negated >> np.uint64(row) & ONE else 0):
                amplitudes[64 * word + row, column] *= -1
    trim(planes, qubit)
    return planes[:]


@compiled
def overlaps(planes: Planes, rows: int, qubits: Integers, row: int, coins: Integers) -> Floats:
    """Measure these qubits in one row, where `coins` decide those in the X basis. Give each row's
    overlap with that outcome, up to a common factor."""
    words = (rows + 63) // 64
    differs, negated = np.zeros(words, np.uint64), np.zeros(words, np.uint64)
    halvings, first, last = np.zeros(rows, np.int64), 0, words
    for k in range(len(qubits)):
        low, high = planes.windows[qubits[k], LOW], planes.windows[qubits[k], HIGH]
        ones, in_x = values(planes, qubits[k], low, high), bases(planes, qubits[k], low, high)
        outcome = 0
        if low <= row >> 6 < high:
            outcome = coins[k] if bit(in_x, row - 64 * low) else bit(ones, row - 64 * low)
        if outcome:
            first, last = max(first, low), min(last, high)
        wanted = ~np.uint64(0) if outcome else np.uint64(0)
        for word in range(len(ones)):
            differs[low + word] |= (ones[word] ^ wanted) & ~in_x[word]
            negated[low + word] ^= ones[word] & wanted & in_x[word]
            for each in range(64 * word, min(64 * word + 64, rows - 64 * low) if in_x[word] else 0):
                halvings[64 * low + each] += bit(in_x, each)
    found = np.zeros(rows)
    for each in range(64 * first, min(rows, 64 * last)):
        if not bit(differs, each):
            extra = halvings[each] - halvings[row]
            found[each] = (1 - 2 * bit(negated, each)) * (0.5 ** (extra / 2) if extra else 1.0)
    return found
