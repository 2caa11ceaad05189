"""The exact depth of a hierarchy, from when each wire is free before and after each definition."""

import hashlib
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._circuits.blocks import Wires
from ..._shared.checks import Integers

Times = NDArray[Any]  # 64-bit integers, or Python's own where those would overflow
# For each of three wires, how long after each of them was free it is free again.
Delays = tuple[int, ...]

NEVER = -(2**62)  # the delay between wires that do not meet
GATES_WORTH_LAYERS = 40  # NumPy takes a layer at a time if the layers are this wide on average


class Timeline:
    """One definition, as runs of single gates, pauses, and other definitions."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.longest = 0  # its depth if nothing overlapped
        self._steps: list[tuple[Timeline | _Gates | int, Integers]] = []
        self._finish_times: dict[Hashable, Times] = {}

    def add_gates(self, gates: Sequence[Wires], delays: Sequence[Delays] | None = None) -> None:
        """By default each takes one layer."""
        run = _Gates(gates) if delays is None else _UnevenGates(gates, delays)
        self._steps.append((run, run.wires))
        self.longest += len(gates) if delays is None else sum(map(max, delays))

    def delays(self) -> Delays:
        """Of a definition on up to three wires. If it has fewer, its last stands for the others."""
        starts = np.where(np.eye(self.width, dtype=bool), 0, NEVER)
        ends = np.array([self._run(start) for start in starts]).T
        padded = np.minimum(np.arange(3), self.width - 1)
        return tuple(ends[np.ix_(padded, padded)].ravel().tolist())

    def add_pause(self, layers: int, wires: Wires) -> None:
        """Hold all these wires for so many layers."""
        self._steps.append((layers, np.asarray(wires, np.int64)))
        self.longest += layers

    def add(self, inner: "Timeline", wires: Wires) -> None:
        self._steps.append((inner, np.asarray(wires, np.int64)))
        self.longest += inner.longest

    def depth(self) -> int:
        start = np.zeros(self.width, np.int64 if self.longest < 2**62 else object)
        return int(self._run(start).max(initial=0))

    def advance(self, times: Times) -> Times:
        """When each wire is free afterwards. Only differences between connected wires matter, and
        in a repeated block they soon become periodic: so 2**k repeats cost about k runs."""
        origins = times[self.anchors]
        start = times - origins
        key = tuple(start) if start.dtype == object else hashlib.sha256(start.data).digest()
        if key not in self._finish_times:
            self._finish_times[key] = self._run(start)
        return self._finish_times[key] + origins

    @cached_property
    def anchors(self) -> Integers:
        """For each wire, one representative of the wires that gates connect it to."""
        links = [np.zeros((2, 0), np.int64)]
        for step, wires in self._steps:
            anchors = np.zeros_like(wires) if isinstance(step, int) else step.anchors
            links.append(np.stack([wires, wires[anchors]]))
        return _representatives(np.hstack(links), self.width)

    def _run(self, times: Times) -> Times:
        for step, wires in self._steps:
            if not isinstance(step, int):
                times[wires] = step.advance(times[wires])
            elif len(wires):
                times[wires] = times[wires].max() + step
        return times


class _Gates:
    """Gates of one layer each, on the `wires` of a definition that they touch."""

    def __init__(self, gates: Sequence[Wires]) -> None:
        sizes = np.fromiter(map(len, gates), np.int64, len(gates))
        flat = np.fromiter(chain.from_iterable(gates), np.int64)
        self.wires, places = np.unique(flat, return_inverse=True)
        # A row for each gate. A short one repeats its last wire, which changes nothing.
        ends = sizes.cumsum()[sizes > 0, None]
        starts = ends - sizes[sizes > 0, None]
        self._table = places[np.minimum(starts + np.arange(max(3, sizes.max())), ends - 1)]

    @cached_property
    def anchors(self) -> Integers:
        firsts = self._table[:, :1].repeat(self._table.shape[1], axis=1)
        return _representatives(np.stack([firsts.ravel(), self._table.ravel()]), len(self.wires))

    def advance(self, times: Times) -> Times:
        if self._layers is None:
            free = times.tolist()
            _schedule(self._rows, free)
            return np.array(free, times.dtype)
        for layer in self._layers:
            times[layer] = times[layer].max(axis=0) + 1
        return times

    @cached_property
    def _rows(self) -> list[list[int]]:
        return self._table.T.tolist()

    @cached_property
    def _layers(self) -> list[Integers] | None:
        if len(self.wires) < 2 * GATES_WORTH_LAYERS:
            return None
        layer = np.array(_schedule(self._table.T.tolist(), [0] * len(self.wires)))
        if layer.max() * GATES_WORTH_LAYERS > len(layer):
            return None
        edges = np.bincount(layer).cumsum()[1:-1]
        return [part.T.copy() for part in np.split(self._table[layer.argsort()], edges)]


class _UnevenGates(_Gates):
    """Gates on up to three wires, each with its own delays. A compiled memory has millions."""

    def __init__(self, gates: Sequence[Wires], delays: Sequence[Delays]) -> None:
        super().__init__(gates)
        self._delays = delays

    def advance(self, times: Times) -> Times:
        free = times.tolist()
        for a, b, c, delays in zip(*self._rows, self._delays, strict=True):
            aa, ab, ac, ba, bb, bc, ca, cb, cc = delays
            x, y, z = free[a], free[b], free[c]
            free[a] = max(x + aa, y + ab, z + ac)
            if b != a:
                free[b] = max(x + ba, y + bb, z + bc)
                free[c] = max(x + ca, y + cb, z + cc)
        return np.array(free, times.dtype)


def _schedule(columns: list[list[int]], free: list[int]) -> list[int]:
    """Start each gate as soon as its wires are `free`, which is updated. Return when each ends."""
    ends = []
    if len(columns) == 3:  # spelt out, as this is most of the time that counting takes
        for a, b, c in zip(*columns, strict=True):
            end = free[a] if free[a] > free[b] else free[b]
            end = free[a] = free[b] = free[c] = (end if end > free[c] else free[c]) + 1
            ends.append(end)
        return ends
    for wires in zip(*columns, strict=True):
        ends.append(max(free[wire] for wire in wires) + 1)
        for wire in wires:
            free[wire] = ends[-1]
    return ends


def _representatives(links: Integers, width: int) -> Integers:
    """The least wire that each is linked to, directly or not."""
    least = np.arange(width)
    while ((ends := least[links])[0] != ends[1]).any():
        np.minimum.at(least, ends.max(axis=0), ends.min(axis=0))
        while ((onward := least[least]) != least).any():
            least = onward
    return least
