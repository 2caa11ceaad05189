"""The base of every gate in this package, and the blocks that its own methods return."""

import copy
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import chain, pairwise
from typing import Any, NamedTuple

from qiskit.circuit import Gate, QuantumCircuit

from ..._shared.errors import TooLargeError
from ..._shared.public import Public
from .completion import Tidy, offered
from .keys import digest_of, fingerprint, identity_of
from .steps import (
    AND,
    CCX,
    UNAND,
    GlobalPhase,
    Keyed,
    Marked,
    Placed,
    Wires,
    assemble,
    inverse_of,
    phase_of,
    read,
    undo,
)

MAX_MATRIX_QUBITS = 12
MARKS = ("is_query", "is_memory", "is_reset_after", "is_repeat", "is_call")


class Formula(NamedTuple):
    """Gate counts and depth in closed form, for blocks too large to build.

    `erasures` of its Toffolis erase an AND, and they lie in `erasure_layers` of its layers.
    """

    gates: dict[str, int]
    depth: int
    erasures: int = 0
    erasure_layers: int = 0


class _Edit(NamedTuple):
    fingerprint: list[Hashable]
    block: "Block"


class Block(Gate, Keyed, Public, metaclass=Tidy):
    """A gate whose definition is built on first use, so a billion gates cost nothing to hold.

    Attributes:
        registers: The positions of each register among the gate's qubits, low bit first.
            A register named ``work`` starts and ends in the zero state.
    """

    # Marks, which a block's inverse and its controlled forms keep.
    is_query = False  # whether it is one reading of a memory
    is_memory = False  # whether its gates suffer a memory's noise
    is_reset_after = False  # whether a noisy machine then measures and resets its workspace
    is_repeat = False  # whether it only repeats others, so that a breakdown shows those instead
    is_call = False  # whether it is one call of the atoms' loader, in a user's search

    stage = ""  # the caption of the state that it leaves in a sweep, if that is worth seeing
    _last_edit: _Edit | None = None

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

    def trusted_steps(self) -> Iterable[Placed]:
        """Its steps, in gates that are safe to invert and to control."""
        return self.steps()

    def steps_to_control(self) -> Iterable[Marked]:
        """For a clean control: gates with the same action, each marked if it must take the control.

        The others must cancel by themselves, if the workspace starts at zero. An AND and its
        erasure always do.
        """
        for gate, wires in self.trusted_steps():
            yield gate, wires, gate is not AND and gate is not UNAND

    def zero_wires(self) -> Container[int]:
        """The qubits that a clean control may take to be zero, even where the control is off."""
        return self.registers.get("work", ())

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

    def circuit(self) -> QuantumCircuit:
        """A new circuit of its gates, one layer of blocks down, on its named registers."""
        return assemble(self.sizes(), self.steps())

    def _define(self) -> None:
        self._definition = self.circuit()
        self._as_built: list[Hashable] | None = fingerprint(self._definition)

    @property
    def definition(self) -> QuantumCircuit:
        if self._definition is None:
            self._define()
        return self._definition

    @definition.setter
    def definition(self, circuit: QuantumCircuit | None) -> None:
        self._definition, self._as_built, self._last_edit = circuit, None, None

    def _edited(self) -> "Block | None":
        """If a user has changed its definition: a plain block of the gates that are there now.

        Nothing known of its own kind can then be trusted. We work only on copies of users' blocks,
        and a copy is this plain block.
        """
        circuit = self._definition
        if circuit is None or (now := fingerprint(circuit)) == self._as_built:
            return None
        if self._last_edit is None or self._last_edit.fingerprint != now:
            phase = [(GlobalPhase(phase_of(circuit)), ())] if circuit.global_phase else []
            kind, steps = self.name.removeprefix("qmp_"), [*read(circuit), *phase]
            plain = UsersGate(kind, self.label, self.sizes(), steps)
            plain.is_memory = self.is_memory
            self._last_edit = _Edit(now, plain)
        return self._last_edit.block

    @property
    def key(self) -> bytes:
        """Equal for blocks with the same gates. It follows any edit of the definition."""
        return self._key if (edited := self._edited()) is None else edited.key

    # Qiskit's own versions of the next four would expand the whole hierarchy.

    def inverse(self, annotated: bool = False) -> "Block":
        """The inverse."""
        return copy.copy(self._inverse) if (edited := self._edited()) is None else edited.inverse()

    @cached_property
    def _inverse(self) -> "Block":
        return Inverse(copy.copy(self))

    def control(
        self,
        num_ctrl_qubits: int = 1,
        label: str | None = None,
        ctrl_state: int | str | None = None,
        annotated: bool | None = None,
        *,
        clean: bool = False,
    ) -> Gate:
        """This gate under control qubits, which come before its own. It is exact on every state.

        With `clean`, you promise that ``work`` is zero, even where the control is off. The control
        then goes only on the few gates that need it. Two or more controls are first gathered by
        ANDs, which makes ``work`` longer.
        """
        if annotated and not clean:
            return super().control(num_ctrl_qubits, label, ctrl_state, annotated=True)
        if num_ctrl_qubits == 0:
            return copy.copy(self)
        from .controlled import controlled  # it is a block itself

        return controlled(copy.copy(self), num_ctrl_qubits, ctrl_state, label, clean)

    def power(self, exponent: float, annotated: bool = False) -> Gate:
        """A whole power is built by doubling. Any other takes the gate's matrix."""
        if annotated or (exponent % 1 and self.num_qubits <= MAX_MATRIX_QUBITS):
            return super().power(exponent, annotated)
        if exponent % 1:
            raise TooLargeError(
                f"a power of {exponent} takes the matrix of {self.num_qubits} qubits, and the "
                f"limit is {MAX_MATRIX_QUBITS}",
                "whole powers have no limit",
            )
        doubled, steps = copy.copy(self.inverse() if exponent < 0 else self), []
        for place in range(abs(int(exponent)).bit_length()):
            doubled = Twice(doubled) if place else doubled
            if abs(int(exponent)) >> place & 1:
                steps.append(doubled.on(**self.registers))
        return Power("power", f"{self.label}^{int(exponent)}", self.sizes(), steps)

    def reverse_ops(self) -> "Block":
        """The same gates in the opposite order, at every level, with none of them inverted."""
        return Reversed(copy.copy(self))

    def __dir__(self) -> list[str]:
        return offered(super().__dir__())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Block) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __copy__(self) -> "Block":
        """A copy builds its own circuit, so that a change to one never reaches the other."""
        if (edited := self._edited()) is not None:
            return copy.copy(edited)
        twin = object.__new__(type(self))
        twin.__dict__.update(
            vars(self), _definition=None, _as_built=None, _last_edit=None, _params=[]
        )
        return twin

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> "Block":
        # A deep copy would unshare, and so expand, the hierarchy.
        return copy.copy(self)

    def __reduce__(self) -> tuple[Any, ...]:
        twin = copy.copy(self)
        return object.__new__, (type(twin),), vars(twin)


