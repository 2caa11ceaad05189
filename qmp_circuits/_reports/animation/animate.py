"""`animate`, and the page that it gives."""

import json
import zlib
from base64 import b64encode
from html import escape
from importlib.resources import files
from io import BytesIO
from os import PathLike
from typing import Any

from ..._algorithms.pursuit.result import Result
from ..._algorithms.sweep.results import Selection
from ..._circuits.blocks import snapshot
from ..._circuits.loading.loader import Loader
from ..._circuits.loading.query_loader import QueryLoader
from ..._circuits.memories.bucket_brigade import BucketBrigadeQRAM
from ..._shared import checks
from ..._shared.atomic import atomic_write
from ..._shared.errors import TooLargeError
from ..drawing.draw import lone_gate
from .frames import Film, of_loader, of_query, of_result, of_selection

MAX_BYTES = 300_000
STILL_PIXELS = 640
PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
:root {{ color-scheme: light dark; }}
body {{ max-width: 720px; margin: auto; padding: 12px; font: 15px/1.4 system-ui, sans-serif; }}
</style>
{player}
</html>
"""


class Animation:
    """Jupyter shows it, and `save` writes it as a web page."""

    def __init__(self, film: Film) -> None:
        self._title, still = film.title, BytesIO()
        film.still.savefig(still, format="png", dpi=STILL_PIXELS / film.still.get_figwidth())
        self._still = still.getvalue()
        folder = files(__package__)
        script = "".join((folder / n).read_text("utf-8") for n in ("painters.js", "player.js"))
        # A notebook may hold players of several releases, and a page can define each tag once.
        tag = f"qmp-player-{zlib.crc32(script.encode()):08x}"
        data = json.dumps({"title": film.title} | film.data, separators=(",", ":"))
        data = escape(data, quote=False).replace("'", "&#39;")
        picture = f"data:image/png;base64,{b64encode(self._still).decode()}"
        self._player = (
            f"<div><{tag} data-frames='{data}' data-lm-suppress-shortcuts>"
            f'<img alt="{escape(film.title)}" style="max-width: 100%" src="{picture}"></{tag}>'
            f'<script>{{\nconst TAG = "{tag}";\n{script}}}</script></div>'
        )
        if (size := len(self._page())) > MAX_BYTES:
            cause = f"this animation would take {size:,} bytes, and the limit is {MAX_BYTES:,}"
            raise TooLargeError(cause, "try a smaller example")

    def save(self, path: str | PathLike[str]) -> None:
        """Write a page that needs no other file, and no network."""
        if (target := checks.path(path)).suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"an animation is a web page, so end {target.name} in .html")
        with atomic_write(target) as file:
            file.write(self._page())

    def _page(self) -> bytes:
        return PAGE.format(title=escape(self._title), player=self._player).encode()

    def _repr_html_(self) -> str:
        return self._player

    def _repr_png_(self) -> bytes:
        return self._still

    def __repr__(self) -> str:
        return f'<Animation: {self._title}. Show it in Jupyter, or call .save("page.html")>'


def animate(
    subject: BucketBrigadeQRAM | Loader | Selection | Result, dictionary: Any = None
) -> Animation:
    """A picture with a slider, and buttons to step and play. It needs no kernel and no network.

    Jupyter shows it, and its ``save("page.html")`` writes a web page. A viewer that runs no scripts
    shows a still picture. Every frame comes from simulating the gates, or from the run's record.

    Args:
        subject: A `BucketBrigadeQRAM` of 3 to 16 words of up to 4 bits, in which the reader picks
            the address, and may put an error on a router. A `Loader` of up to 16 vectors of up to
            16 entries. A `Selection` among up to 32 atoms, from the paper's search or from
            `find_maximum`. Or a `Result` of up to 1,024 samples, and 24,000 samples times steps.
        dictionary: For a result, the one that it was made with. It is only checked, since a result
            keeps the atoms that it uses.

    Example:
        >>> animate(BucketBrigadeQRAM([0, 1, 1, 0, 0, 1, 0, 0], word_bits=1))
        <Animation: A query of a bucket brigade. Show it in Jupyter, or call .save("page.html")>
    """
    if isinstance(subject, Result):
        return Animation(of_result(subject, dictionary))
    if dictionary is not None:
        raise ValueError("only the animation of a Result takes a dictionary")
    if isinstance(subject, Selection):
        return Animation(of_selection(subject))
    gate = snapshot(lone_gate(subject))
    if isinstance(gate, BucketBrigadeQRAM):
        return Animation(of_query(gate))
    if isinstance(gate, QueryLoader) and not gate.registers["control"]:
        return Animation(of_loader(gate))
    raise ValueError(
        "animate takes a BucketBrigadeQRAM, a Loader, a Selection or a Result, "
        f"not {type(gate).__name__}"
    )
