"""What `qmp circuit --state` runs. From all zeros, most blocks would show atom 0 and no other."""

from qiskit.circuit import QuantumCircuit

from ..._circuits.search.grover import UniformAtoms
from .console import tell

# These act on what the sweep has prepared, so they are shown at their place in it.
STAGE_OF = {"oracle": "the oracle", "round": "round 1"}
TAKE_ATOMS = ("dictionary-loader", "test", "iterate", "estimator", "filter")


def with_inputs(name: str, block: QuantumCircuit, atoms: int) -> QuantumCircuit:
    """The block, after gates that set its control and spread its atoms or addresses evenly."""
    registers = {register.name: register for register in block.qregs}
    if "row" in registers:
        raise ValueError(
            f"with this memory, {name} needs the row of words that an outer block fetches, so it "
            "has no state of its own; look at the test or the estimator"
        )
    circuit, inputs = block.copy_empty_like(), []
    if "atom" in registers and name in TAKE_ATOMS:
        circuit.append(UniformAtoms(atoms), registers["atom"])
        inputs.append("all atoms in superposition")
    if "address" in registers:
        circuit.h(registers["address"])
        inputs.append("all addresses in superposition")
    if "control" in registers:
        circuit.x(registers["control"])
        inputs.append("its control at 1")
    tell(f"note: the sparse engine runs {name} from {' and '.join(inputs) or 'all zeros'}")
    for instruction in block.data:
        circuit.append(instruction, copy=False)
    return circuit
