"""`qmp encode`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..runs.stopping import run_or_rescue
from .console import tell
from .cost_flags import CostFlags
from .options import (
    FOR_A_DEVICE,
    BackendFlag,
    ComputedFlag,
    LoopFlags,
    NoiseFlag,
    SweepFlags,
    WorkerFlags,
    noise_of,
)
from .paths import check_distinct
from .read_flags import ReadFlags


def encode(
    signal: Annotated[
        str, Argument(help="A table, workbook, array, sound or picture; - reads a pipe.")
    ],
    *,
    dictionary: Annotated[
        str,
        Option(
            help="A file, or names joined by +: identity, walsh, dct, db4, gabor, fourier, chirp."
        ),
    ] = "dct+haar",
    frame: Annotated[int | None, Option(help="Samples in a frame, or the side of a patch.")] = None,
    seed: Annotated[int | None, Option(help="Repeats a run.")] = None,
    json: Annotated[
        bool, Option("--json", help="Print the result as JSON, not as a table.")
    ] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Save the result, as JSON.")
    ] = None,
    reconstruction: Annotated[
        Path | None, Option(help="Save the rebuilt signal or picture.")
    ] = None,
    plot: Annotated[Path | None, Option(help="Save a figure: .png, .svg or .pdf.")] = None,
    time_frequency: Annotated[
        Path | None, Option(help="Save a map of the chosen atoms in time and frequency.")
    ] = None,
    resume: Annotated[
        bool, Option("--resume", help="Go on from the frames that a stopped run saved.")
    ] = False,
    computed: ComputedFlag = False,
    backend: BackendFlag = None,
    noise: NoiseFlag = None,
    loop: LoopFlags,
    sweep: SweepFlags,
    reading: ReadFlags,
    costs: CostFlags,
    workers: WorkerFlags,
) -> None:
    """Write your own signals or picture as a few atoms."""
    from ..._reports.breakdown.report import of_ledger
    from ..._reports.saved.result_file import to_json
    from ..._shared.atomic import check_writable
    from ..reader import check_like, write_like
    from ..runs.job import Job
    from ..runs.saved_frames import SavedFrames
    from .problem import DATA_SUFFIXES, read_problem
    from .summary import show_summary
    from .what_was_read import show_what_was_read

    if backend and workers != WorkerFlags():
        raise ValueError("--backend runs one frame after another; leave out --jobs and --scheduler")
    check_distinct(
        [signal, dictionary], [output, reconstruction, plot, time_frequency, costs.chart]
    )
    how = costs.check(prints_data=json)
    if output:
        if output.name == "-" or output.suffix.lower() in DATA_SUFFIXES:
            raise ValueError(f"--output saves JSON, not {output}; see --json and --reconstruction")
        check_writable(output)
    if plot or time_frequency:  # Matplotlib loads slowly
        from ..._reports.drawing.encoding import plot_encoding
        from ..._reports.drawing.figures import check_picture, save_figure
        from ..._reports.drawing.time_frequency import plot_time_frequency

        for picture in filter(None, [plot, time_frequency]):
            check_picture(picture)
    problem, source = read_problem(signal, dictionary, frame, reading, computed)
    if time_frequency and source.is_image:
        raise ValueError("--time-frequency is for a signal, but this is a picture")
    if reconstruction:
        check_like(source, reconstruction)

    options = (FOR_A_DEVICE if backend else {}) | sweep.options()
    job = Job(problem, seed, backend, noise=noise_of(noise), **vars(loop), **options)
    saved = SavedFrames(job, output, tell)
    if resume:
        saved.resume(any_seed=seed is None)
    if (costs.breakdown or costs.chart) and not job.pursuit.engine.has_circuits:
        raise ValueError(f"the {job.pursuit.engine.name} engine runs no circuits to break down")
    whole = "the frames after --resume" if job.frames_finished else "all circuits"

    def finish() -> None:
        with saved.saving_regularly:
            ours = job.run(**vars(workers))
        saved.save_whole(ours)
        if reconstruction:
            write_like(source, ours.reconstruct(), reconstruction)
        if plot or not json:
            classical = job.classical(ours)
        if plot:
            save_figure(plot_encoding(problem.values, ours, classical), plot)
        if time_frequency:
            save_figure(plot_time_frequency(ours, problem.input.get("rate")), time_frequency)
        tree = costs.deliver(lambda: of_ledger(whole, job.ledger, how))
        # Printing comes last, because whoever reads it may have gone.
        if json:
            print(to_json(ours), flush=True)
        else:
            show_what_was_read(source)
            show_summary(job, ours, classical, how)
            if tree:
                print(f"\n{tree}", flush=True)

    try:
        run_or_rescue(finish, lambda fault: saved.rescue(fault, also_print=json))
    except BrokenPipeError:  # the reader has left, and nobody was told of a file of frames
        saved.discard(keep_resumed=True)
        raise
    saved.discard()
