"""A block under controls: exact on every state, or cheap where its workspace is zero."""

import copy
from collections.abc import Hashable, Iterator

from qiskit.circuit import ControlledGate, Gate
from qiskit.circuit.library import MCXGate

from ..._shared import checks
from .block import Block, Derived
from .keys import identity_of
from .steps import AND, CCX, CSWAP, CX, SWAP, UNAND, Marked, Placed, X, undo


def controlled(
    block: Block, count: int, state: int | str | None, label: str | None, clean: bool
) -> "Controlled":
    """New controls join those that the block has, where that is allowed."""
    count = checks.integer(count, "num_ctrl_qubits", 1)
    state = _control_state(state, count)
    if isinstance(block, Controlled) and (clean or block.is_plain):
        state |= block.ctrl_state << count
        block, count = block.base, count + block.num_ctrl_qubits
    return Controlled(block, count, state, label, clean)


class Controlled(Derived):
    """A block that acts only if the ``ctrl`` register reads `ctrl_state`. See `Block.control`.

    With `spare`, it has one more work qubit, into which the control is ANDed with a gate's own, so
    that no gate gets three. Without `is_work_zero`, the workspace may hold a user's data, so an AND
    is just a Toffoli, which no measurement may erase.
    """

    def __init__(
        self,
        base: Block,
        count: int,
        state: int,
        label: str | None = None,
        clean: bool = False,
        spare: bool = False,
        is_work_zero: bool = True,
    ) -> None:
        self._count, self._state, self._is_work_zero = count, state, is_work_zero
        self.is_clean, self.is_plain = clean, is_work_zero and not (clean or spare)
        self._gathers = clean and count > 1
        # A memory takes its control on gates of two qubits only.
        self._has_spare = spare or (self._gathers and not base.is_memory)
        sizes = base.sizes()
        sizes = {"ctrl": count + sizes.pop("ctrl", 0)} | sizes
        if extra := self._gathers * (count - 1) + self._has_spare:
            sizes["work"] = sizes.get("work", 0) + extra
        kind = f"c{count}_{base.name.removeprefix('qmp_')}"
        super().__init__(base, kind, label or base.label, sizes, count, state, clean, is_work_zero)
        self.is_reset_after &= clean  # or else the workspace may hold a user's data

    @property
    def base_gate(self) -> Block:
        return copy.copy(self.base)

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
        fresh = Controlled(self.base, self._count, state, self.label, self.is_clean)
        self.__dict__ = dict(vars(fresh))  # its key, definition and inverse all depend on the state

    def steps(self) -> list[Placed]:
        controls = list(range(self._count))
        flips: list[Placed] = [(X, (q,)) for q in controls if not self._state >> q & 1]
        gather: list[Placed] = []
        for spare in range(self._count - 1 if self._gathers else 0):
            target = self._count + self.base.num_qubits + spare
            gather.append((AND, (controls[0], controls[1], target)))
            controls = [*controls[2:], target]
        return [*flips, *gather, *self._under(controls), *undo(gather), *flips]

    def _under(self, controls: list[int]) -> Iterator[Placed]:
        spare = [self.num_qubits - 1] if self._has_spare else []
        zero = self.base.zero_wires() if self._is_work_zero else ()
        marked = self.base.steps_to_control() if self.is_clean else self._exactly()
        made: dict[Hashable, Gate] = {}
        for gate, own, needs_control in marked:
            wires = [self._count + wire for wire in own]
            if not needs_control:
                yield gate, wires
            elif isinstance(gate, Block):
                is_zero = all(own[q] in zero for q in gate.registers.get("work", ()))
                is_zero &= self._is_work_zero
                if (gate, is_zero) not in made:
                    count, clean = len(controls), self.is_clean and is_zero
                    made[gate, is_zero] = Controlled(
                        gate, count, 2**count - 1, None, clean, bool(spare), is_zero
                    )
                yield made[gate, is_zero], [*controls, *wires, *spare]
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

    def _exactly(self) -> Iterator[Marked]:
        """Every gate takes the control. ANDs need none if, by themselves, they would cancel."""
        if not (self.base.registers.get("work") or self.base.registers.get("spare")):
            yield from self.base.steps_to_control()  # with no workspace, that assumes nothing
            return
        steps, unpaired = list(self.base.trusted_steps()), list[tuple[int, ...]]()
        for wires in (tuple(wires) for gate, wires in steps if gate is AND or gate is UNAND):
            if unpaired[-1:] == [wires]:
                unpaired.pop()
            else:
                unpaired.append(wires)
        for gate, own in steps:
            if gate is not AND and gate is not UNAND:
                yield gate, own, True
            else:
                yield gate if self._is_work_zero and not unpaired else CCX, own, bool(unpaired)


def _control_state(state: int | str | None, count: int) -> int:
    state = 2**count - 1 if state is None else int(state, 2) if isinstance(state, str) else state
    return checks.integer(state, "ctrl_state", 0, 2**count - 1)
