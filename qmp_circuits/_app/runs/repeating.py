"""Doing something at intervals, however long the main thread is busy with one frame."""

import threading
from collections.abc import Callable
from time import monotonic

from .stopping import uninterrupted


class Repeating:
    """Inside its `with` block, `action` is called every so many seconds, on a thread of its own."""

    def __init__(self, action: Callable[[], None], seconds: float) -> None:
        self._action, self._seconds = action, seconds
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._repeat, daemon=True)

    def __enter__(self) -> None:
        with uninterrupted():
            self._thread.start()

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        """Return once no call is under way, and none will follow."""
        with uninterrupted():  # an interrupted `join` takes the thread for ended
            self._stopped.set()
            if self._thread.is_alive():
                self._thread.join()

    def _repeat(self) -> None:
        pause = self._seconds
        while not self._stopped.wait(pause):
            start = monotonic()
            self._action()
            # On a very slow disk, the calls still leave the work some time to itself.
            pause = max(self._seconds - (monotonic() - start), self._seconds / 2)
