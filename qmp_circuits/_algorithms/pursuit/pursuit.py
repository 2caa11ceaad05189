"""A pursuit's options, scaling and book-keeping. The algorithm itself is in loop.py."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit.transpiler import PassManager

from ..._circuits.loading.base import BaseLoader
from ..._circuits.loading.memory import MemoryChoice, as_memory
from ..._circuits.loading.tree import Tree
from ..._machines.devices.device import device_for
from ..._shared import checks
from ..._shared.checks import Numbers, Seed, integer_seed
from ..._shared.progress import bar_if
from ..dictionaries.circuit_dictionary import CircuitDictionary
from ..dictionaries.computed import check_products
from ..dictionaries.conjugates import positive_twin
from ..dictionaries.fingerprint import fingerprint
from ..dictionaries.operands import Operands, as_dictionary, counts_as_complex
from ..dictionaries.stored import StoredDictionary
from ..engines.choice import engine_for
from ..engines.engine import Found
from ..options import DEFAULTS, VARIANTS, checked_settings, is_guaranteed
from ..options.names import BoostName, EngineName, SearchChoice, TestName, Variant
from ..searches import search_for
from .loop import Stop, pursue
from .moves import (
    Move,
    Weights,
    is_positive,
    least_squares,
    non_negative_least_squares,
    subtract,
    twin_in_use,
)
from .result import Ran, Result, Step

INTERRUPTED = "interrupted"
KEPT_NOTE = "The atoms found so far are in this exception's `result`."
ITERATIONS_PER_ATOM = 10
ITERATIONS_WITHOUT_MAX_ATOMS = 1000


def matching_pursuit(
    signal: ArrayLike,
    dictionary: ArrayLike | CircuitDictionary,
    max_atoms: int | None = None,
    tol: float | None = None,
    *,
    xi: float = 0.05,
    delta: float = 0.01,
    variant: Variant = "double",
    engine: EngineName = "auto",
    seed: Seed = None,
    callback: Callable[[Step], object] | None = None,
    progress: bool = False,
    max_iterations: int | None = None,
    refit: bool = False,
    positive: bool = False,
    search: SearchChoice = "durr-hoyer",
    test: TestName | None = None,
    boost: BoostName = "window",
    memory: MemoryChoice = "bucket-brigade",
    phase_bits: int | None = None,
    angle_bits: int | None = None,
    copies: int | None = None,
    consistent: bool | float = False,
    shift_seed: Seed = 0,
    noise: float | Mapping[str, float] | None = None,
    backend: BackendV2 | BaseSamplerV2 | None = None,
    pass_manager: PassManager | None = None,
) -> Result:
    """Write a signal as a few atoms of a dictionary, choosing each by a quantum sweep.

    Args:
        signal: Shape (n,), or a single column or row. It and the atoms may be complex. A real
            signal stays real over complex atoms: each is taken together with its conjugate.
        dictionary: Shape (n, m), with atoms as columns: an array, a sparse matrix, a
            LinearOperator or a `CircuitDictionary`. Atoms need not have unit length, and a zero
            atom is never chosen.
        max_atoms: Stop once this many different atoms are in use.
        tol: Stop once the residual's norm (not its square) is at most this.
        xi: The error allowed on an inner product, as a share of the residual's norm.
        delta: The chance allowed that any sweep of the run fails.
        variant: "double" uses the sweep's estimate as the coefficient. "single" computes the
            chosen atom's inner product classically.
        engine: "gates", "sparse", "aer-compact", "aer", "analytic" or "auto"; or a baseline,
            "classical" or "uniform".
        seed: An integer, a Generator or a RandomState. The result's `settings` hold an integer
            that repeats the run.
        callback: Called with each `Step`.
        progress: Show a bar on standard error, with the stages of a long sweep.
        max_iterations: Caps the sweeps, which share delta. By default 10 for each atom allowed, and
            at least 1,000 if `max_atoms` is not given.
        refit: Solve least squares on the chosen atoms after each sweep, which makes it
            orthogonal matching pursuit.
        positive: Keep every coefficient at 0 or more, by sweeps with ``objective="max"``. The run
            stops once the best atom's value is not positive. With `refit`, it solves non-negative
            least squares, which may drop an atom again. Without, no coefficient can shrink, so
            the residual may stay well above that.
        search: As for `Sweep`.
        test: As for `Sweep`.
        boost: As for `Sweep`.
        memory: As for `Sweep`.
        phase_bits: As for `Sweep`.
        angle_bits: As for `Sweep`.
        copies: As for `Sweep`.
        consistent: As for `Sweep`.
        shift_seed: As for `Sweep`.
        noise: As for `Sweep.select`.
        backend: As for `Sweep.select`.
        pass_manager: As for `Sweep.select`.

    With neither `max_atoms` nor `tol`, it runs until the residual is only rounding error, a step
    fails to shrink it, or `max_iterations` is reached.

    If a fault or Ctrl-C ends the run, the exception's `result` holds the atoms found so far.

    Example:
        >>> atoms = [[1, 0, 0.6], [0, 1, 0.8]]
        >>> result = matching_pursuit([3, 4.2], atoms, max_atoms=1, engine="aer", seed=1)
        >>> result.atoms, result.coefficients.round(), result.stop_reason
        ([2], array([0., 0., 5.]), 'max_atoms')
    """
    if callback is not None and not callable(callback):
        raise ValueError(f"callback must be a function of a Step, not {callback!r}")
    options: dict[str, Any] = {"max_atoms": max_atoms, "tol": tol, "xi": xi, "delta": delta}
    options |= {"max_iterations": max_iterations, "refit": refit, "search": search, "test": test}
    options |= {"boost": boost, "memory": memory, "copies": copies, "consistent": consistent}
    options |= {"phase_bits": phase_bits, "angle_bits": angle_bits, "shift_seed": shift_seed}
    options |= {
        "positive": positive,
        "noise": noise,
        "backend": backend,
        "pass_manager": pass_manager,
    }
    signal = checks.signal_array(signal, "signal")
    pursuit = Pursuit(dictionary, 1, signal, variant=variant, engine=engine, **options)
    with bar_if(progress, f"{pursuit.engine.name} engine, atoms", max_atoms) as done:
        return pursuit.run(signal, seed, counting_atoms(done, callback))


def as_classical(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings of classical matching pursuit with the same stopping rule."""
    unused = {name: DEFAULTS[name] for name in ("search", "memory") if callable(settings.get(name))}
    return settings | unused | {"engine": "classical", "noise": None}


