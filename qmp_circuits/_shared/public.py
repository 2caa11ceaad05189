"""Public classes go by their public paths, so that pickles outlive any move of the source."""

import qmp_circuits


class Public:
    """A subclass that is named in ``__all__`` says that it comes from the package itself."""

    __slots__ = ()

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        is_ours = cls.__module__.startswith("qmp_circuits.")
        if is_ours and cls.__name__ in vars(qmp_circuits)["__all__"]:
            cls.__module__ = "qmp_circuits"
