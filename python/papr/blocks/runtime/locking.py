"""A block's lock, which the main thread never holds.

Python runs a signal handler in the main thread, in the middle of whatever that is doing. GRC's
calls `stop()` and `wait()`, and would wait for ever for a block that needs a lock held underneath.
"""

import _thread
import functools
import queue
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def locked(method: Method) -> Method:
    """Run a method under its object's `_lock`. The main thread has another thread do that."""

    @functools.wraps(method)
    def call(self: Any, *args: Any, **kwargs: Any) -> Any:
        def run() -> Any:
            with self._lock:
                return method(self, *args, **kwargs)

        return outside_main_thread(run)

    return cast(Method, call)


def outside_main_thread(function: Callable[[], Any]) -> Any:
    is_main = threading.get_ident() == threading.main_thread().ident
    return _in_new_thread(function) if is_main and not sys.is_finalizing() else function()


def _in_new_thread(function: Callable[[], Any]) -> Any:
    outcome: queue.SimpleQueue[tuple[Any, BaseException | None]] = queue.SimpleQueue()

    def run() -> None:
        try:
            outcome.put((function(), None))
        except BaseException as error:
            outcome.put((None, error))

    try:
        _thread.start_new_thread(run, ())  # A `Thread` starts under a lock that `wait()` needs.
    except RuntimeError:  # Python 3.12 starts none in `atexit`.
        return function()
    result, error = outcome.get()
    if error:
        raise error
    return result
