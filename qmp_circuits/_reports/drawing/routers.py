"""A bucket-brigade query as a tree of routers, stage by stage."""

from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..._circuits.memories.bucket_brigade import BucketBrigadeQRAM, RouterTree
from ..._shared import checks
from ..._shared.errors import TooLargeError
from .canvas import BLUE, GREY, ORANGE, Picture, across
from .journey import Snapshot, journey

MAX_WORDS, MAX_WORD_BITS, MAX_ADDRESSES = 32, 16, 4
SHORT_WORD = 4  # bits; a longer word is written upright, and has too many stages to show all
PAGE_INCHES = 12
KEY = (
    ("router", "o", "white"),
    ("port", "s", "white"),
    ("holds an address bit", "o", BLUE),
    ("holds a word bit", "s", ORANGE),
)


def draw_routers(query: Any, address: Any = None, stages: Sequence[int] | None = None) -> Picture:
    if not isinstance(query, BucketBrigadeQRAM) or len(query.words) < 4:
        given = getattr(query, "label", None) or type(query).__name__
        raise ValueError(
            'output="tree" draws a Tree, or a BucketBrigadeQRAM itself; one of fewer than three '
            f"words has no routers. This is a {given}"
        )
    if len(query.words) > MAX_WORDS or len(query.registers["word"]) > MAX_WORD_BITS:
        raise TooLargeError(
            f"a tree drawing has room for {MAX_WORDS} words of {MAX_WORD_BITS} bits, but this "
            f"memory is a {query.label}"
        )
    amplitudes = _amplitudes(address, len(query.words))
    branches = {each: list(journey(query, each)) for each in amplitudes}
    captions = [snapshot.caption for snapshot in next(iter(branches.values()))]
    last = len(captions) - 1
    shown = _main_stages(query, captions) if stages is None else np.ravel(stages).tolist()
    panels = [(checks.integer(k, "a stage", 0, last), each) for k in shown for each in branches]
    if not panels:
        raise ValueError(f"stages is empty; choose from 0 to {last}")

    most_columns = int(np.clip(PAGE_INCHES // _panel_inches(query), 1, 3))
    columns = len(branches) if len(branches) > 1 else min(len(panels), most_columns)
    rows, levels = -(-len(panels) // columns), len(query.registers["address"])
    size = columns * _panel_inches(query), rows * (0.42 * (levels + _overhang(query)) + 0.95) + 0.4
    figure = Picture(size, layout="constrained")
    for place, (stage, each) in enumerate(panels, 1):
        axes, snapshot = figure.add_subplot(rows, columns, place), branches[each][stage]
        title = f"{stage}. {snapshot.caption}"
        if len(branches) > 1 or snapshot.sign < 0:
            title += f"\naddress {each}, amplitude {snapshot.sign * amplitudes[each]:.2f}"
        axes.set_title(title, fontsize=10)
        _draw_stage(axes, query, snapshot)
    key = [Line2D([], [], ls="", label=a, marker=b, mfc=c, mec="grey", ms=9) for a, b, c in KEY]
    figure.legend(handles=key, loc="outside lower center", ncols=2 * min(columns, 2), frameon=False)
    return figure


def _main_stages(query: BucketBrigadeQRAM, captions: list[str]) -> list[int]:
    """The bits of a word all travel alike, so of a long one only the first and last are shown."""
    bits = len(query.registers["word"])
    skipped = tuple(f"word bit {bit} " for bit in range(1, bits - 1) if bits > SHORT_WORD)
    return [stage for stage, caption in enumerate(captions) if not caption.startswith(skipped)]


def _panel_inches(query: BucketBrigadeQRAM) -> float:
    return max(3.2, 0.37 * len(query.words), 0.65 * len(query.registers["word"]))


def _overhang(query: BucketBrigadeQRAM) -> float:
    """How far upright words hang below the leaves, in levels."""
    bits = len(query.registers["word"])
    return 0.16 * bits if bits > SHORT_WORD else 0.0


def _amplitudes(address: Any, words: int) -> dict[int, complex]:
    if address is None:
        address = 2 * words // 3  # its path zigzags
    if not isinstance(address, Mapping):
        address = dict.fromkeys(np.ravel(address).tolist(), 1)
    if len(address) > MAX_ADDRESSES:
        raise TooLargeError(f"a tree drawing has room for {MAX_ADDRESSES} addresses")
    numbers = all(isinstance(value, Number) for value in address.values())
    if not numbers or not 0 < (norm := np.linalg.norm(list(address.values()))) < np.inf:
        raise ValueError("address needs at least one entry, and finite amplitudes, not all zero")
    return {checks.integer(a, "address", 0, words - 1): v / norm for a, v in address.items()}


def _draw_stage(axes: Axes, query: BucketBrigadeQRAM, snapshot: Snapshot) -> None:
    address, word, work = query.registers.values()
    tree, gap = RouterTree(address, work), 0.155 / _panel_inches(query)

    def qubit(wire: int, x: float, y: float, marker: str) -> None:
        origin = snapshot.origins[wire]
        fill = BLUE if origin in address else ORANGE if origin in word else "white"
        axes.plot(x, y, marker=marker, ms=14, mfc=fill, mec="grey", clip_on=False)
        ink = "grey" if origin in work else "white"
        state = snapshot.states[wire].replace("-", "\N{MINUS SIGN}")
        axes.text(x, y, state, color=ink, weight="bold", ha="center", va="center_baseline")

    chosen = None
    for level, routers in enumerate(tree.routers):
        for node, router in enumerate(routers):
            x = across(level, node)
            is_set = snapshot.origins[router] in address
            turn = snapshot.states[router] in "1-"
            for side in (0, 1):
                opened = is_set and side == turn
                ends = (x, across(level + 1, 2 * node + side)), (-level, -level - 1)
                axes.plot(*ends, color=BLUE if opened else GREY, lw=2.5 if opened else 1, zorder=1)
                if opened and level == tree.bottom:
                    chosen = 2 * node + side
            qubit(router, x - gap * 0.8 * bool(level), -level, "o")
            if level:
                qubit(tree.ports[level][node], x + gap * 0.8, -level, "s")
    for place, stored in enumerate(query.words):
        box = {"boxstyle": "round,pad=0.2", "fc": "#fbe9a0" if place == chosen else "#eeeeee"}
        spot, bits = (across(len(address), place), -len(address)), f"{stored:0{len(word)}b}"
        style: dict[str, Any] = {"size": 9 if len(word) < 3 else 7, "va": "center"}
        if _overhang(query):
            style = {"size": 8, "va": "top", "rotation": 90}
        axes.text(*spot, bits, ha="center", bbox=box | {"ec": GREY}, **style)

    # Outside the tree, high bit first: the rest of the address on the left, the word on the right.
    for place, wire in enumerate(tree.address[1:]):
        qubit(wire, 0.05 + 1.6 * gap * place, 0.2, "o")
    for place, wire in enumerate(word):
        qubit(wire, 0.95 - 1.6 * gap * place, 0.2, "s")
    axes.text(0.5, 0.42, "top bit", size=8, color="dimgrey", ha="center")
    axes.text(0.015, 0.58, "address", size=8, color="dimgrey")
    axes.text(0.985, 0.58, "word", size=8, color="dimgrey", ha="right")
    bottom = -len(address) - 0.4 - _overhang(query)
    axes.set(xlim=(-0.02, 1.02), ylim=(bottom, 0.95), xticks=[], yticks=[])
    axes.spines[:].set_color("#dddddd")
