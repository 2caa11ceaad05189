"""The cost of a whole sweep, over every combination of sizes and options."""

from itertools import product
from math import ceil, prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
from ..._algorithms.dictionaries.named import check_name, make_dictionary
from ..._algorithms.options import DEFAULTS, VARIANTS, checked_alone
from ..._machines.counting.conventions import Conventions
from ..._shared import checks
from ..._shared.checks import Numbers, Seed
from ..._shared.errors import TooLargeError, words_of
from ..._shared.progress import bar_if
from .comparison import Comparison
from .problem import MAX_SIZE
from .whole_sweep import Row, Trials, whole_sweep

COSTING = ("computed", "variant", "refit", "complex_data", "t_per_toffoli", "uncompute", "turns")
ALWAYS_SHOWN = ("xi", "search", "memory")
FEWEST_SWEEPS = 12
MAX_ROWS = 10_000
KEPT_NOTE = "The rows finished so far are in this exception's `result`."


def compare_resources(
    dictionary: Any = None,
    signals: ArrayLike | None = None,
    *,
    n: Any = None,
    m: Any = None,
    sweeps: int | None = None,
    seed: Seed = 0,
    progress: bool = False,
    **options: Any,
) -> Comparison:
    """Cost one whole sweep, for every combination of the sizes and options given as lists.

    The paper's search has a fixed budget, so its row is the "sweep-mean" of `estimate_resources`.
    Any other depends on the data. Its row is the mean of `Selection.resources` over sweeps on the
    analytic engine, or on sparse for your own search. Where those cannot run, the row is one
    certificate, or the sampling search's bound, and says so. Nothing is extrapolated. A combination
    that makes no sense is a row with its reason.

    After Ctrl-C or a fault, the exception's `result` is a table of the finished rows, if any.

    Args:
        dictionary: An array, a `CircuitDictionary` or a name, or a list of these, or a dict of them
            by the labels that you want. A name is stored, unless ``computed=True``. With no
            dictionary, the atoms are any m stored ones.
        signals: Your own residuals, as rows, or just one. By default they are of the paper's kind.
        n: The length, if neither the dictionary nor the signals give it.
        m: The number of stored atoms, if there is no dictionary. By default 2n.
        sweeps: How many to average. Sweep k takes the signals in turn, with the seed ``seed + k``.
            By default it is the least multiple of the signals that is 12 or more.
        seed: Seeds the sweeps, and any random atoms and residuals.
        progress: Show a bar on standard error.
        **options: Those of `Sweep`; `variant`, `refit`, `complex_data`, `t_per_toffoli`,
            `uncompute` and `turns`, as for `estimate_resources`; and `computed`.

    Example:
        >>> table = compare_resources(n=16, m=[32, 128], xi=0.1, memory=["qrom", "unary"])
        >>> [(row["m"], row["memory"], row["qubits"]) for row in table.rows()[:2]]
        [(32, 'qrom', 40), (32, 'unary', 538)]
    """
    if unknown := sorted(options.keys() - {*DEFAULTS, *COSTING}):
        raise TypeError(
            f"unknown option {unknown[0]!r}; there are {', '.join([*DEFAULTS, *COSTING])}"
        )
    own = [] if signals is None else _signals(signals)
    if sweeps is None:
        sweeps = ceil(FEWEST_SWEEPS / len(own)) * len(own) if own else FEWEST_SWEEPS
    trials = Trials(own, checks.integer(sweeps, "sweeps", 2), checks.integer_seed(seed))
    if any(np.iscomplexobj(signal) for signal in own):
        options.setdefault("complex_data", True)
    dictionaries = _dictionaries(dictionary)
    if n is None and own:
        n = len(own[0])
    if n is None and not all(hasattr(atoms, "shape") for atoms in dictionaries.values()):
        raise ValueError("give n, or a dictionary or signals that have that length")
    given = {"dictionary": [*dictionaries], "n": n, "m": m}
    given |= {name: DEFAULTS[name] for name in ALWAYS_SHOWN} | options
    axes = {name: _values(name, value) for name, value in given.items()}
    if (count := prod(map(len, axes.values()))) > MAX_ROWS:
        raise TooLargeError(f"these lists make {count:,} rows, and the limit is {MAX_ROWS:,}")

    return _table(axes, dictionaries, trials, progress)


def check_alone(name: str, value: Any) -> None:
    """Refuse a value that no other choice could make right."""
    if name in DEFAULTS:
        checked_alone(**{name: value})
    elif name in ("n", "m") and value is not None:
        checks.integer(value, name, 1, MAX_SIZE)
    elif name == "dictionary" and isinstance(value, str):
        check_name(value)
    elif name == "variant":
        checks.choice(value, name, VARIANTS)
    elif name == "t_per_toffoli":
        checks.integer(value, name, 0)
    elif name in Conventions._fields:
        Conventions.of(**{name: value})


