"""Compact circuits on Aer's statevector."""

from collections.abc import Hashable
from functools import cache
from typing import Any

import numpy as np
from qiskit.circuit.library import DiagonalGate, MCPhaseGate, MCXGate

from ..._circuits.blocks import Placed, Program
from ..._circuits.blocks.steps import GlobalPhase
from ..._circuits.estimation.inner_product import HadamardTest
from ..._shared.checks import Floats
from ..._shared.errors import TooLargeError
from ..._shared.progress import report
from ..folding.instructions import as_native
from ..folding.multiplexer import Multiplexer, diagonal
from ..folding.state import Amplitudes, Native, chances_on, copy_of, evolve, zero_state
from ..machine import Machine, Prefixes, excess
from .compactor import Compact, Compactor
from .multiplexed import Multiplexed

UPDATES_PER_JOB = 2**26  # instructions times amplitudes: about a fifth of a second
LEAST_WIDTH_TO_HALVE = 8
DENSE_QUBITS = 2  # on so few, Aer runs one matrix faster than a multiplexer


class CompactMachine(Machine):
    name = "aer-compact"
    computes = "NumPy works out each memory lookup; Aer computes the inner products and the search"
    limits = {
        "live qubits": 24,
        "words in one memory": 2**16,
        "calls times amplitudes": 2**33,
    }

    def excess(self, program: Program) -> str:
        whole = Compact(Compactor().steps(program.steps, set(range(program.width))))
        return _excess(whole, len(whole.used.union(program.measured)))

    def chances(self, program: Program) -> Floats:
        if not hasattr(self, "_runs"):
            self._compactor, self._runs = Compactor(), dict[Hashable, _Run]()
        steps = self._compactor.steps(program.steps, set(range(program.width)))
        whole = Compact(steps)
        order = _laid_out(whole.used.union(program.measured), program)
        if over := _excess(whole, len(order)):
            raise TooLargeError(f"a circuit is too large for the {self.name} engine: it has {over}")
        return self._runs.setdefault(order, _Run(order)).chances(program, steps)


def _laid_out(qubits: set[int], program: Program) -> tuple[int, ...]:
    """Aer is twice as quick on low qubits, so the estimate, which has few gates, goes high.

    On top goes the flag. Loaders that it controls then pass over only half of the state.
    """
    estimate = program.registers.get("estimate", ())
    top = program.registers.get("flag", ())[:1] if isinstance(program.test, HadamardTest) else ()
    return tuple(sorted(qubits, key=lambda qubit: (qubit in top, qubit in estimate, qubit)))


def _excess(whole: Compact, width: int) -> str:
    size = {"live qubits": width, "amplitude updates": whole.size << min(width, 99)}
    return excess(
        size, {"live qubits": CompactMachine.limits["live qubits"], "amplitude updates": 2**39}
    )


class _Run:
    """The circuits on one set of qubits."""

    def __init__(self, order: tuple[int, ...]) -> None:
        self._place, self._width = {wire: place for place, wire in enumerate(order)}, len(order)
        self._prefixes, self._natives = Prefixes[Amplitudes](copy_of), cache(self._translate)

    def chances(self, program: Program, steps: list[Placed]) -> Floats:
        def advance(state: Amplitudes | None, part: slice) -> tuple[Amplitudes, Floats]:
            state = zero_state(self._width) if state is None else state
            natives = self._of_steps(steps[part], self._place)
            share = max(1, UPDATES_PER_JOB >> self._width)
            for done in range(0, len(natives), share):  # Aer cannot be interrupted
                report("running a circuit, instructions", done, len(natives))
                evolve(state, natives[done : done + share])
            return state, chances_on(state, [self._place[wire] for wire in program.measured])

        return self._prefixes.chances(program, advance)

    def _of_steps(self, steps: list[Placed], place: dict[int, int]) -> list[Native]:
        natives: list[Native] = []
        for gate, wires in steps:
            if isinstance(gate, Compact):
                natives += self._natives(
                    gate, tuple((q, place[wires[q]]) for q in sorted(gate.used))
                )
            elif not isinstance(gate, GlobalPhase):
                natives.append(_native(gate, [place[wire] for wire in wires], self._width))
        return natives

    def _translate(self, compact: Compact, places: tuple[tuple[int, int], ...]) -> list[Native]:
        return self._of_steps(compact.steps, dict(places))


def _native(gate: Any, qubits: list[int], width: int) -> Native:
    if isinstance(gate, MCPhaseGate):
        return Native(width, "apply_mcu", (qubits, 0.0, 0.0, gate.params[0], 0.0))
    if isinstance(gate, MCXGate) or gate.name in ("x", "cx", "ccx"):
        return Native(width, "apply_mcx", (qubits,))
    if gate.name in ("swap", "cswap"):
        return Native(width, "apply_mcswap", (qubits,))
    if isinstance(gate, DiagonalGate):
        return as_native(diagonal(np.array(gate.params), qubits), width)
    matrices = np.array(gate.params) if isinstance(gate, Multiplexed) else gate.to_matrix()[None]
    if len(matrices) == 1 and np.count_nonzero(matrices) == np.count_nonzero(
        matrices[0].diagonal()
    ):
        return as_native(diagonal(matrices[0].diagonal(), qubits), width)
    targets = len(matrices[0]).bit_length() - 1
    action = Multiplexer(
        matrices, (*qubits[:targets],), (*qubits[targets:],)
    ).with_controls_in_order()
    if width > LEAST_WIDTH_TO_HALVE and action.controls[-1:] == (width - 1,):
        off, on = np.split(action.matrices, 2)
        if (off == np.eye(2**targets)).all():
            half = Multiplexer(on, action.targets, action.controls[:-1])
            return as_native(half, width - 1)._replace(above=1)
    if len(qubits) <= DENSE_QUBITS:
        from scipy.linalg import block_diag  # it would slow every start

        whole = block_diag(*action.matrices)[None]
        action = Multiplexer(whole, action.targets + action.controls, ())
    return as_native(action, width)
