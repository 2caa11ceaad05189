"""`clifford_t`: each distinct block is rewritten once, and each distinct angle synthesised once."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import fsum, pi, remainder
from typing import Any

from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    Delay,
    Gate,
    IfElseOp,
    Measure,
    QuantumCircuit,
    Reset,
)

from ..._circuits.blocks import Block, Formula, Placed, Walker
from ..._circuits.blocks.block import Derived, Gadget
from ..._circuits.blocks.entry import Entry, Use
from ..._circuits.blocks.flattening import circuit_of
from ..._circuits.blocks.qiskit_gates import doubt_of_layout
from ..._circuits.blocks.steps import append, phase_of, snapshot
from ..._shared import checks
from ..._shared.errors import TooLargeError, warn
from ..._shared.progress import bar_if
from ..counting.clifford_t import z_rotations
from ..counting.conventions import Conventions, Turns
from .rules import Piece, Tilt, pieces_of
from .synthesis import synthesised

MAX_ANGLES = 100_000  # each takes about 10 ms
SMALLEST_SHARE = 1e-30

Words = dict[float, tuple[Gadget, float]]  # for each angle, its gates and their global phase


def clifford_t(
    circuit: QuantumCircuit | Gate,
    error: float = 1e-3,
    *,
    turns: Turns = "rotations",
    progress: bool = False,
) -> QuantumCircuit:
    """Compile to blocks of Clifford and T gates, which `count_resources` then counts exactly.

    Every Z rotation that is applied gets an equal share of `error`, and Qiskit's gridsynth builds
    it. Multiples of pi / 4 are exact, and take no share. The result keeps the registers, the
    measurements and the global phase. Its blocks stay closed, so any number of gates will do.

    A Toffoli or a CSWAP takes 7 T gates. An AND of our blocks takes 4, and so does its erasure,
    or none if you count, flatten or export with ``uncompute="measured"``. So ``work`` must start at
    zero. A gate with more controls is built as Qiskit builds it; `expand_controls` is cheaper.

    Args:
        circuit: A circuit or a gate. It may measure and reset. It may also hold ``if_test``, though
            that cannot be counted.
        error: A bound on the distance between the state that it leaves and the original's. The
            angles' own rounding, about 1e-16 a rotation, comes on top.
        turns: "rotations" synthesises each rotation of a loader's level. "adder" adds the stored
            angle into a new register, ``catalyst``, which the circuit first prepares and then
            leaves so. That has the same action, and far fewer T gates. Its carries take the new
            register ``spare``, which ends at zero, to within `error`. The memory "rotations" stores
            no angles, so it stays as it is.
        progress: Show a bar on standard error.

    Example:
        >>> from qmp_circuits import QROM, count_resources
        >>> compiled = clifford_t(QROM(range(256), word_bits=8))
        >>> cost = count_resources(compiled, uncompute="measured")
        >>> cost.t_gates(), cost.t_depth
        (1016, 382)
    """
    error = checks.fraction(error, "error")
    circuit = Conventions.of(turns=turns).turned(circuit_of(circuit))
    if doubt := doubt_of_layout(circuit):
        warn(doubt)
    compiler = _Compiler()
    parts = compiler.read(circuit, set(range(circuit.num_qubits)))
    uses = compiler.tally(parts).uses()
    share = error / max(1, uses.total())
    if len(uses) > MAX_ANGLES or share < SMALLEST_SHARE:
        raise TooLargeError(
            f"this takes {len(uses):,} distinct rotations, each to within {share:.1e}; the limits "
            f"are {MAX_ANGLES:,} and {SMALLEST_SHARE:g}",
            "count_resources(circuit).t_gates() gives a price with no synthesis",
        )
    with bar_if(progress, "rotations", len(uses)) as done:
        for angle in uses:
            compiler.words[angle] = synthesised(angle, share)
            done(len(compiler.words))
    return compiler.write(circuit, parts, share)


class Compiled(Derived):
    """A block in Clifford and T gates, but for a global phase, which its circuit keeps."""

    def __init__(self, base: Block, words: Words, share: float) -> None:
        self._words, self._share = words, share
        super().__init__(base, base.name.removeprefix("qmp_"), base.label, base.sizes(), share)

    def steps(self) -> Iterator[Placed]:
        return _written(_pieces(self.base.steps()), self._words, self._share)


class _Tally:
    """The rotations in some gates, by their signed angles, and the global phase of all the rest."""

    def __init__(self) -> None:
        self.angles, self.phase = Counter[float](), 0.0
        self.branched = Counter[float]()  # those under a condition, which keeps their phase

    def uses(self) -> Counter[float]:
        uses = Counter[float]()
        for angle, count in (self.angles + self.branched).items():
            uses[abs(angle)] += count
        return uses

    def whole_phase(self, words: Words) -> float:
        """Each word's phase is a multiple of pi / 8, so any number of them add up exactly."""
        sixteenths = sum(
            round(words[abs(angle)][1] * 8 / pi) * (count if angle > 0 else -count)
            for angle, count in self.angles.items()
        )
        return self.phase + sixteenths % 16 * pi / 8


