"""Copies of the estimator, and their median: how Kerenidis et al. make wild estimates rare."""

from collections.abc import Iterator

from ..._shared import checks
from ..arithmetic.logic import compare, rank_by_size
from ..blocks import CSWAP, CX, Block, Involution, Placed, Wires, snapshot, work_for
from .amplitude import AmplitudeEstimation
from .inner_product import index_sizes

MAX_COPIES = 199


class MedianEstimation(Block):
    """Run an estimator several times on one atom register, and write out the median phase.

    The registers are ``atom``, ``estimate``, then ``phases``, ``flag`` and ``data`` for all the
    copies, and ``work``. The estimate means what it does for one `AmplitudeEstimation`. If
    that has the register ``other``, so has this gate, after ``atom``.

    Args:
        estimator: The gate to copy.
        copies: An odd number.
    """

    stage = "the estimate"

    def __init__(self, estimator: AmplitudeEstimation, copies: int) -> None:
        estimator = snapshot(estimator)
        if not isinstance(estimator, AmplitudeEstimation):
            raise ValueError("estimator must be an AmplitudeEstimation gate")
        self._estimator, self._copies = estimator, check_copies(copies)
        one = estimator.sizes()
        self.median = Median(one["estimate"], self._copies)
        sizes = {
            **index_sizes(estimator),
            "estimate": one["estimate"],
            "phases": self._copies * one["estimate"],
            "flag": self._copies * one["flag"],
            "data": self._copies * one["data"],
            "work": work_for(estimator, self.median),
        }
        super().__init__("median_estimation", f"median of {copies}", sizes, estimator)

    def steps(self) -> Iterator[Placed]:
        *_, estimate, phases, flags, datas, work = self.registers.values()
        shares = (_split(wires, self._copies) for wires in (phases, flags, datas))
        for phase, flag, data in zip(*shares, strict=True):
            own = {"estimate": phase, "flag": flag, "data": data}
            yield self._estimator.on(**self.registers | own)
        yield self.median.on(phases=phases, target=estimate, work=work)


class Median(Involution):
    """Xor into ``target`` the phase of median size: sort, copy the middle one, and unsort."""

    def __init__(self, bits: int, copies: int) -> None:
        self._copies = copies
        # Odd-even transposition sort. Each exchange keeps one bit, so that it can be undone.
        self._pairs = [low for turn in range(copies) for low in range(turn % 2, copies - 1, 2)]
        sizes = {"phases": copies * bits, "target": bits, "work": len(self._pairs) + copies // 2}
        super().__init__("median", "median", sizes)

    def steps(self) -> Iterator[Placed]:
        wires, target, work = self.registers.values()
        spares, records = work[: self._copies // 2], work[self._copies // 2 :]
        phases = _split(wires, self._copies)
        rankings, ranks = zip(*map(rank_by_size, phases), strict=True)
        exchange = CompareExchange(len(target))
        sort = [step for ranking in rankings for step in ranking]
        for low, record in zip(self._pairs, records, strict=True):
            pair = {"low": ranks[low], "high": ranks[low + 1]}
            sort.append(exchange.on(**pair, record=[record], work=spares[low // 2 :]))
        sort += rankings[self._copies // 2]
        yield from sort
        yield from ((CX, pair) for pair in zip(phases[self._copies // 2], target, strict=True))
        yield from ((gate.inverse(), wires) for gate, wires in reversed(sort))


class CompareExchange(Block):
    """Put two numbers in order, and record whether they were exchanged."""

    def __init__(self, bits: int) -> None:
        super().__init__(
            "exchange", "sort pair", {"low": bits, "high": bits, "record": 1, "work": 1}
        )

    def steps(self) -> Iterator[Placed]:
        low, high, (record,), (spare,) = self.registers.values()
        comparison = compare(low, high, spare)
        yield from (*comparison, (CX, (low[-1], record)), *comparison[::-1])
        yield from ((CSWAP, (record, *pair)) for pair in zip(low, high, strict=True))


def check_copies(copies: int) -> int:
    if checks.integer(copies, "copies", 1, MAX_COPIES) % 2 == 0:
        raise ValueError(f"copies must be odd, so that one is in the middle; got {copies}")
    return int(copies)


def _split(wires: Wires, parts: int) -> list[Wires]:
    size = len(wires) // parts
    return [wires[part * size : (part + 1) * size] for part in range(parts)]
