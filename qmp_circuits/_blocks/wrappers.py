"""Blocks that are made of others: listed, inverted, reversed, controlled or doubled."""

from collections.abc import Hashable, Iterable, Iterator, Mapping

from qiskit.circuit import Gate
from qiskit.circuit.library import MCXGate

from .. import _checks
from . import users_gates
from .block import Block, Formula, Involution
from .keys import identity_of
from .steps import AND, CCX, CSWAP, CX, SWAP, UNAND, Placed, X, assemble, inverse_of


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
    """What a block becomes when a user changes its definition. It may hold any gates."""


class Inverse(Block):
    """A block run backwards."""

    def __init__(self, base: Block) -> None:
        kind = base.name.removeprefix("qmp_")
        super().__init__(f"{kind}_dg", f"{base.label}†", base.sizes(), base)
        self.base, self.is_repeat = base, base.is_repeat

    def steps(self) -> Iterator[Placed]:
        for gate, wires in reversed(list(_trusted_steps(self.base))):
            yield gate if isinstance(gate, Involution) else inverse_of(gate), wires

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
    """A block that acts only if the ``ctrl`` register reads `ctrl_state`."""

    def __init__(
        self, base: Block, count: int, state: int | str | None = None, label: str | None = None
    ) -> None:
        count = _checks.integer(count, "num_ctrl_qubits", 1)
        state = (
            2**count - 1 if state is None else int(state, 2) if isinstance(state, str) else state
        )
        state = _checks.integer(state, "ctrl_state", 0, 2**count - 1)
        if isinstance(base, Controlled):
            state |= base.ctrl_state << count
            base, count = base.base_gate, count + base.num_ctrl_qubits
        self.base_gate: Block = base
        self.num_ctrl_qubits: int = count
        self.ctrl_state: int = state
        self.is_repeat = base.is_repeat
        sizes = base.sizes()
        sizes = {"ctrl": count + sizes.pop("ctrl", 0)} | sizes
        kind = f"c{count}_{base.name.removeprefix('qmp_')}"
        super().__init__(kind, label or base.label, sizes, base, count, state)

    def steps(self) -> Iterator[Placed]:
        count = self.num_ctrl_qubits
        flips = [(X, (qubit,)) for qubit in range(count) if not self.ctrl_state >> qubit & 1]
        under: dict[Hashable, Gate] = {}
        yield from flips
        for gate, own in _trusted_steps(self.base_gate):
            wires = [*range(count), *(count + wire for wire in own)]
            if gate is CSWAP or (gate is SWAP and count > 1):
                # Of a swap's three CX gates, only the middle one needs the controls.
                outer = CX, wires[:-3:-1]
                yield from (outer, (MCXGate(len(wires) - 1), wires), outer)
                continue
            if (kind := identity_of(gate)) not in under:
                under[kind] = gate.control(count, annotated=False)
            yield under[kind], wires
        yield from flips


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
    circuit = assemble(block.sizes(), block.steps())
    return users_gates.plain_steps(circuit, f"the definition of {block.name}")