def _table(
    axes: dict[str, list[Any]], dictionaries: dict[str | None, Any], trials: Trials, progress: bool
) -> Comparison:
    count, varied = prod(map(len, axes.values())), [name for name in axes if len(axes[name]) > 1]
    settings: list[Row] = []
    figures: list[Row] = []
    try:
        with bar_if(progress, "rows", count) as done:
            for values in product(*axes.values()):
                choice = dict(zip(axes, values, strict=True))
                shape, found = _cost(dictionaries[choice["dictionary"]], choice, trials)
                shown = {k: _shown(v, axes.get(k, [])) for k, v in (choice | shape).items()}
                settings.append({k: v for k, v in shown.items() if (k, v) != ("dictionary", None)})
                figures.append(found)
                done(len(figures))
    except (Exception, KeyboardInterrupt) as fault:
        if finished := len(figures):  # Ctrl-C can land between the two appends
            kept = Comparison(settings[:finished], figures, varied, count - finished)
            fault.result = kept  # type: ignore[union-attr]
            fault.add_note(KEPT_NOTE)
        raise
    return Comparison(settings, figures, varied)


def _cost(atoms: Any, choice: Row, trials: Trials) -> tuple[Row, Row]:
    """The sizes and test of one combination, and its figures or the reason why it has none."""
    options = {k: v for k, v in choice.items() if k not in ("dictionary", "n", "m", "computed")}
    n, m = choice["n"], choice["m"]
    try:
        if isinstance(atoms, str):
            atoms = (CircuitDictionary if choice.get("computed") else make_dictionary)(atoms, n)
        elif choice.get("computed") and not isinstance(atoms, CircuitDictionary):
            raise ValueError("only a dictionary that is given by name can be computed")
        if atoms is None:
            atoms, m = n, 2 * checks.integer(n, "n", 1) if m is None else m
        elif n in (None, atoms.shape[0]):
            n, m = atoms.shape[0], atoms.shape[1] if m is None else m
        else:
            raise ValueError(f"the atoms have length {atoms.shape[0]}, not {n}")
        if trials.signals and len(trials.signals[0]) != n:
            raise ValueError(f"the signals, which are rows, have length {len(trials.signals[0])}")
        found = whole_sweep(atoms, m, options, trials)
    except ValueError as refusal:
        found = {"reason": words_of(refusal)}
    return {"n": n, "m": m, "test": found.pop("test", choice.get("test"))}, found


def _values(name: str, given: Any) -> list[Any]:
    if not isinstance(given, list | tuple | range | np.ndarray):
        return [given]
    if not len(values := given.ravel().tolist() if isinstance(given, np.ndarray) else [*given]):
        raise ValueError(f"{name} is an empty list")
    return values


def _dictionaries(given: Any) -> dict[str | None, Any]:
    """By what a row calls each."""
    if given is None:
        return {None: None}
    if isinstance(given, dict):
        return {str(label): _checked(atoms) for label, atoms in given.items()}
    several = isinstance(given, list | tuple) and given and all(map(_is_one_dictionary, given))
    found: dict[str | None, Any] = {}
    for number, atoms in enumerate(given if several else [given], 1):
        if isinstance(atoms, str):
            found[atoms] = atoms
            continue
        label = f"yours, number {number}" if several else "yours"
        found[label] = _checked(atoms)
    return found


def _checked(atoms: Any) -> Any:
    return atoms if isinstance(atoms, str | CircuitDictionary) else checks.dictionary(atoms)


def _is_one_dictionary(given: Any) -> bool:
    return isinstance(given, str) or len(getattr(given, "shape", ())) == 2


def _signals(given: ArrayLike) -> list[Numbers]:
    is_one = np.ndim(checks.unmasked(given, "signals")) == 1
    array = checks.simplest(checks.number_array(given, "signals", 1 if is_one else 2))
    signals = [array.ravel()] if is_one or array.shape[1] == 1 else list(array)
    for number, signal in enumerate(signals):
        if not signal.any():
            raise ValueError(f"signal {number} is zero, so it has no quantum state")
    return signals


def _shown(value: Any, beside: list[Any]) -> Any:
    """A user's function goes by its name, and by its place too if another has the same name."""
    if callable(value):
        names = [getattr(each, "__name__", "your own") for each in beside if callable(each)]
        name = getattr(value, "__name__", "your own")
        return name if names.count(name) < 2 else f"{name}, number {beside.index(value) + 1}"
    return value.item() if isinstance(value, np.generic) else value
