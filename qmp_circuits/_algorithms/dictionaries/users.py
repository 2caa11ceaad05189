"""Dictionaries from users' gates. Their numbers come from simulating those gates."""

from typing import Any

import numpy as np

from ..._circuits.blocks import Block, bits_for, snapshot
from ..._circuits.blocks.amplitudes import StrayError, action_of, check_amplitudes
from ..._circuits.blocks.entry import plain_steps
from ..._circuits.loading.base import BaseLoader
from ..._circuits.loading.users_loaders import GateLoader
from ..._circuits.transforms.transform import Pinned, Transform, UsersBasis
from ..._circuits.transforms.union import ColumnLoader
from ..._shared.checks import Numbers
from .dictionary import Dictionary
from .family import Bases

COPIES_AT_WORK = 8  # of a state in general position, or of its indices, while a gate acts on it


class GateBasis(Bases):
    """The columns of a user's unitary."""

    def __init__(self, given: Any, label: str, length: int) -> None:
        super().__init__(length)
        self._gates = UsersBasis.opened(given, label)
        if self._gates.num_qubits != self.bits:
            raise ValueError(
                f"{label} has {self._gates.num_qubits} qubits, but atoms of length {length} take "
                f"{self.bits}"
            )
        check_amplitudes(COPIES_AT_WORK * length)
        general = np.random.default_rng(0).normal(size=(length, 1)) / np.sqrt(length)
        self.is_complex = bool(np.abs(self._apply(self._gates, general).imag).max() > 1e-12)

    def matrix(self) -> Numbers:
        return self._apply(self._gates, np.eye(self.length))

    def describe(self, atom: int) -> str:
        return f"column {atom}"

    def transform(self, controlled: bool) -> Transform:
        return UsersBasis(self._gates, controlled)

    def atom(self, number: int) -> Numbers:
        return self._apply(self._gates, self.spike(number)[:, None])[:, 0]

    def products(self, vectors: Numbers) -> Numbers:
        return self._apply(self._gates.inverse(), vectors)

    def _apply(self, gates: Block, vectors: Numbers) -> Numbers:
        return action_of(gates, (), range(self.bits), vectors)[0]


class LoaderDictionary(Dictionary):
    """The states that a user's loader prepares, one for each value of its atom register."""

    def __init__(self, given: Any, length: int) -> None:
        given = snapshot(given)
        self._loader = given if isinstance(given, BaseLoader) else _as_loader(given, length)
        control, atom, data = (self._loader.registers[n] for n in ("control", "atom", "data"))
        if control or 2 ** len(data) != length:
            raise ValueError(f"this loader is not one of atoms of length {length}")
        self.shape = length, 2 ** len(atom)
        check_amplitudes(2 * length * self.shape[1])
        # It must keep the atom whatever the data is. A state in general position shows if it does.
        general = np.exp(2j * np.pi * np.random.default_rng(0).random(length)) / np.sqrt(length)
        try:
            self._atoms = action_of(self._loader, atom, data, np.eye(length, 1))[..., 0].T
            action_of(self._loader, atom, data, general[:, None])
        except StrayError:
            raise ValueError(
                f"the loader must keep its atom register, which is its first {len(atom)} qubits, "
                f"and prepare the atom in its last {len(data)}; but it changes that register"
            ) from None
        self.is_complex = np.iscomplexobj(self._atoms)

    def atom(self, number: int) -> Numbers:
        return self._atoms[:, number]

    def products(self, vector: Numbers, angle_bits: int | None = None) -> Numbers:
        return vector @ self._atoms.conj()

    def loader(self, angle_bits: int, atom: int | None = None) -> BaseLoader:
        if atom is None:
            return self._loader
        plain, gated = (
            Pinned(each, "atom", atom) for each in (self._loader, self._loader.controlled)
        )
        return ColumnLoader(plain, gated, 0)

    def costliest(self, atom: int | None) -> int:
        return self.shape[1] - 1  # its number has the most ones

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LoaderDictionary) and self._loader == other._loader

    def __hash__(self) -> int:
        return hash(self._loader)


def _as_loader(given: Any, length: int) -> GateLoader:
    bits = bits_for(length)
    steps = plain_steps(given, "the loader", range(given.num_qubits)[-bits:])
    if given.num_qubits < bits:
        raise ValueError(
            f"the loader has {given.num_qubits} qubits, but atoms of length {length} take {bits}, "
            "after those that name the atom"
        )
    return GateLoader(steps, given.num_qubits - bits, bits)
