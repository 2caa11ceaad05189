"""Loaders from users' gates, and for users' searches."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..blocks import Listed, Placed, snapshot
from ..blocks.entry import plain_steps
from ..blocks.flattening import gate_of
from .base import BaseLoader, loader_label


class GateLoader(Listed, BaseLoader):
    """Any state preparation. Its last qubits take the vector, and any before them name the atom."""

    def __init__(self, steps: list[Placed], atom_bits: int, data: int, control: int = 0) -> None:
        sizes = {"control": control, "atom": atom_bits, "data": data, "work": 0}
        super().__init__("preparation", loader_label(atom_bits, control), sizes, steps)

    def core_steps(self) -> list[Placed]:
        return self.steps()

    @property
    def controlled(self) -> "GateLoader":
        _, atom_bits, data, _ = self.sizes().values()
        return GateLoader(list(self.control().steps()), atom_bits, data, control=1)


class AtomLoader(BaseLoader):
    """A loader of atoms that a user's search was given, marked so that its calls can be counted.

    Its gates may be those of the residual's loader, but it equals no other block.
    """

    is_call = True

    def __init__(self, loader: BaseLoader) -> None:
        self._loader, self.checked = loader, loader.checked
        label = loader_label(1, len(loader.registers["control"]))
        super().__init__("atom_loader", label, loader.core.sizes(), loader.core, setup=loader.setup)

    def core_steps(self) -> Iterable[Placed]:
        return self._loader.core.steps()

    @property
    def controlled(self) -> "AtomLoader":
        return AtomLoader(self._loader.controlled)


def as_loaders(atoms: Any, residual: Any) -> tuple[Any, Any]:
    """Ours as they are. The residual's gate sets the width of a vector."""
    atoms, residual = snapshot(gate_of(atoms)), snapshot(gate_of(residual))
    if any(isinstance(each, np.ndarray | list) for each in (atoms, residual)):
        raise ValueError("a test takes gates, so pass Loader(vectors, angle_bits) for an array")
    if not isinstance(residual, BaseLoader):
        steps = plain_steps(residual, "residual", range(getattr(residual, "num_qubits", 0)))
        residual = GateLoader(steps, 0, residual.num_qubits)
    if not isinstance(atoms, BaseLoader):
        width = getattr(atoms, "num_qubits", 0)
        data = range(width)[-len(residual.registers["data"]) :]
        atoms = GateLoader(plain_steps(atoms, "atoms", data), data.start, len(data))
    return atoms, residual
