"""Print the manual's table of what goes with what, by asking the library's own rules.

With --write, put it into the manual.
"""

import re
import sys
from pathlib import Path

from qiskit.providers.fake_provider import GenericBackendV2

from qmp_circuits._algorithms.engines import ENGINES
from qmp_circuits._algorithms.options import check_combination, checked_settings, is_guaranteed
from qmp_circuits._algorithms.searches import SEARCHES
from qmp_circuits._machines.devices.device import device_for
from qmp_circuits._machines.noise import as_noise

DOCS = Path(__file__).resolve().parent.parent / "docs"
TABLE = re.compile(r"(?<=<!-- scripts/option_table.py -->\n\n)(\|.*\n)*")
OPTIONS = {
    "the defaults": {},
    '`test="hadamard"`': {"test": "hadamard"},
    '`test="swap"`': {"test": "swap"},
    '`boost="median"`': {"boost": "median"},
    '`boost="none"`': {"boost": "none"},
    "`phase_bits`": {"phase_bits": 4},
    "`angle_bits`": {"angle_bits": 4},
    "`consistent`": {"consistent": True},
    '`objective="max"` or `"min"`, or `positive`': {"objective": "max"},
    "your own memory": {"memory": lambda words, word_bits: None},
    "`noise`": {"noise": 1e-6},
    "a noisy `backend`": {"backend": GenericBackendV2(2)},
}


def verdict(options: dict, engine: type | None = None) -> str:
    options = options.copy()
    noise, backend = as_noise(options.pop("noise", None)), options.pop("backend", None)
    if noise or backend:  # a search's column is for the engine that takes them
        engine = engine or ENGINES["sparse" if noise else "gates"]
    built = engine and engine(device_for(backend, None), noise)
    try:
        settings = checked_settings(**options)
        check_combination(settings, False, built)
    except ValueError:
        return "no"
    return "yes" if is_guaranteed(settings, built) else "yes\\*"


def table() -> str:
    engines = {name: engine for name, engine in ENGINES.items() if engine.has_circuits}
    heading = ["", *(f"search `{name}`" for name in SEARCHES)]
    heading += [f"engine `{name}`" for name in engines]
    rows = [heading, ["---"] * len(heading)]
    for label, options in OPTIONS.items():
        by_search = [verdict({"search": name} | options) for name in SEARCHES]
        by_engine = [verdict(options, engine) for engine in engines.values()]
        rows.append([label, *by_search, *by_engine])
    own = [verdict({"search": print}, engine) for engine in engines.values()]
    rows.append(["your own search", *[""] * len(SEARCHES), *own])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def page() -> Path:
    return next(page for page in DOCS.rglob("*.md") if TABLE.search(page.read_text("utf-8")))


if __name__ == "__main__":
    if sys.argv[1:] == ["--write"]:
        page().write_text(TABLE.sub(lambda _: table(), page().read_text("utf-8")), "utf-8")
    else:
        print(table())
