"""`qmp circuit`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from .console import can_print, tell
from .cost_flags import CostFlags
from .options import ComputedFlag, SweepFlags
from .paths import check_distinct
from .read_flags import ReadFlags

if TYPE_CHECKING:
    from ..._machines.sparse.state import State

BLOCKS = (
    "sweep, round, preparation, sign, oracle, reflection, estimator, median, window, "
    "iterate, test, dictionary-loader, residual-loader, swaps, query or transform. "
    "The adaptive search has filter, certificate and estimate, and the weighted "
    "search a start too. The sampling search has preparation and value. "
    "Or a stage of the sweep, such as the-vectors-loaded or the-estimate."
)


def circuit(
    block: Annotated[str, Argument(help=BLOCKS)] = "sweep",
    *,
    n: Annotated[int, Option("-n", help="The signal's length, for random data.")] = 4,
    m: Annotated[int | None, Option("-m", help="The number of random atoms; by default 8.")] = None,
    seed: Annotated[int, Option(help="Seeds the random data.")] = 0,
    signal: Annotated[
        str | None, Option(help="A file; its first signal replaces random data.")
    ] = None,
    dictionary: Annotated[str | None, Option(help="With --signal or --computed.")] = None,
    rounds: Annotated[int, Option(help="Grover rounds in the sweep.")] = 1,
    threshold: Annotated[float, Option(help="The oracle marks |z| / |r| above this.")] = 0.5,
    level: Annotated[int | None, Option(help="Layers of blocks to open in a drawing.")] = None,
    state: Annotated[
        bool, Option("--state", help="Run every gate, and print or draw the state at the end.")
    ] = False,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", help="A drawing (.txt, .png, .svg, .pdf) or an export (.qasm, .qpy)."
        ),
    ] = None,
    qasm_version: Annotated[int, Option(help="3, or 2 for tools that cannot read it.")] = 3,
    clifford_t: Annotated[
        float | None,
        Option(metavar="ERROR", help="Compile to Clifford and T gates, and print their count."),
    ] = None,
    computed: ComputedFlag = False,
    sweep: SweepFlags,
    reading: ReadFlags,
    costs: CostFlags,
) -> None:
    """Draw or export the sweep's circuit or one of its blocks, or show the state that it leaves."""
    from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
    from ..._algorithms.dictionaries.computed import check_products
    from ..._algorithms.dictionaries.stored import BlankTable
    from ..._algorithms.options import checked_settings
    from ..._algorithms.searches import search_for
    from ..._algorithms.sweep.sweep import Sweep
    from ..._machines.compiling import compiler
    from ..._machines.counting.count import count_resources
    from ..._machines.export.formats import SUFFIXES, export
    from ..._machines.sparse.simulate import simulate
    from ..._reports.breakdown.report import breakdown
    from ..._reports.drawing.draw import draw
    from ..._reports.drawing.figures import PICTURES, save_figure
    from ..._shared import checks
    from ..._shared.atomic import atomic_write, check_writable
    from .problem import read_problem
    from .state import STAGE_OF, with_inputs

    suffix = output.suffix.lower() if output else ".txt"
    checks.choice(suffix, "the output's extension", (".txt", *PICTURES, *SUFFIXES))
    if state and suffix in SUFFIXES:
        raise ValueError(f"--state is printed, or saved as .txt, {', '.join(PICTURES)}")
    if state and (level is not None or costs.breakdown or costs.chart):
        raise ValueError("--state shows no gates, so it takes no --level, --breakdown or --chart")
    if qasm_version != 3 and suffix != ".qasm":
        raise ValueError("--qasm-version needs an --output that ends in .qasm")
    how, counts = costs.check(), costs.breakdown or costs.chart or clifford_t is not None
    if how.measured and (state or not (suffix in SUFFIXES or (counts and not output))):
        raise ValueError(
            "--uncompute measured is for an export, --breakdown, --chart or --clifford-t"
        )
    if clifford_t is not None:
        checks.fraction(clifford_t, "the error of --clifford-t")
    if computed and m is not None:
        raise ValueError("a computed dictionary has its own number of atoms; leave out -m")
    check_distinct([signal, dictionary], [output, costs.chart])
    if output:
        check_writable(output)
    settings = checked_settings(**sweep.options())
    atoms: Any
    if signal is not None:
        problem, _ = read_problem(signal, dictionary or "dct+haar", None, reading, computed)
        atoms, residual = problem.atoms, problem.framing.cut(problem.values, 0)
    elif computed:
        atoms = CircuitDictionary(dictionary or "dct+haar", n)
        check_products(n, "samples")
        residual = checks.generator(seed).normal(size=n)
    elif dictionary is not None:
        raise ValueError("--dictionary needs --signal or --computed; else the data is random")
    else:
        m = 8 if m is None else m
        checks.dictionary_size(checks.integer(n, "n", 1), checks.integer(m, "m", 1))
        table = BlankTable((n, m), settings.memory)
        table.check_gates_fit(
            search_for(table, settings).plan.angle_bits
        )  # before any data is drawn
        rng = checks.generator(seed)
        atoms, residual = rng.normal(size=(n, m)), rng.normal(size=n)

    built = Sweep(atoms, **sweep.options())
    if state and settings.search.amplifies:
        block = STAGE_OF.get(block, block)
    if (stage := block.replace(" ", "-")).startswith(("the-", "round-")):
        captioned = built.stages(residual, threshold, rounds or 1)
        stages = {caption.replace(" ", "-"): each for caption, each in captioned.items()}
        subject = stages[checks.choice(stage, "a stage", stages)]
    elif block == "sweep" and not settings.search.amplifies:
        subject = built.circuit(residual)
    elif block == "sweep":
        subject = built.circuit(residual, threshold, rounds)
    else:
        subject = built.block(block, residual, threshold)

    subject = how.turned(with_inputs(block, subject, atoms.shape[1]) if state else subject)
    if clifford_t is not None:
        subject = compiler.clifford_t(subject, clifford_t)
    if state:
        _show_state(simulate(subject), output)
        return
    if clifford_t is not None:
        print(count_resources(subject, uncompute=how.uncompute))
    if tree := costs.deliver(lambda: breakdown(subject, uncompute=how.uncompute)):
        print(tree)
    if output is None:
        if counts and (level is None or clifford_t is None):
            return
        text = _text(draw(subject, level))
        # Where "pi" must stand in, it takes the next space, so that the wires stay aligned.
        print(text if can_print("π") else re.sub(r"π(\S*) ", r"pi\1", text))
        return
    if suffix in SUFFIXES:
        export(subject, output, qasm_version=qasm_version, uncompute=how.uncompute)
    elif suffix in PICTURES:
        save_figure(draw(subject, level, "mpl"), output)
    else:
        with atomic_write(output) as file:
            file.write(f"{_text(draw(subject, level, fold=-1))}\n".encode())
    tell(f"wrote {output}")


def _show_state(state: "State", output: Path | None) -> None:
    from ..._reports.drawing.figures import PICTURES, save_figure
    from ..._reports.drawing.state import plot_state
    from ..._shared.atomic import atomic_write

    text = str(state)
    if output is None:
        print(text)
        return
    if output.suffix.lower() in PICTURES:
        save_figure(plot_state(state), output)
    else:
        with atomic_write(output) as file:
            file.write(f"{text}\n".encode())
    tell(f"wrote {output}")


def _text(drawing: Any) -> str:
    # Qiskit's own str() warns whenever standard output cannot encode the drawing.
    return "\n".join(drawing.lines())
