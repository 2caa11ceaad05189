"""The compiled loop that runs a table of gates on the rows of a state. See rows.py for those.

X, Z, H, SWAP and their controlled forms act on the bits of 64 rows at a time. Amplitudes are dearer
to touch, so two things wait until the rows must move. `signs` has a bit for each row that has been
negated. `turns` has, for each pair of rows, the product of the rotations that have acted on it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._shared.checks import Integers
from . import codes as c
from .compiling import compiled, in_place
from .rows import Amplitudes, Words, bit, is_zero, pair, split

EFFORT_PER_CALL = 2**26  # about a tenth of a second, after which Python may hear a Ctrl-C
# Below these, sharing rows inside a block costs more than it saves.
MANY_ROWS, LONG_BLOCK, FEWEST_IDLE_QUBITS = 128, 200, 2
IDENTITY = np.array([1.0, 0, 0, 1])
HADAMARD = np.array([1.0, 1, 1, -1]) / 2**0.5


class Code(NamedTuple):
    operations: NDArray[np.int32]
    wires: NDArray[np.int32]
    matrices: Amplitudes
    blocks: NDArray[np.int32]


class Stack(NamedTuple):
    """Where the kernel is. `touched` has the qubits of the latest operation."""

    cursor: Integers
    frames: Integers
    maps: Integers
    touched: Integers


@compiled
def run(
    code: Code, stack: Stack, planes: Words, amplitudes: Amplitudes
) -> tuple[Words, Amplitudes, int]:
    """Go on until the driver is needed. Return the state, and the reason."""
    cursor, pairs = stack.cursor, np.empty((0, 2), np.int64)
    cursor[c.PAIRED], cursor[c.EFFORT] = -1, 0
    owes_hadamard = False
    while True:
        masks = np.zeros((3, planes.shape[1]), np.uint64)
        every, active, signs = masks[0], masks[1], masks[2]
        for word in range(len(every)):
            every[word] = ~np.uint64(0) >> np.uint64(max(0, 64 * word + 64 - len(amplitudes)))
        turns = np.empty((len(pairs), 4), np.complex128)
        for number in range(len(pairs)):
            for entry in range(4):
                turns[number, entry] = HADAMARD[entry] if owes_hadamard else IDENTITY[entry]
        reason, qubit = _run_gates(
            code, stack, planes, amplitudes, every, active, signs, pairs, turns
        )
        _settle(amplitudes, signs, pairs, turns)
        cursor[c.EFFORT] += amplitudes.size + 8 * len(amplitudes) + planes.size
        if reason != c.SPLIT and reason != c.PAIR:
            return planes, amplitudes, reason
        # A qubit that is in the X basis in every row leaves it by one more waiting rotation.
        owes_hadamard = _forget_x_basis(planes, qubit, every)
        if reason == c.PAIR or owes_hadamard:
            planes, amplitudes, pairs, fits = pair(planes, amplitudes, qubit, cursor[c.MOST_ROWS])
            cursor[c.PAIRED] = qubit
        else:
            planes, amplitudes, fits = split(planes, amplitudes, qubit, cursor[c.MOST_ROWS])
            pairs, cursor[c.PAIRED] = pairs[:0], -1
        if not fits:
            return planes, amplitudes, c.TOO_MANY


@in_place
def _forget_x_basis(planes: Words, qubit: int, every: Words) -> bool:
    for word in range(len(every)):
        if planes[2 * qubit + 1, word] != every[word]:
            return False
    for word in range(len(every)):
        planes[2 * qubit + 1, word] = 0
    return True


@in_place
def _run_gates(
    code: Code,
    stack: Stack,
    planes: Words,
    amplitudes: Amplitudes,
    every: Words,
    active: Words,
    signs: Words,
    pairs: Integers,
    turns: Amplitudes,
) -> tuple[int, int]:
    """Run gates while the rows can stay as they are. Return the reason, and any qubit it names."""
    operations, pool, matrices, blocks = code
    cursor, frames, maps, wires = stack
    words = planes.shape[1]
    while True:
        depth = cursor[c.DEPTH]
        at = frames[depth, c.NEXT]
        kind, count = operations[at, c.CODE], operations[at, c.WIRES]
        argument = operations[at, c.ARGUMENT]
        for k in range(count):
            wires[k] = maps[frames[depth, c.MAP_START] + pool[operations[at, c.FIRST_WIRE] + k]]
        cursor[c.TOUCHED] = count

        if kind == c.CALL and blocks[argument, c.IS_MEMORY] > frames[depth, c.IN_MEMORY]:
            # Address bits that set off in the X basis would be split at every router that they met.
            for k in range(count):
                if not is_zero(planes, 2 * wires[k] + 1):
                    return c.SPLIT, wires[k]

        if kind >= c.RESET:
            frames[depth, c.NEXT] += 1
            if kind == c.RETURN:
                cursor[c.DEPTH] -= 1
                if depth == cursor[c.FLOOR]:
                    return c.LEFT, 0
            elif kind == c.RESET:
                if cursor[c.RESETS] and _count_live(planes, wires, count):
                    return c.DIRTY, 0
            else:
                _enter(stack, blocks[argument, c.START], blocks[argument, c.IS_MEMORY])
                is_flat = amplitudes.shape[1] == 1 and len(amplitudes) >= MANY_ROWS
                is_long = blocks[argument, c.LENGTH] >= LONG_BLOCK
                if is_flat and is_long and _leaves_idle(planes, wires, count):
                    cursor[c.BLOCK] = argument
                    return c.ENTERED, 0
            continue

        # Controls must be in the Z basis, except that a CX may have both its qubits in the X basis.
        controls, target = count - 1 - (kind == c.SWAP), 2 * wires[count - 1]
        kicks_back = False
        for k in range(count if kind == c.PHASE else controls):
            if kind == c.IDLE or is_zero(planes, 2 * wires[k] + 1):
                continue
            kicks_back = (
                kind == c.FLIP and count == 2 and _is_within(planes, 2 * wires[0] + 1, target + 1)
            )
            if not kicks_back:
                return c.SPLIT, wires[k]
        if kind == c.MATRIX and cursor[c.PAIRED] != wires[count - 1]:
            return c.PAIR, wires[count - 1]

        for word in range(words):
            active[word] = every[word]
        for k in range(0 if kind == c.IDLE else controls):
            control = 2 * wires[k]
            for word in range(words):
                active[word] &= planes[control, word]

        if kind == c.FLIP:
            if kicks_back:
                control = 2 * wires[0]
                for word in range(words):
                    active[word] &= ~planes[control + 1, word]
                    planes[control, word] ^= planes[control + 1, word] & planes[target, word]
            for word in range(words):
                kicked = active[word] & planes[target + 1, word]
                signs[word] ^= kicked & planes[target, word]
                planes[target, word] ^= active[word] ^ kicked
        elif kind == c.SWAP:
            other = 2 * wires[count - 2]
            for side in range(2):
                for word in range(words):
                    differ = active[word] & (
                        planes[target + side, word] ^ planes[other + side, word]
                    )
                    planes[target + side, word] ^= differ
                    planes[other + side, word] ^= differ
        elif kind == c.NEGATE:
            for word in range(words):
                flipped = active[word] & planes[target + 1, word]
                signs[word] ^= (active[word] ^ flipped) & planes[target, word]
                planes[target, word] ^= flipped
        elif kind == c.HADAMARD:
            for word in range(words):
                planes[target + 1, word] ^= active[word]
        elif kind == c.MATRIX:
            _turn(matrices[argument], planes[target], active, signs, pairs, turns)
            cursor[c.EFFORT] += len(amplitudes)
        elif kind == c.PHASE:
            _shift(matrices[argument], planes[target], active, pairs, turns, amplitudes)
            cursor[c.EFFORT] += amplitudes.size

        # Twins stay twins while their qubit is only flipped, negated or turned.
        if kind <= c.HADAMARD:
            for k in range(controls if kind <= c.NEGATE else count):
                if wires[k] == cursor[c.PAIRED]:
                    cursor[c.PAIRED] = -1

        frames[depth, c.NEXT] += 1
        if operations[at, c.COUNTED]:
            cursor[c.GATES_RUN] += 1
            gap = c.GAP + frames[depth, c.IN_MEMORY]
            cursor[gap] -= 1
            if cursor[gap] == 0:
                return c.STRUCK, 0
        cursor[c.EFFORT] += words + 8
        if cursor[c.EFFORT] > EFFORT_PER_CALL:
            return c.PAUSED, 0


@in_place
def _enter(stack: Stack, start: int, is_memory: int) -> None:
    cursor, frames, maps, wires = stack
    outer = cursor[c.DEPTH]
    first, depth = frames[outer, c.MAP_END], outer + 1
    for k in range(cursor[c.TOUCHED]):
        maps[first + k] = wires[k]
    frames[depth, c.NEXT] = start
    frames[depth, c.MAP_START] = first
    frames[depth, c.MAP_END] = first + cursor[c.TOUCHED]
    frames[depth, c.IN_MEMORY] = frames[outer, c.IN_MEMORY] | is_memory
    cursor[c.DEPTH] = depth


@in_place
def _is_live(planes: Words, qubit: int) -> bool:
    """Whether it is anything but |0> in some row."""
    return not (is_zero(planes, 2 * qubit) and is_zero(planes, 2 * qubit + 1))


@in_place
def _count_live(planes: Words, wires: Integers, count: int) -> int:
    live = 0
    for k in range(count):
        live += _is_live(planes, wires[k])
    return live


@in_place
def _leaves_idle(planes: Words, wires: Integers, count: int) -> bool:
    """Whether enough live qubits lie outside these."""
    live = 0
    for qubit in range(len(planes) // 2):
        live += _is_live(planes, qubit)
    return live - _count_live(planes, wires, count) >= FEWEST_IDLE_QUBITS


@in_place
def _is_within(planes: Words, plane: int, other: int) -> bool:
    outside = np.uint64(0)
    for word in range(planes.shape[1]):
        outside |= planes[plane, word] & ~planes[other, word]
    return outside == 0


@in_place
def _turn(
    matrix: Amplitudes,
    values: Words,
    active: Words,
    signs: Words,
    pairs: Integers,
    turns: Amplitudes,
) -> None:
    for number in range(len(pairs)):
        first, second = pairs[number, 0], pairs[number, 1]
        if not bit(active, first):
            continue
        exchanged = 3 * bit(values, first)  # an X since the pairing: read the matrix backwards
        sign = 1.0 - 2.0 * (bit(signs, first) ^ bit(signs, second))
        for column in range(2):
            upper, lower = turns[number, column], turns[number, 2 + column]
            turns[number, column] = matrix[exchanged] * upper + sign * matrix[1 ^ exchanged] * lower
            turns[number, 2 + column] = (
                sign * matrix[2 ^ exchanged] * upper + matrix[3 ^ exchanged] * lower
            )


@in_place
def _shift(
    matrix: Amplitudes,
    values: Words,
    active: Words,
    pairs: Integers,
    turns: Amplitudes,
    amplitudes: Amplitudes,
) -> None:
    """A diagonal gate. It must come after any rotations that are waiting."""
    for place in range(len(amplitudes)):
        row = pairs[place >> 1, place & 1] if len(pairs) else place
        phase = matrix[3 * bit(values, row)]
        if not bit(active, row) or phase == 1:
            continue
        if len(pairs):
            turns[place >> 1, 2 * (place & 1)] *= phase
            turns[place >> 1, 2 * (place & 1) + 1] *= phase
        else:
            for column in range(amplitudes.shape[1]):
                amplitudes[row, column] *= phase


@in_place
def _settle(amplitudes: Amplitudes, signs: Words, pairs: Integers, turns: Amplitudes) -> None:
    """Apply the rotations that are waiting, and then the signs."""
    parts = amplitudes.view(np.float64)
    for row in range(0 if len(pairs) else len(amplitudes)):
        if bit(signs, row):
            for part in range(parts.shape[1]):
                parts[row, part] = -parts[row, part]
    for number in range(len(pairs)):
        first, second = pairs[number, 0], pairs[number, 1]
        first_sign, second_sign = 1.0 - 2.0 * bit(signs, first), 1.0 - 2.0 * bit(signs, second)
        keep, gain = first_sign * turns[number, 0], first_sign * turns[number, 1]
        give, stay = second_sign * turns[number, 2], second_sign * turns[number, 3]
        if keep.imag or gain.imag or give.imag or stay.imag:
            for column in range(amplitudes.shape[1]):
                upper, lower = amplitudes[first, column], amplitudes[second, column]
                amplitudes[first, column] = keep * upper + gain * lower
                amplitudes[second, column] = give * upper + stay * lower
        elif keep != 1 or stay != 1 or gain != 0:  # real rotations take a quarter of the products
            for part in range(parts.shape[1]):
                above, below = parts[first, part], parts[second, part]
                parts[first, part] = keep.real * above + gain.real * below
                parts[second, part] = give.real * above + stay.real * below
