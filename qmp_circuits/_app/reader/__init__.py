"""The command's reader of signals and dictionaries. Nothing else in the package uses it."""

from .dictionary import orient_dictionary, read_matrix
from .read import read_signals
from .source import Source
from .write import check_like, write_like

__all__ = [
    "Source",
    "check_like",
    "orient_dictionary",
    "read_matrix",
    "read_signals",
    "write_like",
]
