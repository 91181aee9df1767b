"""What a block is told of its flowgraph: that it is connected, started and stopped.

A block cannot tell `stop()` from `lock()`, so it sends its results at both. At the next start, a
new `block_detail` means a new stream.
"""

import threading
import weakref
from typing import Any

from .block_log import Warns, logger
from .lifetime import keep_alive


def detail_of(block: Any) -> Any:
    """Return the scheduler's state of a block, or None after 3.10, where Python cannot see it."""
    try:
        return block.detail()
    except (TypeError, AttributeError):
        return None


class LifeCycle(Warns):
    """Work, messages, setters and getters are all `locked`.

    A block holds no reference to itself, or its buffers would wait for Python's rare full
    collection.
    """

    def __init__(self, name: str, in_sig: Any, out_sig: Any) -> None:
        super().__init__(name, in_sig, out_sig)
        self._lock = threading.RLock()
        self._is_running = False
        self._detail: Any = None
        # The scheduler finds these first, so a subclass's `start` and `stop` need not call ours.
        block = weakref.proxy(self)
        vars(self).update(start=lambda: block.__start(), stop=lambda: block.__stop())

    def to_basic_block(self) -> Any:
        if keep_alive(self):
            self._on_rewiring()
        return super().to_basic_block()

    def _stream_starts(self, is_new_stream: bool) -> None:
        """`unlock()` goes on with the old stream. After `start()`, nothing of it may come out."""

    def _stream_stops(self) -> None:
        """The stream has ended, or the flowgraph is stopped or locked. Send what there is."""

    def _stream_has_stopped(self) -> None:
        """Follows `_stream_stops`, for what must not run under the lock."""

    # The workarounds take part through the next four. Each calls `super()` too.

    def _on_rewiring(self) -> None:
        """The block is being connected or disconnected."""

    def _before_start(self) -> None:
        """Runs under the lock, before `_stream_starts`."""

    def _before_stop(self) -> None:
        """Runs under the lock, before `_stream_stops`."""

    def _after_stop(self) -> None:
        """Runs under the lock, last of all."""

    def __start(self) -> bool:
        with self._lock:
            self._before_start()
            before, self._detail = self._detail, detail_of(self)  # `unlock()` makes no new one.
            self._is_running = True
            self._stream_starts(before is None or before is not self._detail)
        return type(self).start(self)

    def __stop(self) -> bool:
        try:
            with self._lock:
                self._is_running = False
                self._before_stop()
                self._stream_stops()
            self._stream_has_stopped()
            type(self).stop(self)
        except Exception:  # One that left here would abort the process.
            logger.exception("%s failed as it stopped", self.alias())
        with self._lock:
            self._after_stop()
        return True
