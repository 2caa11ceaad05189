"""The base of every gate in this package: immutable, lazily defined, with named registers."""

import copy
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple, Self, cast

from qiskit.circuit import (
    Gate,
    QuantumCircuit,
)

from .._checks import TooLargeError
from .keys import Keyed, digest_of
from .steps import Placed, Wires, assemble, phase_steps, read

MAX_MATRIX_QUBITS = 12


class Formula(NamedTuple):
    """Gate counts and depth in closed form, for blocks too large to build.

    `erasures` of its Toffolis erase an AND, and they lie in `erasure_layers` of its layers.
    """

    gates: dict[str, int]
    depth: int
    erasures: int = 0
    erasure_layers: int = 0


class Block(Gate, Keyed):
    """A gate whose definition is built on first use, so a billion gates cost nothing to hold.

    Attributes:
        registers: The positions of each register among the gate's qubits, low bit first.
            A register named ``work`` starts and ends in the zero state.
    """

    is_query = False  # whether it is one reading of a memory
    is_repeat = False  # whether it only repeats others, so that a breakdown shows those instead

    def __init__(self, kind: str, label: str, sizes: Mapping[str, int], *identity: Any) -> None:
        self.registers: dict[str, range] = {}
        width = 0
        for name, size in sizes.items():
            self.registers[name] = range(width, width + size)
            width += size
        # Qiskit replaces a gate that is named like a standard one, hence the prefix.
        super().__init__(f"qmp_{kind}", width, [], label=label)
        self._key = digest_of(kind, dict(sizes), *identity)

    def steps(self) -> Iterable[Placed]:
        """The block's gates, in order, with no Qiskit circuit built: those are slow to make."""
        return ()

    def formula(self) -> Formula | None:
        """A closed form for the cost, if the definition grows too fast to count."""
        return None

    def sizes(self) -> dict[str, int]:
        return {name: len(wires) for name, wires in self.registers.items()}

    def on(self, **wires: Wires) -> Placed:
        """Place this block, taking what each register needs from the start of its namesake."""
        parts = tuple(wires[name][:size] for name, size in self.sizes().items() if size)
        if all(isinstance(part, range) for part in parts):
            return self, _joined(parts)
        return self, list(chain.from_iterable(parts))

    def _define(self) -> None:
        self._definition = assemble(self.sizes(), self.steps())
        self._built_length = len(self._definition)

    @property
    def definition(self) -> QuantumCircuit:
        if self._definition is None:
            self._define()
        return self._definition

    @definition.setter
    def definition(self, circuit: QuantumCircuit | None) -> None:
        if circuit is None:  # as Qiskit's constructor has it
            self._definition = None
            return
        # With other gates it is another block, and nothing known of its old kind can be trusted.
        label, sizes, kind = self.label, self.sizes(), self.name.removeprefix("qmp_")
        steps = [*read(circuit), *phase_steps(circuit.global_phase)]
        self.__dict__.clear()
        self.__class__ = wrappers.Redefined
        wrappers.Listed.__init__(cast(wrappers.Listed, self), kind, label, sizes, steps)
        self._definition, self._built_length = circuit, len(circuit)

    @property
    def key(self) -> bytes:
        """Equal for blocks with the same gates. It follows gates added to or taken from them."""
        if self._definition is not None and len(self._definition) != self._built_length:
            self.definition = self._definition
        return self._key

    # Qiskit's own versions of the next four would expand the whole hierarchy.

    def inverse(self, annotated: bool = False) -> "Block":
        """The inverse."""
        hash(self)  # takes in any change to the definition
        return self._inverse

    @cached_property
    def _inverse(self) -> "Block":
        return wrappers.Inverse(copy.copy(self))

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = None,
    ) -> Gate:
        """This gate under control qubits, which come before its own."""
        if annotated:
            return super().control(num_ctrl_qubits, label, ctrl_state, annotated=True)
        if num_ctrl_qubits == 0:
            return copy.copy(self)
        return wrappers.Controlled(copy.copy(self), num_ctrl_qubits, ctrl_state, label)

    def power(self, exponent: float, annotated: bool = False) -> Gate:
        """A whole power is built by doubling. Any other takes the gate's matrix."""
        if annotated or (exponent % 1 and self.num_qubits <= MAX_MATRIX_QUBITS):
            return super().power(exponent, annotated)
        if exponent % 1:
            raise TooLargeError(
                f"a power of {exponent} takes the matrix of {self.num_qubits} qubits, and the "
                f"limit is {MAX_MATRIX_QUBITS}; whole powers have no limit"
            )
        doubled, steps = copy.copy(self.inverse() if exponent < 0 else self), []
        for place in range(abs(int(exponent)).bit_length()):
            doubled = wrappers.Twice(doubled) if place else doubled
            if abs(int(exponent)) >> place & 1:
                steps.append(doubled.on(**self.registers))
        return wrappers.Power("power", f"{self.label}^{int(exponent)}", self.sizes(), steps)

    def reverse_ops(self) -> "Block":
        """The same gates in the opposite order, at every level, with none of them inverted."""
        return wrappers.Reversed(copy.copy(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Block) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __copy__(self) -> Self:
        state, twin = self.__getstate__(), object.__new__(type(self))
        twin.__dict__.update(state)
        return twin

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        # A deep copy would unshare, and so expand, the hierarchy.
        return copy.copy(self)

    def __getstate__(self) -> dict[str, Any]:
        """A copy builds its own circuit, so that a change to one never reaches the other."""
        key = self.key
        return vars(self) | {"_key": key, "_definition": None, "_params": []}


@lru_cache(maxsize=16)
def _joined(parts: tuple[range, ...]) -> Wires:
    """A memory has many thousands of wires, and its users are placed on them again and again."""
    return list(chain.from_iterable(parts))


class Involution(Block):
    """A block that undoes itself, if its workspace starts at zero."""

    @property
    def _inverse(self) -> Block:
        return self


def work_for(*blocks: Block) -> int:
    """The size of one workspace that these blocks can take turns in."""
    return max(len(block.registers.get("work", ())) for block in blocks)


from . import wrappers  # noqa: E402  (they are blocks themselves, so they come last)
