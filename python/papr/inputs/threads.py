"""Sharing long work among threads, which run at once: kernels release the interpreter lock.

Each takes one section. Moving samples or that lock between cores costs as much as the counting.
"""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from . import options

T = TypeVar("T")
R = TypeVar("R")

LEAST_PER_THREAD = 1 << 18
"""Fewer samples than this do not repay the start of a thread."""
_MOST_BY_DEFAULT = 4
"""Beyond this, the threads wait for memory."""
_MOST = 256
_AHEAD = 3


def checked_threads(value: object) -> int:
    if value is not None:
        return options.whole("threads", value, 1, _MOST)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_BY_DEFAULT)


def divided(count: int, least: int, threads: int) -> list[range]:
    """Divide so many items among the threads, but give each at least `least`."""
    parts = max(1, min(threads, count // max(1, least)))
    return [range(count * k // parts, count * (k + 1) // parts) for k in range(parts)]


def in_parallel(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """Give each item a thread, and the first the caller's."""
    results: list[Any] = [None] * len(items)
    errors: list[BaseException] = []

    def run(index: int) -> None:
        try:
            results[index] = work(items[index])
        except BaseException as error:
            errors.append(error)

    # Daemons, and not waited for after Ctrl-C: they write only to arrays that are then dropped.
    others = [threading.Thread(target=run, args=[k], daemon=True) for k in range(1, len(items))]
    for thread in others:
        thread.start()
    results[0] = work(items[0])
    for thread in others:
        thread.join()
    if errors:
        raise errors[0]
    return results


def ahead(items: Iterable[T]) -> Iterator[T]:
    """Yield the items, which a thread of their own makes a few ahead."""
    from queue import SimpleQueue

    made: SimpleQueue[tuple[T] | BaseException | None] = SimpleQueue()
    go_on: SimpleQueue[bool] = SimpleQueue()

    def make() -> None:
        try:
            for item in items:
                made.put((item,))
                if not go_on.get():
                    break
            made.put(None)
        except BaseException as error:
            made.put(error)

    for _ in range(_AHEAD - 1):
        go_on.put(True)
    (maker := threading.Thread(target=make, daemon=True)).start()
    try:
        while isinstance(result := made.get(), tuple):
            go_on.put(True)
            yield result[0]
    finally:
        go_on.put(False)
        maker.join()
    if result is not None:
        raise result
