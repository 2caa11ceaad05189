"""Replace each innermost block that borrows workspace by its action, and keep all other gates.

No action is ever multiplied with another, or applied to a state. So no inner product is known
before Aer runs the result.
"""

from collections.abc import Container, Iterable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from qiskit.circuit import AnnotatedOperation, ControlFlowOp, ControlledGate, Gate
from qiskit.circuit.library import DiagonalGate, Initialize, MCPhaseGate, MCXGate, UnitaryGate
from qiskit_aer import AerSimulator

from ..._circuits.arithmetic.reflection import Reflection
from ..._circuits.blocks import (
    Block,
    Controlled,
    Inverse,
    Placed,
    UsersGate,
    Walker,
    Wires,
    X,
    read,
    undo,
)
from ..._circuits.blocks.entry import Entry, Use
from ..._circuits.blocks.qiskit_gates import definition_of
from ..._circuits.blocks.setup import Setup
from ..._circuits.blocks.steps import GlobalPhase, is_reversible_under_controls, is_standard
from ..._circuits.loading.rotations import RotationTable
from ..._shared.errors import TooLargeError
from ..._shared.progress import report
from ..folding.multiplexer import Multiplexer
from ..folding.setups import with_rows
from .actions import action_of, workspace_of
from .multiplexed import Multiplexed, steps_of

KEPT = (UnitaryGate, DiagonalGate, Multiplexed, MCPhaseGate, MCXGate, Initialize)


class Compact:
    """Instructions that Aer knows, and other `Compact`s, on the wires of what they stand for.

    Attributes:
        used: The qubits that it acts on.
        dirty: Those of them that it may not leave at zero.
        size: Its instructions, when all is opened.
    """

    def __init__(self, steps: Iterable[tuple[Any, Wires]], workspace: Container[int] = ()) -> None:
        self.steps, self.used, self.size = list(steps), set[int](), 0
        dirty = set[int]()
        for gate, wires in self.steps:
            is_nested = isinstance(gate, Compact)
            self.size += gate.size if is_nested else 1
            self.used.update((wires[q] for q in gate.used) if is_nested else wires)
            dirty.update((wires[q] for q in gate.dirty) if is_nested else wires)
        self.dirty = {qubit for qubit in dirty if qubit not in workspace}

    def inverse(self) -> "Compact":
        if not hasattr(self, "_inverse"):
            self._inverse = Compact(undo(self.steps), self.used - self.dirty)
        return self._inverse


