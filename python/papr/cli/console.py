"""Messages, exit statuses and Ctrl-C."""

import signal
import sys
from collections.abc import Iterable, Iterator
from enum import IntEnum
from pathlib import Path
from types import FrameType
from typing import TypeVar

T = TypeVar("T")

INTERRUPTED = 128 + signal.SIGINT


class Status(IntEnum):
    OK = 0
    ERROR = 1
    OVER_LIMIT = 3
    """Argparse takes 2, for wrong usage."""


class CommandError(Exception):
    """Ends the command with its message, and no traceback."""


def printable(text: str) -> str:
    """Escape what would act on a terminal, break a line, or not encode."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def complain(text: str) -> None:
    print(f"gr_papr: {printable(text)}", file=sys.stderr, flush=True)


def cause(error: Exception) -> str:
    return (error.strerror if isinstance(error, OSError) else None) or str(error)


def refuse_to_overwrite(output: str, inputs: Iterable[str | Path]) -> None:
    for name in inputs:
        path = Path("/dev/stdin" if name == "-" else name)
        if Path(output).exists() and path.exists() and path.samefile(output):
            raise CommandError(f"{output} is also an input, and would be overwritten")


class Interrupt:
    """Notes Ctrl-C and SIGTERM, so that they never strike in the middle of a measurement."""

    def __init__(self) -> None:
        self.happened = False
        self._is_waiting = False

    def __enter__(self) -> "Interrupt":
        self._before = {s: signal.signal(s, self._note) for s in (signal.SIGINT, signal.SIGTERM)}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def until(self, items: Iterable[T]) -> Iterator[T]:
        """Pass items on until an interrupt, which also breaks off the wait for one."""
        iterator = iter(items)
        while True:
            try:
                self._is_waiting = True
                if self.happened:
                    return
                item = next(iterator)
            except (StopIteration, KeyboardInterrupt):
                return
            finally:
                self._is_waiting = False
            yield item

    def _note(self, number: int, frame: FrameType | None) -> None:
        self.happened = True
        if self._is_waiting:
            self._is_waiting = False
            raise KeyboardInterrupt
