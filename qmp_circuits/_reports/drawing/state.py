"""A state: bars for one register, and a heat map for two."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from ..._machines.sparse.state import MAX_ARRAY_QUBITS, State
from ..._shared import checks
from ..._shared.checks import Floats, Numbers
from ..._shared.display import format_register_value
from ..._shared.errors import TooLargeError
from .canvas import BLUE, ORANGE, Picture, literal

Row = dict[str, Any]

MOST_PLACES = 512  # on one axis, so that each has a pixel
FEW_VALUES = 32
FEW_KETS = 1024
MOST_DIGITS = 30  # of a value, so that its label leaves room for the axes
SAMPLE = 10_000  # shots, to see which registers vary; some are too wide for probabilities


class Scale(NamedTuple):
    """Where a register's values stand along one axis."""

    name: str
    size: int
    listed: list[int] | None  # only these values have places, or else all do
    run: int  # how many neighbouring values share a place

    @property
    def ends(self) -> tuple[float, float]:
        return -0.5, (self.size if self.listed is None else len(self.listed)) - 0.5

    @property
    def places(self) -> int:
        return self.size // self.run if self.listed is None else len(self.listed)

    def place_of(self, value: int) -> int:
        return value // self.run if self.listed is None else self.listed.index(value)

    def gather(self, table: Numbers, axis: int) -> Numbers:
        if self.listed is not None:
            return table.take(self.listed, axis)
        return np.add.reduceat(table, np.arange(0, self.size, self.run), axis)

    def label(self, axis: Axis) -> None:
        remark = f", summed in runs of {self.run:,}" if self.run > 1 else ""
        if self.listed is not None:
            remark = ": only the values that occur"
            names = [_short(value) for value in self.listed]
            turned = isinstance(axis, XAxis) and sum(map(len, names)) > 45
            axis.set_ticks(range(len(names)), names, rotation=90 * turned)
        else:
            axis.set_major_locator(MaxNLocator(16 if self.size <= 16 else 8, integer=True))
        axis.set_label_text(literal(self.name + remark))


def plot_state(state: State, registers: str | Sequence[str] | None = None) -> Picture:
    seen = {
        name: [*state.counts(SAMPLE, name, seed=0)]
        for name, wires in state.registers.items()
        if wires
    }
    names = _default_names(state, seen) if registers is None else _checked_names(state, registers)
    scales, table = _chances(state, names)
    others = {name: values for name, values in seen.items() if name not in names}
    amplitudes = None
    if all(scale.run == 1 for scale in scales) and all(len(v) == 1 for v in others.values()):
        amplitudes = _own_amplitudes(state, scales, [*others])

    figure = Picture((7.5, 4.2), layout="constrained")
    axes = figure.add_subplot()
    paint = _draw_bars if len(names) == 1 else _draw_map
    paint(axes, table if amplitudes is None else amplitudes, scales, amplitudes is not None)
    title = f"The state of {' and '.join(names)} ({state.engine} engine)"
    axes.set_title(literal("\n".join([title, *_remarks(state, others)])), wrap=True)
    return figure


def _short(value: int) -> str:
    text = format_register_value(value)
    if text.isdigit() and len(text) > MOST_DIGITS:
        return f"{text[:6]}...{text[-6:]} ({len(text)} digits)"
    return text


def _default_names(state: State, seen: dict[str, list[int]]) -> list[str]:
    varying = [name for name, values in seen.items() if len(values) > 1]
    wanted = varying or [name for name, values in seen.items() if any(values)] or [*seen][:1]
    first, *rest = wanted
    for second in rest:
        try:
            _, chances = _chances(state, [first, second])
        except TooLargeError:
            continue
        if len(rest) == 1 or np.ptp(chances[chances.any(axis=1)]) > 1e-9:  # a flat map says nothing
            return [first, second]
    return [first]


def _checked_names(state: State, registers: Any) -> list[str]:
    names = [registers] if isinstance(registers, str) else registers
    if not isinstance(names, Sequence) or len(names) not in (1, 2):
        raise ValueError(
            f"registers must be one name, for bars, or two, for a heat map; got {registers!r}"
        )
    known = [name for name, wires in state.registers.items() if wires]
    names = [checks.choice(name, "a register", known) for name in names]
    if len({*names}) < len(names):
        raise ValueError(f"name each register once, not {', '.join(names)}")
    return names


def _chances(state: State, names: list[str]) -> tuple[list[Scale], Floats]:
    """A scale for each register, and the chance of each place."""
    widths = [len(state.registers[name]) for name in names]
    if sum(widths) > MAX_ARRAY_QUBITS:
        return _chances_of_few_kets(state, names)
    chances, scales = state.probabilities(*names), []
    for axis, name in enumerate(names):
        lines = np.moveaxis(chances, axis, 0).reshape(2 ** widths[axis], -1)
        scales.append(_scale(state, name, np.flatnonzero(lines.any(axis=1)).tolist()))
        chances = scales[-1].gather(chances, axis)
    return scales, chances


