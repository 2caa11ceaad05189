"""Compiled work on the rows of a state: finding those that are alike, and rearranging them.

Bit i of ``planes[2 * q + 1]`` says whether qubit q is in the X basis in row i, and bit i of
``planes[2 * q]`` whether it is then |1> or |->. Row i has the amplitudes ``amplitudes[i]``.
"""

import numpy as np
from numpy.typing import NDArray

from ..._shared.checks import Integers
from .compiling import NO, YES, compiled, in_place

Words = NDArray[np.uint64]
Amplitudes = NDArray[np.complex128]

ZERO, ONE = np.uint64(0), np.uint64(1)  # beside a plain 0, Numba would make a word a float
GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # multiplying by it spreads any key over the high bits
DUST = 1e-28  # a row is dropped if all its squared amplitudes are below this


@in_place
def is_zero(planes: Words, plane: int) -> bool:
    union = np.uint64(0)
    for word in range(planes.shape[1]):
        union |= planes[plane, word]
    return union == 0


@in_place
def bit(words: Words, row: int) -> int:
    return int(words[row >> 6] >> np.uint64(row & 63) & ONE)


@in_place
def _transpose(square: Words, lines: int, fills_all: bool) -> None:
    """Of 64 by 64 bits, by exchanging corners of each size, in either order.

    If it `fills_all`, only the first lines hold anything before. If not, only those count after.
    """
    for step in range(6):
        half = 1 << (step if fills_all else 5 - step)
        mask = ~ZERO // (ONE + (ONE << np.uint64(half)))
        for start in range(0, lines, 2 * half):
            upper, lower = square[start : start + half], square[start + half : start + 2 * half]
            for k in range(half):
                differ = (upper[k] >> np.uint64(half) ^ lower[k]) & mask
                upper[k] ^= differ << np.uint64(half)
                lower[k] ^= differ


