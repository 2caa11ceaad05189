"""`qmp resources`."""

import csv
import json
import sys
from dataclasses import fields
from typing import Annotated, Any

from typer import BadParameter, Context, Option

from ..._shared.display import Report, format_value
from ..._version import __version__
from .cost_flags import CostFlags
from .cost_table import FORMAT_VERSION, TableFlags, show_table
from .options import ComputedFlag, SweepFlags, VariantFlag
from .read_flags import ReadFlags
from .repeats import LISTS, Several

LISTED = (
    "n",
    "m",
    "dictionary",
    "variant",
    "t_per_toffoli",
    "uncompute",
    "turns",
    *(field.name for field in fields(SweepFlags)),
)
MAIN_SETTINGS = (
    "xi",
    "delta",
    "test",
    "memory",
    "singular_value",
    "threshold",
    "t_per_toffoli",
    "uncompute",
    "turns",
)


def resources(
    *,
    context: Context,
    n: Annotated[int | None, Option("-n", help="The signal's length.")] = None,
    m: Annotated[
        int | None, Option("-m", help="The number of stored atoms; in a table, by default 2n.")
    ] = None,
    dictionary: Annotated[
        str | None, Option(help="A name, for --computed; in a table, any name or file.")
    ] = None,
    computed: ComputedFlag = False,
    iterations: Annotated[int | None, Option(help="Sweeps in a pursuit; by default n/5.")] = None,
    variant: VariantFlag = "double",
    refit: Annotated[
        bool, Option("--refit", help="The pursuit solves least squares, so needs no sign.")
    ] = False,
    complex_data: Annotated[
        bool, Option("--complex", help="The signal, and any stored atoms, are complex.")
    ] = False,
    gap: Annotated[
        float | None,
        Option(
            help="For --search adaptive or weighted: how far the other atoms lie below the best."
        ),
    ] = None,
    singular_value: Annotated[
        float | None, Option(help="For --search weighted: the stored atoms' largest.")
    ] = None,
    t_per_toffoli: Annotated[int, Option(help="T gates in a Toffoli.")] = 7,
    physical: Annotated[
        bool, Option("--physical", help="Add physical qubits and run time, from Microsoft's qdk.")
    ] = False,
    error_rate: Annotated[
        float | None, Option(help="Of a physical gate; by default 0.001.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, not a table.")] = False,
    as_csv: Annotated[bool, Option("--csv", help="Print CSV, not a table.")] = False,
    table: TableFlags,
    sweep: SweepFlags,
    costs: CostFlags,
    reading: ReadFlags,
) -> None:
    """Count qubits, gates and depth at any size, block by block. No data is needed.

    Lists, as in -n 16,64 --search durr-hoyer,weighted, give a table of whole sweeps.
    """
    from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
    from ..._reports.estimates.estimate import estimate_resources

    if n is None and table.signal is None:
        raise BadParameter("give the signal's length, or --signal", param_hint="-n")
    if as_json and as_csv:
        raise ValueError("give --json or --csv, not both")
    form = {(True, False): "json", (False, True): "csv"}.get((as_json, as_csv), "text")
    costs.check(prints_data=as_json or as_csv)
    if error_rate is not None and not physical:
        raise ValueError("--error-rate needs --physical")
    if reading != ReadFlags() and table.signal is None and (dictionary is None or computed):
        raise ValueError("the flags for reading files need --signal, or a file as --dictionary")
    options: dict[str, Any] = sweep.options()
    options |= {"variant": variant, "t_per_toffoli": t_per_toffoli, "uncompute": costs.uncompute}
    if costs.turns != "rotations":  # a table gains the column only if it is asked for
        options["turns"] = costs.turns
    switches = {"refit": refit, "complex_data": complex_data}
    options |= {name: True for name, is_on in switches.items() if is_on}
    for_one_size = {
        "--iterations": iterations is not None,
        "--gap": gap is not None,
        "--singular-value": singular_value is not None,
        "--physical": physical,
        "--breakdown": costs.breakdown,
        "--chart": costs.chart is not None,
    }
    lists: dict[str, Several] = context.meta[LISTS]
    if _wants_table(lists, table, [flag for flag, given in for_one_size.items() if given]):
        options |= {"n": n, "m": m, "dictionary": dictionary}
        if computed:
            options |= {"dictionary": dictionary or "dct+haar", "computed": True}
        if not (sweep.consistent or sweep.shift_seed):
            del options["shift_seed"]
        single = {name: [value] for name, value in options.items() if value is not None}
        show_table(
            single | {name: each.values for name, each in lists.items()}, table, reading, form
        )
        return

    assert n is not None
    if dictionary is not None and not computed:
        raise ValueError(
            "--dictionary needs --computed; stored atoms cost the same, so give -m, "
            "or --sweeps for whole sweeps over these"
        )
    if m is None and not computed:
        raise BadParameter("give the number of atoms, or --computed", param_hint="-m")
    estimate = estimate_resources(
        CircuitDictionary(dictionary or "dct+haar", n) if computed else n,
        m,
        iterations=iterations,
        gap=gap,
        singular_value=singular_value,
        **options,
    )
    if physical and error_rate is None:
        error_rate = 1e-3
    _show_estimate(estimate, error_rate, costs, form)


