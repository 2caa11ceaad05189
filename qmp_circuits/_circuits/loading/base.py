"""What every loader is."""

from abc import abstractmethod

from ..blocks import Block
from ..blocks.setup import SetUpOnce


class BaseLoader(SetUpOnce):
    """``|j>|0> -> |j>|d_j>``, on the registers ``control``, ``atom``, ``data`` and ``work``."""

    checked = True  # False if it holds a user's gates that could not be checked

    @property
    @abstractmethod
    def controlled(self) -> "BaseLoader":
        """The same, with one qubit in ``control``."""

    def parts(self) -> dict[str, Block]:
        """The blocks inside it that users can draw and cost."""
        return {}


def loader_label(atom_bits: int, controlled: int) -> str:
    return f"load {'atom' if atom_bits else 'vector'}{' if 1' * controlled}"
