"""The figures of a sparse code, from Python."""

from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure

from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
from ..._algorithms.dictionaries.fingerprint import are_alike, fingerprint
from ..._algorithms.dictionaries.operands import as_dictionary
from ..._algorithms.pursuit.pursuit import as_classical, matching_pursuit
from ..._algorithms.pursuit.result import Ran, Result
from ..._shared import checks
from ..saved.encoding import Encoding, encoding_of, in_use
from .encoding import plot_encoding
from .time_frequency import plot_time_frequency


def plot_code(
    result: Result | Encoding,
    dictionary: Any = None,
    kind: str = "code",
    *,
    rate: float | None = None,
) -> Figure:
    checks.choice(kind, "kind", ("code", "time-frequency"))
    if rate is not None and (kind == "code" or not checks.non_negative(rate, "rate")):
        raise ValueError('rate must be above 0, and is for kind="time-frequency"')
    if isinstance(result, Encoding):
        if kind == "code":
            raise ValueError(
                'a saved result lacks its signal, so it has only kind="time-frequency"'
            )
        return plot_time_frequency(result, rate or result.input.get("rate"))
    if dictionary is None:
        raise ValueError("pass the dictionary that this result was made with")
    atoms = checked_atoms(result, dictionary)
    ours = encoding_of(result, in_use(result, atoms))
    if kind == "time-frequency":
        return plot_time_frequency(ours, rate)
    signal = ours.reconstruct() + result.residual
    settings: dict[str, Any] = as_classical(result.settings)
    classical = matching_pursuit(signal, atoms, **settings)
    return plot_encoding(signal, ours, replace(ours, results=encoding_of(classical, {}).results))


def checked_atoms(result: Result, dictionary: Any) -> Any:
    atoms = (
        dictionary if isinstance(dictionary, CircuitDictionary) else checks.dictionary(dictionary)
    )
    if atoms.shape != (shape := (len(result.residual), len(result.coefficients))):
        raise ValueError(f"this result is for a dictionary of shape {shape}, not {atoms.shape}")
    if result.is_attached and not _was_made_with(result.attachment, atoms):
        raise ValueError("this result was made with another dictionary of the same shape")
    return atoms


def _was_made_with(ran: Ran, atoms: Any) -> bool:
    search = ran.search
    own = ran.fingerprint or fingerprint(
        *as_dictionary(search.outline.dictionary, search.settings.memory)
    )
    given = as_dictionary(atoms, search.settings.memory, allow_zero=True)
    return are_alike(own, fingerprint(*given))