def _wants_table(lists: dict[str, Several], table: TableFlags, for_one_size: list[str]) -> bool:
    """A flag that a table cannot serve leaves a repeated flag with its last value, as released."""
    is_asked_for = table != TableFlags() or any(each.has_commas for each in lists.values())
    if not for_one_size:
        return is_asked_for or bool(lists)
    if is_asked_for:
        raise ValueError(f"{for_one_size[0]} is for the blocks of one size, and not for a table")
    for each in lists.values():
        each.say_last_is_taken(f", but {for_one_size[0]} is for one size")
    return False


def _show_estimate(estimate: Any, error_rate: float | None, costs: CostFlags, form: str) -> None:
    """With an error rate, the physical machine is shown too."""
    from ..._reports.breakdown.report import breakdown
    from ..._reports.estimates.physical import estimate_physical

    costed = "sweep-mean" if "sweep-mean" in estimate.parts else [*estimate.parts][-1]
    machine = None if error_rate is None else estimate_physical(estimate.parts[costed], error_rate)
    extra = {"physical": {"part": costed, **vars(machine)}} if machine else {}
    designs = machine.trade_off().rows() if machine else []
    if machine:
        extra["physical"] |= {f"smallest_{name}": value for name, value in designs[-1].items()}
    parts: dict[str, dict[str, Any]] = {
        name: {
            field: value
            for field, value in vars(part).items()
            if field not in ("many_controls", "t_depth")
        }
        | {"total_gates": part.total_gates, "toffolis": part.toffolis, "rotations": part.rotations}
        for name, part in estimate.parts.items()
    }
    tree = costs.deliver(lambda: breakdown(estimate))
    if form == "json":
        about = {"settings": estimate.settings, "assumptions": estimate.assumptions}
        stamp = {"format_version": FORMAT_VERSION, "release": __version__}
        if machine:
            extra["physical"]["trade_off"] = designs
        print(json.dumps(stamp | about | extra | {"parts": parts}, indent=2))
    elif form == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        about = estimate.settings | {"assumptions": estimate.assumptions}
        writer.writerow(["format_version", "part", "figure", "value", "status"])
        writer.writerows([FORMAT_VERSION, "settings", *pair, ""] for pair in about.items())
        for name, facts in extra.items():
            writer.writerows([FORMAT_VERSION, name, *pair, ""] for pair in facts.items())
        for name, part in parts.items():
            figures = part | {f"gates.{kind}": count for kind, count in part["gates"].items()}
            statuses = part["status"] | ({} if part["uses"] is None else {"uses": "upper bound"})
            writer.writerows([FORMAT_VERSION, name, f, figures[f], statuses[f]] for f in statuses)
    else:
        facts, notes = estimate.facts(), _short_notes(estimate)
        if machine:
            facts |= machine.trade_off().ends(costed)
            notes += machine.notes()
        if tree:
            print(*([Report(facts, [])] if machine else []), tree, sep="\n\n")
        else:
            print(Report(facts, estimate.records(), notes))


def _short_notes(estimate: Any) -> list[str]:
    """What a reader of the table must know. JSON and CSV have all the rest."""
    shown = (name for name in MAIN_SETTINGS if name in estimate.settings)
    listed = ", ".join(f"{name}={format_value(estimate.settings[name])}" for name in shown)
    return [f"{listed}; --json has all settings and assumptions.", estimate.notes()[1]]