class _Compiler:
    """A circuit's parts are its pieces, and the instructions that are no gates, with any bodies."""

    def __init__(self) -> None:
        self.words: Words = {}
        self._entry, self._of_block = Entry("the circuit", Use.RUN), Walker(self._tally_block)

    def read(self, circuit: QuantumCircuit, zero: set[int]) -> list[Piece]:
        if circuit.parameters:
            raise ValueError("the circuit has parameters with no value; assign them first")
        parts: list[Piece] = [(phase_of(circuit), ())]
        place = {qubit: place for place, qubit in enumerate(circuit.qubits)}
        for each in circuit.data:
            wires = [place[qubit] for qubit in each.qubits]
            operation = None if each.is_standard_gate() else each.operation
            if isinstance(operation, IfElseOp | Measure | Reset | Barrier | Delay):
                bodies = [self.read(body, set()) for body in getattr(operation, "blocks", ())]
                parts.append(((each, bodies), wires))
            else:
                gate = self._entry.of_instruction(each)
                for own, fault in getattr(gate, "needs_zero", {}).items():
                    if wires[own] not in zero:
                        raise ValueError(f"the circuit holds {fault}")
                parts += _pieces([(gate, wires)])
            if isinstance(operation, Reset):
                zero.update(wires)
            elif not isinstance(operation, Barrier | Delay):
                zero.difference_update(wires)
        return parts

    def tally(self, pieces: Iterable[Piece]) -> _Tally:
        found, phases, blocks = _Tally(), list[float](), Counter[Block]()
        for piece, _ in pieces:
            if isinstance(piece, float):
                phases.append(piece)
            elif isinstance(piece, Tilt):
                found.angles[piece.angle] += 1
            elif isinstance(piece, Block):
                blocks[piece] += 1
            elif isinstance(piece, tuple):
                for body in piece[1]:
                    found.branched += self.tally(body).uses()
        for block, times in blocks.items():
            inner = self._of_block(block)
            found.angles.update({angle: times * count for angle, count in inner.angles.items()})
            phases.append(times * inner.phase)
        found.phase = remainder(fsum(phases), 2 * pi)
        return found

    def _tally_block(self, block: Block) -> _Tally:
        if isinstance(block, Gadget) or _is_logic(block.formula()):
            return _Tally()
        return self.tally(_pieces(block.steps()))

    def write(self, circuit: QuantumCircuit, parts: list[Piece], share: float) -> QuantumCircuit:
        result = circuit.copy_empty_like()
        result.global_phase, qubits = self.tally(parts).whole_phase(self.words), result.qubits
        for gate, wires in _written(parts, self.words, share):
            if not isinstance(gate, tuple):
                append(result, CircuitInstruction(snapshot(gate), [qubits[q] for q in wires]))
                continue
            instruction, bodies = gate
            if bodies:
                pairs = zip(instruction.operation.blocks, bodies, strict=True)
                blocks = [self.write(block, body, share) for block, body in pairs]
                instruction = instruction.replace(instruction.operation.replace_blocks(blocks))
            result.append(instruction)
        return result


def _is_logic(formula: Formula | None) -> bool:
    """Such a block is a memory, which has no phase, and is too large to look through."""
    return formula is not None and not z_rotations(formula.gates)


def _pieces(steps: Iterable[Placed]) -> Iterator[Piece]:
    for gate, wires in steps:
        if isinstance(gate, Block):
            yield gate, wires
        else:
            yield from pieces_of(gate, wires)


def _written(pieces: Iterable[Piece], words: Words, share: float) -> Iterator[Any]:
    compiled = Walker(lambda block: Compiled(block, words, share))
    for piece, wires in pieces:
        if isinstance(piece, Tilt):
            word, _ = words[abs(piece.angle)]
            if word.steps():
                yield word if piece.angle > 0 else word.inverse(), wires
        elif isinstance(piece, Block) and not isinstance(piece, Gadget):
            yield compiled(piece), wires
        elif not isinstance(piece, float):
            yield piece, wires
