"""Letting a frozen result carry more than its fields."""

from typing import Any, Self


class Attached:
    """What is attached stays out of `vars`, `asdict`, `repr` and equality, which programs use."""

    __slots__ = ("_attachment",)
    _attachment: Any

    def attach(self, attachment: Any) -> Self:
        object.__setattr__(self, "_attachment", attachment)
        return self

    @property
    def is_attached(self) -> bool:
        return hasattr(self, "_attachment")

    @property
    def attachment(self) -> Any:
        if not self.is_attached:
            raise ValueError(
                f"this {type(self).__name__} was loaded or built by hand, and not made by a run, "
                "so has no record of circuits"
            )
        return self._attachment

    def __setstate__(self, state: Any) -> None:
        fields, slots = state if isinstance(state, tuple) else (state, {})
        for name, value in (fields | slots).items():
            object.__setattr__(self, name, value)
