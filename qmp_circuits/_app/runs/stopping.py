"""Ending early, on a signal or a fault, without losing finished work.

Every signal that asks the command to stop becomes one KeyboardInterrupt. Further signals are
ignored, because they would land in the very code that saves the work.
"""

import _thread
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..._shared.errors import in_flags, words_of

SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # the last is Windows' Ctrl-Break
    if hasattr(signal, name)
]
REPEAT_SECONDS, POLL_SECONDS = 3, 0.02


class _Interrupt(KeyboardInterrupt):
    """If a plain one passes through `exec`, as in an import, Python overrides the exit code."""

    def __init__(self, stop: "_Stop") -> None:
        super().__init__()
        self._stop = stop

    def __del__(self) -> None:
        self._stop.dropped = True


class _Stop:
    """The request to stop, if one has come."""

    def __init__(self) -> None:
        self.signal: int | None = None
        self.due = False  # a KeyboardInterrupt is waiting to be raised
        self.held = False  # it must wait until a step is whole
        self.dropped = False  # the one that was raised is gone
        self.answered = False  # the command is on its way out

    def on_signal(self, number: int, _frame: object) -> None:
        if self.signal is None:
            self.signal, self.due = number, True
            _thread.start_new_thread(self._repeat, (number,))  # unlike Thread, it takes no lock
        self.raise_if_due()

    def raise_if_due(self) -> None:
        if self.due and not self.held and not self.answered:
            self.due = self.dropped = False
            raise _Interrupt(self)

    def _repeat(self, number: int) -> None:
        # A finalizer or a bare `except` can swallow the exception, and a clean-up can hang.
        last = time.monotonic()
        while not self.answered:
            if self.dropped or time.monotonic() > last + REPEAT_SECONDS:
                self.due, self.dropped, last = True, False, time.monotonic()
                _thread.interrupt_main(signal.Signals(number))
            time.sleep(POLL_SECONDS)


_stop = _Stop()


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """After a signal, exit with 128 plus its number, as a shell would report it."""
    global _stop
    stop = _stop = _Stop()
    report_unraisable = sys.unraisablehook

    def unraisable(report: Any) -> None:
        if stop.signal is None:
            report_unraisable(report)

    # A signal that is already ignored, as SIGHUP is under nohup, stays ignored.
    wanted = [number for number in SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, stop.on_signal) for number in wanted}
    sys.unraisablehook = unraisable
    try:
        yield
    finally:
        stop.answered = True
        for number, handler in before.items():
            # After one signal, the next must not disturb Python's own shutdown either.
            signal.signal(number, handler if stop.signal is None else signal.SIG_IGN)
        sys.unraisablehook = report_unraisable  # last: Python reports a signal that races the above
        if stop.signal is not None:
            # This replaces any exception: an interrupted import can raise nearly anything.
            sys.exit(128 + stop.signal)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Make a signal wait until the block has ended."""
    _stop.held = True
    try:
        yield
    finally:
        _stop.held = False
    _stop.raise_if_due()


def run_or_rescue(work: Callable[[], None], rescue: Callable[[BaseException], None]) -> None:
    """Do the work. If anything ends it, call `rescue`, which no signal can interrupt, and exit."""
    try:
        try:
            work()
        finally:
            _stop.answered = True
    except BaseException as fault:
        if isinstance(fault, BrokenPipeError) and _stop.signal is None:
            raise  # the work is done, and its reader has left
        rescue(fault)
        sys.exit(128 + signal.SIGINT if isinstance(fault, KeyboardInterrupt) else 1)


def reason_for(fault: BaseException) -> str:
    """One line that says what ended the command."""
    # A signal to the whole process group also kills the workers, which may be noticed first.
    if _stop.signal not in (None, signal.SIGINT):
        return f"interrupted by {signal.Signals(_stop.signal).name}"
    if _stop.signal or isinstance(fault, KeyboardInterrupt):
        return "interrupted"
    if isinstance(fault, MemoryError):
        text = str(fault) or "out of memory"
    elif isinstance(fault, ValueError | OSError):
        text = in_flags(words_of(fault))
    else:
        text = f"{type(fault).__name__}: {fault}"
    return " ".join([f"error: {text}", *(f"({note})" for note in getattr(fault, "__notes__", ()))])
