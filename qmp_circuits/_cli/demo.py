"""`qmp demo`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .options import EngineFlag

FIRST_BEAT = slice(182, 198)  # the first QRS complex


def demo(
    max_atoms: Annotated[int, Option(help="Atoms to choose.")] = 3,
    xi: Annotated[float, Option(help="Error on an inner product, relative to the residual.")] = 0.1,
    engine: EngineFlag = "aer",
    seed: Annotated[int, Option(help="Seeds the measurements.")] = 0,
    plot: Annotated[Path | None, Option(help="Save a figure: .png, .svg or .pdf.")] = None,
) -> None:
    """Encode a real heartbeat on Aer, beside classical matching pursuit."""
    import pywt

    from .._dictionaries.named import make_dictionary
    from .._runs.frames import Framing
    from .._runs.job import Job, Problem
    from .summary import show_summary

    if plot:
        from .._drawing.encoding import plot_encoding  # Matplotlib loads slowly
        from .._drawing.figures import check_picture, save_figure  # Matplotlib loads slowly

        check_picture(plot)
    beat = pywt.data.ecg()[None, FIRST_BEAT].astype(float)
    atoms = make_dictionary("dct+haar", beat.size)
    source = {"file": "one heartbeat of the ECG in PyWavelets", "names": ["One heartbeat"]}
    problem = Problem(beat, Framing(beat.shape, beat.shape), atoms, {"name": "dct+haar"}, source)

    job = Job(problem, seed, max_atoms=max_atoms, xi=xi, engine=engine)
    ours = job.run()
    classical = job.classical(ours)
    if plot:
        save_figure(plot_encoding(beat, ours, classical), plot)
    show_summary(job, ours, classical)
