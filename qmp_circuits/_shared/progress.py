"""Progress of long work. The work reports it, and whoever is watching shows it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

Watcher = Callable[[str, int, int | None], None]

QUIET_SECONDS = 1  # a stage is shown only once the work has lasted this long

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def report(stage: str, done: int, total: int | None = None) -> None:
    if watcher := _watcher.get():
        watcher(stage, done, total)


@contextmanager
def progress_bar(description: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Show a bar, and below it the stage last reported. Yields a function of the number done."""
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn())
    console, start = Console(file=sys.stderr), monotonic()
    with Progress(*columns, TimeElapsedColumn(), console=console, redirect_stdout=False) as bar:
        whole, part = bar.add_task(description, total=total), bar.add_task("", visible=False)

        def watch(stage: str, done: int, total: int | None) -> None:
            if monotonic() - start > QUIET_SECONDS:
                bar.update(part, description=stage, completed=done, total=total, visible=True)

        token = _watcher.set(watch)
        try:
            yield lambda done: bar.update(whole, completed=done)
        finally:
            _watcher.reset(token)
            bar.remove_task(part)


@contextmanager
def bar_if(wanted: bool, description: str, total: int | None) -> Iterator[Callable[[int], None]]:
    if wanted:
        with progress_bar(description, total) as done:
            yield done
    else:
        yield lambda done: None
