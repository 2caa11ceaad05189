"""The studies by name, for Python and for the command."""

from dataclasses import dataclass, replace
from importlib import import_module
from os import PathLike
from pathlib import Path

from matplotlib.figure import Figure

from ..._reports.drawing.figures import save_figure
from ..._shared import checks
from ..._shared.atomic import check_writable
from ..._shared.display import Report
from ..._shared.progress import bar_if
from .runner import Row, run_tasks

STUDIES = (
    "sparsity",
    "runtime",
    "crossover",
    "qram-noise",
    "device-noise",
    "pursuit-noise",
    "noise-scaling",
    "read-out",
)


@dataclass(frozen=True, kw_only=True)
class StudyReport(Report):
    measurements: list[Row]
    figure: Figure


def reproduce(
    study: str,
    *,
    quick: bool = False,
    seed: checks.Seed = 0,
    output: str | PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
) -> StudyReport:
    """Run one of the paper's experiments, or one of ours, as ``qmp reproduce`` does.

    Args:
        study: "sparsity", "runtime", "crossover", "qram-noise", "device-noise",
            "pursuit-noise", "noise-scaling" or "read-out".
        quick: A small version that takes seconds. The full ones take up to an hour.
        seed: Seeds the data and the measurements.
        output: A folder for the CSV file and the figure. A study resumes from that file. By
            default nothing is written.
        jobs: Processes to use; -1 for every core.
        scheduler: The address of a Dask scheduler.
        progress: Show a bar on standard error.

    Returns:
        A report that prints as a table. It has `rows()`, a Matplotlib `figure`, and
        `measurements`, which are the records of the CSV file.
    """
    module = checks.choice(study, "the study", STUDIES).replace("-", "_")
    chosen = import_module(f".{module}", __package__).STUDY
    if quick and chosen.measure_quickly:
        chosen = replace(chosen, measure=chosen.measure_quickly)
    tasks, table = chosen.tasks(quick, checks.integer_seed(seed)), None
    if output is not None:
        if (folder := Path(output)).is_file():
            raise ValueError(f"the output must be a folder, but {folder} is a file")
        folder.mkdir(parents=True, exist_ok=True)
        table = table_path(folder, study, quick)
        check_writable(table)
        check_writable(table.with_suffix(".png"))
    with bar_if(progress, study, len(tasks)) as done:
        rows = run_tasks(chosen, tasks, table, jobs, scheduler, done)
    figure = chosen.plot(rows)
    if table:
        save_figure(figure, table.with_suffix(".png"))
    return StudyReport(**vars(chosen.report(rows)), measurements=rows, figure=figure)


def table_path(folder: Path, study: str, quick: bool) -> Path:
    return folder / f"{study}{'-quick' if quick else ''}.csv"
