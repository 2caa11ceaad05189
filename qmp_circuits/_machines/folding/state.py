"""A statevector of our own, which Aer evolves.

A job of `AerSimulator` converts its first state one amplitude at a time, and copies each state
that it saves. The class behind Aer's `AerStatevector` runs the same kernels on an array. It then
uses one thread, but copying the state to Aer's own memory costs about as much as threads save.
"""

from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit_aer.backends.controller_wrappers import AerStateWrapper

Amplitudes = NDArray[np.complex128]

ALIGNMENT = 64  # bytes; Aer's vector instructions expect what its own allocator gives


class Native(NamedTuple):
    """One of Aer's instructions. It acts only where all qubits from `width` up are zero."""

    width: int
    method: str
    arguments: tuple[Any, ...]


def zero_state(width: int) -> Amplitudes:
    size = 2**width * np.dtype(np.complex128).itemsize
    memory = np.zeros(size + ALIGNMENT, np.uint8)
    start = -memory.ctypes.data % ALIGNMENT
    state = memory[start : start + size].view(np.complex128)
    state[0] = 1
    return state


def evolve(state: Amplitudes, natives: Iterable[Native]) -> None:
    """`state` must come from `zero_state`."""
    for width, group in groupby(natives, key=attrgetter("width")):
        aer = AerStateWrapper()
        aer.configure("method", "statevector")
        aer.configure("fusion_enable", "false")
        if not aer.initialize_statevector(width, state[: 2**width], False):
            raise ValueError("Aer could not take over the state; upgrade qiskit-aer")
        try:
            for _, method, arguments in group:
                getattr(aer, method)(*arguments)
            aer.flush()
        finally:
            aer.move_to_buffer()  # or Aer would free memory that is NumPy's
