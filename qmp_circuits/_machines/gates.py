"""Every gate, routers included, on Aer or on a backend that the user gives."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.library import (
    SaveDensityMatrix,
    SaveMatrixProductState,
    SaveProbabilities,
    SaveStatevector,
    SetDensityMatrix,
    SetMatrixProductState,
    SetStatevector,
)

from .._circuits.blocks import Program, assemble, placed
from .._shared.checks import Floats
from .._shared.errors import TooLargeError, explaining
from .._shared.progress import report
from .devices.device import Device
from .devices.jobs import run_job
from .devices.translation import to_aer
from .machine import Machine, Prefixes, Random, Size, excess, size_of
from .noise import Noise
from .sparse.machine import SparseMachine

# A memory's many qubits are barely entangled, so past this matrix product states are quicker.
FEW_QUBITS = 13
ONE_THREAD_QUBITS = 16  # up to here threads gain little, and lose much on a busy machine
CHAIN_LIMITS = {"qubits": 48, "live qubits": 16, "gates": 200_000}
CHAIN_PIECE = 2000  # gates in one job
# The last is the gates times the amplitudes. Aer takes a few minutes for that many.
STATEVECTOR_LIMITS = {"qubits in use": 26, "gates": 4_000_000, "amplitude updates": 2**38}
MAX_GATES_FOR_SHOTS = 2_000_000
MAX_QUBITS_FOR_CHANCES = 20  # if only shots are wanted: past this, real ones are the better bet
STATES = {  # how Aer takes a state and gives it back, where that is no statevector
    "matrix_product_state": (SetMatrixProductState, SaveMatrixProductState),
    "density_matrix": (SetDensityMatrix, SaveDensityMatrix),
}


class GateMachine(Machine):
    """Exact chances from an ideal Aer, and real shots from anything else."""

    name = "gates"
    computes = "Aer, or the backend, runs every gate"
    limits = CHAIN_LIMITS
    takes_backend = True

    def __init__(
        self, device: Device | None = None, noise: Noise | None = None, store: Any = None
    ) -> None:
        super().__init__(device, noise, store)
        self._prefixes = defaultdict[Hashable, Prefixes[Any]](lambda: Prefixes(lambda state: state))
        self._circuits: dict[Hashable, QuantumCircuit] = {}
        if device is not None:
            self.is_exact, self.least_shots = device.is_ideal_aer, device.least_shots
            if device.takes_blocks:
                self.limits = SparseMachine.limits
            elif not device.is_aer:
                self.limits = {"gates": MAX_GATES_FOR_SHOTS}
            if device.width:
                widest = min(device.width, self.limits.get("qubits", device.width))
                self.limits = self.limits | {"qubits": widest}

    def limits_for(self, size: Size) -> Size:
        return STATEVECTOR_LIMITS if self.device is None and _is_dense(size) else self.limits

    def shots_run(self, shots: int) -> int:
        return shots if self.device is None else self.device.shots_run(max(shots, self.least_shots))

    def chances(self, program: Program) -> Floats:
        aer = self.device.target if self.device else _aer_for(program)
        # Aer drops idle qubits, but not from a state that is saved.
        used = sorted(
            {wire for _, wires in program.steps for wire in wires}.union(program.measured)
        )
        if (method := aer.options.method) == "matrix_product_state":
            used = list(range(program.width))
        set_state, save_state = STATES.get(method, (SetStatevector, SaveStatevector))
        place = {wire: place for place, wire in enumerate(used)}

        def advance(state: Any, steps: slice) -> tuple[Any, Floats]:
            own = assemble({"q": len(used)}, placed(program.steps[steps], place))
            whole, measured = to_aer(own, aer, None), [place[q] for q in program.measured]
            for job in _pieces(whole) if method == "matrix_product_state" else [whole]:
                if state is not None:
                    job.data.insert(0, CircuitInstruction(set_state(state), job.qubits))
                job.append(SaveProbabilities(len(measured)), measured)
                job.append(save_state(len(used), "state"), job.qubits)
                state = (found := _run(aer, job))["state"]
            return state, found["probabilities"].clip(0)  # it can round below zero

        return self._prefixes[method, *used].chances(program, advance)

    def counts(
        self, programs: Sequence[Program], shots: int, rng: Random | None
    ) -> list[Counter[int]]:
        if self.device is None and all(p.width <= MAX_QUBITS_FOR_CHANCES for p in programs):
            for program in programs:
                self._check_for_shots(program)
            return super().counts(programs, shots, rng)
        device = self.device or Device(AerSimulator(method="matrix_product_state"), None)
        circuits = [self.circuit(program, device) for program in programs]
        device.announce(circuits)
        return device.outcomes(circuits, max(shots, self.least_shots), rng)

    def circuit(self, program: Program, device: Device) -> QuantumCircuit:
        """As the device gets it."""
        if (key := program.keys()) not in self._circuits:
            self._check_for_shots(program)
            self._circuits[key] = device.prepare(program)
        return self._circuits[key]

    def _check_for_shots(self, program: Program) -> None:
        if self.device is not None and self.device.takes_blocks:
            return  # it checks for itself
        limits = {"gates": MAX_GATES_FOR_SHOTS}
        if self.device is not None and self.device.width:
            limits["qubits"] = self.device.width
        if over := excess(size_of(program), limits):
            raise TooLargeError(f"a circuit is too large for the gates engine: it has {over}")


def _pieces(circuit: QuantumCircuit) -> Iterator[QuantumCircuit]:
    """Aer moves qubits along its chain to meet, and leaves them there. Once the estimate's have
    drifted among the routers, every gate is ten times slower. A job's end puts them back."""
    for first in range(0, max(1, len(circuit)), CHAIN_PIECE):
        report("simulating a block, gates", first, len(circuit))
        piece = circuit.data[first : first + CHAIN_PIECE]
        yield QuantumCircuit.from_instructions(piece, qubits=circuit.qubits)


@explaining("Aer could not run the circuit", "check its method and options, or try with no backend")
def _run(aer: AerSimulator, job: QuantumCircuit) -> dict[str, Any]:
    return run_job(aer, job).data()


def _is_dense(size: Size) -> bool:
    """Whether a circuit is one for a statevector, and not for matrix product states."""
    if size["qubits in use"] > STATEVECTOR_LIMITS["qubits in use"]:
        return False
    return (
        size["qubits in use"] <= FEW_QUBITS
        or not size["queries"]
        or bool(excess(size, CHAIN_LIMITS))
    )


def _aer_for(program: Program) -> AerSimulator:
    live = program.width - len(program.registers.get("work", ()))
    if not _is_dense(size := size_of(program) | {"live qubits": live}):
        return AerSimulator(method="matrix_product_state", max_parallel_threads=1)
    threads = int(size["qubits in use"] <= ONE_THREAD_QUBITS)
    return AerSimulator(method="statevector", max_parallel_threads=threads)
