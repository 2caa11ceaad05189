"""The base of every gate in this package, and the blocks that its own methods return."""

import copy
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any, NamedTuple

from qiskit.circuit import ControlledGate, Gate, QuantumCircuit
from qiskit.circuit.library import MCXGate

from ..._shared import checks
from ..._shared.checks import TooLargeError
from .keys import digest_of, fingerprint, identity_of
from .opening import Opener
from .steps import (
    AND,
    CCX,
    CSWAP,
    CX,
    SWAP,
    UNAND,
    Keyed,
    Marked,
    Placed,
    Wires,
    X,
    assemble,
    inverse_of,
    phase_of,
    phase_steps,
    read,
    undo,
)

MAX_MATRIX_QUBITS = 12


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


class Block(Gate, Keyed):
    """A gate whose definition is built on first use, so a billion gates cost nothing to hold.

    Attributes:
        registers: The positions of each register among the gate's qubits, low bit first.
            A register named ``work`` starts and ends in the zero state.
    """

    is_query = False  # whether it is one reading of a memory
    is_memory = False  # whether its gates suffer a memory's noise
    is_reset_after = False  # whether a noisy machine then measures and resets its workspace
    is_repeat = False  # whether it only repeats others, so that a breakdown shows those instead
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

    def steps_to_control(self) -> Iterable[Marked]:
        """For a clean control: gates with the same action, each marked if it must take the control.

        The others must cancel by themselves, if the workspace starts at zero. An AND and its
        erasure always do.
        """
        for gate, wires in _trusted_steps(self):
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
        """Its gates, as a new circuit."""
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
            steps = [*read(circuit), *phase_steps(phase_of(circuit))]
            plain = Redefined(self.name.removeprefix("qmp_"), self.label, self.sizes(), steps)
            self._last_edit = _Edit(now, plain)
        return self._last_edit.block

    @property
    def key(self) -> bytes:
        """Equal for blocks with the same gates. It follows any edit of the definition."""
        return (self._edited() or self)._key  # noqa: SLF001

    # Qiskit's own versions of the next four would expand the whole hierarchy.

    def inverse(self, annotated: bool = False) -> "Block":
        """The inverse."""
        return copy.copy((self._edited() or self)._inverse)  # noqa: SLF001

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
        base, count = copy.copy(self), checks.integer(num_ctrl_qubits, "num_ctrl_qubits", 1)
        state = _control_state(ctrl_state, count)
        if isinstance(base, Controlled) and (clean or base.is_plain):
            state |= base.ctrl_state << count
            base, count = base.base_gate, count + base.num_ctrl_qubits
        return Controlled(base, count, state, label, clean)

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
            doubled = Twice(doubled) if place else doubled
            if abs(int(exponent)) >> place & 1:
                steps.append(doubled.on(**self.registers))
        return Power("power", f"{self.label}^{int(exponent)}", self.sizes(), steps)

    def reverse_ops(self) -> "Block":
        """The same gates in the opposite order, at every level, with none of them inverted."""
        return Reversed(copy.copy(self))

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
        return _empty, (type(twin),), vars(twin)


def _empty(kind: type[Block]) -> Block:
    return object.__new__(kind)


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


class Redefined(Listed):
    """The copy of a block whose definition a user has changed. It may hold any gates."""


class Inverse(Block):
    """A block run backwards."""

    def __init__(self, base: Block) -> None:
        kind = base.name.removeprefix("qmp_")
        super().__init__(f"{kind}_dg", f"{base.label}†", base.sizes(), base)
        self.base, self.is_repeat = base, base.is_repeat

    def steps(self) -> Iterator[Placed]:
        for gate, wires in reversed(list(_trusted_steps(self.base))):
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


class Reversed(Block):
    def __init__(self, base: Block) -> None:
        kind = base.name.removeprefix("qmp_")
        super().__init__(f"{kind}_reverse", f"{base.label}, reversed", base.sizes(), base)
        self.forwards, self.is_repeat = base, base.is_repeat

    def steps(self) -> Iterator[Placed]:
        for gate, wires in reversed(list(self.forwards.steps())):
            if gate is AND or gate is UNAND:  # in another order, nothing is known of its target
                gate = CCX
            yield gate.reverse_ops() if isinstance(gate, Block) else gate, wires

    def reverse_ops(self) -> Block:
        return self.forwards


