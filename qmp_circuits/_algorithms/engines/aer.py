"""The `aer` engine: the whole circuit, Grover rounds included, on Aer's statevector once folded."""

from collections.abc import Hashable

from ..._machines.folding.fold import Folder
from ..._machines.folding.simulator import FoldedSimulator
from ..._shared.caches import cached
from ..._shared.checks import Floats
from ..dictionaries.dictionary import Dictionary
from ..dictionaries.operands import Operands
from ..searches.probe import Probe
from .engine import Engine
from .size import excess

QUICK_WORK = 2**25  # `auto` takes aer up to here, which is about five seconds


class Aer(Engine):
    name = "aer"
    computes = (
        "NumPy works out each block, and so every inner product; Aer runs the search on those"
    )
    runs_gates = is_exact = True
    limits = {
        "folded qubits": 24,
        "qubits in the test": 22,
        "words in one memory": 2**16,
        "phase bits": 16,
        "entries in all bases": 2**25,  # each basis is folded to a matrix, and all are kept
    }

    @classmethod
    def is_quick(cls, probe: Probe, sweeps: int) -> bool:
        """A sweep runs about as many rounds as four of its longest circuit."""
        size = probe.size()
        amplitudes = 4 * (probe.rounds + 1) * 2 ** size["folded qubits"]
        # A filter's calls are folded one by one, and the data may ask for the steepest.
        each = 2**21 + amplitudes + 2 ** (size["qubits in the test"] + 4) + 2**7 * probe.calls
        each += 2**14 * (probe.alike - 1)
        once = 2**11 * size["words in one memory"]
        if probe.alike > 1:
            once += 2**3 * size.get("entries in all bases", 0)
        work = sweeps * each + once
        return work <= QUICK_WORK and not excess(size, cls.limits)

    def distribution(self, probe: Probe, operands: Operands) -> Floats:
        program, simulators = probe.program(operands), _simulators(operands)
        key = program.test, *program.registers.items()
        if key not in simulators:
            simulators[key] = FoldedSimulator(program, _folder_for(operands))
        return probe.tabulate(simulators[key].probabilities(program))[: probe.shape[0]]


@cached
def _simulators(operands: Operands) -> dict[Hashable, FoldedSimulator]:
    return {}


@cached
def _folder_for(operands: Operands) -> Folder:
    folder = _shared_folder(operands.dictionary)
    folder.next_problem()
    return folder


@cached
def _shared_folder(dictionary: Dictionary) -> Folder:
    """The dictionary's blocks are folded once, for all residuals."""
    return Folder()