def counting_atoms(
    done: Callable[[int], object], callback: Callable[[Step], object] | None = None
) -> Callable[[Step], None]:
    used: set[int] = set()

    def count(step: Step) -> None:
        used.add(step.atom)
        done(len(used))
        if callback is not None:
            callback(step)

    return count


class Pursuit:
    """A dictionary and checked settings, prepared once for `signals` signals.

    They are real or complex, as `example` is.
    """

    def __init__(
        self,
        dictionary: ArrayLike | CircuitDictionary,
        signals: int = 1,
        example: ArrayLike = 0.0,
        /,
        *,
        max_atoms: int | None = None,
        tol: float | None = None,
        variant: str = "double",
        engine: str = "auto",
        max_iterations: int | None = None,
        refit: bool = False,
        positive: bool = False,
        noise: Any = None,
        backend: Any = None,
        pass_manager: Any = None,
        **options: Any,
    ) -> None:
        memory = as_memory(options.get("memory", DEFAULTS["memory"]))
        self.dictionary, self._lengths = as_dictionary(dictionary, memory, allow_zero=True)
        self.complex_signal = counts_as_complex(np.asarray(example), self.dictionary)
        self._refit, self._positive = _truth(refit, "refit"), _truth(positive, "positive")
        is_complex = self.complex_signal or self.dictionary.is_complex
        asked = checked_settings(is_complex, objective="max" if positive else "abs", **options)
        length, atoms = self.dictionary.shape
        if isinstance(dictionary, CircuitDictionary):
            check_products(atoms, "coefficients")
        self._computed = dictionary if isinstance(dictionary, CircuitDictionary) else None
        self._fingerprint = None
        if isinstance(self.dictionary, StoredDictionary):
            self._fingerprint = fingerprint(self.dictionary, self._lengths)
        # The dictionary leaves out zero atoms, so its numbers may differ from the user's.
        self._columns: Sequence[int] = range(atoms)
        if atoms < len(self._lengths):
            self._columns = np.flatnonzero(self._lengths).tolist()
        max_atoms = None if max_atoms is None else checks.integer(max_atoms, "max_atoms", 1)
        tol = None if tol is None else checks.non_negative(tol, "tol")
        needs_sign = VARIANTS[checks.choice(variant, "variant", VARIANTS)] and not refit
        if max_iterations is None:
            max_iterations = _default_cap(max_atoms, atoms)
        max_iterations = checks.integer(max_iterations, "max_iterations", 1)
        self._stop = Stop(max_atoms, tol, max_iterations)

        shared = replace(asked, delta=asked.delta / max_iterations, needs_sign=needs_sign)
        self.search = search_for(self.dictionary, shared, self.complex_signal)
        sweeps = signals * min(max_atoms or 2 * length, max_iterations)
        self.engine = engine_for(
            engine,
            device_for(backend, pass_manager),
            self.search,
            sweeps=sweeps,
            noise=noise,
        )
        self.guaranteed = is_guaranteed(shared, self.engine)
        self.settings: dict[str, Any] = asked.given() | vars(self._stop)
        self.settings |= {"variant": variant, "refit": self._refit, "engine": self.engine.name}
        if self.settings.pop("objective", None):
            self.settings["positive"] = True
        if self.engine.noise is not None:
            self.settings["noise"] = self.engine.noise.given

    def run(
        self, signal: ArrayLike, seed: Seed, callback: Callable[[Step], object] | None = None
    ) -> Result:
        seed = integer_seed(seed)
        signal, scale = checks.scaled_signal(signal, self.dictionary.shape, "signal")
        signal = signal.astype(complex) if self.complex_signal else signal.real
        rng, sweeps, steps = np.random.default_rng(seed), list[Found](), list[Step]()

        used, code = dict[int, Numbers](), Weights()
        ran = Ran(
            self.search,
            self.settings["delta"],
            [],
            self._fingerprint,
            atoms=used if self._computed is None else self._computed,
            backend=None if self.engine.backend is None else self.engine.backend.name,
        )
        loaders: list[BaseLoader] = []

        def sweep(residual: Tree) -> Found:
            operands = self.operands(residual)
            sweeps.append(self.engine.sweep(self.search, operands, rng)._replace(raw_counts=()))
            kept = None
            if not self.search.settings.memory.has_formula:  # it is counted and checked as built
                kept = self.operands(Tree.of(residual.entries))
                loaders.extend(operands.built_loaders())
            ran.sweeps.append((kept, sweeps[-1].probes))
            return sweeps[-1]

        def report(move: Move, residual: Tree, recomputed: int) -> None:
            best, norm = sweeps[-1], float(residual.norm) * scale
            atom = self._columns[move.atom]
            code.update(move.weights)
            ran.moves.append({})
            for stored, weight in move.weights.items():
                column, ratio = self._as_given(stored, scale)
                ran.moves[-1][column] = weight * ratio
            if self._computed is None:
                used[atom] = self.dictionary.atom(move.atom) * self._lengths[atom]
            steps.append(Step(atom, move.value * scale, norm, *best.counts(), recomputed))
            if callback is not None:
                callback(steps[-1])

        def result(residual: Numbers, reason: str) -> Result:
            return Result(
                coefficients=self._coefficients(code, scale),
                residual=residual * scale,
                steps=tuple(steps),
                stop_reason=reason,
                engine=self.engine.name,
                guaranteed=is_guaranteed(self.search.settings, self.engine, loaders),
                loader_calls=sum(found.counts()[0] for found in sweeps),
                settings=self.settings | {"seed": seed},
            ).attach(ran)

        stop = replace(self._stop, tol=self._stop.tol and self._stop.tol / scale)
        try:
            _, residual, reason = pursue(signal, stop, sweep, partial(self._move, signal), report)
        except (Exception, KeyboardInterrupt) as fault:
            if steps:
                taken = sum(weight * self.dictionary.atom(atom) for atom, weight in code.items())
                taken = taken if self.complex_signal else np.real(taken)
                fault.result = result(signal - taken, INTERRUPTED)  # type: ignore[union-attr]
                if self.engine.backend is not None or self.search.settings.own_search is not None:
                    fault.add_note(KEPT_NOTE)
            raise
        return result(residual.entries, reason)

    def operands(self, residual: Tree) -> Operands:
        return Operands(self.dictionary, residual, self.search.settings.memory)

    def _move(self, signal: Numbers, best: Found, code: Weights, residual: Tree) -> Move | None:
        atoms, atom, value = self.dictionary, best.atom, best.value
        error = self.search.settings.xi * float(residual.norm)
        if not self.engine.estimates:
            error = 0.0
        if not self.search.settings.needs_sign:
            value, error = (atoms.atom(atom).conj() @ residual.entries).item(), 0.0
        if atoms.is_complex and not self.complex_signal:
            atom, value = twin_in_use(atoms, *positive_twin(atoms, atom, value), code)
        if self._positive:
            if not is_positive(atoms, atom, value, residual):
                return None
            if self._refit:
                return non_negative_least_squares(atoms, atom, value, code, signal)
        if self._refit:
            return least_squares(atoms, atom, value, code, signal)
        return subtract(atoms, atom, value, error, code, residual)

    def _coefficients(self, code: Weights, scale: float) -> Numbers:
        coefficients = np.zeros(
            len(self._lengths), complex if self.search.outline.is_complex else float
        )
        for stored, weight in code.items():
            atom, ratio = self._as_given(stored, scale)
            if not ratio or not np.isfinite(weight * ratio):
                raise ValueError(
                    f"the coefficient of atom {atom} does not fit in a float; "
                    "bring the scales of the signal and the dictionary closer"
                )
            coefficients[atom] = weight * ratio
        return coefficients

    def _as_given(self, stored: int, scale: float) -> tuple[int, float]:
        """An atom's column, and the factor from its weight at unit length to its coefficient."""
        atom = self._columns[stored]
        return atom, scale / float(self._lengths[atom])


def _truth(value: Any, name: str) -> bool:
    if value not in (True, False):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _default_cap(max_atoms: int | None, atoms: int) -> int:
    if max_atoms is not None and max_atoms < atoms:
        return ITERATIONS_PER_ATOM * max_atoms
    return max(ITERATIONS_PER_ATOM * atoms, ITERATIONS_WITHOUT_MAX_ATOMS)
