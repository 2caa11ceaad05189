"""From multiplexers to the quickest of Aer's own instructions, up to a global phase."""

from collections.abc import Sequence
from itertools import accumulate, groupby

import numpy as np

from .multiplexer import Multiplexer, diagonal, multiply
from .state import Native

# Aer's time goes by passes over the state, so neighbours are fused while they stay this small.
FUSED_QUBITS, FUSED_TARGETS = range(12, 15), 2
LEAST_REUSE = 7  # a larger multiplexer pays only if each matrix meets 2**7 blocks of the state


def to_instructions(factors: Sequence[Multiplexer], width: int) -> list[Native]:
    """For a state of `width` qubits."""
    for place, factor in enumerate(factors):
        if len(factor.controls) > FUSED_QUBITS[0] and _is_reflection(factor):
            before, after = [*factors[:place]], [*factors[place + 1 :]]
            middle = _around_reflection(before, factor.controls, after, width)
            return [*to_instructions(before, width), *middle, *to_instructions(after, width)]
    return _fused(factors, width)


def _is_reflection(factor: Multiplexer) -> bool:
    entries = factor.matrices.ravel()
    return not factor.targets and bool((entries[1:] == -entries[0]).all())


def _around_reflection(
    before: list[Multiplexer], qubits: Sequence[int], after: list[Multiplexer], width: int
) -> list[Native]:
    """A reflection about zero does nothing where any of its qubits is 1. So gates on low qubits
    that are undone before it and redone after it cancel wherever a higher qubit is 1, and Aer
    runs them only on the start of the state. That spares it the window's many passes.

    Those gates are taken from `before` and `after`.
    """
    redone: list[Multiplexer] = []
    while before and after and _reach(after[0]) < width and _undoes(before[-1], after[0]):
        before.pop()
        _insert_by_reach(redone, after.pop(0))
    unreflected = {*range(width)} - {*qubits}
    least = min(width, max(FUSED_QUBITS[0], max(unreflected, default=0) + 1))
    low = [qubit for qubit in qubits if qubit < least]
    signs = np.ones(2 ** len(low))
    signs[0] = -1
    natives = _fused([diagonal(signs, low)], least)
    _, *reaches = accumulate(map(_reach, redone), max, initial=least)
    for reach, pairs in groupby(zip(reaches, redone, strict=True), key=lambda pair: pair[0]):
        layer = [factor for _, factor in pairs]
        undone = [factor.inverse() for factor in reversed(layer)]
        natives = [*_fused(undone, reach), *natives, *_fused(layer, reach)]
    return natives


def _reach(factor: Multiplexer) -> int:
    """The width of the smallest state that has its qubits."""
    return max(factor.targets + factor.controls, default=0) + 1


def _undoes(first: Multiplexer, second: Multiplexer) -> bool:
    is_placed_alike = (first.targets, first.controls) == (second.targets, second.controls)
    return is_placed_alike and np.array_equal(first.matrices, second.inverse().matrices)


def _insert_by_reach(factors: list[Multiplexer], new: Multiplexer) -> None:
    """Append it, but ahead of those that reach higher and share no qubit with it."""
    place, own = len(factors), {*new.targets, *new.controls}
    while place:
        other = factors[place - 1]
        if _reach(other) < _reach(new) or not own.isdisjoint(other.targets + other.controls):
            break
        place -= 1
    factors.insert(place, new)


def _fused(factors: Sequence[Multiplexer], width: int) -> list[Native]:
    most = min(max(width - LEAST_REUSE, FUSED_QUBITS[0]), FUSED_QUBITS[-1])
    groups: list[list[Multiplexer]] = []
    for factor in factors:
        if groups and _fuses([*groups[-1], factor], most):
            groups[-1].append(factor)
        else:
            groups.append([factor])
    return [as_native(multiply(group) if group[1:] else group[0], width) for group in groups]


def _fuses(group: list[Multiplexer], most_qubits: int) -> bool:
    targets = {qubit for factor in group for qubit in factor.targets}
    qubits = targets.union(*(factor.controls for factor in group))
    return len(targets) <= FUSED_TARGETS and len(qubits) <= most_qubits


def as_native(factor: Multiplexer, width: int) -> Native:
    # Aer walks the controls in the order given, and is quicker if that follows the memory.
    matrices, targets, controls = factor.with_controls_in_order()
    # It misreads a matrix that is a strided view.
    matrices = np.ascontiguousarray(matrices, dtype=complex)
    if not targets:
        return Native(width, "apply_diagonal", (controls, matrices.ravel().tolist()))
    if not controls:
        return Native(width, "apply_unitary", (targets, matrices[0]))
    return Native(width, "apply_multiplexer", (controls, targets, list(matrices)))
