"""Running any gate or circuit, to look at its state."""

from collections.abc import Mapping
from typing import Any

from qiskit.circuit import Gate, QuantumCircuit

from ..._circuits.blocks.entry import program_of
from ..._circuits.blocks.flattening import circuit_of, registers_of
from ..._circuits.blocks.positions import Positions
from ..._shared import checks
from ..._shared.checks import Seed
from ..noise import Errors, as_noise
from .machine import SparseMachine
from .state import State


def simulate(
    circuit: QuantumCircuit | Gate,
    start: Mapping[Any, int] | None = None,
    *,
    noise: float | Mapping[str, float] | None = None,
    seed: Seed = None,
) -> State:
    """Run every gate of a circuit on the sparse engine, and give the state that it leaves.

    Any width will do, while the state has at most 2**23 branches. A memory's routers add none.

    Args:
        circuit: One of our gates, or any gate or circuit that leaves one state. A circuit
            keeps the names of its registers, and any other gate's qubits are the register "q".
        start: The value that each of these registers starts with. The others start at zero.
        noise: The chance that a random Pauli follows a gate, or ``{"memory": ..., "rest": ...}``
            for a memory's gates and the others. The state is then that of one sampled pattern of
            errors. A memory's workspace is measured and reset after each query, and the angle
            after each level of a loader.
        seed: Seeds the errors.

    Example:
        >>> from qmp_circuits import Loader
        >>> state = simulate(Loader([[1, 0.6], [0, -0.8]], angle_bits=9), {"atom": 1})
        >>> state.amplitudes("atom", "data")[1].real.round(2)
        array([ 0.6, -0.8])
    """
    rates, rng = as_noise(noise), checks.generator(seed)
    whole, registers = circuit_of(circuit), registers_of(circuit)
    bits = Positions(registers, whole.qubits).bits(start, "start")
    program = program_of(whole, ones := [wire for wire, bit in bits.items() if bit])
    machine = SparseMachine(noise=rates)
    errors = Errors(rates, rng) if rates and any(rates) else None
    first = machine.start(program.width, ones)
    last = machine.run(program, first, errors)
    return State(last, registers, None if errors is None else errors.count, whole.qubits)
