"""A statevector of our own, which Aer evolves.

A job of `AerSimulator` converts its first state one amplitude at a time, and copies each state
that it saves. The class behind Aer's `AerStatevector` runs the same kernels on an array. It then
uses one thread, but copying the state to Aer's own memory costs about as much as threads save.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit_aer.backends.controller_wrappers import AerStateWrapper

Amplitudes = NDArray[np.complex128]

ALIGNMENT = 64  # bytes; Aer's vector instructions expect what its own allocator gives


class Native(NamedTuple):
    """One of Aer's instructions. It acts only where the qubits from `width` up hold `above`."""

    width: int
    method: str
    arguments: tuple[Any, ...]
    above: int = 0


def zero_state(width: int) -> Amplitudes:
    size = 2**width * np.dtype(np.complex128).itemsize
    memory = np.zeros(size + ALIGNMENT, np.uint8)
    start = -memory.ctypes.data % ALIGNMENT
    state = memory[start : start + size].view(np.complex128)
    state[0] = 1
    return state


def copy_of(state: Amplitudes) -> Amplitudes:
    twin = zero_state(len(state).bit_length() - 1)
    twin[:] = state
    return twin


def chances_on(state: Amplitudes, qubits: Sequence[int]) -> NDArray[np.float64]:
    """Of each number on these qubits, low bit first."""
    width = len(state).bit_length() - 1
    sizes, axes = np.abs(state).reshape([2] * width), list(range(width))[::-1]
    return np.einsum(sizes, axes, sizes, axes, list(qubits)[::-1]).ravel()


def evolve(state: Amplitudes, natives: Iterable[Native]) -> None:
    """`state` must come from `zero_state`."""
    parts: dict[tuple[int, int], Any] = {}
    try:
        for part, group in groupby(natives, key=attrgetter("width", "above")):
            if part not in parts:
                parts[part] = _taken_over(state.reshape(-1, 2 ** part[0])[part[1]])
            for native in group:
                getattr(parts[part], native.method)(*native.arguments)
            parts[part].flush()
    finally:
        for aer in parts.values():
            aer.move_to_buffer()  # or Aer would free memory that is NumPy's


def _taken_over(state: Amplitudes) -> Any:
    aer = AerStateWrapper()
    aer.configure("method", "statevector")
    aer.configure("fusion_enable", "false")
    if not aer.initialize_statevector(len(state).bit_length() - 1, state, False):
        raise ValueError("Aer could not take over the state; upgrade qiskit-aer")
    return aer
