"""The sparse codes of a whole file, with all that is needed to rebuild or repeat them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
from ..._algorithms.dictionaries.conjugates import positive_twin
from ..._algorithms.dictionaries.named import describe, make_dictionary, parts_of
from ..._algorithms.dictionaries.operands import as_dictionary
from ..._algorithms.pursuit.pursuit import INTERRUPTED
from ..._algorithms.pursuit.result import Result, notes_on
from ..._circuits.loading.memory import as_memory
from ..._shared.checks import Numbers
from ..._shared.display import Tabular
from ..._shared.public import Public
from .frames import Framing


@dataclass(frozen=True)
class Code(Public):
    """The code of one signal, frame or patch.

    Attributes:
        index: Its number among the frames, row by row. Its seed is the run's seed plus this.
        start: (signal, first sample), or a patch's (top, left).
        atoms: The atoms in use, in the order of their first choice.
        coefficients: One for each of `atoms`.
        residual_norm: At the end. A ragged frame's includes its padding.
        residual_norms: After each step.
        stop_reason: As in `Result`.
        engine: The engine that ran.
        loader_calls: As in `Result`.
    """

    index: int
    start: list[int]
    atoms: list[int]
    coefficients: list[Any]  # floats, or complex
    residual_norm: float
    residual_norms: list[float]
    stop_reason: str
    engine: str
    loader_calls: int


def named_atoms(origin: dict[str, Any], frame: Sequence[int]) -> Any:
    """The dictionary that a saved result names, as an array or as a circuit."""
    kind = CircuitDictionary if origin.get("computed") else make_dictionary
    return kind(origin["name"], _size(frame))


def column(atoms: Any, atom: int) -> Numbers:
    if isinstance(atoms, CircuitDictionary):
        return atoms.atom(atom)
    return atoms[atom] if isinstance(atoms, dict) else atoms[:, atom]


def _size(frame: Sequence[int]) -> int | tuple[int, int]:
    height, width = frame
    return (height, width) if height > 1 else width


def code_of(result: Result, index: int, framing: Framing) -> Code:
    return Code(
        index=index,
        start=list(framing.corner(index)),
        atoms=result.atoms,
        coefficients=result.coefficients[result.atoms].tolist(),
        residual_norm=result.residual_norm,
        residual_norms=[step.residual_norm for step in result.steps],
        stop_reason=result.stop_reason,
        engine=result.engine,
        loader_calls=result.loader_calls,
    )


def in_use(result: Result, atoms: Any) -> dict[str, Any]:
    """The entry for a dictionary with no name. `atoms` may also be {atom: vector}."""
    vectors = {str(atom): column(atoms, atom).tolist() for atom in result.atoms}
    used: dict[str, Any] = {"file": None, "vectors": vectors}
    if isinstance(atoms, CircuitDictionary):
        used["words"] = {str(atom): atoms.describe(atom) for atom in result.atoms}
    return used


def encoding_of(result: Result, origin: dict[str, Any], sides: Sequence[int] = ()) -> "Encoding":
    """One signal's code, or one patch's."""
    shape = [1, *(sides or result.residual.shape)][-2:]
    return Encoding(
        results=[code_of(result, 0, Framing((1, 1), (1, 1)))],
        settings=result.settings,
        guaranteed=result.guaranteed,
        complete=result.stop_reason != INTERRUPTED,
        input={"file": None, "names": ["Signal"]},
        shape=shape,
        frame=shape,
        dictionary=origin,
        complex_signal=np.iscomplexobj(result.residual),
    )


@dataclass(frozen=True)
class Spent:
    """What the circuits of some frames cost together. A resumed run adds its own to it."""

    qubits: int = 0
    toffolis: int = 0
    rotations: int = 0
    gates: int = 0

    def __add__(self, other: "Spent") -> "Spent":
        return Spent(
            max(self.qubits, other.qubits),
            self.toffolis + other.toffolis,
            self.rotations + other.rotations,
            self.gates + other.gates,
        )


@dataclass(frozen=True)
class Encoding(Tabular):
    """What `qmp encode` or `Result.save` saved, as `load_result` returns it.

    Attributes:
        results: A `Code` for each signal, or for each frame or patch.
        settings: The keyword arguments of `matching_pursuit`, with the run's seed.
        guaranteed: Whether the sweeps' promise covers each code.
        complete: False if the run stopped early, and some frames have no code.
        input: The file's name, the names of its signals, the options that it was read with, and
            the ``sha256`` of its samples.
        shape: (signals, samples), or a picture's (height, width).
        frame: (1, samples in a frame), or a patch's (height, width).
        dictionary: Its ``name``, and whether it was ``computed``; or its ``file``, its ``sha256``
            and, as ``vectors``, the atoms in use.
        backend: The name of the device that ran, if one did.
        complex_signal: Whether the samples are complex. Real ones may still have complex
            coefficients, over complex atoms, and are then the real part of their sum.
    """

    results: list[Code]
    settings: dict[str, Any]
    guaranteed: bool
    complete: bool
    input: dict[str, Any]
    shape: list[int]
    frame: list[int]
    dictionary: dict[str, Any]
    backend: str | None = None
    complex_signal: bool = False

    @property
    def finished(self) -> list[Code]:
        """All codes but that of a frame which a device left unfinished."""
        return [code for code in self.results if code.stop_reason != INTERRUPTED]

    def reconstruct(self) -> Numbers:
        """The approximation, of shape `shape`. Frames that have no code are zero."""
        framing, (height, width) = self.framing, self.frame
        vectors = self.vectors()
        values = np.zeros(self.shape, complex if self.complex_signal else float)
        for code in self.results:
            pairs = zip(code.atoms, code.coefficients, strict=True)
            frame = sum(
                (weight * vectors[atom] for atom, weight in pairs), np.zeros(height * width)
            )
            framing.paste(values, code.index, frame if self.complex_signal else frame.real)
        return values

    def vectors(self) -> dict[int, Numbers]:
        """The atoms in use."""
        if "name" not in self.dictionary:
            return {int(atom): np.array(v) for atom, v in self.dictionary["vectors"].items()}
        atoms = named_atoms(self.dictionary, self.frame)
        return {atom: column(atoms, atom) for code in self.results for atom in code.atoms}

    def describe(self, atoms: Iterable[int]) -> list[str]:
        """What each of these atoms is, in words. Those from a file have none."""
        if "name" not in self.dictionary:
            return [self.dictionary.get("words", {}).get(str(atom), "") for atom in atoms]
        parts = parts_of(self.dictionary["name"], _size(self.frame))
        if self.complex_signal or not any(part.sides[0].is_complex for part in parts):
            return [describe(parts, atom) for atom in atoms]
        # A saved file may hold either atom of a real signal's pair, with that atom's coefficient.
        whole, _ = as_dictionary(named_atoms(self.dictionary, self.frame), as_memory("rotations"))
        twins = [(atom, positive_twin(whole, atom)[0]) for atom in atoms]
        return [describe(parts, twin) + " (conjugate)" * (twin != atom) for atom, twin in twins]

    @property
    def framing(self) -> Framing:
        (rows, columns), (height, width) = self.shape, self.frame
        return Framing((rows, columns), (height, width))

    def facts(self) -> dict[str, object]:
        return {
            "input": self.input["file"] or "from Python",
            "dictionary": self.dictionary.get("name") or self.dictionary["file"] or "from Python",
            "engine": self.settings["engine"] + (f", on {self.backend}" if self.backend else ""),
            "guaranteed": self.guaranteed,
            "seed": str(self.settings["seed"]),
            "frames": len(self.results),
            "atoms": sum(len(code.atoms) for code in self.results),
        } | ({} if self.complete else {"complete": False})

    def notes(self) -> list[str]:
        return notes_on(self.settings)