def _chances_of_few_kets(state: State, names: list[str]) -> tuple[list[Scale], Floats]:
    if len(state.counts(SAMPLE, seed=0)) > FEW_KETS:
        raise TooLargeError(
            f"a plot of {' and '.join(names)} spans more than {MAX_ARRAY_QUBITS} qubits, which "
            f"needs a state of at most {FEW_KETS:,} kets",
            "choose narrower registers",
        )
    rows: list[Row] = state.rows()
    scales = [_scale(state, name, sorted({row[name] for row in rows})) for name in names]
    if any(scale.listed is None and scale.size > 2**MAX_ARRAY_QUBITS for scale in scales):
        raise TooLargeError(
            f"a plot has room for {FEW_VALUES} values of a register of more than "
            f"{MAX_ARRAY_QUBITS} qubits",
            f"choose narrower registers than {' and '.join(names)}",
        )
    return scales, _table(rows, scales, "probability").real


def _scale(state: State, name: str, occurring: list[int]) -> Scale:
    size = 2 ** len(state.registers[name])
    if len(occurring) <= FEW_VALUES and size > 2 * FEW_VALUES:
        return Scale(name, size, occurring, 1)
    return Scale(name, size, None, max(1, size // MOST_PLACES))


def _table(rows: list[Row], scales: list[Scale], column: str) -> Numbers:
    table = np.zeros([scale.places for scale in scales], complex)
    for row in rows:
        table[tuple(scale.place_of(row[scale.name]) for scale in scales)] += row[column]
    return table


def _own_amplitudes(state: State, scales: list[Scale], others: list[str]) -> Numbers | None:
    """If every other register has one definite value. They are real, if they can be."""
    rows: list[Row] = state.rows()
    if any(row[name] != rows[0][name] for row in rows for name in others):
        return None
    amplitudes = _table(rows, scales, "amplitude")
    return amplitudes.real if np.abs(amplitudes.imag).max() < 1e-9 else amplitudes


def _remarks(state: State, others: dict[str, list[int]]) -> list[str]:
    summed = [name for name, values in others.items() if len(values) > 1]
    fixed = [f"{name} = {_short(v[0])}" for name, v in others.items() if len(v) == 1 and v[0]]
    remarks = [f"where {', '.join(fixed)}"] if fixed else []
    if summed:
        remarks.append(f"summed over {', '.join(summed)}")
    if state.errors is not None:
        remarks.append(f"one noisy sample, with workspace resets; errors: {state.errors:,}")
    return ["; ".join(remarks)] if remarks else []


def _phase_colours(axes: Axes, amplitudes: Numbers) -> Floats:
    """A colour for each phase, with its key beside the axes."""
    wheel = ScalarMappable(Normalize(-np.pi, np.pi), "hsv")
    key = axes.figure.colorbar(wheel, ax=axes, label="phase")
    names = [r"$-\pi$", r"$-\pi/2$", "0", r"$\pi/2$", r"$\pi$"]
    key.set_ticks(list(np.pi * np.arange(-2, 3) / 2), labels=names)
    return np.asarray(wheel.to_rgba(np.angle(amplitudes)))


def _draw_bars(axes: Axes, heights: Numbers, scales: list[Scale], are_amplitudes: bool) -> None:
    (scale,) = scales
    colours: Any
    if np.iscomplexobj(heights):
        colours, heights = _phase_colours(axes, heights), np.abs(heights)
        axes.set_ylabel("size of the amplitude")
    else:
        colours = np.where(heights < 0, ORANGE, BLUE)
        axes.set_ylabel("amplitude" if are_amplitudes else "probability")
    middles = (np.arange(len(heights)) + 0.5) * scale.run - 0.5
    width = 0.8 if len(heights) <= 2 * FEW_VALUES else scale.run
    axes.bar(middles, heights, width, color=colours)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set_xlim(scale.ends)
    scale.label(axes.xaxis)


def _draw_map(axes: Axes, table: Numbers, scales: list[Scale], are_amplitudes: bool) -> None:
    down, across = scales
    style: dict[str, Any] = {"aspect": "auto", "interpolation": "nearest"}
    style["extent"] = (*across.ends, *down.ends[::-1])
    largest = np.abs(table).max()
    if np.iscomplexobj(table):
        colours = _phase_colours(axes, table)
        colours[..., 3] = np.abs(table) / largest
        axes.imshow(colours, **style)
        sizes = ScalarMappable(Normalize(0, largest), "Greys")
        axes.figure.colorbar(sizes, ax=axes, label="size of the amplitude, as strength of colour")
    elif are_amplitudes:
        image = axes.imshow(table, "RdBu", vmin=-largest, vmax=largest, **style)
        axes.figure.colorbar(image, ax=axes, label="amplitude")
    else:
        image = axes.imshow(table, "Blues", vmin=0, **style)
        axes.figure.colorbar(image, ax=axes, label="probability")
    down.label(axes.yaxis)
    across.label(axes.xaxis)
