"""A breakdown as Plotly's icicle chart and a table of blocks, on a page that stands alone."""

import json
from collections import Counter
from collections.abc import Callable
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template
from typing import Any

from ..._shared.atomic import check_writable
from ..._shared.display import format_value
from .tree import Block, Node, blocks_of

Figures = Callable[[Counter[str]], dict[str, int]]

COLOURS = ("#a8d0f0", "#a9dcb4", "#f7c59f", "#c5b3e6", "#fbe9a0", "#9fe0dc", "#f4a6a0", "#dddddd")


def check_page(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"a chart is a web page, so end {path.name} in .html")
    if find_spec("plotly") is None:
        raise ValueError(
            "a chart needs Plotly: in the project's folder, run pip install '.[charts]'"
        )
    check_writable(path)


def page_of(root: Node, figures: Figures, problem: str, remark: str) -> str:
    from plotly.offline import get_plotlyjs

    paths, totals = list(root.walk()), figures(root.gates)
    places = {id(path[-1]): place for place, path in enumerate(paths)}
    blocks = blocks_of(root)
    colours = {block.name: COLOURS[at % len(COLOURS)] for at, block in enumerate(blocks)}
    data = {
        "measures": [measure for measure, total in totals.items() if total] or ["gates"],
        "nodes": [
            {
                "name": node.name,
                "label": escape(node.name, quote=False),  # Plotly reads tags in a label
                "parent": places[id(above[-1])] if above else None,
                "colour": colours[node.name],
                "figures": _bars(node, figures, totals),
            }
            for *above, node in paths
        ],
        "blocks": [
            {"name": block.name, "places": block.places, "cells": _cells(block, figures, totals)}
            for block in blocks
        ],
    }
    folder = files(__package__)
    return Template((folder / "page.html").read_text("utf-8")).substitute(
        problem=escape(problem),
        remark=escape(remark),
        plotly=get_plotlyjs(),
        data=json.dumps(data).replace("<", "\\u003c"),  # so that no name can end the script
        script=(folder / "page.js").read_text("utf-8"),
    )


def _bars(node: Node, figures: Figures, totals: dict[str, int]) -> dict[str, dict[str, Any]]:
    """A node's bar, for each measure."""
    uses = f"{format_value(node.uses)} use{'s' * (node.uses != 1)}"
    depth = "" if node.depth is None else f" of depth {format_value(node.depth)}"
    own, bars = figures(node.own_gates), {}
    for measure, count in figures(node.gates).items():
        share = _share(count, totals[measure])
        caption = f"{share}: {format_value(count)} {measure}; {uses}{depth}"
        widths = {"all": float(count), "own": float(own[measure])}
        bars[measure] = widths | {"share": share, "caption": caption}
    return bars


def _cells(block: Block, figures: Figures, totals: dict[str, int]) -> dict[str, list[Any]]:
    """A block's row of the table, for each measure. A cell has a text, and a key to sort by."""
    own, rows = figures(block.own_gates), {}
    for measure, count in figures(block.gates).items():
        cells = [
            (block.name, 0),
            (format_value(count, 10**6), count),
            (_share(count, totals[measure]), count),
            (_share(own[measure], totals[measure]), own[measure]),
            (format_value(block.uses, 10**6), block.uses),
        ]
        rows[measure] = [{"text": text, "key": float(key)} for text, key in cells]
    return rows


def _share(count: int, total: int) -> str:
    share = count / (total or 1)
    return "under 0.1%" if 0 < share < 0.0005 else f"{share:.1%}"
