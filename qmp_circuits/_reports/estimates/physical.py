"""Physical qubits and run time under a surface code, from Microsoft's resource estimator."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from math import isqrt
from typing import Any, NamedTuple

from ..._machines.counting.clifford_t import plain_t_gates, z_rotations
from ..._machines.counting.resources import Resources
from ..._shared import checks
from ..._shared.attached import Attached
from ..._shared.display import Tabular
from ..._shared.errors import TooLargeError, option
from .resource_estimate import ResourceEstimate

GATE_NS, MEASUREMENT_NS = 50, 100
CYCLE_NS = 5 * GATE_NS + MEASUREMENT_NS  # of the surface code, as the estimator has it
HIGHEST_ERROR_RATE = 1e-3  # of its factories
DISTANCES, T_PER_ROTATION = range(3, 62, 2), range(5, 61)  # its own ranges stop at 25 and 20
MAX_QUBITS = 10**14  # it counts physical qubits in 64 bits
TRACED_QUBITS = 3  # a Toffoli's
UNITS = {"years": 365.25 * 86400, "days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
SLOW_DOWNS = [2 ** (step / 2) for step in range(41)]
FINEST_STEP = 1.002  # of the slow-down, where a coarse step could hide a design
TRADE_NOTE = (
    "A slower run needs fewer factories. Each row has fewer qubits than the one above, and the "
    "last has the fewest that we found at any speed."
)


class Design(NamedTuple):
    qubits: int
    seconds: float
    code_distance: int


@dataclass(frozen=True)
class PhysicalEstimate(Tabular, Attached):
    """What a circuit would take on an error-corrected machine, with fewest qubits at full speed.

    At full speed, the circuit never waits for a magic state. `trade_off` gives slower designs.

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
        return _facts(Design(self.qubits, self.seconds, self.code_distance))

    def trade_off(self) -> "TradeOff":
        """Trade time for qubits, by letting the circuit wait for fewer factories.

        The first call takes a few seconds.

        Returns:
            A table of designs, whose ``rows()`` have `qubits`, `seconds` and `code_distance`.
            The first is this design, and the last has the fewest qubits found at any speed.
        """
        return TradeOff(self.attachment.trade_off)

    def rows(self) -> list[dict[str, object]]:
        """One record of plain numbers."""
        return [{name: value for name, value in vars(self).items() if name != "assumptions"}]

    def notes(self) -> list[str]:
        return [self.assumptions]


@dataclass(frozen=True, repr=False)
class TradeOff(Tabular):
    """Designs from the fastest to the smallest."""

    designs: list[Design]

    def records(self) -> list[dict[str, object]]:
        return [_facts(design) for design in self.designs]

    def rows(self) -> list[dict[str, object]]:
        return [design._asdict() for design in self.designs]

    def notes(self) -> list[str]:
        return [TRADE_NOTE]

    def ends(self, part: str) -> dict[str, object]:
        """The fastest design and the smallest, as a line each."""
        lines = [
            "{:,} qubits for {}, at code distance {}".format(*row.values())
            for row in self.records()
        ]
        return {
            f"{part}, physically": f"{lines[0]}, at full speed",
            "with fewest qubits": lines[-1],
        }

    def __repr__(self) -> str:
        return str(self)


