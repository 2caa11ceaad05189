"""Three circuits that turn an inner product z = conj(d_j) . r into a probability."""

from abc import abstractmethod
from collections.abc import Iterator
from math import pi, sin, sqrt
from typing import Any, ClassVar

from qiskit.circuit.library import SdgGate

from ..._shared.checks import Floats, Numbers
from ..blocks import CSWAP, Block, H, Placed, Wires, X
from ..blocks.setup import SetUpOnce, workspace
from ..loading.users_loaders import as_loaders


class InnerProductTest(SetUpOnce):
    """From ``|j>|0>``, leave the ``flag`` register all zero with a probability that depends on z.

    The registers are ``atom``, ``flag``, ``data`` and ``work``.
    """

    kind: ClassVar[str]
    keeps_sign: ClassVar[bool] = False
    _imaginary = False

    def __init__(self, atoms: Any, residual: Any) -> None:
        atoms, residual = as_loaders(atoms, residual)
        width, other = len(atoms.registers["data"]), len(residual.registers["data"])
        if width != other:
            raise ValueError(f"the atoms take {width} data qubits, but the residual takes {other}")
        if self.keeps_sign:
            atoms, residual = atoms.controlled, residual.controlled
        self.atoms, self.residual = atoms, residual
        flag, data = self.widths(width)
        sizes = {"atom": len(atoms.registers["atom"])}
        if residual.registers["atom"]:
            sizes["other"] = len(residual.registers["atom"])
        sizes |= {"flag": flag, "data": data, **workspace(atoms, residual)}
        kind, label = f"{self.kind}_test", f"{self.kind} test"
        super().__init__(kind, label, sizes, atoms, residual, self._imaginary, setup=atoms.setup)

    def _second(self, loader: Block, **wires: Wires) -> Placed:
        """Place the residual's loader, whose index is ``other``."""
        return loader.on(**self.registers | {"atom": self.registers.get("other", ())} | wires)

    def parts(self) -> dict[str, Block]:
        """What users can draw and cost, innermost first."""
        loaders = {"dictionary-loader": self.atoms, "residual-loader": self.residual}
        memory = self.atoms.parts()
        query = {"query": memory.pop("query")} if "query" in memory else {}
        return query | loaders | memory | {"test": self}

    @staticmethod
    @abstractmethod
    def widths(vector_qubits: int) -> tuple[int, int]:
        """The sizes of the flag and data registers."""

    @staticmethod
    @abstractmethod
    def probability(z: Numbers) -> Floats:
        """The chance that the flag reads zero."""

    @staticmethod
    @abstractmethod
    def value(probability: Floats) -> Floats:
        """The z, or |z|, that gives this chance."""

    @staticmethod
    @abstractmethod
    def size_at(turn: float) -> float:
        """The |z| whose estimated phase lies this share of a turn from one that means |z| = 1.

        Sines of the complement are exactly 0 where the cosine would only be near it.
        """

    @staticmethod
    @abstractmethod
    def error_at(angle: float) -> float:
        """The most that a value is off, if the estimated phase is off by this angle."""


class HadamardTest(InnerProductTest):
    """The Hadamard test: ``flag`` reads 0 with probability (1 + z) / 2, so z keeps its sign.

    The registers are ``atom``, ``flag``, ``data`` and ``work``.

    Args:
        atoms: A `Loader`, or any gate that prepares a state in its last qubits, as many as the
            residual has. Any qubits before those are the atom register.
        residual: A `Loader`, or any gate that prepares a state. If it loads several vectors, the
            register ``other`` follows ``atom`` and names one, as in the paper's Lemma 4.
        imaginary: Of a complex z, the test sees the real part, or with this the imaginary part.
    """

    kind = "hadamard"
    keeps_sign = True

    def __init__(self, atoms: Any, residual: Any, *, imaginary: bool = False) -> None:
        self._imaginary = bool(imaginary)
        super().__init__(atoms, residual)

    def core_steps(self) -> Iterator[Placed]:
        flag = self.registers["flag"]
        yield H, flag
        yield self.atoms.core.on(control=flag, **self.registers)
        yield X, flag
        yield self._second(self.residual, control=flag)
        if self._imaginary:
            yield SdgGate(), flag
        yield H, flag

    @staticmethod
    def widths(vector_qubits: int) -> tuple[int, int]:
        return 1, vector_qubits

    @staticmethod
    def probability(z: Numbers) -> Floats:
        return (1 + z.real) / 2

    @staticmethod
    def value(probability: Floats) -> Floats:
        return 2 * probability - 1

    @staticmethod
    def size_at(turn: float) -> float:
        return sin(2 * pi * (0.25 - turn))

    @staticmethod
    def error_at(angle: float) -> float:
        return angle


