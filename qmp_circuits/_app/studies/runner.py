"""Running a study: tasks in parallel, and a CSV file that lets it resume."""

import csv
import io
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._shared.atomic import atomic_write
from ..._shared.display import Report
from ..._shared.errors import RefusalError, flag
from ..workers.parallel import spread

if TYPE_CHECKING:  # every worker imports this module, and Matplotlib loads slowly
    from matplotlib.figure import Figure

FORMAT_VERSION = 1

Row = dict[str, Any]


@dataclass(frozen=True)
class Study:
    """A task is a row of settings, seed included. Measuring it adds the other columns."""

    tasks: Callable[[bool, int], list[Row]]  # (quick, seed)
    measure: Callable[..., Row]
    report: Callable[[list[Row]], Report]
    plot: Callable[[list[Row]], "Figure"]
    added: tuple[str, ...] = ()  # columns that a row from an earlier release may lack
    measure_quickly: Callable[..., Row] | None = None  # if a quick study measures less of a task


def run_tasks(
    study: Study,
    tasks: list[Row],
    path: Path | None,
    jobs: int = 1,
    scheduler: str | None = None,
    on_progress: Callable[[int], object] = lambda done: None,
) -> list[Row]:
    """Measure the tasks that the file lacks. It is replaced whole after each, so a kill is safe.

    Rows with other settings stay in the file, after these.
    """

    def key(row: Row) -> tuple[Any, ...]:
        return tuple(row[name] for name in tasks[0])

    stored = {key(row): row for row in _read(path, list(tasks[0]), study.added)}
    wanted = {key(task): task for task in tasks}
    missing = {
        name: task
        for name, task in wanted.items()
        if not stored.get(name, {}).keys() > {*study.added}
    }

    def keep(row: Row) -> None:
        stored[key(row)] = row | stored.get(key(row), {})
        if path:
            _write(path, [stored[name] for name in wanted | stored if name in stored])
        missing.pop(key(row), None)
        on_progress(len(tasks) - len(missing))

    on_progress(len(tasks) - len(missing))
    spread(partial(_measured, study.measure), list(missing.values()), keep, jobs, scheduler)
    return [stored[name] for name in wanted]


def _measured(measure: Callable[..., Row], task: Row) -> Row:
    return {"format_version": FORMAT_VERSION} | task | measure(**task)


def _write(path: Path, rows: list[Row]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys(name for row in rows for name in row))
    writer.writeheader()
    writer.writerows(rows)
    with atomic_write(path) as file:
        file.write(text.getvalue().encode())


def _read(path: Path | None, settings: list[str], optional: tuple[str, ...]) -> list[Row]:
    if path is None or not path.exists():
        return []
    advice = "move it away, or choose another " + flag("output") + " folder"
    lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    reader = csv.DictReader(lines)
    if lines and not {"format_version", *settings} <= set(reader.fieldnames or ()):
        raise RefusalError(f"{path} does not have this study's columns", advice)
    rows = []
    for line in reader:
        row = {name: cell for name, cell in line.items() if cell != "" or name not in optional}
        if None in row or not all(row.values()):
            raise ValueError(f"line {reader.line_num} of {path} is damaged; delete that line")
        if row["format_version"] != str(FORMAT_VERSION):
            raise RefusalError(f"{path} has format version {row['format_version']}", advice)
        rows.append({name: _parse(cell) for name, cell in row.items()})
    return rows


def _parse(cell: str) -> int | float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(cell)
    return cell
