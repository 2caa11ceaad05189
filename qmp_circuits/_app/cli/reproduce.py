"""`qmp reproduce`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..runs.stopping import reason_for, run_or_rescue
from .console import tell
from .options import WorkerFlags


def reproduce(
    study: Annotated[
        str,
        Argument(
            help="sparsity, runtime, crossover, qram-noise, device-noise, pursuit-noise, "
            "noise-scaling or read-out."
        ),
    ],
    *,
    quick: Annotated[bool, Option("--quick", help="A small version that takes seconds.")] = False,
    output: Annotated[
        Path, Option("--output", "-o", help="The folder for the CSV and figure.")
    ] = Path("results"),
    seed: Annotated[int, Option(help="Seeds the data and the measurements.")] = 0,
    workers: WorkerFlags,
) -> None:
    """Run one of the paper's experiments, or one of ours. Run it again to resume."""
    from ..studies import studies

    table = studies.table_path(output, study, quick)

    def finish() -> None:
        report = studies.reproduce(
            study, quick=quick, seed=seed, output=output, progress=True, **vars(workers)
        )
        print(report, flush=True)

    def explain(fault: BaseException) -> None:
        tell(reason_for(fault))
        # Each row was saved as it came. A ValueError is a refusal, which a rerun would meet again.
        if table.is_file() and not isinstance(fault, ValueError):
            tell(f"finished rows are in {table}; the same command resumes")

    run_or_rescue(finish, explain)
    tell(f"wrote {table} and {table.with_suffix('.png')}")
