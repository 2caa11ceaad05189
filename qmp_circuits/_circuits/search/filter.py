"""A polynomial step on the inner product, by quantum singular value transformation."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit.library import RZGate

from ..._shared import checks
from ..._shared.checks import Floats
from ..arithmetic.logic import all_zero
from ..blocks import CX, Block, H, Placed, snapshot, undo
from ..blocks.setup import SetUpOnce, workspace
from ..estimation.inner_product import OverlapTest
from .polynomial import FilterPolynomial, amplitude, polynomial_at

MAX_DEGREE = 2**14


class PolynomialFilter(SetUpOnce):
    """Any filter's gates. If `after_test`, it starts from the state that the test leaves."""

    stage = "the filter"

    def __init__(
        self, test: OverlapTest, polynomial: FilterPolynomial, after_test: bool = False
    ) -> None:
        self.test, self._polynomial, self._after_test = test, polynomial, after_test
        atom, flag = (len(test.registers[name]) for name in ("atom", "flag"))
        sizes = {"atom": atom, "signal": 1, "flag": flag} | workspace(test, FlagTurn(flag, 0.0))
        label = f"filter {polynomial.threshold:.3g}, degree {polynomial.degree}"
        super().__init__(
            "filter", label, sizes, test, polynomial.design, after_test, setup=test.setup
        )

    def core_steps(self) -> Iterator[Placed]:
        signal, flag, work = (self.registers[name] for name in ("signal", "flag", "work"))
        tests = [test.on(**self.registers) for test in (self.test.core.inverse(), self.test.core)]
        # The signal qubit runs the rotations both ways at once, which takes the real part.
        yield H, signal
        for turn, phase in enumerate(self._polynomial.phases.tolist()):
            if turn:
                yield tests[(turn + self._after_test) % 2]
            yield FlagTurn(len(flag), phase).on(signal=signal, state=flag, work=work)
        yield H, signal


class ThresholdFilter(PolynomialFilter):
    """From ``|j>|0>``, leave the amplitude P(z_j) on ``signal = flag = 0``, for a smoothed step P.

    The registers are ``atom``, ``signal``, ``flag`` and ``work``. The test and its inverse take
    turns, `degree` times in all, between rotations about the flag's zero state. The rotations
    depend on the threshold and the degree alone. P is even, and rises over about 6 / `degree`
    below the threshold.

    Args:
        overlap_test: An `OverlapTest`, which leaves the amplitude z_j on the zero state.
        threshold: From 0 to 1. Where the pass band begins, in |z| for unit vectors.
        degree: An even number: the degree of P, and the number of loader calls.

    Attributes:
        floor: A proven lower bound on P(z) for |z| >= `threshold`.

    Example:
        >>> from qmp_circuits import Loader
        >>> test = OverlapTest(Loader([[1, 0], [0, 1]], 8), Loader([3, 4], 8))
        >>> gate = ThresholdFilter(test, threshold=0.75, degree=40)
        >>> (gate.response([0.6, 0.8]) > [0.05, gate.floor]).tolist()
        [False, True]
    """

    def __init__(self, overlap_test: OverlapTest, threshold: float, degree: int) -> None:
        overlap_test = snapshot(overlap_test)
        if not isinstance(overlap_test, OverlapTest):
            raise ValueError(
                "overlap_test must be an OverlapTest gate: the other tests do not leave z itself "
                "as an amplitude"
            )
        if "other" in overlap_test.registers:
            raise ValueError("a filter takes a test whose second loader holds one vector")
        threshold = checks.threshold(threshold)
        if (degree := checks.integer(degree, "degree", 2, MAX_DEGREE)) % 2:
            raise ValueError(f"degree must be even, so that z and -z fare alike; got {degree}")
        super().__init__(overlap_test, polynomial_at(threshold, degree))

    @property
    def floor(self) -> float:
        return self._polynomial.floor

    def response(self, z: ArrayLike) -> Floats:
        """P(z), from the gate's own rotations, for inner products from -1 to 1.

        Args:
            z: A number or an array. The answer has the same shape.
        """
        values = checks.real_array(np.ravel(z), "z", 1)
        if np.abs(values).max() > 1 + 1e-9:
            raise ValueError("z must be from -1 to 1: it is an inner product of unit vectors")
        return amplitude(self._polynomial.phases, values.clip(-1, 1).reshape(np.shape(z)))


class FlagTurn(Block):
    """Give the zero state the phase +angle and the others -angle; the reverse if signal is 1."""

    def __init__(self, width: int, angle: float) -> None:
        self._angle = angle
        super().__init__("turn", "turn", {"signal": 1, "state": width, "work": width - 1}, angle)

    def steps(self) -> Iterator[Placed]:
        signal, state, work = self.registers.values()
        gather, is_zero = all_zero(state, work)
        flip = CX, (is_zero, *signal)
        yield from (*gather, flip, (RZGate(2 * self._angle), signal), flip, *undo(gather))
