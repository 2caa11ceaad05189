"""Physical qubits and run time under a surface code, from Microsoft's resource estimator."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass

from .. import _checks
from .._checks import TooLargeError
from .._display import Tabular
from .clifford_t import plain_t_gates, z_rotations
from .resource_estimate import ResourceEstimate
from .resources import Resources

GATE_NS, MEASUREMENT_NS = 50, 100
CYCLE_NS = 5 * GATE_NS + MEASUREMENT_NS  # of the surface code, as the estimator has it
HIGHEST_ERROR_RATE = 1e-3  # of its factories
DISTANCES, T_PER_ROTATION = range(3, 62, 2), range(5, 61)  # its own ranges stop at 25 and 20
MAX_QUBITS = 10**14
UNITS = {"years": 365.25 * 86400, "days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}


@dataclass(frozen=True)
class PhysicalEstimate(Tabular):
    """What a circuit would take on an error-corrected machine.

    Attributes:
        qubits: Physical qubits, magic-state factories included.
        seconds: The run time.
        code_distance: Of the surface code that holds the circuit's qubits.
        assumptions: What these figures rest on.
    """

    qubits: int
    seconds: float
    code_distance: int
    assumptions: str

    def facts(self) -> dict[str, object]:
        unit = next((name for name, size in UNITS.items() if self.seconds >= 1.5 * size), "seconds")
        time = f"{self.seconds / UNITS[unit]:.3g} {unit}"
        return {
            "physical qubits": self.qubits,
            "run time": time,
            "code distance": self.code_distance,
        }

    def rows(self) -> list[dict[str, object]]:
        """One record of plain numbers."""
        return [{name: value for name, value in vars(self).items() if name != "assumptions"}]

    def notes(self) -> list[str]:
        return [self.assumptions]


def estimate_physical(
    resources: Resources, error_rate: float = 1e-3, *, budget: float = 0.01
) -> PhysicalEstimate:
    """Turn counts into physical qubits, run time and code distance. It needs the `physical` extra.

    This runs `qdk.qre` offline, with its telemetry off, and takes its design with fewest qubits.

    Args:
        resources: From `count_resources`, a result's `resources`, or one of the `parts` of
            `estimate_resources`. A whole estimate stands for its longest sweep, or its certificate.
        error_rate: Of each physical gate and measurement, up to 1e-3.
        budget: The chance allowed that error correction or rotation synthesis fails the run. It
            comes on top of the algorithm's own delta.
    """
    if not isinstance(resources, Resources):
        raise ValueError(
            "resources must come from count_resources or estimate_resources, or be the .resources "
            f"of a selection or a result; got {type(resources).__name__}"
        )
    if (error_rate := _checks.fraction(error_rate, "error_rate")) > HIGHEST_ERROR_RATE:
        raise ValueError(f"error_rate must be at most {HIGHEST_ERROR_RATE:g} for these factories")
    budget, rotations = _checks.fraction(budget, "budget"), z_rotations(resources.gates)
    counts = {
        "numQubits": resources.qubits,
        "cczCount": resources.toffolis,
        "tCount": plain_t_gates(resources.gates),
        "rotationCount": rotations,
        "rotationDepth": rotations,  # without this the rotations are dropped, in silence
        "measurementCount": resources.gates.get("measure", 0),
    }
    if not sum(counts.values()) - resources.qubits:
        raise ValueError("these circuits have no Toffolis, T gates or rotations to estimate from")
    qubits, nanoseconds, distance = _smallest_design(counts, error_rate, budget)
    assumptions = (
        f"From Microsoft's qdk.qre: a surface code with Litinski's factories, an error rate of "
        f"{error_rate:g}, gates of {GATE_NS} ns and measurements of {MEASUREMENT_NS} ns, and a "
        f"{budget:g} chance of failing. It is the design with the fewest qubits. Toffolis and "
        "rotations run one after another, so low depth earns nothing, and Clifford gates are free."
    )
    if isinstance(resources, ResourceEstimate):
        assumptions = f"This is for {next(iter(resources.facts()))}. {assumptions}"
    return PhysicalEstimate(qubits, nanoseconds / 1e9, distance, assumptions)


def _smallest_design(counts: dict[str, int], error_rate: float, budget: float) -> tuple[int, ...]:
    # Its clock wraps round in silence at 2**64 ns, so no distance is offered that could get there.
    cycles = 7 * counts["cczCount"] + T_PER_ROTATION.stop * counts["rotationCount"]
    cycles += counts["tCount"] + counts["measurementCount"]
    distances = [d for d in DISTANCES if cycles * d * 2 * CYCLE_NS < 2**64]
    too_large = TooLargeError(
        f"{counts['cczCount']:.3g} Toffolis and {counts['rotationCount']:.3g} Z rotations on "
        f"{counts['numQubits']:.3g} qubits are past what the estimator can hold at this error rate "
        '(its clock ends at 584 years); try smaller sizes, memory="select-swap", or in Python one '
        "part, such as a round"
    )
    if not distances or counts["numQubits"] > MAX_QUBITS:
        raise too_large
    with _offline(), redirect_stdout(None):  # it prints its own account of a failure
        from qdk import qre
        from qdk.estimator import LogicalCounts
        from qdk.qre import application, instruction_ids, models, property_keys

        synthesis = qre.PSSPC.q(
            num_ts_per_rotation=[*T_PER_ROTATION], ccx_magic_states=[False, True]
        )
        designs = qre.estimate(
            application.QSharpApplication(LogicalCounts(counts)),
            models.GateBased(
                error_rate=error_rate, gate_time=GATE_NS, measurement_time=MEASUREMENT_NS
            ),
            # Without this wrapper, the factories of CCZ states are never tried.
            models.SurfaceCode.q(distance=distances)
            * models.MagicUpToClifford.q(source=models.Litinski19Factory.q()),
            synthesis * qre.LatticeSurgery.q(),
            max_error=budget,
        )
    if not designs and len(distances) < len(DISTANCES):
        raise too_large
    if not designs:
        raise ValueError(
            f"the estimator has no design that fails with a chance of at most {budget:g}; "
            "try a larger budget, or a lower error_rate"
        )
    best = min(designs, key=lambda design: design.qubits)
    code = best.source[instruction_ids.LATTICE_SURGERY].instruction
    return best.qubits, best.runtime, code.get_property_or(property_keys.DISTANCE, 0)


@contextmanager
def _offline() -> Iterator[None]:
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"  # it reads this when it is first imported
    try:
        from qdk import qre, telemetry  # noqa: F401
    except ImportError:
        raise ValueError(
            "physical estimates need Microsoft's qdk: in the project's folder, run "
            "pip install '.[physical]'"
        ) from None
    # The user's program may have imported it earlier, with telemetry on.
    was, telemetry.TELEMETRY_ENABLED = telemetry.TELEMETRY_ENABLED, False
    try:
        yield
    finally:
        telemetry.TELEMETRY_ENABLED = was
