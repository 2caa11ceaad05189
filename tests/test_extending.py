"""How to add a dictionary, a search, a memory and an engine. Each test is a whole example."""

import numpy as np

import qmp_circuits as qmp
from qmp_circuits._algorithms.dictionaries.dictionary import Dictionary
from qmp_circuits._algorithms.engines import ENGINES
from qmp_circuits._algorithms.engines.engine import Engine
from qmp_circuits._algorithms.searches import SEARCHES
from qmp_circuits._algorithms.searches.estimates import Estimate
from qmp_circuits._algorithms.searches.search import Search
from qmp_circuits._circuits.blocks import CX, X, undo
from qmp_circuits._circuits.loading.memory import MEMORIES, Queried
from qmp_circuits._circuits.loading.users_loaders import GateLoader


def test_a_dictionary():
    """`matching_pursuit` and `Sweep` take an instance. For the rest, teach `CircuitDictionary`.

    Nothing compares the loader with `atom(j)` at run time, so a wrong one would still say
    `guaranteed`. Test yours from its gates, as tests/algorithms/dictionaries does.
    """

    class Reversed(Dictionary):
        shape = (4, 4)

        def atom(self, number):
            return np.eye(4)[3 - number]

        def products(self, vector, angle_bits=None):
            return vector[::-1]

        def loader(self, angle_bits, atom=None):
            if atom is None:  # the atom register comes first, and then the data
                return GateLoader([(CX, [0, 2]), (CX, [1, 3]), (X, [2]), (X, [3])], 2, 2)
            return GateLoader([(X, [bit]) for bit in (0, 1) if not atom >> bit & 1], 0, 2)

    options = {"search": "adaptive", "engine": "aer", "seed": 0}
    result = qmp.matching_pursuit([0, 9, 0, 2], Reversed(), 2, **options)
    assert result.atoms == [2, 0] and result.guaranteed and result.resources.qubits > 4


def test_a_search(monkeypatch):
    """It does not declare `is_proved`, so its results are not guaranteed.

    For a new kind of circuit, define a `Probe` with its gates and closed form, for every engine.
    """

    class OneByOne(Search):
        name = "one-by-one"

        def run(self, measure, rng):
            values = [self.estimate(atom).value(measure) for atom in range(self.atoms)]
            return max(enumerate(values), key=lambda pair: abs(pair[1]))

        def estimate(self, atom):
            return Estimate(0, self.plan.for_sign(), atom=atom)

        def probe(self, threshold, rounds):
            return self.estimate(0)

        def largest_probes(self):
            return [self.estimate(0)]

    monkeypatch.setitem(SEARCHES, "one-by-one", OneByOne)
    best = qmp.Sweep(np.eye(2), search="one-by-one").select([1, -5], seed=0)
    assert (best.atom, best.draws, best.guaranteed) == (1, 2, False)


def test_a_memory(monkeypatch):
    """It subclasses `Query`, or `Memory` if it makes no queries."""

    class Backwards(qmp.QROM):
        design = "backwards"

        @staticmethod
        def query(stored, address, word, work):
            return undo(qmp.QROM.query(stored, address, word, work))

    monkeypatch.setitem(MEMORIES, "backwards", Queried(Backwards))
    best = qmp.Sweep(np.eye(4), xi=0.2, memory="backwards").select([1, 0, -5, 0], "aer", seed=0)
    assert best.atom == 2 and best.guaranteed and best.resources.toffolis > 0


def test_an_engine(monkeypatch):
    """One that runs gates is a `Machine`, and a subclass of `OnMachine` that names it.

    A machine with noise must clear `is_exact`. Any other engine is guaranteed only if it sets that.
    """

    class Biased(Engine):
        name, limits = "biased", {"phase bits": 12}

        def distribution(self, probe, operands):
            table = probe.distribution(operands)
            table[len(table) // 2 :] /= 2
            return table / table.sum()

    monkeypatch.setitem(ENGINES, "biased", Biased)
    best = qmp.Sweep([[1, 0], [0, 1]]).select([1, 5], engine="biased", seed=0)
    assert (best.atom, best.engine, best.guaranteed) == (1, "biased", False)
