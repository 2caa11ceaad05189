"""The gate that prepares a sparse code over a union of bases, as a sum of unitaries."""

from cmath import phase
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import atan2, hypot, isfinite, sqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit.library import CRYGate, PhaseGate

from ..._circuits.arithmetic.logic import all_zero, write
from ..._circuits.blocks import CX, Block, Placed, Wires, X, undo, work_for
from ..._circuits.transforms.union import BasisUnion
from ..._shared import checks
from ..._shared.errors import TooLargeError
from ..dictionaries.circuit_dictionary import CircuitDictionary
from ..dictionaries.computed import ComputedDictionary

Weights = dict[int, complex]  # by an atom's place in its basis
Code = dict[int, Weights]  # by basis

MAX_ATOMS = 2**14


class SparseState(Block):
    """If ``control`` is 1, take ``data`` from zero to these weights at unit length.

    The weight that is not yet placed is marked by ``pending``. That part visits each place in turn,
    and leaves the place's share there, after de Veras, da Silva and da Silva.
    """

    def __init__(self, weights: Weights, bits: int) -> None:
        self._weights = weights
        sizes = {"control": 1, "pending": 1, "data": bits, "work": min(bits, len(weights) - 1)}
        super().__init__("sparse_state", "sparse state", sizes, [*weights.items()])

    def steps(self) -> Iterator[Placed]:
        control, pending, data, work = self.registers.values()
        places, weights = [*self._weights], [*self._weights.values()]
        is_real = not any(weight.imag for weight in weights)
        left = np.hypot.accumulate([0, *map(abs, reversed(weights))])[-2::-1]
        yield CX, (*control, *pending)
        for k, (place, weight) in enumerate(self._weights.items()):
            yield from write(place ^ (places[k - 1] if k else 0), data, pending)
            if not is_real:
                yield PhaseGate(phase(weight) - (phase(weights[k - 1]) if k else 0)), pending
            tested = _bits_that_tell(place, places[:k])
            pattern = sum((place >> bit & 1) << rank for rank, bit in enumerate(tested, 1)) | 1
            gather, is_here = all_zero([*control, *(data[bit] for bit in tested)], work, pattern)
            angle = atan2(weight.real if is_real else abs(weight), left[k])
            yield from (*gather, (CRYGate(-2 * angle), (is_here, *pending)), *undo(gather))


def _bits_that_tell(place: int, others: Sequence[int]) -> list[int]:
    """A few bits, in at least one of which each of the others differs from this place."""
    differences, bits = np.array(others, np.int64) ^ place, []
    while len(differences):
        differing = differences[:, None] >> np.arange(int(differences.max()).bit_length()) & 1
        bits.append(int(differing.sum(axis=0).argmax()))
        differences = differences[differing[:, bits[-1]] == 0]
    return bits


class Sum(Block):
    """Where ``flag`` is zero, ``data`` holds the sum of a code's atoms, over `scale`.

    A `state` is one more term, of weight 1. It is a block on ``data`` and a ``flag`` of its own.
    Each term has a selector qubit in ``flag``, and exactly one of those is set.
    """

    def __init__(self, union: BasisUnion, code: Code, state: Block | None, label: str) -> None:
        self._state, self._shares = state, [*map(norm_of, code.values())] + [1.0] * bool(state)
        self.scale = sum(self._shares)
        self._terms = [
            (SparseState(weights, union.data_bits), union.basis(basis, True))
            for basis, weights in code.items()
        ]
        blocks = [block for term in self._terms for block in term]
        own_flags = len(state.registers["flag"]) if state else 0
        flags = len(self._shares) + 1 + own_flags
        sizes = {"data": union.data_bits, "flag": flags, "work": work_for(*blocks)}
        super().__init__("sum", label, sizes, *blocks, state, self._shares)

    def steps(self) -> Iterator[Placed]:
        data, flag, work = self.registers.values()
        selector, (pending, *own_flags) = flag[: len(self._shares)], flag[len(self._shares) :]
        choose = _one_of(selector, self._shares)
        yield from choose
        for qubit, (weights, transform) in zip(selector, self._terms, strict=False):
            yield weights.on(control=[qubit], pending=[pending], data=data, work=work)
            yield transform.on(control=[qubit], data=data, work=work)
        if self._state is not None:
            yield self._state.control(clean=True).on(ctrl=selector[-1:], data=data, flag=own_flags)
        yield from undo(choose)


