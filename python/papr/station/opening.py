"""Calls into a driver, which may never return."""

import faulthandler
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

T = TypeVar("T")


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """End the process with status 1 if the block takes longer, and show where it is stuck.

    A driver holds Python's lock while it opens or closes, so no thread of ours could do that.
    """
    faulthandler.dump_traceback_later(min(seconds, 1e6), exit=True)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()


class Opening(Generic[T]):
    """Opens in a thread, so that a server that does not answer delays nothing else."""

    def __init__(self, open_it: Callable[[], T], seconds: float) -> None:
        self._outcome: list[T | Exception] = []
        self._thread = threading.Thread(target=self._run, args=[open_it, seconds], daemon=True)
        self._thread.start()

    @property
    def is_done(self) -> bool:
        return not self._thread.is_alive()

    def outcome(self) -> T | Exception:
        """Return, once, what was opened or why that failed."""
        return self._outcome.pop()

    def _run(self, open_it: Callable[[], T], seconds: float) -> None:
        try:
            with deadline(seconds):
                self._outcome.append(open_it())
        except Exception as error:
            self._outcome.append(error.with_traceback(None))  # Its frames may hold the device.