@lru_cache(maxsize=16)
def _joined(parts: tuple[range, ...]) -> Wires:
    """A memory has many thousands of wires, and its users are placed on them again and again."""
    are_neighbours = all(before.stop == after.start for before, after in pairwise(parts))
    if parts and are_neighbours and all(part.step == 1 for part in parts):
        return range(parts[0].start, parts[-1].stop)
    return list(chain.from_iterable(parts))


class Involution(Block):
    """A block that undoes itself, if its workspace starts at zero."""

    @property
    def _inverse(self) -> Block:
        return self


def work_for(*blocks: Block) -> int:
    """The size of one workspace that these blocks can take turns in."""
    return max(len(block.registers.get("work", ())) for block in blocks)


class Listed(Block):
    """A block of steps that were given to it."""

    def __init__(
        self, kind: str, label: str, sizes: Mapping[str, int], steps: list[Placed]
    ) -> None:
        self._steps = steps
        parts = (part for gate, wires in steps for part in (identity_of(gate), list(wires)))
        super().__init__(kind, label, sizes, *parts)

    def steps(self) -> list[Placed]:
        return self._steps


class Power(Listed):
    """A block applied any number of times, as a list of its doublings."""

    is_repeat = True


class Gadget(Block):
    """One gate on up to three qubits, compiled to Clifford and T gates.

    If it `erases` an AND, a measurement may take its place. Its inverse then computes that AND.
    """

    def __init__(
        self, kind: str, label: str, steps: list[Placed], erases: bool | None = None
    ) -> None:
        self._steps, self.erases = steps, erases
        width = 1 + max((max(wires) for _, wires in steps), default=0)
        super().__init__(kind, label, {"q": width}, [(g.name, *w) for g, w in steps], erases)

    def steps(self) -> list[Placed]:
        return self._steps

    @cached_property
    def _inverse(self) -> Block:
        kind, label = self.name.removeprefix("qmp_"), self.label
        kind = kind.removesuffix("_dg") if kind.endswith("_dg") else f"{kind}_dg"
        label = label.removesuffix("†") if label.endswith("†") else f"{label}†"
        return Gadget(
            kind, label, undo(self._steps), None if self.erases is None else not self.erases
        )