@compiled
def keys_of(planes: Words, chosen: Integers) -> Words:
    """Each row's bits in the chosen planes, the first lowest, 64 to a line."""
    keys = np.zeros((max(1, (len(chosen) + 63) // 64), 64 * planes.shape[1]), np.uint64)
    for line in range(len(keys)):
        own = chosen[64 * line : 64 * line + 64]
        for word in range(planes.shape[1]):
            square = keys[line, 64 * word : 64 * word + 64]
            for place in range(len(own)):
                square[place] = planes[own[place], word]
            _transpose(square, len(own), YES)
    return keys


@compiled
def _in_use(planes: Words, compared: NDArray[np.bool_]) -> Integers:
    """The planes of these qubits that are not all zero."""
    chosen, count = np.empty(len(planes), np.int64), 0
    for plane in range(len(planes)):
        if compared[plane >> 1] and not is_zero(planes, plane):
            chosen[count] = plane
            count += 1
    return chosen[:count]


@compiled
def group(planes: Words, rows: int, compared: NDArray[np.bool_]) -> tuple[Integers, Integers]:
    """Group the rows that agree on some qubits: each row's group, and each group's first row."""
    chosen = _in_use(planes, compared)
    keys, size_bits = keys_of(planes, chosen), 1
    while 1 << size_bits < 2 * rows and size_bits <= len(chosen):
        size_bits += 1
    slots = np.zeros(1 << size_bits, np.int32)  # a group's number plus one
    groups, firsts, found = np.empty(rows, np.int64), np.empty(rows, np.int64), 0
    for row in range(rows):
        digest = np.uint64(0)
        for line in range(len(keys)):
            digest = (digest ^ digest >> np.uint64(32) ^ keys[line, row]) * GOLDEN
        slot = np.int64(digest >> np.uint64(64 - size_bits))
        while slots[slot] and not _agree(keys, row, firsts[slots[slot] - 1]):
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot]:
            firsts[found] = row
            found += 1
            slots[slot] = found
        groups[row] = slots[slot] - 1
    return groups, firsts[:found]


@in_place
def _agree(keys: Words, row: int, other: int) -> bool:
    for line in range(len(keys)):  # noqa: SIM110  (Numba has no generators in all())
        if keys[line, row] != keys[line, other]:
            return False
    return True


@compiled
def taken(planes: Words, order: Integers) -> Words:
    """Row k gets the bits of row ``order[k]``."""
    chosen, square = _in_use(planes, np.ones(len(planes) // 2, np.bool_)), np.zeros(64, np.uint64)
    keys, found = (
        keys_of(planes, chosen),
        np.zeros((len(planes), (len(order) + 63) // 64), np.uint64),
    )
    for line in range(len(keys)):
        own = chosen[64 * line : 64 * line + 64]
        for word in range(found.shape[1]):
            for k in range(64):
                square[k] = keys[line, order[64 * word + k]] if 64 * word + k < len(order) else ZERO
            _transpose(square, len(own), NO)
            for place in range(len(own)):
                found[own[place], word] = square[place]
    return found


@compiled
def in_order(planes: Words, amplitudes: Amplitudes, qubits: Integers) -> tuple[Words, Amplitudes]:
    """Sorted by the number that these few qubits hold, and otherwise in the order that they had."""
    keys, rows = keys_of(planes, 2 * qubits)[0], len(amplitudes)
    starts = np.zeros((1 << len(qubits)) + 1, np.int64)
    for row in range(rows):
        starts[np.int64(keys[row]) + 1] += 1
    for key in range(1, len(starts)):
        starts[key] += starts[key - 1]
    order, moved = np.empty(rows, np.int64), np.empty_like(amplitudes)
    for row in range(rows):
        place = starts[keys[row]]
        order[place], starts[keys[row]] = row, place + 1
        for column in range(amplitudes.shape[1]):
            moved[place, column] = amplitudes[row, column]
    return taken(planes, order), moved


@in_place
def _is_dust(amplitudes: Amplitudes, row: int) -> bool:
    for column in range(amplitudes.shape[1]):
        amplitude = amplitudes[row, column]
        if amplitude.real**2 + amplitude.imag**2 > DUST:
            return False
    return True


@compiled
def without_dust(planes: Words, amplitudes: Amplitudes) -> tuple[Words, Amplitudes]:
    order, kept = np.empty(len(amplitudes), np.int64), 0
    for row in range(len(amplitudes)):
        if _is_dust(amplitudes, row):
            continue
        if kept < row:
            for column in range(amplitudes.shape[1]):
                amplitudes[kept, column] = amplitudes[row, column]
        order[kept] = row
        kept += 1
    if kept == len(amplitudes):
        return planes, amplitudes
    return taken(planes, order[:kept]), amplitudes[:kept]


@compiled
def table_of(
    rows: Integers, columns: Integers, amplitudes: Amplitudes, height: int, width: int
) -> Amplitudes:
    table = np.zeros((height, width), np.complex128)
    for entry in range(len(amplitudes)):
        table[rows[entry], columns[entry]] += amplitudes[entry, 0]
    return table


@compiled
def entries(table: Amplitudes) -> tuple[Integers, Integers, Amplitudes]:
    """The row, the column and the amplitude of each that is not dust."""
    rows, columns, count = np.empty(table.size, np.int64), np.empty(table.size, np.int64), 0
    amplitudes = np.empty((table.size, 1), np.complex128)
    for row in range(len(table)):
        for column in range(table.shape[1]):
            entry = table[row, column]
            rows[count], columns[count], amplitudes[count, 0] = row, column, entry
            count += entry.real**2 + entry.imag**2 > DUST
    return rows[:count], columns[:count], amplitudes[:count]


@compiled
def _all_but(planes: Words, qubit: int) -> NDArray[np.bool_]:
    compared = np.ones(len(planes) // 2, np.bool_)
    compared[qubit] = False
    return compared


@compiled
def _with_twins(
    planes: Words, amplitudes: Amplitudes, qubit: int, most_rows: int
) -> tuple[Words, Amplitudes, bool]:
    """The same state, in which rows 2k and 2k + 1 differ only in having the qubit |0> and |1>."""
    planes, amplitudes = without_dust(planes, amplitudes)
    groups, firsts = group(planes, len(amplitudes), _all_but(planes, qubit))
    if 2 * len(firsts) > most_rows:
        return planes, amplitudes, False
    order = np.empty(2 * len(firsts), np.int64)
    for row in range(len(order)):
        order[row] = firsts[row >> 1]
    twins, summed = (
        taken(planes, order),
        np.zeros((len(order), amplitudes.shape[1]), np.complex128),
    )
    for word in range(twins.shape[1]):
        unused = max(0, 64 * word + 64 - len(order))
        twins[2 * qubit, word] = np.uint64(0xAAAAAAAAAAAAAAAA) >> np.uint64(unused)
        twins[2 * qubit + 1, word] = 0
    for row in range(len(amplitudes)):
        low, value = 2 * groups[row], bit(planes[2 * qubit], row)
        on_zero, on_one = 1.0 - value, 1.0 * value
        if bit(planes[2 * qubit + 1], row):
            on_zero, on_one = 0.5**0.5, (1 - 2 * value) * 0.5**0.5
        for column in range(amplitudes.shape[1]):
            summed[low, column] += on_zero * amplitudes[row, column]
            summed[low + 1, column] += on_one * amplitudes[row, column]
    return twins, summed, True


@compiled
def split(
    planes: Words, amplitudes: Amplitudes, qubit: int, most_rows: int
) -> tuple[Words, Amplitudes, bool]:
    """The same state with this qubit in the Z basis, and whether its rows fitted."""
    planes, amplitudes, fits = _with_twins(planes, amplitudes, qubit, most_rows)
    planes, amplitudes = without_dust(planes, amplitudes)
    return planes, amplitudes, fits


@compiled
def pair(
    planes: Words, amplitudes: Amplitudes, qubit: int, most_rows: int
) -> tuple[Words, Amplitudes, Integers, bool]:
    """Add missing twins, and list the pairs of rows that differ only in this qubit."""
    rows = len(amplitudes)
    if rows % 2 == 0 and is_zero(planes, 2 * qubit + 1):
        groups, firsts = group(planes, rows, _all_but(planes, qubit))
        if 2 * len(firsts) == rows:
            pairs, empty = np.empty((len(firsts), 2), np.int64), 0
            for row in range(rows):
                pairs[row >> 1, row & 1] = -1
            for row in range(rows):
                side = bit(planes[2 * qubit], row)
                if pairs[groups[row], side] >= 0:  # two rows are alike, and must be added up
                    empty = rows
                pairs[groups[row], side] = row
            for number in range(0 if empty else len(pairs)):
                empty += _is_dust(amplitudes, pairs[number, 0]) and _is_dust(
                    amplitudes, pairs[number, 1]
                )
            if 2 * empty < len(pairs):  # a few empty pairs cost less than moving all rows
                return planes, amplitudes, pairs, True
    planes, amplitudes, fits = _with_twins(planes, amplitudes, qubit, most_rows)
    pairs = np.empty((len(amplitudes) // 2, 2), np.int64)
    for row in range(2 * len(pairs)):
        pairs[row >> 1, row & 1] = row
    return planes, amplitudes, pairs, fits
