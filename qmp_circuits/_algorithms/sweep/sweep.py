"""The sweep: find the atom with the largest inner product, by estimation inside a search."""

from collections.abc import Mapping
from copy import copy
from functools import cached_property
from math import isfinite, prod
from numbers import Real
from typing import Any

from numpy.typing import ArrayLike
from qiskit.circuit import ClassicalRegister, QuantumCircuit
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit.transpiler import PassManager

from ..._circuits.blocks import as_circuit
from ..._circuits.loading.memory import MemoryChoice, as_memory
from ..._circuits.loading.tree import Tree
from ..._circuits.search.oracle import Objective, score
from ..._machines.devices.device import device_for
from ..._shared import checks
from ..._shared.checks import Floats, Seed
from ..._shared.display import Tabular
from ..._shared.errors import RefusalError, TooLargeError, Words, option, warn
from ..._shared.progress import bar_if
from ..dictionaries.circuit_dictionary import CircuitDictionary
from ..dictionaries.computed import check_products
from ..dictionaries.conjugates import positive_twin
from ..dictionaries.operands import Operands, as_dictionary, counts_as_complex
from ..engines.choice import circuit_engine_for, engine_for
from ..engines.engine import DISTRIBUTION_SHOTS, Found
from ..options import checked_settings, described, is_guaranteed
from ..options.names import BoostName, EngineName, SearchChoice, TestName
from ..searches import search_for
from ..searches.estimates import BareTest
from ..searches.probe import Probe
from ..searches.search import Search
from ..sizing.settings import promise_notes
from .record import Record
from .results import Selection, ShotEstimates
from .stages import stages_of

MAX_TABLE_ENTRIES = 2**25
MAX_ROUNDS = 10_000
MAX_SHOTS = 10**15
OTHER_BLOCKS = Words(", ").join(
    [
        option(boost="median") + " adds median, the swap and overlap tests add sign",
        option(search="adaptive") + " has a filter and a certificate",
        "and " + option(search="weighted") + " a start",
    ]
)