def estimate_physical(
    resources: Resources, error_rate: float = 1e-3, *, budget: float = 0.01
) -> PhysicalEstimate:
    """Turn counts into physical qubits, run time and code distance. It needs the `physical` extra.

    This runs `qdk.qre` offline, with its telemetry off. It takes the design with the fewest
    qubits at full speed; the answer's `trade_off()` has slower ones with fewer still.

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
    if (error_rate := checks.fraction(error_rate, "error_rate")) > HIGHEST_ERROR_RATE:
        raise ValueError(f"error_rate must be at most {HIGHEST_ERROR_RATE:g} for these factories")
    budget, rotations = checks.fraction(budget, "budget"), z_rotations(resources.gates)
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
    workload = Workload(counts, error_rate, budget)
    design = workload.at_full_speed()
    assumptions = (
        f"From Microsoft's qdk.qre: a surface code with Litinski's factories, an error rate of "
        f"{error_rate:g}, gates of {GATE_NS} ns and measurements of {MEASUREMENT_NS} ns, and a "
        f"{budget:g} chance of failing. It is the design with the fewest qubits at full speed. "
        "Toffolis and rotations run one after another, so low depth earns nothing, and Clifford "
        "gates are free."
    )
    if isinstance(resources, ResourceEstimate):
        assumptions = f"This is for {next(iter(resources.facts()))}. {assumptions}"
    return PhysicalEstimate(*design, assumptions).attach(workload)


@dataclass
class Workload:
    """The logical counts that a machine must run, at an error rate and within a budget."""

    counts: dict[str, int]
    error_rate: float
    budget: float

    def at_full_speed(self) -> Design:
        counts, distances = self.counts, self.distances(1)
        too_large = TooLargeError(
            f"{counts['cczCount']:.3g} Toffolis and {counts['rotationCount']:.3g} Z rotations on "
            f"{counts['numQubits']:.3g} qubits are past what the estimator can hold at this error "
            "rate (its clock ends at 584 years)",
            "try smaller sizes, " + option(memory="select-swap") + ", or in Python a smaller part",
        )
        if not distances or counts["numQubits"] > MAX_QUBITS:
            raise too_large
        if design := self.smallest(1.0):
            return design
        if len(distances) < len(DISTANCES):
            raise too_large
        raise ValueError(
            f"the estimator has no design that fails with a chance of at most {self.budget:g}; "
            "try a larger budget, or a lower error_rate"
        )

    @cached_property
    def trade_off(self) -> list[Design]:
        kept = [self.at_full_speed()]
        found = _search(cache(self.smallest), self.counts["numQubits"])
        for design in sorted(found, key=lambda design: (design.seconds, design.qubits)):
            if design.qubits < kept[-1].qubits:
                kept.append(design)
        return kept

    def distances(self, slow_down: float) -> list[int]:
        # Its clock wraps round in silence at 2**64 ns, so we offer none that could get there.
        counts = self.counts
        cycles = 7 * counts["cczCount"] + T_PER_ROTATION.stop * counts["rotationCount"]
        cycles += counts["tCount"] + counts["measurementCount"]
        return [d for d in DISTANCES if slow_down * cycles * d * 2 * CYCLE_NS < 2**64]

    def smallest(self, slow_down: float) -> Design | None:
        """The design with the fewest qubits, if each step takes this many times as long."""
        if not (distances := self.distances(slow_down)):
            return None
        with _offline(), redirect_stdout(None):  # it prints its own account of a failure
            from qdk import qre
            from qdk.estimator import LogicalCounts
            from qdk.qre import application, instruction_ids, models, property_keys

            # Its traces list every qubit, which takes time and memory in proportion. Idle qubits
            # only add space and errors, so we trace a few, whose patches fail as often as all.
            traced = min(self.counts["numQubits"], TRACED_QUBITS)
            patches = _patches(self.counts["numQubits"])
            prefactor = models.SurfaceCode().crossing_prefactor * patches / _patches(traced)
            synthesis = qre.PSSPC.q(
                num_ts_per_rotation=[*T_PER_ROTATION], ccx_magic_states=[False, True]
            )
            found = qre.estimate(
                application.QSharpApplication(LogicalCounts(self.counts | {"numQubits": traced})),
                models.GateBased(
                    error_rate=self.error_rate, gate_time=GATE_NS, measurement_time=MEASUREMENT_NS
                ),
                # Without this wrapper, the factories of CCZ states are never tried.
                models.SurfaceCode.q(distance=distances, crossing_prefactor=prefactor)
                * models.MagicUpToClifford.q(source=models.Litinski19Factory.q()),
                synthesis * qre.LatticeSurgery.q(slow_down_factor=[slow_down]) * _widening(patches),
                max_error=self.budget,
            )
        if not found:
            return None
        best = min(found, key=lambda design: design.qubits)
        code = best.source[instruction_ids.LATTICE_SURGERY].instruction
        distance = code.get_property_or(property_keys.DISTANCE, 0)
        return Design(best.qubits, best.runtime / 1e9, distance)


def _patches(logical_qubits: int) -> int:
    """In the estimator's layout: 2 Q + ceil(sqrt(8 Q)) + 1."""
    return 2 * logical_qubits + (isqrt(8 * logical_qubits - 1) + 1 if logical_qubits else 0) + 1


def _widening(patches: int) -> Any:
    """A last step for the estimator's traces, after which they take the space of so many."""
    from qdk import qre

    @dataclass
    class Widen:
        def transform(self, trace: Any) -> Any:
            trace.compute_qubits = patches
            return trace

    return qre.TraceQuery(Widen)


def _search(smallest: Callable[[float], Design | None], logical_qubits: int) -> list[Design]:
    """Try ever slower runs, until the growing code alone outweighs the best design."""
    found: dict[float, Design] = {}
    patches = 2 * logical_qubits + isqrt(8 * logical_qubits) + 1  # at least, in its layout

    def look_between(fast: float, slow: float) -> None:
        # Qubits fall as the run slows, until idle errors force a larger code or better factories.
        # The fewest lie just before such a jump, and a fixed list of speeds steps over them.
        before, after = smallest(fast), smallest(slow)
        if after:
            found[slow] = after
        if not before or slow < fast * FINEST_STEP:
            return
        if not after or after.qubits > before.qubits or after.code_distance != before.code_distance:
            middle = (fast * slow) ** 0.5
            look_between(fast, middle)
            look_between(middle, slow)

    for fast, slow in pairwise(SLOW_DOWNS):
        look_between(fast, slow)
        if not (last := smallest(slow)):
            break
        if patches * (2 * last.code_distance**2 - 1) > min(
            design.qubits for design in found.values()
        ):
            break

    if found:  # find the quickest run that has the fewest qubits
        slow = min(found, key=lambda slow_down: (found[slow_down].qubits, slow_down))
        fast = max((slow_down for slow_down in found if slow_down < slow), default=1.0)
        while slow > fast * FINEST_STEP:
            middle = (fast * slow) ** 0.5
            if (design := smallest(middle)) and design.qubits <= found[slow].qubits:
                found[middle], slow = design, middle
            else:
                fast = middle
    return [*found.values()]


def _facts(design: Design) -> dict[str, object]:
    seconds = design.seconds
    unit = next((name for name, size in UNITS.items() if seconds >= 1.5 * size), "seconds")
    return {
        "physical qubits": design.qubits,
        "run time": f"{seconds / UNITS[unit]:.3g} {unit}",
        "code distance": design.code_distance,
    }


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
