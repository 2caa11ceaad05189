"""From gates to a T count."""

from collections.abc import Mapping
from math import ceil, log2
from typing import Any, NamedTuple

from ..._shared import checks

T_PER_TOFFOLI = 7
TOFFOLIS = ("ccx", "cswap", "ccz")
Z_ROTATIONS = {"rx": 1, "ry": 1, "rz": 1, "p": 1, "u": 3, "crx": 2, "cry": 2, "crz": 2, "cp": 3}
Z_ROTATIONS |= {"u1": 1, "u2": 2, "u3": 3, "r": 3, "cu1": 3, "cu3": 6, "cu": 7}
Z_ROTATIONS |= {"rxx": 1, "ryy": 1, "rzz": 1, "rzx": 1, "xx_plus_yy": 4, "xx_minus_yy": 4}
T_GATES = {"t": 1, "tdg": 1, "ch": 2, "cs": 3, "csdg": 3, "csx": 3, "rccx": 4, "rcccx": 8}
FREE = (
    "id",
    "x",
    "y",
    "z",
    "h",
    "s",
    "sdg",
    "sx",
    "sxdg",
    "measure",
    "reset",
    "delay",
    "global_phase",
)
FREE_PAIRS = ("cx", "cy", "cz", "swap", "iswap", "dcx", "ecr")
KNOWN = {*TOFFOLIS, *Z_ROTATIONS, *T_GATES, *FREE, *FREE_PAIRS}


class Compilation(NamedTuple):
    per_toffoli: int
    rz_error: float

    @classmethod
    def of(
        cls, gates: Mapping[str, int], error: float, per_toffoli: Any = T_PER_TOFFOLI
    ) -> "Compilation":
        """The one under which the errors of these gates' rotations sum to `error`."""
        per_toffoli = checks.integer(per_toffoli, "the T gates a Toffoli", 0)
        return cls(per_toffoli, error / max(1, z_rotations(gates)))

    @property
    def per_rz(self) -> int:
        return ceil(3 * log2(1 / self.rz_error)) + 10

    def t_gates(self, gates: Mapping[str, int]) -> int:
        toffolis = sum(gates.get(name, 0) for name in TOFFOLIS)
        return self.per_toffoli * toffolis + self.per_rz * z_rotations(gates) + plain_t_gates(gates)


def z_rotations(gates: Mapping[str, int]) -> int:
    return sum(gates.get(name, 0) * each for name, each in Z_ROTATIONS.items())


def is_compiled(gates: Mapping[str, int]) -> bool:
    """Whether they are all Clifford and T gates."""
    return gates.keys() <= {*FREE, *FREE_PAIRS, "t", "tdg"}


def has_t_rule(gates: Mapping[str, int]) -> bool:
    return gates.keys() <= KNOWN


def plain_t_gates(gates: Mapping[str, int]) -> int:
    """Those in the gates that are neither Toffolis nor rotations."""
    if unknown := gates.keys() - KNOWN:
        raise ValueError(
            f"there is no rule for the T gates in '{min(unknown)}'; first transpile the circuit "
            "to ccx, cx, h, t and rz"
        )
    return sum(gates.get(name, 0) * each for name, each in T_GATES.items())
