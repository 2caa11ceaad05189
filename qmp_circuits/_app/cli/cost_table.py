"""`qmp resources` for lists of sizes and options: a row for each combination."""

import csv
import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..._shared.display import Report
from ..._shared.errors import in_flags
from ..._version import __version__
from ..runs.stopping import reason_for, run_or_rescue
from .console import tell
from .paths import check_distinct
from .read_flags import ReadFlags

if TYPE_CHECKING:
    from ..._reports.estimates.comparison import Comparison

FORMAT_VERSION = 1
QUICK_ROWS = 20  # of the paper's search, which need no progress bar


def _table(text: str) -> Any:
    return Option(help=text, rich_help_panel="A table of whole sweeps")


@dataclass
class TableFlags:
    signal: Annotated[str | None, _table("A file of your signals; -n cuts them into frames.")] = (
        None
    )
    sweeps: Annotated[int | None, _table("How many to average, if the cost depends on data.")] = (
        None
    )
    seed: Annotated[int | None, _table("Seeds those sweeps; by default 0.")] = None
    plot: Annotated[Path | None, _table("Save a figure: .png, .svg or .pdf.")] = None
    figure: Annotated[
        str | None,
        _table("What it shows: toffolis, calls, qubits, rotations, t-count, gates or depth."),
    ] = None


def show_table(
    lists: dict[str, list[Any]], flags: TableFlags, reading: ReadFlags, form: str
) -> None:
    """`lists` has arguments of `compare_resources`, and `form` is "json", "csv" or "text"."""
    from ..._reports.estimates.comparison import joined
    from ..._reports.estimates.whole_sweep import FIGURES
    from ..._shared import checks

    kinds = {name.lower().replace(" ", "-"): name for name in FIGURES}
    kind = kinds[checks.choice((flags.figure or "toffolis").lower(), "--figure", kinds)]
    if flags.figure and not flags.plot:
        raise ValueError("--figure needs --plot")
    check_distinct([flags.signal, *lists.get("dictionary", [])], [flags.plot])
    if flags.plot:  # Matplotlib loads slowly
        from ..._reports.drawing.figures import check_picture

        check_picture(flags.plot)

    count = prod(map(len, lists.values()))
    tables: list[Comparison] = []
    steps = [lambda table: _plot(table, kind, flags.plot), lambda table: _print(table, flags, form)]

    def deliver() -> None:
        table = joined(tables, "n")
        table.unfinished = count - len(table.rows())
        while steps:  # a step that fails or is interrupted is not tried again
            steps.pop(0)(table)

    def work() -> None:
        for table in _compare(lists, flags, reading):
            tables.append(table)
        deliver()
        rows = joined(tables, "n").rows()
        if not any(row["method"] for row in rows):
            raise ValueError(f"every row was refused; the first because {rows[0]['reason']}")

    def rescue(fault: BaseException) -> None:
        if kept := getattr(fault, "result", None):
            tables.append(kept)
            fault.__notes__.pop()  # it tells a programmer where these rows are
        finished = sum(len(table.rows()) for table in tables)
        said = f"; kept {finished:,} of {count:,} rows" if 0 < finished < count else ""
        tell(reason_for(fault) + said)
        while tables and steps:
            try:
                deliver()
            except (ValueError, OSError) as error:
                tell(reason_for(error))

    run_or_rescue(work, rescue)


def _plot(table: "Comparison", kind: str, path: Path | None) -> None:
    if path and any(row["method"] for row in table.rows()):
        from ..._reports.drawing.comparison import plot_comparison
        from ..._reports.drawing.figures import save_figure

        save_figure(plot_comparison(table, kind), path)
        tell(f"wrote {path}")


def _print(table: "Comparison", flags: TableFlags, form: str) -> None:
    if form == "json":
        _print_json(table, flags)
    elif form == "csv":
        _print_csv(table)
    else:
        print(Report(table.facts(), table.records(), [*map(in_flags, table.notes())]))


def _compare(
    lists: dict[str, list[Any]], flags: TableFlags, reading: ReadFlags
) -> "Iterator[Comparison]":
    """One table; or with signals, one for each length."""
    from ..._reports.estimates.compare import check_alone, compare_resources
    from ..reader import orient_dictionary
    from .problem import default_frame, read_dictionary_file, read_source

    options: dict[str, Any] = lists.copy()
    is_long = prod(map(len, lists.values())) > QUICK_ROWS
    options["progress"] = is_long or lists.get("search", ["durr-hoyer"]) != ["durr-hoyer"]
    options |= {"sweeps": flags.sweeps, "seed": flags.seed or 0}
    lengths = options.pop("n", None)
    names = options.pop("dictionary", [])
    files = {name: read_dictionary_file(name, reading, "computed" in lists) for name in names}
    # As a row among others, a slip would leave the exit code at 0.
    named = [name for name, each in files.items() if each is None]
    for option, values in (lists | {"dictionary": named}).items():
        for value in values:
            check_alone(option, value)
    matrix = next((each for each in files.values() if each is not None), None)

    def dictionaries(n: int) -> dict[str, Any] | None:
        found = {
            name: name if each is None else orient_dictionary(each, n, reading.atoms)
            for name, each in files.items()
        }
        return found or None

    if flags.signal is None:
        if matrix is not None and len(lengths) > 1:
            raise ValueError("a dictionary in a file has one length, so give one -n")
        yield compare_resources(dictionaries(lengths[0]), n=lengths, **options)
        return
    source = read_source(flags.signal, reading, () if lengths or matrix is None else matrix.shape)
    if source.is_image:
        raise ValueError("--signal takes signals, but this is a picture; save its patches as rows")
    lengths = lengths or [default_frame(source, matrix, reading.atoms, "-n")]
    problems = [(dictionaries(n), _frames(source.values, n)) for n in lengths]
    for problem in problems:
        yield compare_resources(*problem, **options)


def _frames(signals: Any, length: int) -> list[Any]:
    """Whole ones, since padding would make a sweep look cheaper. Silence needs no sweep."""
    from ..._shared import checks

    kept = signals.shape[1] - signals.shape[1] % checks.integer(length, "-n", 1, signals.shape[1])
    frames = [frame for frame in signals[:, :kept].reshape(-1, length) if frame.any()]
    if not frames:
        raise ValueError(f"every frame of {length:,} samples is zero, so there is nothing to sweep")
    tell(f"note: whole frames of {length:,} samples that are not zero: {len(frames):,}")
    return frames


def _rows(table: "Comparison") -> list[dict[str, Any]]:
    return [row | {"reason": row["reason"] and in_flags(row["reason"])} for row in table.rows()]


def _print_json(table: "Comparison", flags: TableFlags) -> None:
    from ..._reports.estimates.whole_sweep import FIGURES

    document = {
        "format_version": FORMAT_VERSION,
        "release": __version__,
        "signal": flags.signal,
        "seed": flags.seed or 0,
        "varied": table.varied,
        "rows": _rows(table),
        "unfinished": table.unfinished,
        "slopes": {figure: table.slopes(figure) for figure in FIGURES},
        "notes": [*map(in_flags, table.notes())],
    }
    print(json.dumps(document, indent=2))


def _print_csv(table: "Comparison") -> None:
    from ..reader.tables.cells import as_text

    rows = _rows(table)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["format_version", *rows[0]])
    for row in rows:
        cells = (as_text(cell) if isinstance(cell, str) else cell for cell in row.values())
        writer.writerow([FORMAT_VERSION, *cells])
