"""Writing that holds up nobody: a thread does it, from a queue of limited length."""

import threading
from collections import deque
from collections.abc import Callable
from time import monotonic
from typing import Generic, TypeVar

T = TypeVar("T")
Take = Callable[[int], list[T]]
"""Gives the oldest item, or up to this many if the writer is far behind."""

MOST_WAITING = 4096
_FAR_BEHIND = 256
_POLL_SECONDS = 0.05


class TooSlowError(Exception):
    """Items were dropped because the writer did not get to them."""


class WriteQueue(Generic[T]):
    """When it is full, the oldest item is dropped. Items whose writing fails are dropped too."""

    def __init__(self, write: Callable[[Take[T]], None], most: int = MOST_WAITING) -> None:
        """`write` takes its items once, and as late as it can: until then, they can be dropped."""
        self.most = most
        self.dropped = 0
        self._write = write
        self._waiting: deque[T] = deque()
        self._in_hand = 0
        self._changed = threading.Condition()
        self._has_thread = self._is_finishing = self._is_in_trouble = False
        self._busy_since: float | None = None
        self._trouble: Exception | None = None

    @property
    def is_idle(self) -> bool:
        return self._busy_since is None

    @property
    def backlog(self) -> int:
        return len(self._waiting)

    def put(self, item: T) -> None:
        with self._changed:
            self._waiting.append(item)
            if len(self._waiting) > self.most:
                self._waiting.popleft()
                self._drop(1, TooSlowError())
            self._busy_since = self._busy_since or monotonic()
            self._is_finishing = False
            self._changed.notify_all()
            if self._has_thread:
                return
            self._has_thread = True
        try:
            threading.Thread(target=self._run, daemon=True).start()
        except RuntimeError:  # Python 3.12 starts none in `atexit`.
            self._is_finishing = True
            self._run()

    def new_trouble(self) -> Exception | None:
        """Return why items are dropped, once until the writer has caught up."""
        with self._changed:
            trouble, self._trouble = self._trouble, None
        return trouble

    def finish(self, patience: float, must_end: Callable[[], bool] = bool) -> None:
        """Wait for the writer while no write takes over `patience` seconds. Drop what is left."""
        with self._changed:
            self._is_finishing = True
            self._changed.notify_all()
            while self._busy_since and monotonic() - self._busy_since < patience and not must_end():
                self._changed.wait(_POLL_SECONDS)
            self._drop(len(self._waiting) + self._in_hand, TooSlowError())
            self._waiting.clear()
            self._in_hand = 0

    def _run(self) -> None:
        while self._wait_for_items():
            failure = None
            try:
                self._write(self._take)
            except Exception as error:
                failure = error.with_traceback(None)
            with self._changed:
                if failure:
                    self._drop(self._in_hand or len(self._take(1)), failure)
                elif not self._waiting:
                    self._is_in_trouble = False
                self._in_hand = 0
                self._busy_since = monotonic() if self._waiting else None
                self._changed.notify_all()

    def _wait_for_items(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._is_finishing)
            if not self._waiting:
                self._has_thread, self._busy_since = False, None
            return self._has_thread

    def _take(self, most: int) -> list[T]:
        with self._changed:
            waiting = len(self._waiting)
            self._in_hand = min(waiting, most if waiting > _FAR_BEHIND else 1)
            return [self._waiting.popleft() for _ in range(self._in_hand)]

    def _drop(self, count: int, cause: Exception) -> None:
        self.dropped += count
        if count and not self._is_in_trouble:
            self._is_in_trouble, self._trouble = True, cause
