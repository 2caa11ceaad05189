"""From bytes to numbered lines, whatever the encoding and the line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import BinaryIO

from ...._shared.errors import TooLargeError
from ..inputs import check_text_size, size_of
from .cells import MISSING
from .lines import Lines

MAX_LINE_CHARACTERS = 2**27
PADDING = ' \t\u00a0,;|"\x1a'

Line = tuple[int, str]

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
# A spreadsheet may quote a comment, but a quoted "#" with more cells after it is a name.
_COMMENT = re.compile(r'(?!"[^"]*"[,;\t]+[^,;\s])"?(#+|%+|//|```|~~~|sep=)', re.IGNORECASE)
_OPEN_QUOTE = re.compile(r'(^|[,;\t])"[^"]*$')
_HASHES_THEN_NUMBERS = re.compile(r'"?#{3,}"?[,;\t ][-+#\d.,;eE"\t ]*\d["\s,;]*')
_NUL_PADDING = re.compile(r'(?<!\0)\0+(?=[,;\t"]|$)')
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 1000, 2**17


@dataclass(frozen=True)
class Text:
    """A text file, kept as bytes and decoded afresh on each pass to save memory."""

    data: bytes
    encoding: str
    chosen: Lines
    notes: tuple[str, ...] = ()
    delimiter: str | None = None  # if it is known beforehand

    def records(self) -> Iterator[Line]:
        """Yield every line, joining those of a quoted cell that holds line breaks."""
        lines = self._all_lines()
        for number, line in lines:
            is_open = '"' in line and line.count('"') % 2 and _OPEN_QUOTE.search(line)
            if is_open and number in self.chosen and _comment(line) is None:
                line = _close_quote(number, line, lines, self.chosen)
            yield number, line

    def lines(self) -> Iterator[Line]:
        """Yield every chosen line that is neither blank nor a comment."""
        for number, line in self.records():
            # Two bare quotes are how a one-column table marks an empty cell.
            is_filled = line.strip(PADDING) or line == '""'
            if is_filled and _comment(line) is None and number in self.chosen:
                yield number, line

    def sample(self) -> list[Line]:
        """The first lines, from which the table's form is told; fewer when they are long."""
        lines, size = [], 0
        for line in islice(self.lines(), _SAMPLE_LINES):
            lines.append(line)
            if (size := size + min(len(line[1]), _SAMPLE_CHARACTERS // 4)) >= _SAMPLE_CHARACTERS:
                break
        return lines

    def comments(self, before: int) -> list[Line]:
        """Return the chosen comments above a line, without their markers."""
        above = islice(self._all_lines(), before - 1)
        return [(at, text) for at, line in above if at in self.chosen and (text := _comment(line))]

    def declared_delimiter(self) -> str | None:
        """Return the delimiter that is known, or that Excel's `sep=;` line names."""
        match = re.match(r'"?sep=(.)', next(self._all_lines(), (0, ""))[1], re.IGNORECASE)
        return self.delimiter or (match[1] if match else None)

    def line_end(self) -> str:
        return "\r\n" if "\r\n" in self.data[:4096].decode(self.encoding, "ignore") else "\n"

    def _all_lines(self) -> Iterator[Line]:
        with io.TextIOWrapper(io.BytesIO(self.data), self.encoding) as stream:
            for number, line in enumerate(stream, 1):
                if len(line) > MAX_LINE_CHARACTERS:
                    raise TooLargeError(
                        f"line {number} is past the limit of {MAX_LINE_CHARACTERS:,} characters",
                        "save the signal as a column or as an .npy file",
                    )
                line = line.rstrip("\n").lstrip("\ufeff")
                # NULs elsewhere stand for lost data, and stay so that their cell is refused.
                yield number, _NUL_PADDING.sub("", line) if "\0" in line else line


def read_text(file: BinaryIO, encoding: str | None, chosen: Lines) -> Text:
    check_text_size(size_of(file))
    data = file.read()
    if encoding := encoding or _evident_encoding(data):
        if not _decodes(data, encoding):
            raise ValueError(f"it is not valid {encoding} text; name its encoding with --encoding")
        return Text(data, encoding, chosen)
    # Digits are the same in every code page, so a wrong guess can only garble a name.
    for guess in ("utf-8", "cp1252", "latin-1"):
        if _decodes(data, guess):
            note = f"read the text as {guess}; if names look wrong, give --encoding"
            return Text(data, guess, chosen, () if guess == "utf-8" else (note,))
    raise ValueError("it is neither text nor a known kind of workbook, array, sound or picture")


def _evident_encoding(data: bytes) -> str | None:
    for encoding, marks in _MARKS.items():
        if data.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows itself by a zero in every other byte.
    even, odd = data[0:4096:2], data[1:4096:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        with io.TextIOWrapper(io.BytesIO(data), encoding) as stream:
            blocks = iter(lambda: stream.read(2**20), "")
            return not any(map(_is_binary, blocks))
    except UnicodeError:
        return False
    except LookupError:
        raise ValueError(f"--encoding {encoding} is not a known text encoding") from None


def _is_binary(block: str) -> bool:
    """Instruments pad text with runs of NULs. Scattered ones mean another encoding, or no text."""
    if "\0" not in block:
        return "\x01" in block
    runs = len(re.findall(r"\0[^\0\r\n,;\t]", block))
    return bool(re.search(r"[\x01-\x08]", block)) or 8 * runs > len(block)


def _comment(line: str) -> str | None:
    line = line.lstrip()
    marker = _COMMENT.match(line)
    # A spreadsheet's #N/A is a missing sample, and skipping it would shift the rest.
    if not marker or MISSING.fullmatch(re.split(r"[,;\s]", line, maxsplit=1)[0].strip('"')):
        return None
    if _HASHES_THEN_NUMBERS.fullmatch(line[:2000]):
        return None
    return line[marker.end() :].strip(" ") if marker[1][0] in "#%/" else ""


def _close_quote(number: int, line: str, following: Iterator[Line], chosen: Lines) -> str:
    for _, more in islice(following, 20):
        line += " " + more
        if line.count('"') % 2 == 0:
            return line
    advice = f"correct it, or skip it with {chosen.without([number])}"
    raise ValueError(f"line {number} opens a quote that is never closed; {advice}")