class UsersGate(Listed):
    """A user's gates, or the copy of a block whose definition a user has changed."""

    needs_zero: dict[int, str] = {}  # the qubits that must start so, each with the fault if not

    def trusted_steps(self) -> Iterable[Placed]:
        from .entry import plain_steps  # it makes blocks itself

        return plain_steps(self.circuit(), f"the definition of {self.name}")


class Derived(Block):
    """A block that is another one, changed. It keeps that one's marks."""

    def __init__(
        self, base: Block, kind: str, label: str, sizes: Mapping[str, int], *identity: Any
    ) -> None:
        super().__init__(kind, label, sizes, base, *identity)
        self.base = base
        for mark in MARKS:
            setattr(self, mark, getattr(base, mark))


class Inverse(Derived):
    """A block run backwards."""

    def __init__(self, base: Block) -> None:
        kind = base.name.removeprefix("qmp_")
        super().__init__(base, f"{kind}_dg", f"{base.label}†", base.sizes())

    def steps(self) -> Iterator[Placed]:
        for gate, wires in reversed(list(self.base.trusted_steps())):
            yield gate if isinstance(gate, Involution) else inverse_of(gate), wires

    def steps_to_control(self) -> Iterator[Marked]:
        for gate, wires, needs_control in reversed(list(self.base.steps_to_control())):
            yield inverse_of(gate), wires, needs_control

    def zero_wires(self) -> Container[int]:
        return self.base.zero_wires()

    def formula(self) -> Formula | None:
        return self.base.formula()

    @property
    def _inverse(self) -> Block:
        return self.base


class Reversed(Derived):
    def __init__(self, base: Block) -> None:
        kind = base.name.removeprefix("qmp_")
        super().__init__(base, f"{kind}_reverse", f"{base.label}, reversed", base.sizes())
        self.is_reset_after = False  # in this order, its workspace need not end at zero

    def trusted_steps(self) -> Iterable[Placed]:
        if isinstance(self.base, UsersGate):
            return UsersGate("gate", self.label, self.sizes(), list(self.steps())).trusted_steps()
        return self.steps()

    def steps(self) -> Iterator[Placed]:
        for gate, wires in reversed(list(self.base.steps())):
            if gate is AND or gate is UNAND:  # in another order, nothing is known of its target
                gate = CCX
            yield gate.reverse_ops() if isinstance(gate, Block) else gate, wires

    def reverse_ops(self) -> Block:
        return self.base


class Twice(Block):
    """A block applied twice. Nested, this gives 2**k applications with k definitions."""

    is_repeat = True

    def __init__(self, half: Block) -> None:
        self.half = half
        self.base: Block = half.base if isinstance(half, Twice) else half
        self.count: int = 2 * half.count if isinstance(half, Twice) else 2
        kind = f"{self.base.name.removeprefix('qmp_')}_x{self.count}"
        super().__init__(kind, f"{self.base.label}^{self.count}", half.sizes(), half)

    def steps(self) -> list[Placed]:
        return [self.half.on(**self.registers)] * 2
