"""A memory that a user's function builds. It is checked on every address before it is used."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit import QuantumCircuit
from qiskit.quantum_info import Statevector

from ..._shared.checks import Integers
from ..blocks import Listed, bits_for
from ..blocks.bitslice import FoldError, Slices
from ..blocks.entry import plain_steps
from ..blocks.flattening import open_blocks
from .query import padded_table

Builder = Callable[[list[int], int], Any]  # (words, word_bits) -> Gate or QuantumCircuit

MAX_STATEVECTOR_QUBITS = 18


class UsersQuery(Listed):
    """One query, on the qubits ``address``, ``word`` and ``work``.

    Attributes:
        checked: False if its gates are not classical ones, and too wide for a statevector.
    """

    is_query = is_memory = is_reset_after = True

    def __init__(self, build: Builder, words: ArrayLike, word_bits: int) -> None:
        table, name = padded_table(words, word_bits), getattr(build, "__name__", "your memory")
        self._about = f"the memory that {name} built for {len(table)} words of {word_bits} bits"
        built, address = build(table.tolist(), word_bits), bits_for(len(table))
        if isinstance(built, QuantumCircuit) and built.global_phase:
            built = built.copy()
            built.global_phase = 0  # a loader never controls a query, so this cannot be seen
        steps = plain_steps(built, self._about)
        if (work := built.num_qubits - address - word_bits) < 0:
            raise ValueError(
                f"{self._about} has {built.num_qubits} qubits, but needs {address} for the address "
                f"and {word_bits} for the word, and then its workspace"
            )
        sizes = {"address": address, "word": word_bits, "work": work}
        super().__init__("memory", f"{name} {len(table)}x{word_bits}", sizes, steps)
        self.checked = True
        try:
            self._check_bits(table)
        except FoldError:
            self.checked = self.num_qubits <= MAX_STATEVECTOR_QUBITS
            if self.checked:
                self._check_amplitudes(table)

    def _check_bits(self, table: Integers) -> None:
        """A loader's two queries: one fetches each word, and the other erases it."""
        address, word, work = self.registers.values()
        state = Slices.every_input(self.num_qubits, address)
        before = state.value.copy()
        for wanted, when in ((table, ""), (0 * table, "on the second query ")):
            state.run(self.steps())
            read = sum(state.unpack(state.value[q]).astype(int) << k for k, q in enumerate(word))
            faults = {
                "gives the word {read}, not {wanted}": read != wanted,
                "leaves the word in superposition": _any(state, [state.in_x[q] for q in word]),
                "changes the address": _any(
                    state, [state.value[q] ^ before[q] | state.in_x[q] for q in address]
                ),
                "leaves its workspace dirty": _any(
                    state, [state.value[q] | state.in_x[q] for q in work]
                ),
                "gives another phase than at address 0": state.unpack(state.sign) != state.sign & 1,
            }
            if (wrong := np.any([*faults.values()], axis=0)).any():
                at = int(wrong.argmax())
                fault = next(text for text, where in faults.items() if where[at])
                self._refuse(at, when + fault.format(read=np.take(read, at), wanted=wanted[at]))

    def _check_amplitudes(self, table: Integers) -> None:
        """The same, in one superposition whose amplitudes all differ."""
        addresses, size = np.arange(len(table)), 2**self.num_qubits
        weights = np.sqrt(1 + addresses / len(table)) * np.exp(1j * addresses)
        circuit: QuantumCircuit = open_blocks(self.circuit())
        for start, end, when in ((0, table, ""), (table, 0, "on the second query ")):
            before = np.zeros(size, complex)
            before[addresses + start * len(table)] = weights
            after = Statevector(before).evolve(circuit).data[addresses + end * len(table)] / weights
            if (wrong := (abs(abs(after) - 1) > 1e-9) | (abs(after - after[0]) > 1e-9)).any():
                self._refuse(int(wrong.argmax()), when + "gives a wrong word, phase or workspace")

    def _refuse(self, address: int, fault: str) -> None:
        raise ValueError(f"{self._about} is wrong at address {address}: it {fault}")


def _any(state: Slices, parts: list[int]) -> Any:
    """For each input, whether any of these has its bit set."""
    union = 0
    for bits in parts:
        union |= bits
    return state.unpack(union).astype(bool)
