"""The table of subcommands."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..._version import __version__
from .circuit import circuit
from .demo import demo
from .encode import encode
from .options import with_groups
from .repeats import KeepsRepeats
from .reproduce import reproduce
from .resources import LISTED, resources


class _Switches:
    """A switch takes no value, but Typer's help would show <bool> beside it."""

    def get_params(self, context: Any) -> list[Any]:
        parameters = super().get_params(context)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = " "
        return parameters


class _Group(_Switches, TyperGroup):
    pass


class _Command(_Switches, KeepsRepeats):
    pass


class _CommandWithLists(_Command):
    takes_lists = LISTED


app = typer.Typer(
    cls=_Group,
    help="Quantum Matching Pursuit as real Qiskit circuits.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"qmp-circuits {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Print the release.",
        ),
    ] = False,
) -> None:
    pass


for command in (demo, encode, circuit, resources, reproduce):
    kind = _CommandWithLists if command is resources else _Command
    app.command(cls=kind)(with_groups(command))
