"""Circuit drawings, to a chosen level of detail."""

import re
from itertools import groupby
from math import sqrt
from typing import Any

from qiskit.circuit import ControlledGate, Gate, QuantumCircuit, QuantumRegister, Qubit

from ..._circuits.blocks import Block, Controlled, Inverse, Twice, snapshot
from ..._circuits.blocks.block import Power, Reversed
from ..._circuits.blocks.flattening import circuit_of, open_blocks
from ..._circuits.memories.bucket_brigade import BucketBrigadeQRAM, RouterTree
from ..._machines.export.size import instructions_when_opened
from ..._shared import checks
from ..._shared.errors import TooLargeError, explaining

MAX_INSTRUCTIONS = 500
MAX_WIRES = 64
MAX_LEVEL = 100
TALLEST_INCHES, SMALLEST_SCALE, USUAL_FOLD = 30, 0.45, 25

INK = "#333333"
# The first pattern found in a block's name or label gives its colour.
COLOURS = {
    "grover|round": "#f4a6a0",
    "oracle|mark": "#f7c59f",
    "reflect|turn": "#fbe9a0",
    "estimation|median|filter": "#c5b3e6",
    "iterate|power": "#e4d6f5",
    "test": "#a9dcb4",
    "loader|level|transform": "#a8d0f0",
    "brigade|unary|qrom|select|swaps|memory": "#9fe0dc",
    "": "#dddddd",
}


def draw_circuit(
    subject: QuantumCircuit | Gate, level: int | None, output: str, **options: Any
) -> Any:
    circuit = circuit_of(subject)
    level = int(len(circuit) == 1) if level is None else level
    level = checks.integer(level, "level", 0, MAX_LEVEL)
    _check(instructions_when_opened(circuit, level), MAX_INSTRUCTIONS, "boxes and gates")
    bundled = _bundle(open_blocks(circuit, level), _router_names(circuit) if level else {})
    _check(bundled.num_qubits, MAX_WIRES, "wires")
    if output == "mpl" and "style" not in options:
        options["style"] = {"displaycolor": _colours(bundled)}
    # Qiskit would save the picture before its text is mended.
    filename = options.pop("filename", None) if output == "mpl" else None
    with explaining("Qiskit could not draw this", "see QuantumCircuit.draw for its options"):
        drawing = bundled.draw(output, **options)
        if output == "mpl":
            from .circuit_text import mend_text  # it loads Matplotlib

            if not options.keys() & {"fold", "scale", "ax"}:
                drawing = _squared(drawing, bundled, options)
            axes = options.get("ax") or drawing.axes[0]
            _polish(axes)
            mend_text(axes, bundled)
            if filename:
                axes.figure.savefig(filename, dpi=150, bbox_inches="tight")
    return drawing


def _squared(figure: Any, circuit: QuantumCircuit, options: dict[str, Any]) -> Any:
    """Draw a tall figure again, with longer rows and smaller type."""
    from matplotlib.pyplot import close

    width, height = figure.get_size_inches()
    if height <= TALLEST_INCHES:
        return figure
    close(figure)
    scale = max(SMALLEST_SCALE, min(1, TALLEST_INCHES / sqrt(width * height)))
    return circuit.draw(
        "mpl", fold=round(USUAL_FOLD * sqrt(height / width)), scale=scale, **options
    )


def _router_names(circuit: QuantumCircuit) -> dict[Qubit, str]:
    """Names for the work qubits, if the circuit's one block is a router tree."""
    blocks = [each for each in circuit.data if isinstance(each.operation, Block)]
    if len(blocks) != 1 or not isinstance(
        query := snapshot(blocks[0].operation), BucketBrigadeQRAM
    ):
        return {}
    names = RouterTree(query.registers["address"], query.registers["work"]).names()
    return {blocks[0].qubits[wire]: name for wire, name in names.items()}


