"""Telling a file's format. The content counts before the name, which a pipe lacks."""

import re
import zipfile
from pathlib import Path
from typing import BinaryIO

# Each signature is long enough that no table's header, such as "BMI" or "P5", can match it.
_SIGNATURES = {
    "npy": rb"\x93NUMPY",
    "npz": rb"PK\x03\x04|PK\x05\x06",
    "mat": rb"MATLAB (5\.0|7\.[03]) MAT",
    "workbook": rb"\xd0\xcf\x11\xe0",
    "picture": (
        rb"\x89PNG|\xff\xd8\xff|RIFF....WEBP|II[*+]\0|MM\0[*+]|GIF8[79]a|BM....\0{4}"
        rb"|\0\0\0\x0cjP  |\xff\x4f\xff\x51|\0...ftypavi[fs]|P[56]\s(#[^\n]*\n)*\d+ \d+\s\d+\s"
    ),
    "sound": (
        rb"RIFF|RIFX|RF64|riff\.\x91|fLaC[\0\x80]|OggS\0|FORM....(AIF[FC]|8SVX|16SV)|\.snd\0"
        rb"|caff\0|NIST_1A\n|ID3[\x02-\x04]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]..\0{9,32}(Xing|Info)"
    ),
}
_SUFFIXES = {
    "npy": ".npy",
    "npz": ".npz",
    "mat": ".mat",
    "picture": ".png .jpg .jpeg .webp .tif .tiff .gif .bmp .jp2 .avif .pbm .pgm .ppm .tga .pcx",
    "sound": ".wav .w64 .flac .ogg .opus .aif .aiff .au .caf .mp3",
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# Instruments often give these names to plain text, so they count only for a zip archive.
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers")


def suffix_of(path: str) -> str:
    """The suffix that names the content, which is `.csv` for `table.csv.gz`."""
    return Path(path.lower().removesuffix(".gz")).suffix


def find_format(file: BinaryIO, suffix: str) -> str:
    start = file.read(256)
    if not start:
        raise ValueError("it is empty")
    if start.startswith(b'{"format_version"'):
        raise ValueError(
            "it is a saved result, not a signal; in Python, "
            "qmp_circuits.load_result(path).reconstruct() gives its signals back, or .array() a "
            "reading's state"
        )
    marked = (kind for kind, mark in _SIGNATURES.items() if re.match(mark, start, re.DOTALL))
    named = (kind for kind, suffixes in _SUFFIXES.items() if suffix in suffixes.split())
    kind = next(marked, None) or next(named, "text")
    if kind == "npz" and (suffix in _WORKBOOK_SUFFIXES or _holds_workbook(file)):
        kind = "workbook"
    file.seek(0)
    return kind


def _holds_workbook(file: BinaryIO) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError):
        return False  # the reader of arrays reports the damage
