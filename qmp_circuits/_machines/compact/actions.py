"""What a block that borrows workspace does to its other qubits, worked out from its gates."""

from math import pi

import numpy as np

from ..._circuits.arithmetic.reflection import Reflection
from ..._circuits.blocks import Block, Placed
from ..._circuits.blocks.amplitudes import Amplitudes, check_amplitudes, spread_over
from ..._circuits.blocks.bitslice import FoldError, Slices
from ..._circuits.blocks.setup import Setup
from ..._circuits.blocks.steps import GlobalPhase
from ..._circuits.estimation.median import Median
from ..._circuits.loading.levels import Level
from ..._circuits.loading.rotations import PhaseTable, RotationTable
from ..._circuits.search.amplification import ZeroPhase
from ..._circuits.search.filter import FlagTurn
from ..._circuits.search.oracle import MaxAbsOracle
from ..._shared.errors import FinalError, TooLargeError
from ..folding.multiplexer import Multiplexer, diagonal
from ..folding.self_contained import run_phases, run_reversible, run_rotations
from ..folding.setups import written_row
from ..folding.symbolic import check_reflects_about_zero
from .multiplexed import MAX_DIAGONAL_QUBITS, phase_on, steps_of

REVERSIBLE = (Level, Reflection, MaxAbsOracle, Median, FlagTurn, ZeroPhase)
MAX_INPUT_QUBITS = 24
MAX_ENTRIES = 2**22
WORD_PATTERNS = 6  # a query is tried on all words of so many bits, repeated along a longer word


class DirtyError(FinalError):
    def __init__(self, block: Block) -> None:
        cause = f"cannot compact '{block.label}' ({block.name}): it leaves its workspace dirty"
        super().__init__(cause, "its work qubits must end at zero; simulate runs it as it is")


def workspace_of(block: Block) -> range:
    """`expand_controls` calls it ``spare``."""
    return block.registers.get("work") or block.registers.get("spare", range(0))


def action_of(block: Block, setup: Setup | None) -> list[Placed]:
    """If the block reads a row, `setup` is what wrote it."""
    live = block.num_qubits - len(workspace_of(block)) - len(block.registers.get("row", ()))
    if (
        isinstance(block, Reflection)
        and live > MAX_DIAGONAL_QUBITS
        and not block.registers["control"]
    ):
        check_reflects_about_zero(block)
        return [(GlobalPhase(pi), ()), *phase_on(0, pi, range(live))]
    try:
        factors = _by_bits(block, setup, live)
    except FoldError as fault:
        if setup is not None:
            raise
        try:  # its gates may not be classical ones, and yet be right
            factors = [_by_amplitudes(block)]
        except TooLargeError:
            raise fault from None
    return [step for factor in factors for step in steps_of(factor, block.label)]


def _by_bits(block: Block, setup: Setup | None, live: int) -> list[Multiplexer]:
    if isinstance(block, PhaseTable):
        return run_phases(block)
    if isinstance(block, RotationTable):
        return run_rotations(block)
    if block.is_query and [*block.registers] == ["address", "word", "work"]:
        return _query(block)
    if not isinstance(block, REVERSIBLE):
        return [_by_amplitudes(block)]
    if live > MAX_INPUT_QUBITS:
        raise TooLargeError(f"{block.label} has too many inputs to try them all")
    return run_reversible(block, written_row(setup) if setup else [])


def _query(block: Block) -> list[Multiplexer]:
    """For each bit of the word, an X wherever the address has that bit stored."""
    address, word, work = block.registers.values()
    state = Slices.every_input(block.num_qubits, [*address, *word[:WORD_PATTERNS]])
    for place, qubit in enumerate(word):
        state.value[qubit] = state.value[word[place % WORD_PATTERNS]]
    before = state.value.copy()
    state.run(block.steps())
    if any(state.value[qubit] or state.in_x[qubit] for qubit in work):
        raise DirtyError(block)
    changes = [state.value[qubit] ^ before[qubit] for qubit in word]
    tables = np.array([state.unpack(bits) for bits in (state.sign, *changes)])
    tables = tables.reshape(len(tables), -1, 2 ** len(address))
    is_kept = all(state.value[qubit] == before[qubit] for qubit in address)
    if any(state.in_x) or not is_kept or (tables != tables[:, :1]).any():
        raise FoldError(f"cannot compact {block.name}: it does not xor a table into its word")
    signs, *stored = tables[:, 0]
    either = np.array([np.eye(2), np.eye(2)[::-1]])
    pairs = zip(word, stored, strict=True)
    flips = [Multiplexer(either[bits], (q,), (*address,)) for q, bits in pairs if bits.any()]
    return [diagonal(1.0 - 2.0 * signs, address), *flips]


def _by_amplitudes(block: Block) -> Multiplexer:
    """A matrix on the qubits that it changes, for each value of the others."""
    work = workspace_of(block)
    live = [qubit for qubit in range(block.num_qubits) if qubit not in work]
    check_amplitudes(16 * 2 ** len(live))
    # A copy of the input, above the block's qubits, remembers where each row began.
    copies = range(block.num_qubits, block.num_qubits + len(live))
    starts = spread_over(live) | spread_over(copies)
    state = Amplitudes(starts, np.ones((len(starts), 1)), copies.stop)
    state.run(block.trusted_steps())
    kept = np.abs(state.amplitudes[:, 0]) > 1e-13
    state.states, entries = state.states[kept], state.amplitudes[kept, 0]
    if np.abs(entries[state.states & sum(1 << qubit for qubit in work) != 0]).max(initial=0) > 1e-9:
        raise DirtyError(block)
    moved = np.bitwise_or.reduce(state.bits(live) ^ state.bits(copies))
    changed = [place for place in range(len(live)) if moved >> place & 1]
    targets, controls = (
        [live[k] for k in changed],
        [q for k, q in enumerate(live) if k not in changed],
    )
    if 2 ** (len(live) + len(targets)) > MAX_ENTRIES:
        raise TooLargeError(f"the matrix of {block.label} is too large")
    matrices = np.zeros((2 ** len(controls), 2 ** len(targets), 2 ** len(targets)), complex)
    columns = state.bits([copies[place] for place in changed])
    np.add.at(matrices, (state.bits(controls), state.bits(targets), columns), entries)
    return Multiplexer(matrices, (*targets,), (*controls,))
