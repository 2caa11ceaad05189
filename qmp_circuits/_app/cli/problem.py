"""From the command's arguments to signals, frames and a dictionary that fit each other."""

from collections.abc import Collection
from math import isqrt
from pathlib import Path
from typing import Any

from ..._reports.saved.encoding import named_atoms
from ..._reports.saved.frames import Framing
from ..._shared import checks
from ..._shared.checks import Floats
from ..reader import Source, orient_dictionary, read_matrix, read_signals
from ..reader.quadrature import as_quadrature
from ..runs.job import Material
from .console import tell
from .read_flags import ReadFlags

LONGEST_UNFRAMED, DEFAULT_FRAME, DEFAULT_PATCH = 1024, 256, 8
DATA_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".npy", ".npz", ".mat", ".xlsx", ".xls", ".ods")


def read_dictionary_file(dictionary: str, flags: ReadFlags, computed: bool) -> Floats | None:
    """None if this is a dictionary's name, and no file."""
    path = Path(dictionary)
    if not (path.is_file() or path.suffix.lower() in DATA_SUFFIXES or len(path.parts) > 1):
        return None
    if computed:
        raise ValueError(f"--computed needs a dictionary's name, but {dictionary} is a file")
    return read_matrix(
        dictionary,
        variable=flags.dictionary_variable,
        sheet=flags.dictionary_sheet,
        lines=flags.dictionary_lines,
        decimal=flags.decimal,
        encoding=flags.encoding,
        tell=lambda note: tell(f"note: {dictionary}: {note}"),
    )


def read_source(signal: str, flags: ReadFlags, lengths: Collection[int]) -> Source:
    source = read_signals(
        signal,
        column=flags.column or (),
        variable=flags.variable,
        sheet=flags.sheet,
        lines=flags.lines,
        layout=flags.signals,
        lengths=lengths,
        decimal=flags.decimal,
        encoding=flags.encoding,
    )
    if flags.iq:
        is_ordered = len(flags.column or ()) > 1 or len(flags.variable or ()) > 1
        source = as_quadrature(source, is_ordered)
    if flags.rate is not None and not checks.non_negative(flags.rate, "--rate"):
        raise ValueError("--rate must be above 0")
    for note in source.notes:
        tell(f"note: {note}")
    return source


def read_problem(
    signal: str, dictionary: str, frame: int | None, flags: ReadFlags, computed: bool = False
) -> tuple[Material, Source]:
    matrix = read_dictionary_file(dictionary, flags, computed)
    source = read_source(
        signal, flags, matrix.shape if matrix is not None and frame is None else ()
    )
    side = (
        default_frame(source, matrix, flags.atoms, "--frame")
        if frame is None
        else checks.integer(frame, "--frame", 1)
    )
    height = side if source.is_image else 1
    origin: dict[str, Any] = {"name": dictionary} if matrix is None else {"file": dictionary}
    origin |= {"computed": True} if computed else {}
    if matrix is None:
        atoms = named_atoms(origin, (height, side))
    else:
        atoms = orient_dictionary(matrix, height * side, flags.atoms)
    rows, columns = source.values.shape
    used = {name: value for name, value in vars(flags).items() if value}
    if flags.variable and len(flags.variable) == 1:
        used["variable"] = flags.variable[0]  # result files hold a lone name as a string
    read: dict[str, Any] = {"file": signal, "names": list(source.names), "flags": used}
    if rate := flags.rate or source.rate:
        read["rate"] = rate
    return Material(
        source.values, Framing((rows, columns), (height, side)), atoms, origin, read
    ), source


def _patch_side(matrix: Floats, atoms: str | None) -> int:
    rows, columns = matrix.shape
    lengths = {"rows": [columns], "columns": [rows]}.get(atoms or "", [rows, columns])
    sides = {isqrt(length) for length in lengths if isqrt(length) ** 2 == length}
    if len(sides) != 1:
        raise ValueError(
            f"the {rows} x {columns} dictionary does not settle the size of a square patch; "
            "give its side with --frame"
        )
    (side,) = sides
    tell(f"note: the dictionary fits patches of {side} x {side}")
    return side


def default_frame(source: Source, matrix: Floats | None, atoms: str | None, flag: str) -> int:
    if source.is_image:
        return DEFAULT_PATCH if matrix is None else _patch_side(matrix, atoms)
    length = source.values.shape[1]
    if matrix is not None or length <= LONGEST_UNFRAMED:
        return length
    tell(f"note: {length:,} samples go in frames of {DEFAULT_FRAME}; {flag} changes that")
    return DEFAULT_FRAME
