"""The shapes that an axis may have. Each test ignores the cells that hold no number."""

import numpy as np

from ..._shared.checks import Floats

TOO_LONG_FOR_CHANCE = 8
_COARSEST_ROUNDING = ((16, 0.5), (TOO_LONG_FOR_CHANCE, 0.1), (0, 0.02))  # values, share of a step


def rises(values: Floats) -> bool:
    """Whether the values never fall, and end above their start."""
    known = _known(values)
    return bool(len(known) and (known[1:] >= known[:-1]).all() and known[-1] > known[0])


def runs_one_way(values: Floats) -> bool:
    return rises(values) or rises(-values)


def never_pauses(values: Floats) -> bool:
    known = _known(values)
    return bool((known[1:] != known[:-1]).all())


def are_whole(values: Floats) -> bool:
    return not (_known(values) % 1).any()


def counts(values: Floats) -> bool:
    """Whether most steps add one, as a counter's do even if it skips or starts again."""
    known = _known(values)
    return len(known) >= TOO_LONG_FOR_CHANCE and bool(np.mean(known[1:] == known[:-1] + 1) > 0.6)


def keeps_its_step(values: Floats) -> bool:
    """Whether most steps are of one size, other than zero."""
    steps = np.diff(_known(values) / 4)
    if len(steps) < TOO_LONG_FOR_CHANCE:
        return False
    usual = np.sort(steps)[len(steps) // 2]
    return bool(np.mean(np.abs(steps - usual) < 1e-3 * abs(usual)) > 0.6)


def is_even_ramp(values: Floats) -> bool:
    """Whether the values lie on a sloping line, as closely as their digits allow."""
    known = _known(values)
    if len(known) < 3 or not runs_one_way(values):
        return False
    gap, step = _gap_and_step(values)
    # Rounding may be coarse, but a few samples would pass a loose test by chance.
    coarsest = next(share for least, share in _COARSEST_ROUNDING if len(known) >= least)
    single_precision = 2e-7 * np.abs(known).max()
    rounding = max(_last_digit(known), single_precision, 1e-3 * step)
    return bool(gap <= min(rounding, coarsest * step))


def is_nearly_even(values: Floats) -> bool:
    """Whether they stay near such a line, as a jittery clock does, but a slow drift too."""
    count = len(_known(values))
    if count < 3 or not runs_one_way(values):
        return False
    gap, step = _gap_and_step(values)
    return gap <= (0.5 if count >= 16 else 0.02) * step


def _known(values: Floats) -> Floats:
    """The finite values, or none if they are too few to stand for the column."""
    known = values[np.isfinite(values)]
    is_enough = 2 * len(known) >= len(values) or len(known) >= TOO_LONG_FOR_CHANCE
    return known if is_enough else known[:0]


def _gap_and_step(values: Floats) -> tuple[float, float]:
    """The largest distance from the line between the two ends, and that line's step."""
    places = np.flatnonzero(np.isfinite(values))
    halves = values[places] / 2  # so that their range cannot overflow
    fits = []
    # A row without a number may stand for a step, or may be no sample at all.
    for steps in (places - places[0], np.arange(len(places))):
        step = (halves[-1] - halves[0]) / steps[-1]
        gap = np.abs(halves - halves[0] - step * steps).max()
        fits.append((2 * float(gap), 2 * abs(float(step))))
    return min(fits)


def _last_digit(ramp: Floats) -> float:
    """What one unit in the last written digit is worth, at the ramp's larger end."""
    largest = ramp[-8:] if abs(ramp[-1]) > abs(ramp[0]) else ramp[:8]
    first = int(np.log10(np.abs(largest).max()))
    for power in range(first, max(first - 12, -300), -1):
        units = largest / 10.0**power
        if np.abs(units - np.rint(units)).max() < 1e-3:
            return 1.001 * 10.0**power
    return 0.0
