"""Cutting signals into frames and pictures into patches, and putting them together again."""

from dataclasses import dataclass

import numpy as np

from ..._shared.checks import Floats


@dataclass(frozen=True)
class Framing:
    """Tiles of shape `frame` over an array of shape `shape`, numbered row by row.

    Signals are the array's rows, so their frames have height 1.
    """

    shape: tuple[int, int]
    frame: tuple[int, int]

    def __len__(self) -> int:
        return -(-self.shape[0] // self.frame[0]) * self._across

    def corner(self, index: int) -> tuple[int, int]:
        down, across = divmod(index, self._across)
        return down * self.frame[0], across * self.frame[1]

    def cut(self, values: Floats, index: int) -> Floats:
        """One frame, flattened. A ragged end repeats its last sample, which adds no jump."""
        tile = self._tile(values, index)
        missing = [
            (0, full - present) for full, present in zip(self.frame, tile.shape, strict=True)
        ]
        return np.pad(tile, missing, mode="edge").ravel()

    def paste(self, values: Floats, index: int, frame: Floats) -> None:
        tile = self._tile(values, index)
        tile[:] = frame.reshape(self.frame)[: tile.shape[0], : tile.shape[1]]

    @property
    def _across(self) -> int:
        return -(-self.shape[1] // self.frame[1])

    def _tile(self, values: Floats, index: int) -> Floats:
        top, left = self.corner(index)
        return values[top : top + self.frame[0], left : left + self.frame[1]]
