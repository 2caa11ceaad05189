"""Draw the pictures of docs/blocks.md, by running its examples. A variable names each."""

import doctest
from pathlib import Path

from matplotlib.figure import Figure

DOCS = Path(__file__).resolve().parent.parent / "docs"

names: dict[str, object] = {}
for example in doctest.DocTestParser().get_examples((DOCS / "blocks.md").read_text("utf-8")):
    exec(example.source, names)
for name, value in names.items():
    if isinstance(value, Figure):
        value.savefig(DOCS / "images" / f"{name}.png", dpi=110, bbox_inches="tight")
