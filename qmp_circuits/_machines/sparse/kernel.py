"""The compiled loop that runs a table of gates on the rows of a state.

It decides where each gate acts and when the rows must move. bits.py and turns.py have the gates.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._shared.checks import Integers
from . import codes as c
from .bits import ACTIVE, EVERY, SIGNS, act, exchange, kick_back, run_on_whole_planes
from .compiling import NO, NONE, compiled, in_place, inlined, view
from .rows import ONE, ZERO, Amplitudes, Words, in_order, pair, split
from .turns import settle, shift, turn
from .windows import (
    AT,
    HIGH,
    LOW,
    SIZE,
    TOP,
    Fields,
    Planes,
    any_set,
    bases,
    has_x_basis,
    is_live,
    live_qubits,
    pack_into,
    packed,
    room_for_a_gate,
    split_at_the_end,
    trim,
    unpack_from,
    unpacked,
    values,
    widen,
    with_room,
)

EFFORT_PER_CALL = 2**26  # about a tenth of a second, after which Python may hear a Ctrl-C
# Below these, sharing rows inside a block costs more than it saves.
MANY_ROWS, LONG_BLOCK, FEWEST_IDLE_QUBITS = 128, 200, 2
SORTED_ROWS, SORTED_BLOCK = 1024, 2000  # and below these, sorting them for a memory does
MANY_QUBITS = 512
# Up to so many words in a plane, and in all of a memory's, windows cost more than they save.
FEW_WORDS, SMALL_PLANES = 16, 2**15
GO_ON = -1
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
    code: Code, stack: Stack, planes: Planes, amplitudes: Amplitudes
) -> tuple[Fields, Amplitudes, int]:
    """Go on until the driver is needed. Return the state, and the reason."""
    cursor, pairs = stack.cursor, np.empty((0, 2), np.int64)
    cursor[c.PAIRED], cursor[c.EFFORT] = -1, 0
    owes_hadamard = False
    while True:
        rows, words = len(amplitudes), (len(amplitudes) + 63) // 64
        widest = min(cursor[c.WIDEST], SMALL_PLANES // words) if words <= FEW_WORDS else 0
        planes = with_room(planes, room_for_a_gate(words) + 4 * words * widest)
        spare, width = np.empty((2 * widest, words), np.uint64), len(planes.windows)
        masks = np.zeros((3, words), np.uint64)
        for word in range(words):
            masks[EVERY, word] = ~np.uint64(0) >> np.uint64(max(0, 64 * word + 64 - rows))
        turns = np.empty((len(pairs), 4), np.complex128)
        for number in range(len(pairs)):
            for entry in range(4):
                turns[number, entry] = HADAMARD[entry] if owes_hadamard else IDENTITY[entry]
        reason, qubit = _run_gates(code, stack, planes, amplitudes, masks, pairs, turns, spare)
        settle(amplitudes, masks[SIGNS], pairs, turns)
        cursor[c.EFFORT] += amplitudes.size + 8 * rows + width
        pairs, cursor[c.PAIRED], owes_hadamard = pairs[:0], -1, False
        if reason == c.GROW and planes.free[TOP] < c.MAX_HEAP // 2:
            continue
        if reason < c.SPLIT or reason == c.GROW:
            return planes[:], amplitudes, c.TOO_MANY if reason == c.GROW else reason

        live = live_qubits(planes, qubit)
        # In the middle of a query, moving every router's bits would take too long.
        is_wide = len(live) > MANY_QUBITS and rows >= MANY_ROWS
        if reason == c.ALIGN or (reason == c.SPLIT and is_wide):
            guide = stack.touched[0] if reason == c.ALIGN else qubit
            fields, amplitudes = split_at_the_end(planes, amplitudes, qubit, guide)
            planes = Planes(*fields)
            if len(amplitudes) > cursor[c.MOST_ROWS]:
                return planes[:], amplitudes, c.TOO_MANY
            continue
        most = min(cursor[c.MOST_ROWS], c.MAX_BRANCH_QUBITS // len(live))
        if rows > most:
            return planes[:], amplitudes, c.TOO_MANY
        whole, place, fits = packed(planes, live, rows), np.searchsorted(live, qubit), True
        if reason == c.SORT:
            address = _places_of(live, stack.touched[: cursor[c.TOUCHED]])
            whole, amplitudes = in_order(whole, amplitudes, address)
        else:
            # A qubit that is in the X basis in every row leaves it by one more waiting rotation.
            owes_hadamard = _forget_x_basis(whole, place, masks[EVERY])
            if reason == c.PAIR or owes_hadamard:
                whole, amplitudes, pairs, fits = pair(whole, amplitudes, place, most)
                cursor[c.PAIRED] = qubit
            else:
                whole, amplitudes, fits = split(whole, amplitudes, place, most)
        planes = Planes(*unpacked(whole, live, width))
        if not fits:
            return planes[:], amplitudes, c.TOO_MANY


@compiled
def _places_of(live: Integers, qubits: Integers) -> Integers:
    """Of those among them that are live."""
    places, count = np.empty(len(qubits), np.int64), 0
    for qubit in qubits:
        places[count] = np.searchsorted(live, qubit)
        count += places[count] < len(live) and live[places[count]] == qubit
    return places[:count]


@in_place
def _forget_x_basis(whole: Words, qubit: int, every: Words) -> bool:
    for word in range(len(every)):
        if whole[2 * qubit + 1, word] != every[word]:
            return False
    for word in range(len(every)):
        whole[2 * qubit + 1, word] = 0
    return True


@in_place
def _run_gates(
    code: Code,
    stack: Stack,
    planes: Planes,
    amplitudes: Amplitudes,
    masks: Words,
    pairs: Integers,
    turns: Amplitudes,
    spare: Words,
) -> tuple[int, int]:
    """Run gates while the rows can stay as they are. Return the reason, and any qubit it names."""
    operations, pool, matrices, _ = code
    cursor, frames, maps, wires = stack
    windows, words = planes.windows, masks.shape[1]
    full = len(planes.heap) - room_for_a_gate(words)
    while cursor[c.EFFORT] <= EFFORT_PER_CALL:
        depth = cursor[c.DEPTH]
        at = frames[depth, c.NEXT]
        kind, count = operations[at, c.CODE], operations[at, c.WIRES]
        own, outer = pool[operations[at, c.FIRST_WIRE] :], maps[frames[depth, c.MAP_START] :]
        for k in range(count):
            wires[k] = outer[np.uint32(own[k])]
        cursor[c.TOUCHED] = count

        if kind >= c.RESET:
            reason, qubit = _steer(
                code, stack, planes, amplitudes, kind, operations[at, c.ARGUMENT]
            )
            if reason != GO_ON:
                return reason, qubit
            if kind == c.CALL and 2 * count <= len(spare):
                has_many_gates = code.blocks[operations[at, c.ARGUMENT], c.LENGTH] > count
                if has_many_gates and frames[depth + 1, c.IN_MEMORY]:
                    _run_without_windows(code, stack, planes, masks, spare[: 2 * count])
            continue
        if planes.free[TOP] > full:
            return c.GROW, 0

        # The gate does nothing outside the words from `low` to `high`.
        controls, target = count - 1 - (kind == c.SWAP), wires[count - 1]
        low, high = NONE, NONE if kind == c.IDLE else words
        for k in range(controls):
            low, high = max(low, windows[wires[k], LOW]), min(high, windows[wires[k], HIGH])
        if kind == c.NEGATE:
            low, high = max(low, windows[target, LOW]), min(high, windows[target, HIGH])
        elif kind == c.SWAP and not controls:
            for field in range(5):
                kept = windows[target, field]
                windows[target, field], windows[wires[0], field] = windows[wires[0], field], kept
            high = NONE
        elif kind == c.SWAP and low < high:
            low, high = _where_either_is_live(planes, target, wires[count - 2], low, high)

        if low < high:
            # Controls must be in the Z basis, except that a CX may have both qubits in the X basis.
            kicks_back = NO
            for k in range(controls):
                if any_set(bases(planes, wires[k], low, high)):
                    is_cx = kind == c.FLIP and count == 2
                    kicks_back = is_cx and _is_within(planes, wires[0], target)
                    if not kicks_back:
                        # In a memory, one target serves all of a word's bits, so it gives way.
                        gives_way = is_cx and frames[depth, c.IN_MEMORY] != 0
                        return (c.ALIGN, target) if gives_way else (c.SPLIT, wires[k])
            if kind == c.PHASE and has_x_basis(planes, target):
                return c.SPLIT, target
            if kind == c.MATRIX and cursor[c.PAIRED] != target:
                return c.PAIR, target
            if kind >= c.PHASE:
                matrix = matrices[operations[at, c.ARGUMENT]]
                _rotate(
                    kind,
                    matrix,
                    planes,
                    wires,
                    controls,
                    low,
                    high,
                    masks,
                    pairs,
                    turns,
                    amplitudes,
                )
                cursor[c.EFFORT] += amplitudes.size if kind == c.PHASE else len(amplitudes)
            else:
                _move_bits(kind, planes, wires, controls, low, high, masks, kicks_back)
            cursor[c.EFFORT] += high - low

        # Twins stay twins while their qubit is only flipped, negated or turned.
        if kind <= c.HADAMARD and cursor[c.PAIRED] >= 0:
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
        cursor[c.EFFORT] += 8
    return c.PAUSED, 0


@in_place
def _run_without_windows(
    code: Code, stack: Stack, planes: Planes, masks: Words, whole: Words
) -> None:
    """Most of the block that was just entered, if it only moves bits."""
    cursor, frames = stack.cursor, stack.frames
    wires, start = stack.touched[: cursor[c.TOUCHED]], frames[cursor[c.DEPTH], c.NEXT]
    has_room = planes.free[TOP] + 4 * len(wires) * whole.shape[1] <= len(planes.heap)
    if not has_room or code.operations[start, c.CODE] > c.HADAMARD:
        return
    before_error = code.operations[start:][: cursor[c.MEMORY_GAP] - 1]
    pack_into(planes, wires, whole)
    done = run_on_whole_planes(before_error, code.wires, whole, masks)
    unpack_from(planes, wires, whole)
    frames[cursor[c.DEPTH], c.NEXT] += done
    cursor[c.GATES_RUN] += done
    cursor[c.MEMORY_GAP] -= done
    cursor[c.EFFORT] += (done + len(whole)) * (2 + whole.shape[1])
    for wire in wires:
        if wire == cursor[c.PAIRED]:
            cursor[c.PAIRED] = -1


@inlined
def _where_either_is_live(
    planes: Planes, one: int, other: int, low: int, high: int
) -> tuple[int, int]:
    first, last = high, low
    for qubit in (one, other):
        if is_live(planes, qubit):
            first = min(first, planes.windows[qubit, LOW])
            last = max(last, planes.windows[qubit, HIGH])
    return max(low, first), min(high, last)


@view
def _active(
    planes: Planes, wires: Integers, controls: int, low: int, high: int, masks: Words
) -> Words:
    """The rows, among these words, in which all controls are set."""
    if controls == 0:
        return masks[EVERY, low:high]
    both = values(planes, wires[0], low, high)
    for k in range(1, controls):
        active, other = masks[ACTIVE, low:high], values(planes, wires[k], low, high)
        for word in range(len(active)):
            active[word] = both[word] & other[word]
        both = active
    return both


@inlined
def _move_bits(
    kind: int,
    planes: Planes,
    wires: Integers,
    controls: int,
    low: int,
    high: int,
    masks: Words,
    kicks_back: bool,
) -> None:
    target, words = wires[controls], masks.shape[1]
    active = _active(planes, wires, controls, low, high, masks)
    widen(planes, target, low, high, words)
    ones, in_x = values(planes, target, low, high), bases(planes, target, low, high)
    signs = masks[SIGNS, low:high]
    if kind == c.SWAP:
        other = wires[controls + 1]
        widen(planes, other, low, high, words)
        exchange(active, ones, values(planes, other, low, high))
        exchange(active, in_x, bases(planes, other, low, high))
        trim(planes, other)
    elif kicks_back:  # with one control, the active rows are its values
        kick_back(active, bases(planes, wires[0], low, high), ones, in_x, signs)
    else:
        act(kind, active, ones, in_x, signs)
    trim(planes, target)


@in_place
def _rotate(
    kind: int,
    matrix: Amplitudes,
    planes: Planes,
    wires: Integers,
    controls: int,
    low: int,
    high: int,
    masks: Words,
    pairs: Integers,
    turns: Amplitudes,
    amplitudes: Amplitudes,
) -> None:
    target, active = wires[controls], masks[ACTIVE]
    inside = _active(planes, wires, controls, low, high, masks)
    for word in range(len(active)):
        active[word] = inside[word - low] if low <= word < high else ZERO
    widen(planes, target, 0, len(active), len(active))
    ones = values(planes, target, 0, len(active))
    if kind == c.MATRIX:
        turn(matrix, ones, active, masks[SIGNS], pairs, turns)
    else:
        shift(matrix, ones, active, pairs, turns, amplitudes)
    trim(planes, target)


@in_place
def _steer(
    code: Code, stack: Stack, planes: Planes, amplitudes: Amplitudes, kind: int, block: int
) -> tuple[int, int]:
    """A call, a return or a reset."""
    cursor, frames, _, wires = stack
    depth, count, rows = cursor[c.DEPTH], cursor[c.TOUCHED], len(amplitudes)
    if kind == c.CALL and code.blocks[block, c.IS_MEMORY] > frames[depth, c.IN_MEMORY]:
        # Address bits that set off in the X basis would be split at every router that they met.
        for k in range(count):
            if has_x_basis(planes, wires[k]):
                return c.SPLIT, wires[k]
        address = code.blocks[block, c.ADDRESS]
        is_large = code.blocks[block, c.LENGTH] >= SORTED_BLOCK and rows >= SORTED_ROWS
        if is_large and not _is_in_order(planes, wires[:address]):
            cursor[c.TOUCHED] = address
            return c.SORT, wires[0]
    frames[depth, c.NEXT] += 1
    cursor[c.EFFORT] += count
    if kind == c.RETURN:
        cursor[c.DEPTH] -= 1
        return c.LEFT if depth == cursor[c.FLOOR] else GO_ON, 0
    if kind == c.RESET:
        return c.DIRTY if cursor[c.RESETS] and _count_live(planes, wires[:count]) else GO_ON, 0
    _enter(stack, code.blocks[block, c.START], code.blocks[block, c.IS_MEMORY])
    is_flat = amplitudes.shape[1] == 1 and rows >= MANY_ROWS
    if is_flat and code.blocks[block, c.LENGTH] >= LONG_BLOCK:
        everywhere = _count_live(planes, stack.maps[: len(planes.windows)])
        if everywhere - _count_live(planes, wires[:count]) >= FEWEST_IDLE_QUBITS:
            cursor[c.BLOCK] = block
            return c.ENTERED, 0
    return GO_ON, 0


@in_place
def _is_in_order(planes: Planes, address: Integers) -> bool:
    """Whether no bit changes from row to row more often than in a sorted list."""
    most = 2
    for k in range(len(address) - 1, -1, -1):
        own = planes.windows[address[k]]
        changes, carry = 0, np.uint64(0)
        for bits in values(planes, address[k], own[LOW], own[HIGH]):
            edges, carry = bits ^ (bits << ONE | carry), bits >> np.uint64(63)
            while edges:
                edges &= edges - ONE
                changes += 1
        if changes > most:
            return False
        most *= 2
    return True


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
def _count_live(planes: Planes, qubits: Integers) -> int:
    live = 0
    for qubit in qubits:
        live += is_live(planes, qubit)
    return live


@inlined
def _is_within(planes: Planes, qubit: int, other: int) -> bool:
    """Whether the other qubit is in the X basis wherever this one is."""
    own, its, heap = planes.windows[qubit], planes.windows[other], planes.heap
    for word in range(own[LOW], own[HIGH]):
        theirs = heap[its[AT] + its[SIZE] + word] if its[LOW] <= word < its[HIGH] else np.uint64(0)
        if heap[own[AT] + own[SIZE] + word] & ~theirs:
            return False
    return True
