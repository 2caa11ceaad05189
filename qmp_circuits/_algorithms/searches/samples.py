"""The probes of the sampling search: circuits that are one call deep, run for many shots."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..._circuits.blocks import Block, Listed, Program, bits_for, work_for
from ..._circuits.estimation.inner_product import HadamardTest, OverlapTest
from ..._circuits.search.grover import UniformAtoms
from ..._circuits.transforms.union import BasisUnion
from ..._shared.checks import Floats, Integers
from ..dictionaries.operands import Loaders, Operands
from ..sizing.sampling import SamplingPlan
from .estimates import part_name, size_of
from .probe import Outcome, Probe, zero_or_not


@dataclass(frozen=True)
class Sample(Probe):
    """Its outcome, for the record, is the row that read zero most often, and how often."""

    plan: SamplingPlan

    @property
    def calls(self) -> int:
        return self.shots

    @property
    def kind(self) -> str:
        return "sample"

    def size(self) -> dict[str, int]:
        return size_of(self.plan)

    def batches(self) -> list[int]:
        return [after - before for before, after in pairwise([0, *self.plan.totals])]

    def tabulate(self, chances: Floats) -> Floats:
        return zero_or_not(chances, self.shape[0])

    @abstractmethod
    def atoms(self) -> Integers:
        """The atom that each row of its table stands for."""

    def describe(self, outcome: Outcome) -> dict[str, object]:
        assert outcome is not None
        row, count = outcome
        size = min(1.0, self.plan.dilution * count / self.shots) ** 0.5
        return {
            "circuit": self.kind,
            "shots": self.shots,
            "atom": int(self.atoms()[row]),
            "value": size,
        }


@dataclass(frozen=True)
class BasisSample(Sample):
    """Load the residual, and undo one basis: its atom j turns up with the chance |z_j|**2."""

    basis: int
    is_compared = True

    @property
    def shape(self) -> tuple[int, int]:
        return self.plan.outline.length, 2

    @property
    def _union(self) -> BasisUnion:
        assert self.plan.outline.dictionary.union is not None
        return self.plan.outline.dictionary.union

    def size(self) -> dict[str, int]:
        qubits = self._union.data_bits
        # Folding its transform takes as much as a test of one basis would.
        widths = {"live qubits": qubits, "folded qubits": qubits, "qubits in the test": 2 * qubits}
        return size_of(self.plan) | widths | {"entries in all bases": self.alike * 4**qubits}

    def costliest(self) -> "BasisSample":
        return replace(self, shots=1, basis=self._union.last_like(self.basis))

    def atoms(self) -> Integers:
        return self._union.atoms_of(self.basis)

    def measured_value(self, row: int, reading: int) -> int:
        return self._union.atom_at(self.basis, row)

    def program(self, operands: Loaders) -> Program:
        residual, transform = self.blocks(operands).values()
        atom = range(self._union.data_bits)
        work = range(atom.stop, atom.stop + work_for(residual, transform))
        steps = [block.on(data=atom, work=work) for block in (residual, transform.inverse())]
        whole = Listed("sample", "sample", {"atom": len(atom), "work": len(work)}, steps)
        whole.stage = "the sample"
        return Program(whole.registers, [whole.on(**whole.registers)], atom)

    def blocks(self, operands: Loaders) -> dict[str, Block]:
        _, residual = operands.loaders(self.plan.angle_bits, None)
        return {"residual-loader": residual, "transform": self._union.basis(self.basis)}

    def distribution(self, operands: Operands) -> Floats:
        chances = abs(operands.products(self.plan.angle_bits, None)[self.atoms()]) ** 2
        return np.stack([chances, 0 * chances], axis=1)


@dataclass(frozen=True)
class OverlapSample(Sample):
    """The overlap test of all atoms: atom j and a zero flag have the chance |z_j|**2 / m."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.plan.atoms, 2

    def atoms(self) -> Integers:
        return np.arange(self.plan.atoms)

    def program(self, operands: Loaders) -> Program:
        test = OverlapTest(*operands.loaders(self.plan.angle_bits, None))
        wires, blocks = test.registers, (UniformAtoms(self.plan.atoms), test)
        steps = [block.on(**wires) for block in blocks if block.num_qubits]
        return Program(wires, steps, [*wires["flag"], *wires["atom"]], test)

    def blocks(self, operands: Loaders) -> dict[str, Block]:
        return OverlapTest(*operands.loaders(self.plan.angle_bits, None)).parts()

    def distribution(self, operands: Operands) -> Floats:
        chances = abs(operands.products(self.plan.angle_bits, None)).clip(0, 1) ** 2
        return np.stack([chances, 1 - chances], axis=1) / self.plan.atoms


@dataclass(frozen=True)
class ValueSample(Sample):
    """The Hadamard test of one atom alone."""

    atom: int
    imaginary: bool
    shape = (1, 2)

    @property
    def kind(self) -> str:
        return part_name(self.plan.outline, self.imaginary, "value")

    def size(self) -> dict[str, int]:
        qubits = 1 + bits_for(max(2, self.plan.outline.length))
        widths = {"live qubits": qubits, "folded qubits": 1, "qubits in the test": qubits}
        return size_of(self.plan) | widths

    def batches(self) -> list[int]:
        return [self.shots]

    def costliest(self) -> "ValueSample":
        return replace(self, shots=1, atom=self.plan.outline.dictionary.costliest(self.atom))

    def atoms(self) -> Integers:
        return np.array([self.atom])

    def measured_value(self, row: int, reading: int) -> int:
        return reading

    def program(self, operands: Loaders) -> Program:
        loaders = operands.loaders(self.plan.angle_bits, self.atom)
        test = HadamardTest(*loaders, imaginary=self.imaginary)
        return Program(test.registers, [test.on(**test.registers)], test.registers["flag"], test)

    def distribution(self, operands: Operands) -> Floats:
        product = operands.products(self.plan.angle_bits, self.atom)
        (zero,) = HadamardTest.probability(product.imag if self.imaginary else product)
        return np.array([[zero, 1 - zero]]).clip(0, 1)

    def describe(self, outcome: Outcome) -> dict[str, object]:
        assert outcome is not None
        value = 2 * outcome[1] / self.shots - 1
        return {"circuit": self.kind, "shots": self.shots, "atom": self.atom, "value": value}
