"""A statevector of our own, which Aer evolves.

A job of `AerSimulator` converts its first state one amplitude at a time, and copies each state
that it saves. The class behind Aer's `AerStatevector` runs the same kernels on an array.
"""

from collections.abc import Iterable
from functools import cache
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit_aer.backends.controller_wrappers import AerStateWrapper
from threadpoolctl import threadpool_info

Amplitudes = NDArray[np.complex128]

ONE_THREAD_QUBITS = 16  # up to here threads gain little, and lose much on a busy machine
# Fewer instructions, or fewer threads, do not repay the copies that threads need.
LEAST_INSTRUCTIONS, LEAST_THREADS = 6, 4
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
        run, part = list(group), state[: 2**width]
        is_long = width > ONE_THREAD_QUBITS and len(run) >= LEAST_INSTRUCTIONS
        if is_long and _threads() >= LEAST_THREADS:
            _on_threads(part, width, run)
        else:
            _in_place(part, width, run)


def _in_place(state: Amplitudes, width: int, natives: list[Native]) -> None:
    aer = _simulator()
    if not aer.initialize_statevector(width, state, False):
        raise ValueError("Aer could not take over the state; upgrade qiskit-aer")
    try:
        _apply(aer, natives)
    finally:
        aer.move_to_buffer()  # or Aer would free memory that is NumPy's


def _on_threads(state: Amplitudes, width: int, natives: list[Native]) -> None:
    """Aer uses its threads only on memory of its own, so the state is copied there and back."""
    aer = _simulator()
    aer.allocate_qubits(width)
    aer.initialize()
    aer.set_statevector(list(range(width)), state)
    _apply(aer, natives)
    state[:] = aer.move_to_ndarray()


@cache
def _threads() -> int:
    pools = (pool for pool in threadpool_info() if pool["user_api"] == "openmp")
    return min((pool["num_threads"] for pool in pools), default=1)


def _simulator() -> AerStateWrapper:
    aer = AerStateWrapper()
    aer.configure("method", "statevector")
    aer.configure("fusion_enable", "false")
    return aer


def _apply(aer: AerStateWrapper, natives: list[Native]) -> None:
    for _, method, arguments in natives:
        getattr(aer, method)(*arguments)
    aer.flush()
