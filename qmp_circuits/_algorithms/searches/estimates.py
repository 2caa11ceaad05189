"""The probes that estimate inner products: by amplitude estimation, or by the test alone."""

from dataclasses import dataclass, replace
from functools import partial
from math import inf

import numpy as np

from ..._circuits.arithmetic.logic import write
from ..._circuits.blocks import Block, Program, bits_for
from ..._circuits.estimation.amplitude import AmplitudeEstimation
from ..._circuits.estimation.inner_product import HadamardTest
from ..._circuits.estimation.median import MedianEstimation
from ..._circuits.loading.tree import levels_for
from ..._circuits.search.grover import GroverRound, UniformAtoms
from ..._circuits.search.oracle import MarkAll, MaxAbsOracle, NegativeOracle, score
from ..._shared.caches import cached
from ..._shared.checks import Floats
from ..dictionaries.operands import Loaders, Operands, Outline
from ..sizing.adaptive import AdaptivePlan
from ..sizing.plan import Plan
from ..sizing.sampling import SamplingPlan
from .probe import Outcome, Probe
from .search import Measure
from .spectrum import Spectrum

AnyPlan = Plan | AdaptivePlan | SamplingPlan


@dataclass(frozen=True)
class Estimate(Probe):
    """Estimate all atoms at once, or one `atom` alone, and amplify the readings below `cutoff`."""

    plan: Plan
    cutoff: int | None = None
    atom: int | None = None
    imaginary: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return self.plan.atoms, 2**self.plan.phase_bits

    @property
    def calls(self) -> int:
        return self.plan.loader_calls(1, self.rounds)

    @property
    def kind(self) -> str:
        if self.atom is None:
            return "search"
        if self.plan.settings.test.keeps_sign:
            return part_name(self.plan.outline, self.imaginary, "sign")
        return "estimate"

    def size(self) -> dict[str, int]:
        median = self.plan.phase_bits if self.plan.settings.boost.takes_copies else 0
        return size_of(self.plan, self.plan.copies, self.plan.phase_bits, median)

    def costliest(self) -> "Estimate":
        # The largest cutoff has the most X gates.
        cutoff = self.plan.scale.largest_cutoff
        atom = None if self.atom is None else self.plan.outline.dictionary.costliest(self.atom)
        return replace(self, rounds=0, cutoff=cutoff, atom=atom)

    def program(self, operands: Loaders) -> Program:
        single = self._estimator(operands)
        grover = self._round(single)
        steps = grover.preparation() + [grover.on(**grover.registers)] * self.rounds
        measured = [*grover.registers["estimate"], *grover.registers["atom"]]
        return Program(grover.registers, steps, measured, single.test, self.rounds)

    def blocks(self, operands: Loaders) -> dict[str, Block]:
        single = self._estimator(operands)
        grover, blocks = self._round(single), single.test.parts()
        blocks |= {"iterate": single.iterate, "window": single.window, "estimator": single}
        if isinstance(grover.estimator, MedianEstimation):
            blocks["median"] = grover.estimator.median
        return blocks | {"oracle": grover.oracle, "reflection": grover.about_zero, "round": grover}

    def distribution(self, operands: Operands) -> Floats:
        return self._spectrum(operands).distribution(self.cutoff or 0, self.rounds)

    def draw(self, operands: Operands, rng: np.random.Generator) -> Outcome:
        return self._spectrum(operands).draw(self.cutoff, self.rounds, rng)

    def describe(self, outcome: Outcome) -> dict[str, object]:
        scale = self.plan.scale
        facts: dict[str, object] = {"phase bits": scale.phase_bits, "atom": self.atom}
        value = None if outcome is None else scale.value(outcome[1])
        if self.atom is not None:
            return facts | {"circuit": self.kind, "value": value}
        # The oracle marks what is above the first value that it leaves out.
        least = -inf if self.cutoff is None else scale.score_at(self.cutoff)
        threshold = None if self.cutoff is None else score(least, scale.objective)
        facts |= {"circuit": "search", "threshold": threshold, "value": None}
        if outcome and value is not None and score(value, scale.objective) > least:
            facts |= {"atom": outcome[0], "value": value}
        return facts

    def value(self, measure: Measure) -> float:
        """Measure the estimate of one atom."""
        outcome = measure(self)
        assert outcome is not None  # with no atom register and no cutoff, nothing is dropped
        return self.plan.scale.value(outcome[1])

    def _estimator(self, operands: Loaders) -> AmplitudeEstimation:
        plan = self.plan
        kind = partial(HadamardTest, imaginary=True) if self.imaginary else plan.settings.test
        test = kind(*operands.loaders(plan.angle_bits, self.atom))
        return AmplitudeEstimation(test, plan.phase_bits, plan.beta)

    def _round(self, single: AmplitudeEstimation) -> GroverRound:
        plan = self.plan
        estimator = plan.settings.boost.around(single, plan.copies)
        if (cutoff := self.cutoff or 0) > 2 ** (plan.phase_bits - 1):
            oracle: MaxAbsOracle = MarkAll(plan.phase_bits)
        elif plan.scale.objective == "min":
            oracle = NegativeOracle(plan.phase_bits, cutoff)
        else:
            oracle = MaxAbsOracle(plan.phase_bits, cutoff, all(plan.scale.ends))
        return GroverRound(UniformAtoms(plan.atoms), estimator, oracle)

    def _spectrum(self, operands: Operands) -> Spectrum:
        return _spectrum_of(operands, self.plan, self.atom, self.imaginary)


