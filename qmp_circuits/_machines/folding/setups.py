"""Folding around a setup, whose row stays written while other blocks run."""

from collections.abc import Iterator

from qiskit.circuit import Gate

from ..._circuits.blocks import Block, Placed, Wires
from ..._circuits.blocks.bitslice import FoldError, Slices
from ..._circuits.blocks.setup import Setup


def with_rows(
    registers: dict[str, range], steps: list[Placed], setup: Setup | None
) -> Iterator[tuple[Gate, Wires, Setup | None]]:
    """The steps other than setups, each with the setup that wrote its row, if it reads one.

    `setup` is the one that wrote these registers' own row, if they have one.
    """
    outer, atom, row = setup, [*registers.get("atom", ())], [*registers.get("row", ())]
    for gate, wires in steps:
        if isinstance(gate, Setup):
            if setup is None:
                setup, written_on, row = gate, wires, _wires(gate, wires, "word")
                right = _wires(gate, wires, "address") == atom and {*row} <= {*registers["work"]}
            else:
                right = outer is None and (gate, wires) == (setup, written_on)
                setup, row = None, []
        elif "row" in getattr(gate, "registers", ()):
            right = [_wires(gate, wires, name) for name in ("atom", "row")] == [atom, row]
        else:
            right = setup is None or {*atom, *row}.isdisjoint(wires)
        if not right:
            raise FoldError(f"cannot fold {gate.name}: it does not fit the row that is written")
        if not isinstance(gate, Setup):
            yield gate, wires, setup if "row" in getattr(gate, "registers", ()) else None
    if setup is not outer:
        raise FoldError("cannot fold a block that leaves its row written")


def written_row(setup: Setup) -> list[int]:
    """Each qubit of the row, for every atom, from the setup's gates. Twice, they must cancel."""
    address, word, work = setup.registers.values()
    state = Slices.every_input(setup.num_qubits, address)
    before, steps = state.value.copy(), list(setup.steps())
    try:
        state.run(steps)
        row = state.value[word.start : word.stop]
        if any(state.in_x) or any(state.value[q] != before[q] for q in (*address, *work)):
            raise FoldError("it changes its address, or leaves its workspace dirty")
        state.run(steps)
        if state.value != before or state.sign or any(state.in_x):
            raise FoldError("it does not undo itself")
    except FoldError as error:
        raise FoldError(f"cannot fold {setup.name}: {error}") from None
    return row


def _wires(block: Block, wires: Wires, register: str) -> list[int]:
    return [wires[qubit] for qubit in block.registers[register]]
