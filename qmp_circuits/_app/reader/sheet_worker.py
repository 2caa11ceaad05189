"""A program that prints a workbook's sheets as lines of JSON. `workbooks.py` runs it.

The library lays out every cell between those in use, and aborts its process if memory runs out.
So it gets a process of its own, whose memory is capped. This file imports nothing of the package,
so that it starts quickly.

The arguments are the bytes of memory, the most cells in a sheet, and the sheet's name or number if
one is wanted. The workbook comes on standard input. Each line is one of these:
{"names": [...]}, {"loading": index}, {"top": empty rows above}, a row as a list, {"error": ...}.
"""

import io
import json
import sys
from contextlib import suppress


def main() -> None:
    memory, most_cells, *wanted = sys.argv[1:]
    from python_calamine import CalamineWorkbook

    _cap_memory(int(memory))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        _say({"names": book.sheet_names})
        for index, name in enumerate(book.sheet_names):
            if wanted and not _may_be_meant(wanted[0], index, name):
                continue
            _say({"loading": index})
            sheet = book.get_sheet_by_index(index)
            if sheet.height * sheet.width > int(most_cells):
                raise MemoryError("limit exceeded")
            _say({"top": (sheet.start or (0, 0))[0]})
            for row in sheet.to_python():
                print(json.dumps(row, default=str))
    except BaseException as error:  # a panic of the library is not an Exception
        is_large = isinstance(error, MemoryError) or "limit exceeded" in str(error)
        _say({"error": "memory" if is_large else str(error)})


def _may_be_meant(wanted: str, index: int, name: str) -> bool:
    return wanted == name or wanted.strip().casefold() in (name.casefold(), str(index + 1))


def _cap_memory(size: int) -> None:
    # Windows has no such limits, and a limit that is lower already cannot be raised.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _say(message: dict[str, object]) -> None:
    print(json.dumps(message), flush=True)


if __name__ == "__main__":
    main()
