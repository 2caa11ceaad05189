"""Amplitude estimation and amplification on a test, coherent over all atoms."""

from collections.abc import Iterator
from typing import Any

from ..._shared import checks
from ..arithmetic.fourier import InverseFourier
from ..arithmetic.reflection import Reflection
from ..blocks import Block, Listed, Placed, Twice, X, Z, snapshot, work_for
from ..blocks.entry import plain_steps
from ..blocks.flattening import circuit_of, registers_of
from ..blocks.positions import Part, Positions
from ..blocks.setup import SetUpOnce, core_of, setup_of
from .inner_product import InnerProductTest, index_sizes
from .round import Iterate
from .window import Window

MAX_PHASE_BITS = 60
MAX_BETA = 100
MAX_ROUNDS = 2**60


class AmplitudeEstimation(SetUpOnce):
    """``|j>|0> -> |j> sum_y c_y |y>|garbage>``, where cos(pi y / N)**2 estimates the test's chance.

    The registers are ``atom``, ``estimate`` (y, with N = 2**phase_bits outcomes), ``flag``,
    ``data`` and ``work``. Outcomes y and N - y mean the same. The test runs N - 1 times, half
    the textbook count, because each phase qubit chooses between the iterate and its inverse.
    If the test has the register ``other``, so has this gate, after ``atom``.

    Args:
        test: A `HadamardTest`, `SwapTest` or `OverlapTest`; or, with `flag`, any gate.
        phase_bits: The width of the estimate.
        beta: The shape of the Kaiser window that the register starts in. With 0 it is flat, as in
            the textbook. Larger values widen the peak and thin its tails.
        flag: For any other gate: the qubits whose chance of all reading 0 is estimated. They become
            the ``flag`` register, and its other qubits, in their order, ``data``. Give their
            numbers, or a circuit's qubits, register or register's name.
    """

    stage = "the estimate"

    def __init__(
        self, test: Any, phase_bits: int, beta: float = 0.0, *, flag: Part | None = None
    ) -> None:
        test = _as_test(test, flag, "test")
        phase_bits = checks.integer(phase_bits, "phase_bits", 2, MAX_PHASE_BITS)
        if checks.non_negative(beta, "beta") > MAX_BETA:
            raise ValueError(f"beta must be at most {MAX_BETA}, not {beta}")
        self.test = test
        self.window = Window(phase_bits, float(beta))
        self.iterate = Iterate(core_of(test))
        self._mirror = Reflection(len(test.registers["flag"]), controlled=True, label="mirror")
        sizes = index_sizes(test) | {"estimate": phase_bits} | core_of(test).sizes()
        sizes["work"] = work_for(self.iterate, self._mirror)
        super().__init__("estimation", "estimator", sizes, test, self.window, setup=setup_of(test))

    def core_steps(self) -> Iterator[Placed]:
        wires = self.registers
        # Reversing the input saves the Fourier transform its swaps.
        phase = wires["estimate"][::-1]
        yield self.window.on(state=phase)
        yield core_of(self.test).on(**wires)
        # The test leaves the state at an angle theta, and the mirror makes that -theta.
        yield self._mirror.on(control=phase, state=wires["flag"], work=wires["work"])
        power: Block = self.iterate
        for qubit in phase[1:]:
            yield TwoWayPower(power, self._mirror).on(control=[qubit], **wires)
            power = Twice(power)
        yield InverseFourier(len(phase)).on(state=wires["estimate"])


class AmplitudeAmplification(SetUpOnce):
    """Prepare a state, and turn it towards the part whose ``flag`` is all zero.

    If that part has the amplitude sin(t), it ends with sin((2 rounds + 1) t), and the rest with the
    cosine. So about pi / (4 t) rounds make it nearly sure. The registers are those of the test:
    ``atom``, ``flag``, ``data`` and ``work``. Each atom is amplified by itself, and keeps its
    chance. The rounds are built by doubling, so any number of them stays small.

    Args:
        prepare: A `HadamardTest`, `SwapTest` or `OverlapTest`; or, with `flag`, any gate.
        rounds: Each runs `prepare` twice more, once backwards.
        flag: For any other gate: the qubits that should all read 0. They become the ``flag``
            register, and its other qubits, in their order, ``data``. Give them as for
            `AmplitudeEstimation`.

    Example:
        >>> from qiskit.circuit.library import RYGate
        >>> from qmp_circuits import simulate
        >>> gate = AmplitudeAmplification(RYGate(2.9), rounds=6, flag=[0])
        >>> simulate(RYGate(2.9)).probabilities("q")[0].round(3).item()
        0.015
        >>> simulate(gate).probabilities("flag")[0].round(3).item()
        1.0
    """

    def __init__(self, prepare: Any, rounds: int, *, flag: Part | None = None) -> None:
        test = _as_test(prepare, flag, "prepare")
        self._test, self._rounds = core_of(test), checks.integer(rounds, "rounds", 0, MAX_ROUNDS)
        self._round = Iterate(self._test, "amplification", "amplification round")
        sizes, label = self._round.sizes(), f"amplified, {self._rounds} rounds"
        super().__init__("amplified", label, sizes, test, self._rounds, setup=setup_of(test))

    def core_steps(self) -> Iterator[Placed]:
        yield self._test.on(**self.registers)
        if self._rounds:
            yield self._round.power(self._rounds).on(**self.registers)
        # The iterate negates the unmarked states, where the textbook negates the marked ones.
        if self._rounds % 2:
            yield from ((gate, self.registers["flag"][:1]) for gate in (Z, X, Z, X))


class TwoWayPower(Block):
    """A power of the iterate if the control is 0, and its inverse if the control is 1.

    Between two mirrors a turn runs backwards, so the iterate itself needs no control.
    """

    is_repeat = True

    def __init__(self, power: Block, mirror: Reflection) -> None:
        self._power, self._mirror = power, mirror
        sizes = {"control": 1} | power.sizes() | {"work": work_for(power, mirror)}
        count = power.count if isinstance(power, Twice) else 1
        super().__init__(f"power_{count}", f"Q^±{count}", sizes, power)

    def steps(self) -> list[Placed]:
        mirror = self._mirror.on(state=self.registers["flag"], **self.registers)
        return [mirror, self._power.on(**self.registers), mirror]


class FlaggedGate(Listed):
    """Any gate as a test: its `flag` qubits come first, and all its others are ``data``."""

    def __init__(self, gate: Any, flag: Part, what: str) -> None:
        width = getattr(gate, "num_qubits", 0)
        steps = plain_steps(gate, what, range(width))
        positions = Positions(registers_of(gate), circuit_of(gate).qubits)
        flags = positions.distinct(flag, "flag", "a flag qubit")
        order = dict.fromkeys([*flags, *range(width)])
        place = {qubit: place for place, qubit in enumerate(order)}
        sizes = {"atom": 0, "flag": len(flags), "data": width - len(flags), "work": 0}
        moved: list[Placed] = [(each, [place[wire] for wire in wires]) for each, wires in steps]
        super().__init__("flagged", getattr(gate, "label", None) or gate.name, sizes, moved)


def _as_test(gate: Any, flag: Part | None, what: str) -> Any:
    gate = snapshot(gate)
    if flag is not None:
        return FlaggedGate(gate, flag, what)
    if not isinstance(gate, InnerProductTest):
        raise ValueError(
            f"{what} must be a HadamardTest, SwapTest or OverlapTest gate; for any other gate, "
            "name its flag qubits with flag=[...]"
        )
    return gate
