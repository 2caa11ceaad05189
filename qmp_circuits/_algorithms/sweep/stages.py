"""A sweep's circuit, cut off at each point that is worth seeing."""

from collections.abc import Callable, Iterable, Iterator

from qiskit.circuit import Gate

from ..._circuits.blocks import Block, Placed, Program, Wires, placed
from ..._circuits.blocks.setup import core_of
from ..._circuits.loading.base import BaseLoader
from ..._circuits.search.grover import UniformAtoms
from ..._circuits.search.starts import AmplifiedOverlap, TransformedResidual

Stage = tuple[str, list[Placed]]

LISTED_ROUNDS = 32  # later stages hold a power of the round, or their sizes would add up in squares


def stages_of(program: Program) -> Iterator[Stage]:
    rounds, (first, _) = program.rounds, program.steps[0]
    prepared = len(program.steps) - rounds
    opening = program.steps[:1] if isinstance(first, UniformAtoms) else []
    if opening:
        yield first.stage, opening
    # A weighted start has the test inside it, or does without.
    if program.test is not None and not isinstance(first, AmplifiedOverlap | TransformedResidual):
        for caption, steps in _inside_test(program.test.on(**program.registers)):
            yield caption, opening + steps
    for done in range(len(opening), prepared):
        if caption := program.steps[done][0].stage:
            yield caption, program.steps[: done + 1]
    if rounds:
        yield "the oracle", [*program.steps[:prepared], _opened(program.steps[prepared])[0]]
    for number in range(1, rounds + 1):
        if number <= LISTED_ROUNDS or number == rounds:
            yield f"round {number}", program.steps[: prepared + number]
        else:
            one, wires = program.steps[prepared]
            yield f"round {number}", [*program.steps[:prepared], (one.power(number), wires)]


def _inside_test(test: Placed) -> Iterator[Stage]:
    if fetch := _up_to([test], lambda gate: getattr(gate, "is_query", False)):
        yield "the first angle fetched", fetch
    core = core_of(test[0])
    *setup, placed_core = _up_to([test], lambda gate: gate == core)
    steps = _opened(placed_core)
    last = max(place for place, (gate, _) in enumerate(steps) if isinstance(gate, BaseLoader))
    yield "the vectors loaded", setup + steps[: last + 1]
    yield "the test", [test]


def _up_to(steps: Iterable[Placed], is_wanted: Callable[[Gate], bool]) -> list[Placed]:
    """The steps as far as the first wanted block, with those that hold it opened; or none."""
    before: list[Placed] = []
    for step in steps:
        if is_wanted(step[0]):
            return [*before, step]
        if isinstance(step[0], Block) and (inside := _up_to(_opened(step), is_wanted)):
            return before + inside
        before.append(step)
    return []


def _opened(step: tuple[Block, Wires]) -> list[Placed]:
    block, wires = step
    return list(placed(block.steps(), wires))
