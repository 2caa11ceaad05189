"""Listing the arrays in a MATLAB file, those in structs and cell arrays included.

A struct's field is named `ecg.lead`. The elements of a cell or struct array are `runs.1` and
`runs.lead.1`, counted down the columns as MATLAB counts them.
"""

from typing import BinaryIO

from ..inputs import UnsupportedError, decoding
from ..variables import Variables
from .classes import KIND
from .classic import list_classic
from .hdf5 import list_hdf5


def list_matlab(file: BinaryIO, wanted: str | None) -> Variables:
    from scipy.io.matlab import matfile_version

    start = file.read(128)
    file.seek(0)
    if start.startswith((b"# Created by Octave", b"\x89HDF", b"Octave-1-")):
        raise UnsupportedError("it is not in MATLAB's own format; save it with the option -v7")
    with decoding(KIND):
        version, _ = matfile_version(file)
    return list_hdf5(file, wanted) if version == 2 else list_classic(file, wanted, version)