def _bundle(circuit: QuantumCircuit, names: dict[Qubit, str]) -> QuantumCircuit:
    """Redraw the circuit with one wire for neighbours that go through the same boxes, in order."""
    if sum(register.size for register in circuit.qregs) != circuit.num_qubits:
        return circuit
    history: dict[Qubit, list[tuple[int, int, int]]] = {qubit: [] for qubit in circuit.qubits}
    controls: set[Qubit] = set()
    for number, instruction in enumerate(circuit.data):
        boxed = isinstance(instruction.operation, Block)
        apart = len(_controls(instruction.operation)) if boxed else len(instruction.qubits)
        controls.update(instruction.qubits[: apart if boxed else 0])
        for place, qubit in enumerate(instruction.qubits):
            offset = place - circuit.find_bit(qubit).index  # equal for a run taken in order
            history[qubit].append((number, min(place, apart), offset))

    drawn = QuantumCircuit(circuit.clbits, *circuit.cregs)
    wire_of: dict[Qubit, Qubit] = {}
    # Controls go on top, where no box can hide their dots.
    for register in sorted(circuit.qregs, key=controls.isdisjoint):
        for _, group in groupby(enumerate(register), key=lambda pair: history[pair[1]]):
            places, qubits = zip(*group, strict=True)
            span = f"{places[0]}" if len(places) == 1 else f"{places[0]}..{places[-1]}"
            name = f"{register.name}[{span}]" if register.size > 1 else register.name
            wire = QuantumRegister(1, names.get(qubits[0], name))
            drawn.add_register(wire)
            wire_of |= dict.fromkeys(qubits, wire[0])
    for instruction in circuit.data:
        gate = instruction.operation
        wires = list(dict.fromkeys(wire_of[qubit] for qubit in instruction.qubits))
        if isinstance(gate, Block):
            gate = _box(gate, _controls(gate), len(wires))
        drawn.append(gate, wires, instruction.clbits)
    return drawn


def _controls(block: Block) -> list[int]:
    """For each of its first qubits that only control it: the value at which it acts."""
    if isinstance(block, Controlled):
        outer = [block.ctrl_state >> place & 1 for place in range(block.num_ctrl_qubits)]
        return outer + _controls(block.base_gate)
    if isinstance(block, Inverse | Twice):
        return _controls(block.base)
    if isinstance(block, Reversed):
        return _controls(block.base)
    if isinstance(block, Power) and block.steps():
        return _controls(block.steps()[0][0])
    own = block.registers.get("control", ())
    return [1] * len(own) if own and own[0] == 0 else []


def _box(block: Block, controls: list[int], width: int) -> Gate:
    dots = len(controls)
    # Unpadded, a label touches the box's edge and its wire numbers.
    box = Gate(block.name, width - dots, [], label=f"  {block.label.replace(' if 1', '')}  ")
    if not dots:
        return box
    state = sum(value << place for place, value in enumerate(controls))
    return ControlledGate(block.name, width, [], None, dots, ctrl_state=state, base_gate=box)


def _colours(circuit: QuantumCircuit) -> dict[str, tuple[str, str]]:
    """A fill and an ink for each of our boxes, by its label."""
    gates = (getattr(each.operation, "base_gate", each.operation) for each in circuit.data)
    names = {box.label: box.name + box.label for box in gates if box.name.startswith("qmp_")}
    return {
        label: (next(fill for kind, fill in COLOURS.items() if re.search(kind, name)), "black")
        for label, name in names.items()
    }


def _polish(axes: Any) -> None:
    """What Qiskit's style cannot say: dark controls on pale boxes."""
    from matplotlib.colors import to_hex
    from matplotlib.patches import Circle

    pale = COLOURS.values()
    for line in (line for line in axes.lines if to_hex(line.get_color()) in pale):
        line.set_color(INK)
    for patch in (patch for patch in axes.patches if to_hex(patch.get_edgecolor()) in pale):
        is_dot = isinstance(patch, Circle) and to_hex(patch.get_facecolor()) in pale
        patch.set(edgecolor=INK, linewidth=0.8, facecolor=INK if is_dot else patch.get_facecolor())


def _check(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise TooLargeError(
            f"this drawing would have up to {size:,} {what} (limit {limit:,})",
            "try a lower level, one block, or a smaller n or m",
        )
