"""Finding the column, channel or sheet that a flag names."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from .notes import quoted, spans

PASSED_OVER = "not chosen by --column"

Headings = Sequence[Sequence[str]]


def find_lines(
    wanted: Sequence[str], word: str, names: Sequence[str], headings: Headings = ()
) -> list[int]:
    """Resolve each --column, in order and without repeats."""
    found: list[int] = []
    for one in wanted:
        span = None if one.strip() in names else re.fullmatch(r" *([1-9]\d*)-(\d+) *", one)
        if span and int(span[1]) <= int(span[2]) <= len(names):
            found += range(int(span[1]) - 1, int(span[2]))
        else:
            found.append(find_line(one, word, names, headings=headings))
    return list(dict.fromkeys(found))


def full_names(names: Sequence[str], headings: Headings) -> list[str]:
    """Spell out each name that is empty or shared, with the other rows of the header."""
    uses, full = Counter(names), list(names)
    for at, name in enumerate(names if headings else ()):
        if not name or uses[name] > 1:
            full[at] = " ".join(row[at] for row in headings if row[at]) or name
    return full


def column_flags(positions: Iterable[int]) -> str:
    """Spell the flags that choose some columns.

    >>> column_flags([1, 2, 3, 5])
    '--column 2-4 --column 6'
    """
    return " ".join(f"--column {span}" for span in spans(positions))


def find_line(
    wanted: str, word: str, names: Sequence[str], flag: str = "--column", headings: Headings = ()
) -> int:
    """Resolve a flag: a position, else an exact name, else a name in another letter case."""
    wanted, count = wanted.strip(), len(names)
    position = int(wanted) if wanted.isdecimal() else 0
    # A number always means a position if it can, or a header of 0,1,2 would shift it by one.
    if 1 <= position <= count:
        return position - 1
    full = full_names(names, headings)
    matches = _matches(wanted, [names]) or _matches(wanted, [full, *headings])
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise ValueError(f"several {word}s are named {quoted(wanted)}; give {flag} a number")
    known = "".join(f"{quoted(name)}, " for name in full[:12] if name)
    options = f"{known}or a number" if known else "a number"
    raise ValueError(f"it has no {word} {quoted(wanted)}; {flag} takes {options} from 1 to {count}")


def _matches(wanted: str, rows: Headings) -> list[int]:
    cells = [(at, name) for row in rows for at, name in enumerate(row)]
    exact = {at for at, name in cells if name == wanted}
    return list(exact or {at for at, name in cells if name.casefold() == wanted.casefold()})
