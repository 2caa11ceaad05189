"""`plot`, which hands each kind of result to its own painter."""

from collections.abc import Callable, Sequence
from inspect import signature
from typing import Any

from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..._algorithms.pursuit.result import Result
from ..._algorithms.readout.reading import Reading
from ..._algorithms.sweep.results import Selection
from ..._machines.sparse.state import State
from ..estimates.comparison import Comparison
from ..saved.encoding import Encoding
from .comparison import plot_comparison
from .reading import plot_reading
from .results import plot_code
from .selection import plot_selection
from .state import plot_state

# A painter takes the result, and then those arguments of `plot` that it has a use for.
PAINTERS: dict[type, Callable[..., Figure]] = {
    Result: plot_code,
    Encoding: plot_code,
    Selection: plot_selection,
    State: plot_state,
    Comparison: plot_comparison,
    Reading: plot_reading,
}


def plot(
    result: Result | Encoding | Selection | State | Comparison | Reading,
    dictionary: Any = None,
    kind: str = "code",
    *,
    rate: float | None = None,
    registers: str | Sequence[str] | None = None,
    reference: ArrayLike | None = None,
) -> Figure:
    """Draw a sparse code, a sweep's search, a state, a reading or a table of costs, as a figure.

    Args:
        result: From `matching_pursuit`, `Sweep.select`, `simulate`, `read_out` or
            `compare_resources`; or from `load_result`, where a code has only a time-frequency map.
        dictionary: For a code, the one that `matching_pursuit` was given. A saved result holds
            its own.
        kind: For a code. "code" draws the signal, its reconstruction, the main atoms, and the
            residual beside that of classical pursuit. "time-frequency" draws where the chosen
            atoms lie. For a table of costs, the figure to draw against each size that varies:
            "Toffolis" by default, or "calls", "qubits", "rotations", "T count", "gates" or "depth".
        rate: Samples a second, which puts that map in seconds and hertz.
        registers: For a state, one name for bars, or two for a heat map. By default, up to
            two that are in superposition. If every other register has one definite value, the
            figure shows amplitudes; otherwise it shows probabilities.
        reference: For a reading, the exact solution, which is drawn with the difference. If it has
            another norm or global phase than the reading, it is given the reading's, and the
            figure states the factor.
    """
    painter = next((each for known, each in PAINTERS.items() if isinstance(result, known)), None)
    if painter is None:
        names = ", ".join(known.__name__ for known in PAINTERS)
        raise ValueError(f"result must be one of {names}; not {type(result).__name__}")
    given = {"dictionary": dictionary, "rate": rate, "registers": registers, "reference": reference}
    options = {name: value for name, value in given.items() if value is not None}
    if not isinstance(kind, str) or kind != "code":
        options["kind"] = kind
    for name in options:
        if name not in signature(painter).parameters:
            raise ValueError(f"a plot of this {type(result).__name__} takes no {name}")
    return painter(result, **options)
