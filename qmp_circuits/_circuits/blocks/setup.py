"""Set up once, use many times.

Some loaders first write a *row* of qubits that depends on the atom alone, and erase it at the end.
A block that calls such a loader many times, and leaves the atom as it is, can do that just once.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from copy import copy
from typing import Any, Self

from .block import Block, Involution, Listed, work_for
from .steps import Marked, Placed


class Setup(Involution):
    """Xors the row of the atom in ``address`` into ``word``, so a second use erases it."""

    is_query = is_memory = is_reset_after = True
    row_bits: int


class SetUpOnce(Block, ABC):
    """A block that may be a `setup`, its `core`, and the setup again.

    The core has a ``row`` register, which it must find written, and which is part of this block's
    work. With no setup, the block is its own core.
    """

    setup: Setup | None = None
    _core: Self | None = None

    def __init__(
        self,
        kind: str,
        label: str,
        sizes: Mapping[str, int],
        *identity: Any,
        setup: Setup | None = None,
    ) -> None:
        """The sizes are those of the core, which is this block as it would be with no setup."""
        super().__init__(kind, label, sizes, *identity)
        if setup is not None:
            self._core, self.setup = copy(self), setup
            self.is_reset_after = True  # the row is the memory's workspace
            sizes = dict(sizes)
            sizes["work"] = sizes.pop("row") + work_for(setup, self.core)
            super().__init__(kind, label, sizes, setup, self.core)

    @property
    def core(self) -> Self:
        return self._core or self

    def steps(self) -> Iterable[Placed]:
        return self.core_steps() if self.setup is None else self._around(self.core)

    def up_to(self, count: int) -> Iterable[Placed]:
        """Its gates if the core ended after so many steps."""
        steps = [*self.core.core_steps()][:count]
        return (
            self._around(Listed("part", self.label, self.core.sizes(), steps))
            if self.setup
            else steps
        )

    def _around(self, core: Block) -> list[Placed]:
        assert self.setup is not None
        work, length = self.registers["work"], len(self.core.registers["row"])
        wires = self.registers | {"row": work[:length], "work": work[length:]}
        setup = self.setup.on(address=wires["atom"], word=wires["row"], work=wires["work"])
        return [setup, core.on(**wires), setup]

    def steps_to_control(self) -> Iterable[Marked]:
        if self.setup is None:
            return super().steps_to_control()
        return [(gate, wires, gate is not self.setup) for gate, wires in self.steps()]

    @abstractmethod
    def core_steps(self) -> Iterable[Placed]:
        """The gates, when there is no setup to run."""


def setup_of(block: Block) -> Setup | None:
    return block.setup if isinstance(block, SetUpOnce) else None


def core_of(block: Any) -> Any:
    """The block without its setup, if it has one."""
    return block.core if isinstance(block, SetUpOnce) else block


def workspace(*inner: Block) -> dict[str, int]:
    """The last registers of a core that holds these blocks: the first one's row, and their work."""
    inner = (core_of(inner[0]), *inner[1:])
    row = {"row": len(inner[0].registers["row"])} if "row" in inner[0].registers else {}
    return row | {"work": work_for(*inner)}
