"""Quantum matching pursuit: the paper's Algorithm 2."""

from collections.abc import Callable
from dataclasses import dataclass

from ..._circuits.loading.tree import Tree
from ..._shared.checks import Numbers
from ..engines.engine import Found
from .moves import Move, Weights

EXACT = 1e-12  # a residual this small a share of the signal is rounding error


@dataclass(frozen=True)
class Stop:
    """When a pursuit ends. The paper has the first two rules, as L and epsilon."""

    max_atoms: int | None
    tol: float | None
    max_iterations: int

    def reason(self, x: Weights, norm: float, signal_norm: float, iterations: int) -> str:
        if self.tol is not None and norm <= self.tol:
            return "tol"
        if norm <= EXACT * signal_norm:
            return "exact"
        if len(x) == self.max_atoms:
            return "max_atoms"
        return "max_iterations" if iterations == self.max_iterations else ""


def pursue(
    signal: Numbers,
    stop: Stop,
    sweep: Callable[[Tree], Found],
    update: Callable[[Found, Weights, Tree], Move | None],
    report: Callable[[Move, Tree, int], None],
) -> tuple[Weights, Tree, str]:
    """The solution, the residual, and why the loop ended. The numbers are the paper's lines."""
    r, x = Tree.of(signal), Weights()  # 1
    signal_norm, iterations = float(r.norm), 0
    while not (reason := stop.reason(x, float(r.norm), signal_norm, iterations)):  # 2
        best = sweep(r)  # 3 to 6: prepare, estimate, and find the maximum absolute value
        if (move := update(best, x, r)) is None:
            return x, r, "none_positive"
        if not move.shrinks(r):
            return x, r, "stalled"
        x = {j: weight for j, weight in (x | move.weights).items() if j not in move.dropped}  # 7
        recomputed = r.update(move.touched, move.entries)  # 8
        report(move, r, recomputed)
        iterations += 1
    return x, r, reason
