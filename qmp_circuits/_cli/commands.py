"""The table of subcommands."""

from typing import Annotated

import typer

from .._version import __version__
from .circuit import circuit
from .demo import demo
from .encode import encode
from .options import with_groups
from .reproduce import reproduce
from .resources import resources

app = typer.Typer(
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
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the release."),
    ] = False,
) -> None:
    pass


for command in (demo, encode, circuit, resources, reproduce):
    app.command()(with_groups(command))