class Compactor:
    """It works on each distinct block once."""

    def __init__(self) -> None:
        self._lowered, self._block = Walker(self._lower), cache(self._compact)
        self._entry = Entry("the circuit", Use.RUN)

    def steps(self, steps: Iterable[Placed], zero: set[int]) -> list[Placed]:
        """One for each of these. The qubits in `zero` start so, and leave that set when written."""
        found = []
        for gate, wires in steps:
            found.append(self._step(gate, wires, zero))
            zero -= Compact(found[-1:]).dirty
        return found

    def _step(self, gate: Any, wires: Wires, zero: set[int], setup: Setup | None = None) -> Placed:
        if not isinstance(gate := self._lowered(gate), Block):
            return gate, wires
        for wire, fault in getattr(gate, "needs_zero", {}).items():
            if wires[wire] not in zero:
                raise ValueError(f"the circuit holds {fault}")
        own: Any = workspace_of(gate)
        if not own:  # it may hold blocks that have some
            own = frozenset(place for place, wire in enumerate(wires) if wire in zero)
        elif not all(wires[place] in zero for place in workspace_of(gate)):
            own = frozenset()  # a user has put something there, so it keeps its real gates
        return self._block(gate, own, setup), wires

    def _compact(self, block: Block, zero: Any, setup: Setup | None) -> Compact:
        work = workspace_of(block)
        if isinstance(block, Inverse) and (work or setup or not zero):
            return self._block(block.base, zero, setup).inverse()
        if isinstance(block, Controlled) and work and zero and not block.registers.get("row"):
            return self._controlled(block)
        # A row that no setup of ours wrote is made of ordinary qubits.
        borrows = setup is not None or (bool(work and zero) and "row" not in block.registers)
        if (not work and isinstance(block, RotationTable | Reflection)) or (
            borrows and _is_innermost(block)
        ):
            with suppress(TooLargeError):  # it then keeps its gates, and so its workspace
                report("compacting, blocks", self._block.cache_info().currsize)
                return Compact(action_of(block, setup))
        steps, free = list(block.steps()), set(zero)
        if borrows and (setup is not None or getattr(block, "setup", None) is not None):
            inside = with_rows(block.registers, steps, setup)
            return Compact(
                (self._step(g, wires, free, writer) for g, wires, writer in inside), zero
            )
        return Compact(self.steps(steps, free), work if borrows else ())

    def _controlled(self, block: Controlled) -> Compact:
        count, state = block.num_ctrl_qubits, block.ctrl_state
        flips = [(X, (qubit,)) for qubit in range(count) if not state >> qubit & 1]

        @Walker
        def under(gate: Any) -> Compact:
            if not isinstance(gate, Compact):
                return Compact(self.steps(_with_controls(gate, count), set()))
            steps = ((under(g), [*range(count), *(count + q for q in w)]) for g, w in gate.steps)
            return Compact(steps, {count + qubit for qubit in gate.used - gate.dirty})

        work = workspace_of(block.base)
        inside = under(self._block(block.base, work or frozenset(), None))
        return Compact([*flips, (inside, range(block.num_qubits)), *flips])

    def _lower(self, gate: Any) -> Any:
        """The gate itself if Aer knows it, and otherwise a block of what it is made of."""
        if isinstance(gate, Block | ControlFlowOp | GlobalPhase):
            return gate
        # Aer runs some open controls as if they were closed.
        is_open = isinstance(gate, ControlledGate) and gate.ctrl_state + 1 < 2**gate.num_ctrl_qubits
        if not is_open and (is_standard(gate) or isinstance(gate, KEPT)) and gate.name in _aers():
            return gate
        is_plain = is_open or is_standard(gate) or is_reversible_under_controls(gate)
        if isinstance(gate, AnnotatedOperation) or (
            isinstance(gate, Gate) and not is_plain and not gate.is_parameterized()
        ):
            return self._entry.as_step(gate)
        if (inside := definition_of(gate)) is None:
            return gate
        phase = [(GlobalPhase(inside.global_phase), ())] if inside.global_phase else []
        return UsersGate(
            "gate", gate.name, {"q": gate.num_qubits + gate.num_clbits}, [*read(inside), *phase]
        )


def _is_innermost(block: Block) -> bool:
    """Whether its own gates write its workspace or its row, and do not just lend them on."""
    if getattr(block, "setup", None) is not None:
        return False
    own = workspace_of(block), block.registers.get("row", range(0))
    for gate, wires in block.steps():
        lent = (
            (workspace_of(gate), gate.registers.get("row", ())) if isinstance(gate, Block) else ()
        )
        places = set(range(len(wires))).difference(*lent)
        if any(wires[place] in part for place in places for part in own):
            return True
    return False


def _with_controls(gate: Any, count: int) -> list[Placed]:
    controls, own = tuple(range(count)), tuple(range(count, count + gate.num_qubits))
    if isinstance(gate, Multiplexed):
        matrices = np.array(gate.params)
    elif isinstance(gate, DiagonalGate):
        matrices = np.reshape(gate.params, (-1, 1, 1))
    elif isinstance(gate, MCPhaseGate | MCXGate):
        return [(gate.control(count), controls + own)]
    else:
        matrices = gate.to_matrix()[None]
    targets = len(matrices[0]).bit_length() - 1
    idle = np.tile(np.eye(2**targets), ((2**count - 1) * len(matrices), 1, 1))
    return steps_of(
        Multiplexer(np.vstack([idle, matrices]), own[:targets], own[targets:] + controls)
    )


@cache
def _aers() -> set[str]:
    return {*AerSimulator(method="statevector").configuration().basis_gates}
