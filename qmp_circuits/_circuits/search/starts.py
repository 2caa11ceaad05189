"""Starting states in which an atom's amplitude is in proportion to its inner product."""

from collections.abc import Iterator
from math import pi

from ..blocks import Block, H, Placed, X, undo, work_for
from ..blocks.setup import SetUpOnce, workspace
from ..estimation.inner_product import OverlapTest
from ..loading.base import BaseLoader
from ..transforms.union import Bases, BasisUnion, Renumber
from .amplification import ZeroPhase
from .grover import UniformAtoms


class TransformedResidual(Block):
    """``|0> -> sum_j z_j |j> / sqrt(B)``, for a union of B bases, in one call.

    It loads the residual into the atom register, and undoes every basis in superposition.
    """

    stage = "the weighted start"

    def __init__(self, union: BasisUnion, residual: BaseLoader) -> None:
        self._residual, self._uniform = residual, UniformAtoms(union.bases)
        self._bases, self._renumber = Bases(union, False), Renumber(union)
        parts = residual, self._bases, self._renumber
        sizes = {"atom": union.data_bits + union.basis_bits, "work": work_for(*parts)}
        super().__init__("start", "weighted start", sizes, self._uniform, *parts)

    def steps(self) -> Iterator[Placed]:
        atom, work = self.registers.values()
        width = len(self._residual.registers["data"])
        yield self._residual.on(data=atom, work=work)
        if basis := atom[width:]:
            yield self._uniform.on(atom=basis)
        yield self._bases.inverse().on(basis=basis, data=atom, work=work)
        yield from undo(self._renumber.on_atom(atom, work))


class AmplifiedOverlap(Block):
    """Leave amplitudes in proportion to z_j on ``noted = flag = 0``, for any dictionary.

    The overlap test of all atoms leaves z_j / sqrt(m) on its zero flag. An odd number of `calls`
    amplify that part as a whole. Then ``noted`` is set wherever the flag is not zero.
    """

    stage = "the weighted start"

    def __init__(self, test: OverlapTest, atoms: int, calls: int) -> None:
        self._test, self._uniform, self._rounds = test, UniformAtoms(atoms), calls // 2
        atom, flag = (len(test.registers[name]) for name in ("atom", "flag"))
        self._mirror = OverlapMirror(test)
        self._about_zero = ZeroPhase("reflect all", atom + flag, pi, lean=True)
        self._note = ZeroPhase("note", 1 + flag, pi, lean=True)
        work = work_for(test, self._mirror, self._about_zero, self._note)
        sizes = {"atom": atom, "noted": 1, "flag": flag, "work": work}
        super().__init__("start", "weighted start", sizes, test, atoms, calls)

    def steps(self) -> Iterator[Placed]:
        atom, noted, flag, work = self.registers.values()
        uniform = [self._uniform.on(atom=atom)] if atom else []
        about_zero = self._about_zero.on(state=[*atom, *flag], work=work)
        one_round = [self._mirror.on(**self.registers), *undo(uniform), about_zero, *uniform]
        yield from (*uniform, *one_round * self._rounds, self._test.on(**self.registers))
        note = self._note.on(state=[*noted, *flag], work=work)
        yield from ((H, noted), note, (H, noted), (X, noted))


class OverlapMirror(SetUpOnce):
    """Negate the part that the test takes to a zero flag: the test, a phase, and its inverse."""

    def __init__(self, test: OverlapTest) -> None:
        atom, flag = (len(test.registers[name]) for name in ("atom", "flag"))
        self._test, self._mark = test.core, ZeroPhase("mirror", flag, pi, lean=True)
        sizes = {"atom": atom, "flag": flag} | workspace(test, self._mark)
        super().__init__("overlap_mirror", "mirror overlap", sizes, test, setup=test.setup)

    def core_steps(self) -> list[Placed]:
        test = self._test.on(**self.registers)
        return [test, self._mark.on(state=self.registers["flag"], **self.registers), *undo([test])]
