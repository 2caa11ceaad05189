"""Circuits as flat circuits, and as OpenQASM and QPY files."""

from os import PathLike
from pathlib import Path

from qiskit.circuit import Gate, QuantumCircuit

from ..._circuits.blocks.flattening import circuit_of, open_blocks
from ..._circuits.blocks.measured import open_measured
from ..._shared import checks
from ..._shared.atomic import atomic_write, check_writable
from ..._shared.errors import TooLargeError, explaining
from ..counting.conventions import Conventions, Turns, Uncompute
from .qasm2 import to_qasm2
from .qasm3 import to_qasm3
from .qpy import to_qpy
from .size import instructions_when_opened, operands
from .writable import Rewriter

SUFFIXES = (".qasm", ".qpy")
MAX_QASM_OPERANDS = 1_000_000
MAX_QPY_GATES = 2_000_000
MAX_FLAT_GATES = 20_000_000
MAX_MEASURED_GATES = 2_000_000


def flatten(
    circuit: QuantumCircuit | Gate,
    levels: int | None = None,
    *,
    uncompute: Uncompute = "unitary",
    turns: Turns = "rotations",
) -> QuantumCircuit:
    """Open this library's blocks, so that Qiskit's `depth` and `count_ops` see the gates in them.

    Unlike `transpile` and `decompose`, it changes no gate. Other people's gates stay closed.

    Args:
        circuit: A circuit or a gate.
        levels: How many layers of blocks to open. By default, all.
        uncompute: With "measured", each temporary AND is erased by a measurement and a correction,
            which is the circuit that `count_resources` then counts. Work qubits must start at zero.
        turns: "rotations" or "adder", as for `clifford_t`.

    Example:
        >>> from qmp_circuits import QROM
        >>> dict(flatten(QROM([1, 0, 0, 1], 1)).count_ops())
        {'cx': 6, 'ccx': 4, 'x': 2}
    """
    how = Conventions.of(uncompute, turns)
    circuit = how.turned(circuit_of(circuit))
    levels = None if levels is None else checks.integer(levels, "levels", 0)
    size = instructions_when_opened(circuit, levels)
    if how.measured:
        if levels is not None:
            raise ValueError(
                'a block cannot hold a measurement, so uncompute="measured" opens all levels'
            )
        _check(size, MAX_MEASURED_GATES, "gates", "one block, or count_resources, which needs none")
        return open_measured(circuit)
    _check(size, MAX_FLAT_GATES, "gates", "fewer levels, or count_resources, which needs none")
    return open_blocks(circuit, levels)


def export(
    circuit: QuantumCircuit | Gate,
    path: str | PathLike[str],
    *,
    qasm_version: int = 3,
    uncompute: Uncompute = "unitary",
    turns: Turns = "rotations",
) -> None:
    """Write a circuit or a gate as OpenQASM (``.qasm``) or as QPY (``.qpy``).

    OpenQASM keeps the hierarchy, with each block defined once, so billions of gates fit in a small
    file. QPY cannot share definitions, so it gets the flat circuit of standard gates, in the
    oldest version that this Qiskit writes.

    Args:
        circuit: A circuit or a gate.
        path: The file to write. Its ending chooses the format.
        qasm_version: 3, or 2 for tools that cannot read 3.
        uncompute: "unitary", or "measured", with which every format gets the circuit of `flatten`,
            with its measurements.
        turns: "rotations" or "adder", as for `clifford_t`.
    """
    circuit, path = circuit_of(circuit), Path(path)
    if path.suffix.lower() not in SUFFIXES:
        raise ValueError(f"cannot tell a format from {path.name}; end it in .qasm or .qpy")
    if checks.integer(qasm_version, "qasm_version", 2, 3) == 2 and path.suffix.lower() != ".qasm":
        raise ValueError(f"qasm_version is for a .qasm file, not {path.name}")
    check_writable(path)
    circuit = (how := Conventions.of(uncompute, turns)).turned(circuit)
    if how.measured:
        circuit = flatten(circuit, uncompute=uncompute)
    content = (
        _as_qasm(circuit, qasm_version) if path.suffix.lower() == ".qasm" else _as_qpy(circuit)
    )
    with atomic_write(path) as file:
        file.write(content)


def _as_qasm(circuit: QuantumCircuit, version: int) -> bytes:
    def check_size(circuit: QuantumCircuit) -> None:
        size = operands(circuit)
        _check(size, MAX_QASM_OPERANDS, "qubit operands as OpenQASM", "a smaller n or m")

    check_size(circuit)  # before any large block is built
    with explaining("cannot write this as OpenQASM", "try .qpy, or transpile it first"):
        plain = Rewriter(version).circuit(circuit)
        check_size(plain)  # now with what was inside other people's gates
        return (to_qasm2(plain) if version == 2 else to_qasm3(plain)).encode()


def _as_qpy(circuit: QuantumCircuit) -> bytes:
    size = instructions_when_opened(circuit, None)
    _check(size, MAX_QPY_GATES, "gates as QPY", ".qasm, which defines each block once")
    with explaining("cannot write this as QPY", "transpile it first"):
        return to_qpy(circuit)


def _check(size: int, limit: int, what: str, advice: str) -> None:
    if size > limit:
        raise TooLargeError(
            f"this would take about {size:,} {what} (limit {limit:,})",
            f"try {advice}",
        )
