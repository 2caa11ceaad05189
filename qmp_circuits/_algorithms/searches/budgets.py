"""What a search can say in advance of the circuits that a sweep will run."""

from typing import Any, NamedTuple

from .probe import Probe


class FixedDraws(NamedTuple):
    """So many `draws` of the circuit named "preparation", and each of the other `circuits` once.

    The draws have uniform numbers of rounds, at most `most_rounds` in all.
    """

    circuits: dict[str, Probe]
    draws: int
    most_rounds: int
    calls_per_round: int


class Batches(NamedTuple):
    """At most so many batches. `circuits` has how many are like each probe, with all its shots."""

    most: int
    circuits: list[tuple[Probe, int]]


class OpenEnded(NamedTuple):
    """The sweep depends on the data. These `circuits` are samples of it, under `assumed`."""

    circuits: dict[str, Probe]
    assumed: dict[str, Any]


Budget = FixedDraws | Batches | OpenEnded