class Sweep(Tabular):
    """The search for the best atom of one dictionary, for any number of residuals.

    With z_j the inner product of unit atom j and residual r, `select` returns an atom j and a
    value v. With probability at least 1 - delta, both of these hold::

        |v - z_j| <= xi |r|        |z_j| >= max_i |z_i| - 2 xi |r|

    Atoms and residuals may be complex. Then z_j is conj(d_j) . r, and v is complex.

    Args:
        dictionary: Shape (n, m), with atoms as columns: an array, a sparse matrix, a
            LinearOperator or a `CircuitDictionary`. Atoms need not have unit length, but none may
            be zero.
        xi: The error allowed on an inner product, as a share of the residual's norm.
        delta: The chance of failure allowed.
        search: "durr-hoyer", the paper's; "adaptive", which needs far fewer loader calls unless
            many atoms are nearly best; "weighted", which needs the fewest; or "sampling", whose
            circuits are shallow enough for today's devices. Only the first takes
            `test`, `boost`, `phase_bits`, `copies`, `consistent` and `shift_seed`.
            Or your own function ``(problem, measure, rng) -> (atom, value)``, which builds
            circuits from the loaders `problem.atoms`, `problem.residual` and `problem.atom(j)`,
            runs them by ``measure(circuit, *registers, shots=1)``, and gives the value as a share
            of |r|. `problem` also has `shape`, `is_complex`, `xi` and `delta`.
        test: "hadamard" (the default), "overlap" (half the cost) or "swap" (costs 1/xi**2).
            For complex data the default is "overlap".
        boost: How wild estimates are made rare: "window", "median", or "none" (no guarantee).
        memory: How the residual and stored atoms are loaded: "bucket-brigade", "unary", "qrom";
            "select-swap", which has the fewest Toffolis; or "rotations", which has no memory and
            the fewest qubits. Or your own function ``(words, word_bits) -> Gate``, for the
            engines that run gates.
        phase_bits: Overrides the width of the estimate. The promise then lapses.
        angle_bits: Overrides the width of a stored angle. The promise then lapses.
        copies: Overrides the number of estimates in a median. The promise then lapses.
        consistent: Read estimates on a coarse, shifted grid, so that repeated estimates of one
            atom agree. Give the chance of disagreement to allow, or True for 0.1; the cost grows
            as its inverse. Atoms that read alike tie, and `select` may return any of them.
        shift_seed: Seeds that grid's shift.
        objective: "abs" finds the largest |z|. "max" and "min" find the largest and the least z,
            with the same promise about z itself. They take real data, the paper's search and the
            Hadamard test. A threshold then marks z / |r| above it, or for "min" below it.

    Example:
        >>> sweep = Sweep([[1, 0, 1], [0, 1, -1]], xi=0.1)
        >>> best = sweep.select([-1.0, 1.0], engine="aer", seed=0)
        >>> best.atom, round(best.value, 1), best.engine
        (2, -1.4, 'aer')
    """

    def __init__(
        self,
        dictionary: ArrayLike | CircuitDictionary,
        xi: float = 0.05,
        delta: float = 0.01,
        *,
        search: SearchChoice = "durr-hoyer",
        test: TestName | None = None,
        boost: BoostName = "window",
        memory: MemoryChoice = "bucket-brigade",
        phase_bits: int | None = None,
        angle_bits: int | None = None,
        copies: int | None = None,
        consistent: bool | float = False,
        shift_seed: Seed = 0,
        objective: Objective = "abs",
    ) -> None:
        self._options: dict[str, Any] = {"xi": xi, "delta": delta, "search": search, "test": test}
        self._options |= {"boost": boost, "memory": memory, "copies": copies}
        self._options |= {"phase_bits": phase_bits, "angle_bits": angle_bits}
        self._options |= {
            "consistent": consistent,
            "shift_seed": shift_seed,
            "objective": objective,
        }
        self._dictionary = as_dictionary(dictionary, as_memory(memory))[0]
        settings = checked_settings(self._dictionary.is_complex, **self._options)
        self._options["shift_seed"] = settings.shift_seed  # a generator would give another
        self._search = search_for(self._dictionary, settings)
        self.made_from = self._dictionary, self._options  # for `estimate_resources`

    @property
    def phase_bits(self) -> int:
        """The width of the estimate register; for the adaptive search, of its first fine one."""
        return self._search.plan.phase_bits

    @property
    def angle_bits(self) -> int:
        """The width of a stored angle, or 0 if nothing is rounded."""
        return self._search.plan.angle_bits

    @property
    def guaranteed(self) -> bool:
        """Whether the promise holds.

        It lapses with an override, boost="none", an unchecked memory, or your own search.
        """
        settings = self._search.settings
        if settings.memory.has_formula:  # ours need no checking, and may be too large to build
            return is_guaranteed(settings)
        return is_guaranteed(settings, loaders=[self._dictionary.loader(self.angle_bits)])

    @property
    def disagreement(self) -> float | None:
        """With `consistent`, a bound on the chance, over shifts, that an atom reads two ways."""
        return self._search.plan.disagreement

    @property
    def values(self) -> Floats:
        """The z / |r| that each estimate outcome means, or |z| / |r| if the test loses the sign."""
        if self._search.plan.scale is None:
            raise ValueError("this search has no one estimate register; see a selection's record")
        _check_table(2**self.phase_bits)
        return self._search.plan.scale.values()

    def circuit(
        self,
        residual: ArrayLike,
        threshold: float | None = None,
        rounds: int = 0,
        *,
        measure: bool = False,
    ) -> QuantumCircuit:
        """The search's circuit: estimate for all atoms, then amplify |z| / |r| > threshold.

        Its registers include ``atom`` and ``estimate``. With no threshold, nothing is marked.
        With one atom there is nothing to index, and so no ``atom`` register.

        The adaptive search has its first filter in place of the estimate, and needs a threshold.
        So has the weighted search, which with no threshold gives its start alone. The sampling
        search takes no threshold or rounds, and for a union of bases gives the first one's circuit.

        Args:
            residual: Shape (n,).
            threshold: The oracle marks |z| / |r| above this.
            rounds: The Grover rounds.
            measure: Measure the atom into the classical register ``j``, and what else the search
                reads into ``outcome``. For the paper's search that is the estimate, which indexes
                `values`; for the others, 0 means that the atom passed. A key of Qiskit's counts
                has ``j`` first.
        """
        operands, _ = self._operands(residual)
        program = self._probe(threshold, rounds, self._search_of(operands)).program(operands)
        circuit, atom = program.circuit(), program.registers["atom"]
        read = {"outcome": [wire for wire in program.measured if wire not in atom], "j": atom}
        for name, wires in read.items():
            if measure and wires:
                circuit.add_register(bits := ClassicalRegister(len(wires), name))
                circuit.measure(wires, bits)
        return circuit

    def stages(
        self, residual: ArrayLike, threshold: float | None = 0.5, rounds: int = 2
    ) -> dict[str, QuantumCircuit]:
        """`circuit`, cut off at each point that is worth seeing with `simulate`, in order.

        For the paper's search the captions are "the atoms in superposition", "the first angle
        fetched", "the vectors loaded", "the test", "the estimate", "the oracle", "round 1" and so
        on. The stages before the estimate leave out its window, which acts on other qubits. The
        sampling search has no threshold or rounds, and passes them over.

        Args:
            residual: Shape (n,).
            threshold: The oracle marks |z| / |r| above this.
            rounds: The Grover rounds, each of which is a stage.
        """
        operands, _ = self._operands(residual)
        search = self._search_of(operands)
        probe = self._probe(*((threshold, rounds) if search.amplifies else (None, 0)), search)
        program = probe.program(operands)
        stages = stages_of(program)
        return {caption: program._replace(steps=steps).circuit() for caption, steps in stages}

    def block(
        self, name: str, residual: ArrayLike, threshold: float | None = None
    ) -> QuantumCircuit:
        """One part that `estimate_resources` lists, as a circuit. "sign" is that of one atom.

        The names include "query", "dictionary-loader", "test", "iterate", "estimator", "oracle"
        and "round", and an unknown one gets the whole list. The block itself, a gate that can be
        controlled or inverted at any size, is the circuit's ``data[0].operation``.

        The adaptive search's blocks change as it runs. These are its first, with the lowest degree
        and no atom left out, where `estimate_resources` costs those of a later certificate.

        Args:
            name: Which part to build.
            residual: Shape (n,).
            threshold: The oracle marks |z| / |r| above this.
        """
        operands, _ = self._operands(residual)
        circuits = self._search_of(operands).named_probes(self._threshold(threshold))
        if name in circuits:
            return circuits[name].program(operands).circuit()
        blocks = circuits["preparation"].blocks(operands)
        if name not in blocks:
            raise RefusalError(
                f"this sweep has no block {name!r}. It has {', '.join([*blocks, *circuits])}",
                OTHER_BLOCKS,
            )
        return as_circuit(blocks[name])

    def distribution(
        self,
        residual: ArrayLike,
        threshold: float | None = None,
        rounds: int = 0,
        engine: EngineName = "auto",
        *,
        noise: float | Mapping[str, float] | None = None,
        shots: int | None = None,
        seed: Seed = None,
        backend: BackendV2 | BaseSamplerV2 | None = None,
        pass_manager: PassManager | None = None,
        progress: bool = False,
    ) -> Floats:
        """P[atom, estimate outcome] when `circuit` is measured.

        For the other searches the outcomes are two: the atom passed the filter, or it did not.
        With no threshold the weighted search has no filter, and column 0 is its start alone.

        Args:
            residual: Shape (n,).
            threshold: The oracle marks |z| / |r| above this.
            rounds: The Grover rounds.
            engine: "gates", "sparse", "aer-compact", "aer", "analytic" or "auto".
            noise: As for `select`. Each shot has its own pattern of errors.
            shots: Give the frequencies in so many shots. By default the chances are exact, or
                under noise, or on any backend but an ideal Aer, from 1,024 shots.
            seed: Seeds the shots and the errors.
            backend: As for `select`.
            pass_manager: Transpiles for the backend.
            progress: Show a bar on standard error.
        """
        if shots is not None:
            shots = checks.integer(shots, "shots", 1, MAX_SHOTS)
        rng = checks.generator(seed)
        operands, _ = self._operands(residual)
        probe = self._probe(threshold, rounds, self._search_of(operands))
        _check_table(prod(probe.shape))
        chosen = circuit_engine_for(
            engine,
            device_for(backend, pass_manager),
            self._search_of(operands),
            lambda search: [search.probe(threshold, probe.rounds)],
            noise,
        )
        with bar_if(progress, f"{chosen.name} engine", None):
            if shots is None and (chosen.is_exact or seed is None):
                return chosen.distribution(probe, operands)
            return chosen.shares(probe, operands, shots or DISTRIBUTION_SHOTS, rng)

    def select(
        self,
        residual: ArrayLike,
        engine: EngineName = "auto",
        seed: Seed = None,
        *,
        noise: float | Mapping[str, float] | None = None,
        backend: BackendV2 | BaseSamplerV2 | None = None,
        pass_manager: PassManager | None = None,
        progress: bool = False,
    ) -> Selection:
        """Run the search. If the test loses the sign, a Hadamard estimate of the winner follows.

        Args:
            residual: Shape (n,).
            engine: "gates", "sparse", "aer-compact", "aer", "analytic" or "auto"; or a baseline,
                "classical" or "uniform".
            seed: Seeds the measurements, and any errors.
            noise: For the sparse engine, the chance that a random Pauli follows a gate, or
                ``{"memory": ..., "rest": ...}`` for a memory's gates and the others. A memory's
                workspace is measured and reset after each query, and the angle after each level.
            backend: A Qiskit backend or V2 sampler, for the gates engine.
            pass_manager: Transpiles for the backend.
            progress: Show a bar on standard error, with the stages of a long sweep.
        """
        (operands, scale), rng = self._operands(residual, allow_zero=True), checks.generator(seed)
        search, device = self._search_of(operands), device_for(backend, pass_manager)
        check_products(search.atoms, "inner products")
        chosen = engine_for(engine, device, search, noise=noise)
        best = Found(0, 0.0)
        with bar_if(progress, f"{chosen.name} engine, sweeps", 1) as done:
            if operands.residual.norm:
                best = chosen.sweep(search, operands, rng)
            done(1)
        label = chosen.name, is_guaranteed(search.settings, chosen, operands.built_loaders())
        # Fresh operands, so that a selection does not hold on to the simulator's states.
        record = Record(chosen.name, best, copy(operands), search, chosen.noise)
        atom, value = best.atom, best.value
        if not operands.residual.is_complex:
            atom, value = positive_twin(self._dictionary, atom, value)
        return Selection(atom, value * scale, *label, *best.counts()).attach(record)

    def sample_test(
        self,
        residual: ArrayLike,
        shots: int,
        engine: EngineName = "auto",
        seed: Seed = None,
        *,
        noise: float | Mapping[str, float] | None = None,
        backend: BackendV2 | BaseSamplerV2 | None = None,
        pass_manager: PassManager | None = None,
    ) -> ShotEstimates:
        """Estimate every inner product from `shots` runs of the test alone. No promise applies.

        Args:
            residual: Shape (n,).
            shots: For each atom.
            engine: "gates", "sparse", "aer-compact", "aer", "analytic" or "auto".
            seed: Seeds the shots.
            noise: As for `select`.
            backend: As for `select`.
            pass_manager: Transpiles for the backend.
        """
        shots, rng = checks.integer(shots, "shots", 1, MAX_SHOTS), checks.generator(seed)
        operands, scale = self._operands(residual)
        search, device = self._search_of(operands), device_for(backend, pass_manager)
        check_products(search.atoms, "inner products")
        chosen = circuit_engine_for(
            engine, device, search, lambda s: [BareTest(0, s.plan, 0, alike=s.atoms)], noise
        )
        tests = (BareTest(0, search.plan, atom) for atom in range(search.atoms))
        values = search.settings.test.value(chosen.zeros(tests, operands, shots, rng))
        values = values * operands.residual.norm * scale
        return ShotEstimates(values, chosen.name, shots * search.atoms)

    def _operands(self, residual: ArrayLike, allow_zero: bool = False) -> tuple[Operands, float]:
        entries, scale = checks.scaled_signal(residual, self._dictionary.shape, "residual")
        if not allow_zero and not entries.any():
            raise ValueError("the residual is zero, so it has no quantum state")
        tree = Tree.of(entries if counts_as_complex(entries, self._dictionary) else entries.real)
        return Operands(self._dictionary, tree, self._search.settings.memory), scale

    def _search_of(self, operands: Operands) -> Search:
        return self._complex_search if operands.residual.is_complex else self._search

    @cached_property
    def _complex_search(self) -> Search:
        """A complex residual has phases to round, and its value has two parts."""
        return search_for(self._dictionary, checked_settings(True, **self._options), True)

    def _probe(self, threshold: float | None, rounds: int, search: Search | None = None) -> Probe:
        rounds = checks.integer(rounds, "rounds", 0, MAX_ROUNDS)
        probe = (search or self._search).probe(self._threshold(threshold), rounds)
        if rounds and threshold is None:
            warn("with no threshold nothing is marked, so rounds has no effect")
        return probe

    def _threshold(self, threshold: float | None) -> float | None:
        if threshold is None:
            return None
        if (objective := self._search.settings.objective) == "abs":
            threshold = checks.non_negative(threshold, "threshold")
        elif not isinstance(threshold, Real) or not isfinite(threshold):
            raise ValueError(f"threshold must be a finite number, not {threshold!r}")
        if score(threshold, objective) >= 1:
            warn(
                f"threshold={threshold:g} marks nothing: it is a share of the residual's norm, so "
                "divide an inner product by that norm"
            )
        return float(threshold)

    def facts(self) -> dict[str, object]:
        return described(self._search)

    def notes(self) -> list[str]:
        return promise_notes(self._search.settings.xi)

    def __repr__(self) -> str:
        facts = ", ".join(f"{name}={value!r}" for name, value in self.facts().items())
        return f"<Sweep {facts}>"


def _check_table(entries: int) -> None:
    if entries > MAX_TABLE_ENTRIES:
        raise TooLargeError(
            f"a table of {entries:,} outcomes is past the limit of {MAX_TABLE_ENTRIES:,}",
            "select() needs no table",
        )
