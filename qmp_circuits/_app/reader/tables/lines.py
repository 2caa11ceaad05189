"""The lines that --lines chooses, and the value of that flag that would skip a fault."""

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass

_END = sys.maxsize
_LONGEST_ADVICE = 20


@dataclass(frozen=True)
class Lines:
    flag: str = "--lines"
    ranges: tuple[tuple[int, int], ...] = ()  # first and last lines; none chooses every line

    @classmethod
    def parse(cls, value: str | None, flag: str) -> "Lines":
        ranges = []
        for part in [] if value is None else value.split(","):
            match = re.fullmatch(r" *([1-9]\d*)(-(\d*))? *", part)
            if not match or (match[3] and int(match[3]) < int(match[1])):
                raise ValueError(f"{flag} takes ranges such as 2-17, 5- or 1,3-17, not {value!r}")
            ranges.append((int(match[1]), int(match[3] or _END) if match[2] else int(match[1])))
        return cls(flag, tuple(sorted(ranges)))

    def __contains__(self, line: int) -> bool:
        return not self.ranges or any(low <= line <= high for low, high in self.ranges)

    def is_closed(self) -> bool:
        return bool(self.ranges) and all(high < _END for _, high in self.ranges)

    def names_twice(self, line: int) -> bool:
        """Whether a line is given as the header and again as data, as in `3,3-`."""
        return sum(low <= line <= high for low, high in self.ranges) > 1

    def with_data_from(self, line: int) -> str:
        return self.without([], line).replace(" ", f" {line},")

    def without(self, skipped: Iterable[int], first: int = 1, last: int = _END) -> str:
        """Spell the flag that keeps the lines now chosen from first to last, but for some."""
        kept, cuts = [], sorted(skipped)
        for start, stop in self.ranges or [(1, _END)]:
            low, high = max(start, first), min(stop, last)
            for cut in [*(at for at in cuts if low <= at <= high), high + 1]:
                end = "" if cut == low + 1 else "-" if cut > _END else f"-{cut - 1}"
                kept += [f"{low}{end}"] if low < cut else []
                low = cut + 1
        return f"{self.flag} {','.join(kept)}" if len(kept) <= _LONGEST_ADVICE else self.flag