def _one_of(selector: Wires, shares: Sequence[float]) -> list[Placed]:
    """Set exactly one qubit, each with a chance in proportion to its share."""
    steps: list[Placed] = [(X, selector[:1])]
    for k, (qubit, following) in enumerate(pairwise(selector)):
        angle = atan2(sqrt(sum(shares[k + 1 :])), sqrt(shares[k]))
        steps += [(CRYGate(2 * angle), (qubit, following)), (CX, (following, qubit))]
    return steps


class SumOfAtoms(Sum):
    """From zero, leave ``sum_j weights[j] d_j / scale`` in ``data``, where ``flag`` is all zero.

    The registers are ``data``, ``flag`` and ``work``. Its gates grow with the atoms and the qubits,
    and never with n. So it is a short, approximate loader for any signal that a pursuit has
    encoded. The flag reads zero with the chance ``(norm of the sum / scale)**2``, which is 1 if all
    atoms are of one basis.

    Args:
        atoms: A `CircuitDictionary` that is a union of bases.
        weights: ``{atom: weight}``, or all m coefficients, as a pursuit's result has them. They
            may be complex. For a real signal over complex atoms, the sum's real part is the signal.

    Attributes:
        scale: The sum, over the bases, of the norm of each one's weights.

    Example:
        >>> from qmp_circuits import simulate
        >>> gate = SumOfAtoms(CircuitDictionary("identity+walsh", 4), {1: 3.0, 4: -2.0})
        >>> gate.scale * simulate(gate).amplitudes("flag", "data")[0].real.round(6)
        array([-1.,  2., -1., -1.])
    """

    def __init__(
        self, atoms: CircuitDictionary, weights: Mapping[int, complex] | ArrayLike
    ) -> None:
        union = union_of(atoms).union
        code = defaultdict[int, Weights](dict)
        for atom, weight in _checked_weights(weights, atoms.shape[1]).items():
            basis, place = union.locate(atom)
            code[basis][place] = weight
        super().__init__(union, code, None, "sum of atoms")
        if not isfinite(self.scale):
            raise ValueError("the norm of these weights overflows; scale them down")


def norm_of(weights: Weights) -> float:
    return hypot(*map(abs, weights.values()))


def union_of(atoms: Any) -> ComputedDictionary:
    if not isinstance(inside := getattr(atoms, "inside", None), ComputedDictionary):
        raise ValueError(
            "the dictionary must be a union of bases that gates compute: a CircuitDictionary of "
            'names, joined as in "dct+haar", or of a list of your own gates. An array, a plain '
            "list or a lone loader is not one"
        )
    return inside


def _checked_weights(given: Any, atoms: int) -> dict[int, complex]:
    if isinstance(given, Mapping):
        numbers = [checks.integer(atom, "an atom's number", 0, atoms - 1) for atom in given]
        values = checks.number_array([*given.values()], "weights", 1)
    else:
        values = checks.number_array(given, "weights", 1)
        if len(values) != atoms:
            raise ValueError(
                f"give {{atom: weight}}, or all {atoms:,} weights, not {len(values):,}"
            )
        numbers = np.flatnonzero(values).tolist()
        values = values[numbers]
    weights = {atom: value for atom, value in zip(numbers, values.tolist(), strict=True) if value}
    if not weights:
        raise ValueError("every weight is zero, so their sum has no quantum state")
    if len(weights) > MAX_ATOMS:
        raise TooLargeError(f"{len(weights):,} atoms are past the limit of {MAX_ATOMS:,}")
    return weights
