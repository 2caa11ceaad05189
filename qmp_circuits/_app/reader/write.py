"""Writing a reconstruction in the form of its input."""

from pathlib import Path

import numpy as np

from ..._shared.atomic import atomic_write, check_writable
from ..._shared.checks import Numbers, number_array
from .arrays import ARRAY_SUFFIXES, DEFAULT_VARIABLE, ArrayForm, write_arrays
from .source import Source
from .tables.form import TEXT_SUFFIXES, write_rows

_ALWAYS = (*TEXT_SUFFIXES, *ARRAY_SUFFIXES)
_MEDIA = (".wav", ".png", ".jpg", ".jpeg")


def check_like(source: Source, path: Path) -> None:
    """Refuse a path that `write_like` could not write for this source."""
    check_writable(path)
    suffix = path.suffix.lower()
    if (
        np.iscomplexobj(source.values)
        and isinstance(source.form, ArrayForm)
        and suffix not in ARRAY_SUFFIXES
    ):
        raise ValueError(
            f"{path} cannot hold complex numbers; end it in {', '.join(ARRAY_SUFFIXES)}"
        )
    if suffix not in _ALWAYS and not source.form.writes(suffix):
        options = ", ".join([*filter(source.form.writes, _MEDIA), *_ALWAYS])
        raise ValueError(f"cannot write {path} from this input; end its name in one of {options}")


def write_like(source: Source, values: Numbers, path: Path) -> None:
    """Write values in the format that the suffix names, laid out as the source was."""
    check_like(source, path)
    values = number_array(values, "the reconstruction", 2)
    if values.shape != source.values.shape:
        raise ValueError(f"the reconstruction has shape {values.shape}, not {source.values.shape}")
    suffix = path.suffix.lower()
    with atomic_write(path) as file:
        if source.form.writes(suffix):
            source.form.write(values, file, suffix)
        elif suffix in ARRAY_SUFFIXES:
            write_arrays({DEFAULT_VARIABLE: source.form.arrange(values)}, file, suffix)
        else:
            stored = source.form.arrange(values)
            matrix = stored if stored.ndim == 2 else stored.squeeze()
            rows = matrix if matrix.ndim == 2 else matrix.reshape(-1, 1)
            write_rows((row.tolist() for row in rows), file, TEXT_SUFFIXES[suffix])
