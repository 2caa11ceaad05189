"""Getting the cells of a workbook's sheets from the process that decodes it."""

import io
import json
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from ..._shared.errors import TooLargeError
from . import inputs
from .inputs import UnsupportedError, check_text_size, decoding
from .notes import quoted

_KIND = "an Excel or OpenDocument workbook"
# A sheet may span this many cells however few it fills. That is the whole of an .xls sheet.
_FREE_CELLS = 2**24
_BYTES_PER_EMPTY_CELL, _BYTES_PER_BYTE = 44, 64
_MANIFEST = "META-INF/manifest.xml"
# The stream that holds an encrypted .xlsx file, or the record that opens an encrypted .xls file.
_ENCRYPTED_EXCEL = re.compile(
    "EncryptedPackage".encode("utf-16-le") + rb"|\x09\x08\x10\0.{16}(\x86\0\0\0)?\x2f\0", re.DOTALL
)


@dataclass
class Sheet:
    top: int = 0  # the empty rows above the first in use
    lines: list[bytes] = field(default_factory=list)

    def rows(self) -> Iterator[list[object]]:
        return map(json.loads, self.lines)


def load_sheets(
    file: BinaryIO, wanted: str | None, flag: str
) -> tuple[list[str], dict[int, Sheet]]:
    """Return the names of all sheets, and by position those that `wanted` could mean."""
    with decoding(_KIND):
        size = _unpacked_size(file)
    check_text_size(size)
    cells = min(max(_FREE_CELLS, size), inputs.MAX_SAMPLES)
    limits = [str(_BYTES_PER_EMPTY_CELL * _FREE_CELLS + _BYTES_PER_BYTE * size), str(cells)]
    command = [sys.executable, "-P", str(Path(__file__).with_name("sheet_worker.py")), *limits]
    command += [] if wanted is None else [wanted]
    run = subprocess.run(command, input=file.read(), capture_output=True, check=False)

    names: list[str] = []
    sheets: dict[int, Sheet] = {}
    sheet, error = Sheet(), None
    for line in io.BytesIO(run.stdout):
        if line.startswith(b"["):
            sheet.lines.append(line)
            continue
        message = json.loads(line)
        if "loading" in message:
            sheet = sheets[message["loading"]] = Sheet()
        names, error = message.get("names", names), message.get("error")
        sheet.top = message.get("top", sheet.top)

    if error is not None and _is_encrypted(file):
        raise UnsupportedError("it is protected by a password; save a copy without one")
    if error == "memory" or (run.returncode and b"memory allocation" in run.stderr):
        which = f"the sheet {quoted(names[max(sheets)])}" if sheets else "a sheet"
        other = f", or choose another with {flag}" if len(names) > 1 else ""
        raise TooLargeError(
            f"{which} is past the limit of {cells:,} cells, counting the empty ones between those "
            "in use",
            f"clear the cells that lie far from the data{other}",
        )
    if error is not None or run.returncode:
        with decoding(_KIND):
            raise ValueError(error or run.stderr.decode(errors="replace")[-100:])
    return names, sheets


def _is_encrypted(file: BinaryIO) -> bool:
    """The library says of such a workbook only that it cannot tell the format."""
    with decoding(_KIND):
        if not zipfile.is_zipfile(file):
            file.seek(0)
            return bool(_ENCRYPTED_EXCEL.search(file.read()))
        with zipfile.ZipFile(file) as archive:
            return _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST)


def _unpacked_size(file: BinaryIO) -> int:
    size = file.seek(0, io.SEEK_END)
    if zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            size = max(size, sum(entry.file_size for entry in archive.infolist()))
    file.seek(0)
    return size