class SwapTest(InnerProductTest):
    """The swap test: ``flag`` reads 0 with probability (1 + |z|**2) / 2.

    The sign is lost, and an error xi on |z| needs an error xi**2 on the probability. The
    registers are ``atom``, ``flag``, ``data`` (the atom's half, then the residual's) and ``work``.

    Args:
        atoms: A `Loader`, or any gate that prepares a state in its last qubits, as many as the
            residual has. Any qubits before those are the atom register.
        residual: A `Loader`, or any gate that prepares a state. If it loads several vectors, the
            register ``other`` follows ``atom`` and names one, as in the paper's Lemma 4.
    """

    kind = "swap"

    def core_steps(self) -> Iterator[Placed]:
        flag, data = self.registers["flag"], self.registers["data"]
        first, second = data[: len(data) // 2], data[len(data) // 2 :]
        yield self.atoms.core.on(**self.registers | {"data": first})
        yield self._second(self.residual, data=second)
        yield H, flag
        yield from ((CSWAP, (*flag, *pair)) for pair in zip(first, second, strict=True))
        yield H, flag

    @staticmethod
    def widths(vector_qubits: int) -> tuple[int, int]:
        return 1, 2 * vector_qubits

    @staticmethod
    def probability(z: Numbers) -> Floats:
        return (1 + abs(z) ** 2) / 2

    @staticmethod
    def value(probability: Floats) -> Floats:
        return (2 * probability - 1).clip(0) ** 0.5

    @staticmethod
    def size_at(turn: float) -> float:
        return sqrt(max(sin(2 * pi * (0.25 - turn)), 0.0))

    @staticmethod
    def error_at(angle: float) -> float:
        return sqrt(angle)


class OverlapTest(InnerProductTest):
    """Load the atom, then unload the residual: ``flag`` reads all zeros with probability |z|**2.

    The sign is lost. The registers are ``atom``, ``flag`` (which holds the vectors) and ``work``.

    Args:
        atoms: A `Loader`, or any gate that prepares a state in its last qubits, as many as the
            residual has. Any qubits before those are the atom register.
        residual: A `Loader`, or any gate that prepares a state. If it loads several vectors, the
            register ``other`` follows ``atom`` and names one, as in the paper's Lemma 4.
    """

    kind = "overlap"

    def core_steps(self) -> list[Placed]:
        flag = self.registers["flag"]
        load = self.atoms.core.on(**self.registers | {"data": flag})
        return [load, self._second(self.residual.inverse(), data=flag)]

    @staticmethod
    def widths(vector_qubits: int) -> tuple[int, int]:
        return vector_qubits, 0

    @staticmethod
    def probability(z: Numbers) -> Floats:
        return abs(z) ** 2

    @staticmethod
    def value(probability: Floats) -> Floats:
        return probability**0.5

    @staticmethod
    def size_at(turn: float) -> float:
        return sin(pi * (0.5 - turn))

    @staticmethod
    def error_at(angle: float) -> float:
        return angle / 2


def index_sizes(test: Block) -> dict[str, int]:
    """Of the registers that name its vectors."""
    return {name: size for name, size in test.sizes().items() if name in ("atom", "other")}


TESTS: dict[str, type[InnerProductTest]] = {
    "hadamard": HadamardTest,
    "swap": SwapTest,
    "overlap": OverlapTest,
}
