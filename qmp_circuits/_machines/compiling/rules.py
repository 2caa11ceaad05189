"""Each gate as Clifford gates, T gates and Z rotations, exactly."""

from collections.abc import Iterator
from math import atan2, cos, pi, sin
from typing import Any, NamedTuple

from qiskit.circuit.library import SdgGate, SGate, TdgGate, TGate

from ..._circuits.blocks import AND, CCX, CSWAP, CX, UNAND, H, Placed, Wires, X, Z
from ..._circuits.blocks.block import Gadget
from ..._circuits.blocks.entry import Entry, Use
from ..._circuits.blocks.steps import GlobalPhase, is_standard

S, SDG, T, TDG = SGate(), SdgGate(), TGate(), TdgGate()
KEPT = {"x", "y", "z", "h", "s", "sdg", "t", "tdg", "cx", "cy", "cz", "swap"}
EIGHTHS: Any = ([], [T], [S], [S, T], [Z], [Z, T], [SDG], [TDG])  # of a turn, as a phase on 1
EXACT = 4e-15  # an angle this near to a multiple of pi / 4 is that multiple, as floats go


class Tilt(NamedTuple):
    """An RZ that has to be approximated, by an angle of less than pi / 4."""

    angle: float


Piece = tuple[Any, Wires]  # a gate, a block, a `Tilt`, or a float, which is a global phase


def _gadget(kind: str, label: str, text: str, erases: bool | None = None) -> Gadget:
    """Each word of the text is a gate's letter and its qubits. A small letter is an inverse."""
    gates = {"H": H, "S": S, "T": T, "t": TDG, "C": CX}
    steps: list[Placed] = [(gates[word[0]], tuple(map(int, word[1:]))) for word in text.split()]
    return Gadget(kind, label, steps, erases)


# T gates on the parities of three qubits: Amy and others' Toffoli, and Gidney's AND.
CCZ_TEXT = "T0 T1 T2 C10 C21 C02 t0 t1 T2 C01 t1 C01 C02 C21 C10"
TOFFOLI = _gadget("toffoli", "Toffoli", f"H2 {CCZ_TEXT} H2")
COMPUTE = _gadget("and", "AND", "H2 T2 C02 C12 C20 C21 t0 t1 T2 C20 C21 H2 S2", erases=False)
GADGETS = {
    "ccx": TOFFOLI,
    "ccz": _gadget("ccz", "CCZ", CCZ_TEXT),
    "cswap": _gadget("fredkin", "CSWAP", f"C21 H2 {CCZ_TEXT} H2 C21"),
}
BY_IDENTITY = {id(AND): COMPUTE, id(UNAND): COMPUTE.inverse(), id(CCX): TOFFOLI}
BY_IDENTITY |= {id(CSWAP): GADGETS["cswap"], id(X): X, id(Z): Z, id(H): H, id(CX): CX}


def pieces_of(gate: Any, wires: Wires) -> Iterator[Piece]:
    """For anything but a block."""
    if id(gate) in BY_IDENTITY:
        yield BY_IDENTITY[id(gate)], wires
    elif isinstance(gate, GlobalPhase) or gate.name == "global_phase":
        yield float(gate.params[0]), ()
    elif is_standard(gate) and gate.name in KEPT:
        yield gate, wires
    elif is_standard(gate) and gate.name in GADGETS:
        yield GADGETS[gate.name], wires
    elif is_standard(gate) and gate.name in ROTATIONS:
        yield from ROTATIONS[gate.name](*map(float, gate.params), *wires)
    elif gate.name != "id":
        # Only the entry knows which of Qiskit's definitions to trust.
        entry = Entry("the circuit", Use.CONTROL)
        inside = entry.as_step(gate)
        if not hasattr(inside, "steps"):  # an X, Z or SWAP under other controls
            inside = entry.block(gate.definition, gate.name)
        for each, own in inside.steps():
            placed = [wires[wire] for wire in own]
            yield from [(each, placed)] if hasattr(each, "steps") else pieces_of(each, placed)


def _rz(angle: float, qubit: int) -> list[Piece]:
    if abs(angle) > 2 * pi:  # gridsynth reduces a large angle with an error of 1e-5
        angle = 2 * atan2(sin(angle / 2), cos(angle / 2))
    eighths = round(angle / (pi / 4))
    is_exact = abs(angle - eighths * pi / 4) <= EXACT
    if not is_exact:
        eighths = 2 * round(angle / (pi / 2))
    pieces: list[Piece] = [(gate, (qubit,)) for gate in EIGHTHS[eighths % 8]]
    pieces.append((-eighths * pi / 8, ()))
    return pieces if is_exact else [*pieces, (Tilt(angle - eighths * pi / 4), (qubit,))]


def _p(angle: float, qubit: int) -> list[Piece]:
    return [*_rz(angle, qubit), (atan2(sin(angle / 2), cos(angle / 2)), ())]


def _crz(angle: float, control: int, target: int) -> list[Piece]:
    flip = CX, (control, target)
    return [*_rz(angle / 2, target), flip, *_rz(-angle / 2, target), flip]


def _about_x(turn: list[Piece], qubit: int) -> list[Piece]:
    return [(H, (qubit,)), *turn, (H, (qubit,))]


def _about_y(turn: list[Piece], qubit: int) -> list[Piece]:
    return [(SDG, (qubit,)), *_about_x(turn, qubit), (S, (qubit,))]


ROTATIONS: dict[str, Any] = {
    "rz": _rz,
    "p": _p,
    "rx": lambda angle, q: _about_x(_rz(angle, q), q),
    "ry": lambda angle, q: _about_y(_rz(angle, q), q),
    "u": lambda theta, phi, lam, q: [*_p(lam, q), *_about_y(_rz(theta, q), q), *_p(phi, q)],
    "crz": _crz,
    "crx": lambda angle, c, t: _about_x(_crz(angle, c, t), t),
    "cry": lambda angle, c, t: _about_y(_crz(angle, c, t), t),
    "cp": lambda angle, c, t: [*_p(angle / 2, c), *_crz(angle, c, t)],
}
