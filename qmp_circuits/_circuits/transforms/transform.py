"""What a transform is, and those that are made of other transforms or of a user's gates."""

from collections.abc import Iterator
from typing import Any

from ..arithmetic.fourier import hadamard
from ..arithmetic.logic import write
from ..blocks import Block, Listed, Placed, work_for
from ..blocks.entry import plain_steps


class Transform(Block):
    """``|b>|j> -> |b> U_b|j>``, where column j of U_b is atom j of an orthonormal basis b.

    The registers are ``control``, ``basis``, ``data`` and ``work``. With one basis alone, the
    second is empty. Only ``data`` changes.
    """

    def __init__(
        self, label: str, controlled: bool, basis: int, data: int, work: int, *identity: Any
    ) -> None:
        sizes = {"control": int(controlled), "basis": basis, "data": data, "work": work}
        super().__init__("transform", label, sizes, type(self).__name__, *identity)

    def of_basis(self, basis: int) -> "Transform":
        """With this number in place of the basis register."""
        return Pinned(self, "basis", basis)


class Identity(Transform):
    """Spikes, which take no gates."""

    def __init__(self, bits: int, controlled: bool) -> None:
        super().__init__("identity", controlled, 0, bits, 0)


class Walsh(Transform):
    """Square waves, in Hadamard's order."""

    def __init__(self, bits: int, controlled: bool) -> None:
        super().__init__("walsh", controlled, 0, bits, 0)

    def steps(self) -> list[Placed]:
        return [hadamard(qubit, self.registers["control"]) for qubit in self.registers["data"]]


class Separable(Transform):
    """For a patch, flattened row by row: one transform down it, and one along its low qubits."""

    def __init__(self, down: Transform, along: Transform) -> None:
        self._down, self._along = down, along
        sizes = [each.sizes() for each in (down, along)]
        basis, data = (sum(each[name] for each in sizes) for name in ("basis", "data"))
        controlled, work = bool(sizes[0]["control"]), work_for(down, along)
        super().__init__(f"{down.label}, 2D", controlled, basis, data, work, down, along)

    def steps(self) -> list[Placed]:
        wires, low = self.registers, self._along.sizes()
        high = {name: wires[name][low[name] :] for name in ("basis", "data")}
        return [self._along.on(**wires), self._down.on(**wires | high)]


class UsersBasis(Transform):
    """A user's gates."""

    def __init__(self, gates: Block, controlled: bool) -> None:
        self._gates = gates.control() if controlled else gates
        super().__init__(gates.label, controlled, 0, gates.num_qubits, 0, gates)

    @staticmethod
    def opened(given: Any, label: str) -> Block:
        steps = plain_steps(given, label)
        return Listed("basis", label, {"data": given.num_qubits}, steps)

    def steps(self) -> list[Placed]:
        return list(self._gates.steps())


class Pinned(Transform):
    """A block whose `register` holds a constant, in the workspace."""

    def __init__(self, block: Block, register: str, value: int) -> None:
        self._block, self._register, self._value = block, register, value
        sizes = block.sizes()
        work = sizes[register] + sizes["work"]
        super().__init__(block.label, bool(sizes["control"]), 0, sizes["data"], work, block, value)

    def steps(self) -> Iterator[Placed]:
        work, size = self.registers["work"], len(self._block.registers[self._register])
        constant = write(self._value, work[:size])
        yield from constant
        yield self._block.on(**self.registers | {self._register: work[:size], "work": work[size:]})
        yield from constant
