"""Two real signals as the in-phase and quadrature parts of one complex signal."""

import re
from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np

from ..._shared.checks import Floats, Numbers
from .notes import quoted
from .source import Form, Source

_REAL = re.compile(r"\b(i|re|real(teil)?|in ?phase)\b")
_IMAGINARY = re.compile(r"\b(q|im|imag(in\w+)?|quad(rature)?)\b")


def as_quadrature(source: Source, is_ordered: bool = False) -> Source:
    """Join two signals. Their names say which is the real part, unless flags have ordered them."""
    if source.is_image or np.iscomplexobj(source.values):
        raise ValueError("--iq joins two real signals, but this is a picture or is already complex")
    if (count := len(source.values)) != 2:
        is_variable = source.place.startswith("variable")
        flag = "--variable" if is_variable and (count == 1 or is_ordered) else "--column"
        raise ValueError(
            f"--iq takes exactly two signals, not {count}; give {flag} for each, I first"
        )
    order, notes = [0, 1], list(source.notes)
    if _names_part(source.names[0], _IMAGINARY) and _names_part(source.names[1], _REAL):
        first, second = map(quoted, source.names)
        if is_ordered:
            notes.append(f"took {first} for the real part, as it was given before {second}")
        else:
            order.reverse()
            notes.append(f"took {second} for the real part and {first} for the imaginary part")
    real, imaginary = source.values[order]
    return replace(
        source,
        values=(real + 1j * imaginary)[None],
        names=(" + i ".join(source.names[at] for at in order),),
        notes=tuple(notes),
        form=_Split(source.form, order),
    )


def _names_part(name: str, part: re.Pattern[str]) -> bool:
    spaced = re.sub(r"[\W\d_]+|(?<=[a-z])(?=[A-Z])", " ", name)  # ch1_q, rxQ
    return bool(part.search(spaced.casefold()))


@dataclass(frozen=True)
class _Split:
    """Stores a complex signal as the two real ones that it was read from."""

    form: Form
    order: list[int]  # the places of the real and the imaginary part

    def writes(self, suffix: str) -> bool:
        return self.form.writes(suffix)

    def write(self, values: Numbers, file: BinaryIO, suffix: str) -> None:
        self.form.write(self._parts(values), file, suffix)

    def arrange(self, values: Numbers) -> Floats:
        return self.form.arrange(self._parts(values))

    def _parts(self, values: Numbers) -> Floats:
        return np.vstack([values.real, values.imag])[self.order]