@cached
def _spectrum_of(operands: Operands, plan: Plan, atom: int | None, imaginary: bool) -> Spectrum:
    test, products = plan.settings.test, operands.products(plan.angle_bits, atom)
    chances = test.probability(products.imag if imaginary else products)
    return Spectrum(chances, plan.phase_bits, plan.beta, plan.copies, plan.scale.ends)


@dataclass(frozen=True)
class BareTest(Probe):
    """The test alone, with `atom` in the atom register. It reads 0 if the flag is all zero."""

    plan: AnyPlan
    atom: int
    shape = (1, 2)
    calls = 1

    def size(self) -> dict[str, int]:
        return size_of(self.plan)

    def program(self, operands: Loaders) -> Program:
        test = self.plan.settings.test(*operands.loaders(self.plan.angle_bits, None))
        wires = test.registers
        choose = write(self.atom, wires["atom"])
        return Program(wires, [*choose, test.on(**wires)], wires["flag"], test)

    def tabulate(self, chances: Floats) -> Floats:
        return np.array([[chances[0], chances[1:].sum()]])

    def distribution(self, operands: Operands) -> Floats:
        product = operands.products(self.plan.angle_bits, None)[self.atom]
        zero = self.plan.settings.test.probability(product)
        return np.array([[zero, 1 - zero]])


def parts_of_value(outline: Outline) -> tuple[bool, ...]:
    """For each Hadamard test that a value takes, whether it is of the imaginary part."""
    return (False, True) if outline.is_complex else (False,)


def part_name(outline: Outline, imaginary: bool, if_real: str) -> str:
    return ("imaginary-part" if imaginary else "real-part") if outline.is_complex else if_real


def from_parts(parts: list[float]) -> complex:
    return complex(*parts) if parts[1:] else parts[0]


def signed_estimates(plan: Plan, atom: int) -> dict[str, Estimate]:
    """The Hadamard estimates of one atom alone, which give back a lost sign or phase."""
    probes = (Estimate(0, plan, atom=atom, imaginary=part) for part in parts_of_value(plan.outline))
    return {probe.kind: probe for probe in probes}


def signed_value(plan: Plan, atom: int, measure: Measure) -> complex:
    return from_parts([probe.value(measure) for probe in signed_estimates(plan, atom).values()])


def size_of(
    plan: AnyPlan, copies: int = 1, phase_bits: int = 0, other_qubits: int = 0
) -> dict[str, int]:
    levels, atom = levels_for(plan.outline.length), bits_for(plan.atoms)
    garbage = sum(plan.settings.test.widths(levels))
    return {
        "live qubits": atom + copies * (garbage + phase_bits) + other_qubits,
        "folded qubits": atom + copies * (1 + phase_bits) + other_qubits,
        "qubits in the test": atom + garbage,
        "words in one memory": max(
            plan.outline.dictionary.words if atom else 0, plan.outline.residual.words
        ),
        "phase bits": phase_bits,
        "inner products": plan.outline.atoms,
    }
