"""The option `boost`: how wild estimates are made rare."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..._circuits.blocks import Block
from ..._circuits.estimation.amplitude import MAX_PHASE_BITS, AmplitudeEstimation
from ..._circuits.estimation.median import MedianEstimation
from .leakage import calibrate_window, median_copies

FewestBits = Callable[[float], int]  # that meet xi, if a peak has this half-width in bins


class Design(NamedTuple):
    phase_bits: int
    half_width: float  # an estimate this many bins from the truth, or more, is wild
    beta: float = 0.0
    copies: int = 1


@dataclass(frozen=True)
class Boost(ABC):
    name = ""
    is_proved = True
    takes_copies = False

    @abstractmethod
    def designs(self, fewest_bits: FewestBits, leakage: float) -> Iterator[Design]:
        """Estimators that are precise enough, and wild with at most the chance `leakage`."""

    def around(self, single: AmplitudeEstimation, copies: int) -> Block:
        return single


class WindowBoost(Boost):
    name = "window"

    def designs(self, fewest_bits: FewestBits, leakage: float) -> Iterator[Design]:
        for phase_bits in range(fewest_bits(1), MAX_PHASE_BITS + 1):
            half_width, beta = calibrate_window(phase_bits, leakage)
            if fewest_bits(half_width) <= phase_bits:
                yield Design(phase_bits, half_width, beta)
                return


class MedianBoost(Boost):
    name = "median"
    takes_copies = True

    def designs(self, fewest_bits: FewestBits, leakage: float) -> Iterator[Design]:
        for bins in range(1, 9):
            yield Design(fewest_bits(bins), bins, copies=median_copies(bins, leakage))

    def around(self, single: AmplitudeEstimation, copies: int) -> Block:
        return MedianEstimation(single, copies)


class NoBoost(Boost):
    name = "none"
    is_proved = False

    def designs(self, fewest_bits: FewestBits, leakage: float) -> Iterator[Design]:
        yield Design(fewest_bits(1), 1)


BOOSTS = {boost.name: boost for boost in (WindowBoost(), MedianBoost(), NoBoost())}
