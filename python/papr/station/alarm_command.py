"""The user's command, which runs at each change of an alarm."""

import json
import os
import signal
import subprocess
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ..measurements.reports.write_queue import Take, WriteQueue

MOST_SECONDS = 30.0


class AlarmCommand:
    """One runs at a time, in the order of the changes. It gets its data on standard input."""

    def __init__(self, words: Sequence[str], most_waiting: int) -> None:
        self.queue: WriteQueue[dict[str, Any]] = WriteQueue(self._run, most_waiting)
        self._words = words
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def finish(self, patience: float, must_end: Callable[[], bool]) -> None:
        """Give the last changes their turn, and leave no command running."""
        self.queue.finish(patience, must_end)
        with self._lock:
            self._words = ()
            if self._process:
                _kill(self._process)

    def _run(self, take: Take[dict[str, Any]]) -> None:
        with self._lock:
            if not (self._words and (changes := take(1))):
                return
            # In a session of its own, it can be ended with all that it has started.
            process = subprocess.Popen(self._words, stdin=subprocess.PIPE, start_new_session=True)
            self._process = process
        try:
            process.communicate(f"{json.dumps(changes[0])}\n".encode(), MOST_SECONDS)
        except subprocess.TimeoutExpired:
            _kill(process)
            raise RuntimeError(f"it was stopped after {MOST_SECONDS:g} s") from None
        if process.returncode:
            raise RuntimeError(f"it ended with status {process.returncode}")


def _kill(process: "subprocess.Popen[bytes]") -> None:
    if process.poll() is None:
        with suppress(OSError):
            if kill_group := getattr(os, "killpg", None):  # Windows has none.
                kill_group(process.pid, signal.Signals["SIGKILL"])
            process.kill()
        with suppress(subprocess.TimeoutExpired):
            process.wait(1)
