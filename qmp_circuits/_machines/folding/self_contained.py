"""The action of a block that keeps its workspace to itself, from its gates on every input."""

import numpy as np

from ..._circuits.blocks import Block
from ..._circuits.blocks.amplitudes import StrayError, action_of
from ..._circuits.blocks.bitslice import FoldError, Slices, repeat
from ..._circuits.loading.rotations import walsh_transform
from ..._shared.checks import Floats
from .multiplexer import Multiplexer, diagonal


def run_transform(block: Block) -> list[Multiplexer]:
    """A matrix on the data, for each value of the qubits that choose it."""
    control, basis, data, _ = block.registers.values()
    try:
        matrices = action_of(block, (*control, *basis), data, np.eye(2 ** len(data)))
    except StrayError as error:
        raise FoldError(f"cannot fold {block.name}: {error}") from None
    return [Multiplexer(matrices, (*data,), (*control, *basis))]


def run_rotations(block: Block) -> list[Multiplexer]:
    """Between CX gates, each RY turns forwards or backwards by a parity of the address. So one
    Walsh transform sums them for every address."""
    *inputs, target = range(block.num_qubits)
    turns, parity = np.zeros(2 ** len(inputs)), 0
    for gate, wires in block.steps():
        if gate.name not in ("ry", "cx") or wires[-1] != target:
            return run_reversible(block, [])
        if gate.name == "cx":
            parity ^= 1 << wires[0]
        else:
            turns[parity] += gate.params[0] / 2
    flipped = np.bitwise_count(np.arange(len(turns)) & parity) % 2 == 1
    return [_turn_and_flip(walsh_transform(turns), flipped, target, (*inputs,))]


def run_phases(block: Block) -> list[Multiplexer]:
    """Between X and CX gates each qubit holds a parity of the input, so one Walsh transform sums
    these phases too."""
    qubits = range(block.num_qubits)
    held = [(1 << qubit, 1) for qubit in qubits]  # a parity's bits, and -1 if it is negated
    before, spectrum = held.copy(), np.zeros(2**block.num_qubits)
    for gate, wires in block.steps():
        bits, sign = held[wires[-1]]
        if gate.name in ("x", "cx"):
            other_bits, other_sign = held[wires[0]] if wires[1:] else (0, -1)
            held[wires[-1]] = bits ^ other_bits, sign * other_sign
        elif gate.name in ("rz", "p"):
            spectrum[bits] -= sign * gate.params[0] / 2
            spectrum[0] += (gate.name == "p") * gate.params[0] / 2
        else:
            return run_reversible(block, [])
    if held != before:
        raise FoldError(f"cannot fold {block.name}: it changes its address")
    return [diagonal(np.exp(1j * walsh_transform(spectrum)), qubits)]


def run_reversible(block: Block, written: list[int]) -> list[Multiplexer]:
    """A phase for each input, and for each target qubit a turn followed by a flip."""
    targets, row, work, control = (
        block.registers.get(name, range(0)) for name in ("target", "row", "work", "control")
    )
    # With the control as the top bit of an input, a query is run on only half of them.
    others = {*range(block.num_qubits)}.difference(targets, row, work, control)
    inputs = (*sorted(others), *control)
    state = Slices.every_input(block.num_qubits, inputs)
    for qubit, bits in zip(row, written, strict=True):  # the atom is the low part of an input
        state.value[qubit] = repeat(bits, 2 ** len(block.registers["atom"]), state.inputs)
    before = state.value.copy()
    turns = {target: np.zeros(state.inputs) for target in targets}
    phases = np.zeros(1)
    try:
        for gate, wires in block.steps():
            if gate.name in ("p", "cp", "rz") and turns.keys().isdisjoint(wires):
                is_set = state.unpack(state.where_set(wires))
                phases = phases + gate.params[0] * (is_set - (gate.name == "rz") / 2)
            elif turns.keys().isdisjoint(wires):
                state.run([(gate, wires)])
            elif not turns.keys().isdisjoint(wires[:-1]):
                raise FoldError("its target controls a gate")
            elif gate.name in ("ry", "cry"):
                backwards = state.unpack(state.value[wires[-1]])  # after an X, RY turns backwards
                active = state.unpack(state.where_set(wires[:-1]))
                turns[wires[-1]] += gate.params[0] / 2 * active * (1.0 - 2.0 * backwards)
            elif gate.name in ("x", "cx", "ccx"):
                state.value[wires[-1]] ^= state.where_set(wires[:-1])
            else:
                raise FoldError(f"a '{gate.name}' gate acts on its target")
        if any(state.value[qubit] or state.in_x[qubit] for qubit in work):
            raise FoldError("it leaves its workspace dirty")
        if any(state.value[qubit] != before[qubit] or state.in_x[qubit] for qubit in inputs):
            raise FoldError("it changes its address")
        if any(state.value[qubit] != before[qubit] or state.in_x[qubit] for qubit in row):
            raise FoldError("it does not hand back the row as it found it")
    except FoldError as error:
        raise FoldError(f"cannot fold {block.name}: {error}") from None
    action = [diagonal(1.0 - 2.0 * state.unpack(state.sign), inputs)] if state.sign else []
    action += [diagonal(np.exp(1j * phases), inputs)] if phases.any() else []
    for target, turn in turns.items():
        flipped = state.unpack(state.value[target]).astype(bool)
        action.append(_turn_and_flip(turn, flipped, target, inputs))
    return action


def _turn_and_flip(
    turn: Floats, flipped: np.ndarray, target: int, inputs: tuple[int, ...]
) -> Multiplexer:
    cos, sin = np.cos(turn), np.sin(turn)
    matrices = np.stack([cos, -sin, sin, cos], axis=1).reshape(-1, 2, 2)
    matrices[flipped] = matrices[flipped, ::-1]
    return Multiplexer(matrices, (target,), inputs)