class Controlled(Block):
    """A block that acts only if the ``ctrl`` register reads `ctrl_state`. See `Block.control`.

    With `spare`, its last qubit is one more of workspace, which spares gates a third control.
    """

    def __init__(
        self,
        base: Block,
        count: int,
        state: int,
        label: str | None = None,
        clean: bool = False,
        spare: bool = False,
    ) -> None:
        self._base, self._count, self._state = base, count, state
        self.is_clean, self.is_plain = clean, not (clean or spare)
        self.is_repeat = base.is_repeat
        self._gathers = clean and count > 1
        # A memory takes its control on gates of two qubits only.
        self._has_spare = spare or (self._gathers and not base.is_memory)
        sizes = base.sizes()
        sizes = {"ctrl": count + sizes.pop("ctrl", 0)} | sizes
        if extra := self._gathers * (count - 1) + self._has_spare:
            sizes["work"] = sizes.get("work", 0) + extra
        kind = f"c{count}_{base.name.removeprefix('qmp_')}"
        super().__init__(kind, label or base.label, sizes, base, count, state, clean)

    @property
    def base_gate(self) -> Block:
        return copy.copy(self._base)

    @property
    def num_ctrl_qubits(self) -> int:
        return self._count

    @property
    def ctrl_state(self) -> int:
        return self._state

    @ctrl_state.setter
    def ctrl_state(self, state: int | str | None) -> None:
        if self._edited() is not None:
            raise ValueError("this gate's definition was edited, so set ctrl_state before that")
        state = _control_state(state, self._count)
        fresh = Controlled(self._base, self._count, state, self.label, self.is_clean)
        self.__dict__ = vars(fresh)  # its key, definition and inverse all depend on the state

    def steps(self) -> list[Placed]:
        controls = list(range(self._count))
        flips: list[Placed] = [(X, (q,)) for q in controls if not self._state >> q & 1]
        gather: list[Placed] = []
        for spare in range(self._count - 1 if self._gathers else 0):
            target = self._count + self._base.num_qubits + spare
            gather.append((AND, (controls[0], controls[1], target)))
            controls = [*controls[2:], target]
        return [*flips, *gather, *self._under(controls), *undo(gather), *flips]

    def _under(self, controls: list[int]) -> Iterator[Placed]:
        spare = [self.num_qubits - 1] if self._has_spare else []
        zero = self._base.zero_wires() if self.is_clean else ()
        marked = self._base.steps_to_control() if self.is_clean else _exactly(self._base)
        made: dict[Hashable, Gate] = {}
        for gate, own, needs_control in marked:
            wires = [self._count + wire for wire in own]
            if not needs_control:
                yield gate, wires
            elif isinstance(gate, Block):
                clean = self.is_clean and all(
                    own[q] in zero for q in gate.registers.get("work", ())
                )
                if (gate, clean) not in made:
                    made[gate, clean] = _controlled_block(gate, len(controls), clean, bool(spare))
                yield made[gate, clean], [*controls, *wires, *spare]
            elif (
                spare
                and gate is not CX
                and isinstance(gate, ControlledGate)
                and gate.ctrl_state & 1
            ):
                both = controls[0], wires[0], spare[0]
                yield from ((AND, both), (gate, [*spare, *wires[1:]]), (UNAND, both))
            elif gate is CSWAP or (gate is SWAP and controls[1:]):
                # Of a swap's three CX gates, only the middle one needs the controls.
                outer, flip = (CX, wires[:-3:-1]), MCXGate(len(controls) + len(wires) - 1)
                yield from (outer, (flip, [*controls, *wires]), outer)
            else:
                if (kind := identity_of(gate)) not in made:
                    made[kind] = gate.control(len(controls), annotated=False)
                yield made[kind], [*controls, *wires]


def _controlled_block(block: Block, count: int, clean: bool, spare: bool) -> Block:
    if clean or spare:
        return Controlled(block, count, 2**count - 1, None, clean, spare)
    return block.control(count)


def _exactly(block: Block) -> list[Marked]:
    """Its steps, for a control that is exact whatever the workspace holds.

    ANDs are then plain Toffolis. They need no control if, with the others gone, they pair off.
    """
    steps, unpaired = list(_trusted_steps(block)), list[tuple[int, ...]]()
    for wires in (tuple(wires) for gate, wires in steps if gate is AND or gate is UNAND):
        if unpaired[-1:] == [wires]:
            unpaired.pop()
        else:
            unpaired.append(wires)
    return [
        (CCX, wires, bool(unpaired)) if gate is AND or gate is UNAND else (gate, wires, True)
        for gate, wires in steps
    ]


def _control_state(state: int | str | None, count: int) -> int:
    state = 2**count - 1 if state is None else int(state, 2) if isinstance(state, str) else state
    return checks.integer(state, "ctrl_state", 0, 2**count - 1)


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


def _trusted_steps(block: Block) -> Iterable[Placed]:
    """Its steps, in gates that are safe to invert and to control."""
    source = block.forwards if isinstance(block, Reversed) else block
    if not isinstance(source, Redefined):
        return block.steps()
    return opened(block.circuit(), f"the definition of {block.name}")


def opened(circuit: QuantumCircuit, what: str) -> list[Placed]:
    def as_block(name: str, width: int, steps: list[Placed]) -> Block:
        return Listed("gate", name, {"q": width}, steps)

    return Opener(what, as_block).circuit(circuit).with_phase()
