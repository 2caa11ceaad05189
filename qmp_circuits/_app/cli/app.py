"""The command's entry point. It imports little, so that Ctrl-C is handled from the start."""

import sys
import warnings

from ..._shared.errors import in_flags, words_of
from ..runs.stopping import reason_for, stopping_on_signals
from .console import sturdy_streams, tell


def main() -> None:
    with stopping_on_signals(), sturdy_streams():
        import logging

        from .commands import app

        # With no handler set, Dask would log tracebacks for faults that we explain in a line.
        logging.basicConfig(handlers=[logging.NullHandler()])
        warnings.showwarning = lambda message, *_, **__: tell(
            f"warning: {in_flags(words_of(message))}"
        )
        try:
            try:
                app(prog_name="qmp")
            except SystemExit as end:
                if not end.code:
                    sys.stdout.flush()  # at exit, a failure could no longer be explained
                raise
        except BrokenPipeError:  # the reader has all that it wants, as with `| head`
            sys.exit(1)
        except (ValueError, OSError, MemoryError) as error:
            tell(reason_for(error))
            sys.exit(1)
