"""The gates that change amplitudes. Those are dear to touch, so two things wait until rows move.

`signs` has a bit for each row that has been negated. `turns` has, for each of the `pairs` of rows
that differ in one qubit, the product of the rotations that have acted on it.
"""

import numpy as np

from ..._shared.checks import Integers
from .compiling import in_place
from .rows import Amplitudes, Words, bit
from .windows import any_set


@in_place
def turn(
    matrix: Amplitudes,
    ones: Words,
    active: Words,
    signs: Words,
    pairs: Integers,
    turns: Amplitudes,
) -> None:
    is_real = not (matrix[0].imag or matrix[1].imag or matrix[2].imag or matrix[3].imag)
    parts = turns.view(np.float64)
    for number in range(len(pairs)):
        first, second = pairs[number, 0], pairs[number, 1]
        if not bit(active, first):
            continue
        exchanged = 3 * bit(ones, first)  # an X since the pairing: read the matrix backwards
        sign = 1.0 - 2.0 * (bit(signs, first) ^ bit(signs, second))
        keep, gain = matrix[exchanged], matrix[1 ^ exchanged]
        give, stay = matrix[2 ^ exchanged], matrix[3 ^ exchanged]
        if is_real:
            for part in range(4):
                above, below = parts[number, part], parts[number, 4 + part]
                parts[number, part] = keep.real * above + sign * gain.real * below
                parts[number, 4 + part] = sign * give.real * above + stay.real * below
        else:
            for column in range(2):
                upper, lower = turns[number, column], turns[number, 2 + column]
                turns[number, column] = keep * upper + sign * gain * lower
                turns[number, 2 + column] = sign * give * upper + stay * lower


@in_place
def shift(
    matrix: Amplitudes,
    ones: Words,
    active: Words,
    pairs: Integers,
    turns: Amplitudes,
    amplitudes: Amplitudes,
) -> None:
    """A diagonal gate. It must come after any rotations that are waiting."""
    for place in range(len(amplitudes)):
        row = pairs[place >> 1, place & 1] if len(pairs) else place
        phase = matrix[3 * bit(ones, row)]
        if not bit(active, row) or phase == 1:
            continue
        if len(pairs):
            turns[place >> 1, 2 * (place & 1)] *= phase
            turns[place >> 1, 2 * (place & 1) + 1] *= phase
        else:
            for column in range(amplitudes.shape[1]):
                amplitudes[row, column] *= phase


@in_place
def settle(amplitudes: Amplitudes, signs: Words, pairs: Integers, turns: Amplitudes) -> None:
    """Apply the rotations that are waiting, and then the signs."""
    parts = amplitudes.view(np.float64)
    for row in range(len(amplitudes) if not len(pairs) and any_set(signs) else 0):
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
