"""What every reader returns."""

from dataclasses import dataclass, field
from typing import BinaryIO, Protocol

from ..._shared.checks import Numbers


class Form(Protocol):
    """How a file held its signals, so that new values can be stored the same way."""

    def writes(self, suffix: str) -> bool:
        """Whether the suffix names this kind of file."""

    def write(self, values: Numbers, file: BinaryIO, suffix: str) -> None:
        """Store values as a file of this kind."""

    def arrange(self, values: Numbers) -> Numbers:
        """Lay values out as the file did, for storing in a file of another kind."""


@dataclass(frozen=True, eq=False)
class Source:
    """The signals of one file.

    `values` has shape (signals, samples), or (height, width) for an image. `names` has an entry
    for each signal, and `notes` holds what the user must be told about how the file was read.
    `place` says where in the file the values stand, such as `lines 2-21`, if that needs saying.
    """

    values: Numbers
    is_image: bool
    names: tuple[str, ...]
    notes: tuple[str, ...]
    form: Form = field(repr=False)
    place: str = ""
    rate: float | None = None  # samples a second, if the file says
