"""`qmp demo`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from .options import FOR_A_DEVICE, BackendFlag, NoiseFlag, noise_of

FIRST_BEAT = slice(182, 198)  # the first QRS complex


def demo(
    max_atoms: Annotated[int, Option(help="Atoms to choose.")] = 3,
    xi: Annotated[float, Option(help="Error on an inner product, relative to the residual.")] = 0.1,
    engine: Annotated[
        str | None,
        Option(help="By default aer, or gates with --backend. Try aer-compact too."),
    ] = None,
    backend: BackendFlag = None,
    noise: NoiseFlag = None,
    seed: Annotated[int, Option(help="Seeds the measurements.")] = 0,
    plot: Annotated[Path | None, Option(help="Save a figure: .png, .svg or .pdf.")] = None,
) -> None:
    """Encode a real heartbeat with the paper's circuit, beside classical matching pursuit."""
    import pywt

    from ..._reports.saved.encoding import named_atoms
    from ..._reports.saved.frames import Framing
    from ..runs.job import Job, Material
    from .summary import show_summary

    if plot:
        from ..._reports.drawing.encoding import plot_encoding  # Matplotlib loads slowly
        from ..._reports.drawing.figures import (  # Matplotlib loads slowly
            check_picture,
            save_figure,
        )

        check_picture(plot)
    beat = pywt.data.ecg()[None, FIRST_BEAT].astype(float)
    origin: dict[str, Any] = {"name": "dct+haar"}
    options: dict[str, Any] = {"engine": engine or ("aer" if noise is None else "sparse")}
    if backend:
        origin = {"name": "identity+walsh", "computed": True}  # no transform is shallower
        # Noise shrinks a measured coefficient, so the device only picks the atoms.
        options = {"engine": engine or "gates", "variant": "single", **FOR_A_DEVICE}
    atoms = named_atoms(origin, beat.shape)
    source = {"file": "one heartbeat of the ECG in PyWavelets", "names": ["One heartbeat"]}
    problem = Material(beat, Framing(beat.shape, beat.shape), atoms, origin, source)

    job = Job(problem, seed, backend, max_atoms=max_atoms, xi=xi, noise=noise_of(noise), **options)
    ours = job.run()
    classical = job.classical(ours)
    if plot:
        save_figure(plot_encoding(beat, ours, classical), plot)
    show_summary(job, ours, classical)
