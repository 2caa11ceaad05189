"""The opening lines of the summary, from which a user can see that the file was read rightly."""

from ..._shared.checks import Floats
from ..reader import Source
from ..reader.notes import quoted
from .console import printable

SIGNALS_SHOWN, VALUES_SHOWN = 6, 3


def show_what_was_read(source: Source) -> None:
    count, length = source.values.shape
    if source.is_image:
        size, rows = (
            f"a picture {length:,} pixels wide and {count:,} high",
            source.values.reshape(1, -1),
        )
    else:
        size, rows = f"{_counted(count, 'signal')} of {_counted(length, 'sample')}", source.values
    print(f"read {size}" + (f", from {source.place}" if source.place else ""))
    names = [printable(quoted(name)) for name in source.names[:SIGNALS_SHOWN]]
    width = max(map(len, names))
    for name, values in zip(names, rows, strict=False):
        print(f"  {name:{width}}  {_ends(values)}")
    if len(rows) > SIGNALS_SHOWN:
        print(f"  and {len(rows) - SIGNALS_SHOWN:,} more, up to {quoted(source.names[-1])}")
    print()


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _ends(values: Floats) -> str:
    shown = 1 if values.dtype.kind == "c" else VALUES_SHOWN  # complex values are long

    def spelt(part: Floats) -> str:
        return " ".join(f"{value:.6g}" for value in part)

    if len(values) <= 2 * shown:
        return spelt(values)
    return f"{spelt(values[:shown])} ... {spelt(values[-shown:])}"
