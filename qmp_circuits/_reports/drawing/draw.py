"""Drawings of circuits, and of what their gates do."""

from collections.abc import Callable
from inspect import signature
from typing import Any, Literal

from qiskit.circuit import Gate, QuantumCircuit

from ..._circuits.blocks import snapshot
from ..._circuits.loading.tree import Tree
from ..._shared import checks
from .circuits import draw_circuit


def draw(
    circuit: QuantumCircuit | Gate | Tree,
    level: int | None = None,
    output: Literal["text", "mpl", "tree", "plane"] = "text",
    **options: Any,
) -> Any:
    """Draw a circuit or a gate, or a picture of what it does.

    Args:
        circuit: What to draw. For "tree" and "plane", a circuit of one gate stands for that gate.
        level: In a circuit drawing, how many layers of blocks to open. With 0, each is a box. By
            default a lone block is opened, and several are not.
        output: "text" or "mpl" draws the circuit. Neighbouring qubits that go through the same
            boxes share a wire. "tree" draws the routers of a `BucketBrigadeQRAM`, stage by stage,
            or the angles of a `Tree`. "plane" draws how amplitude estimation turns the state of
            a test. All but "text" give a Matplotlib figure.
        **options: For a circuit, those of Qiskit's ``QuantumCircuit.draw``, such as ``fold`` or
            ``scale``. For the routers, `address` (one, a list for an equal superposition, or a
            dict of amplitudes) and `stages` (the numbers of those to show). For the plane, `atom`
            and `turns`. Any drawing takes a `filename` to save it in.
    """
    checks.choice(output, "output", ("text", "mpl", "tree", "plane"))
    if output in ("text", "mpl"):
        if isinstance(circuit, Tree):
            raise ValueError('a Tree has no gates; draw it with output="tree", or draw its Loader')
        return draw_circuit(circuit, level, output, **options)
    if level is not None:
        raise ValueError(f'level is for circuit drawings, and has no meaning for "{output}"')

    from .angles import draw_angles  # these load Matplotlib, which a text drawing can do without
    from .plane import draw_plane
    from .routers import draw_routers

    painter: Callable[..., Any] = draw_plane
    if output == "tree":
        painter = draw_angles if isinstance(circuit, Tree) else draw_routers
    filename, (_, *known) = options.pop("filename", None), signature(painter).parameters
    for name in options:
        checks.choice(name, "an option of this picture", [*known, "filename"])
    figure = painter(snapshot(lone_gate(circuit)), **options)
    if filename is not None:
        figure.savefig(filename, dpi=150, bbox_inches="tight")
    return figure


def lone_gate(subject: Any) -> Any:
    """A circuit of one gate, such as `Sweep.block` gives, stands for that gate."""
    if isinstance(subject, QuantumCircuit) and len(subject) == 1:
        return subject.data[0].operation
    return subject
