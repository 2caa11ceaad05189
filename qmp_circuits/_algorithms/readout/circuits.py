"""The one kind of circuit that a read-out runs: the residual, amplified, in one basis."""

from functools import partial
from typing import Any, NamedTuple

from ..._circuits.blocks import Block, Program, work_for
from ..._circuits.estimation.round import Iterate
from ..._circuits.transforms.union import BasisUnion
from ..._machines.ledger import Ledger, Listing
from ..sizing.plan import SYNTHESIS_SHARE
from .sum_of_atoms import Code, Sum, norm_of


class Job(NamedTuple):
    """Prepare the state less this code, with an odd number of calls of the user's circuit.

    With a `basis`, undo it and measure the data as well as the flag.
    """

    code: Code
    calls: int
    basis: int | None = None


class Circuits(NamedTuple):
    """All that a reading ran, with the shots of each."""

    source: Block
    union: BasisUnion
    jobs: list[tuple[Job, int]]
    settings: dict[str, Any]

    @property
    def ledger(self) -> Ledger:
        about = {name: self.settings[name] for name in ("error", "delta", "engine")}
        ledger = Ledger(about["delta"] * SYNTHESIS_SHARE, about.copy)
        for number, (job, shots) in enumerate(self.jobs):
            kind = "bound" if job.basis is None else "sample"
            build = partial(program_of, job, self.source, self.union)
            ledger.add(Listing(kind, number, build), shots)
        return ledger


def scale_of(code: Code) -> float:
    """Where the flag is zero, one call leaves the residual over this."""
    return 1 + sum(map(norm_of, code.values()))


def program_of(job: Job, source: Block, union: BasisUnion) -> Program:
    """The flag is the low part of what is measured."""
    blocks = [source]
    if job.code:
        negated = {b: {place: -w for place, w in own.items()} for b, own in job.code.items()}
        blocks = [Sum(union, negated, source, "residual")]
    if job.calls > 1:
        one_round = Iterate(blocks[0], "amplification", "amplification round")
        blocks.append(one_round.power(job.calls // 2))
    if job.basis is not None:
        blocks.append(union.basis(job.basis).inverse())
    data, flag = blocks[0].registers["data"], blocks[0].registers["flag"]
    registers = {
        "data": data,
        "flag": flag,
        "work": range(flag.stop, flag.stop + work_for(*blocks)),
    }
    measured = [*flag, *(() if job.basis is None else data)]
    steps = [block.on(**registers) for block in blocks]
    # The user's circuit alone may have no gate that a noise model acts on.
    return Program(registers, steps, measured, may_escape_noise=not job.code)


def by_atom(code: Code, union: BasisUnion) -> dict[int, complex]:
    return {union.atom_at(b, place): w for b, own in code.items() for place, w in own.items()}
