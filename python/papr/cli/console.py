"""Messages, exit statuses and Ctrl-C."""

import os
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from types import FrameType
from typing import TypeVar

T = TypeVar("T")

INTERRUPTED = 128 + signal.SIGINT
_STANDARD_INPUT, STANDARD_OUTPUT = 0, 1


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


def message_line(text: str) -> str:
    return f"gr_papr: {printable(text)}\n"


def complain(text: str) -> None:
    print(message_line(text), end="", file=sys.stderr, flush=True)


def refuse_to_overwrite(output: str | Path | int, inputs: Iterable[str | Path]) -> None:
    """`output` may be `STANDARD_OUTPUT`, and an input may be "-"."""
    for name in inputs:
        with suppress(OSError):  # One of the two does not exist.
            if os.path.samestat(os.stat(_STANDARD_INPUT if name == "-" else name), os.stat(output)):
                shown = "standard output" if output == STANDARD_OUTPUT else output
                raise CommandError(f"{shown} is also an input, and would be overwritten")


class Interrupt:
    """Notes Ctrl-C, SIGTERM and SIGHUP, so that none strikes in the middle of a measurement."""

    def __init__(self) -> None:
        self.happened = False
        self._is_waiting = False

    def __enter__(self) -> "Interrupt":
        numbers = [signal.SIGINT, signal.SIGTERM]
        hangup = getattr(signal, "SIGHUP", None)  # Windows has none, and `nohup` ignores it.
        if hangup and signal.getsignal(hangup) != signal.SIG_IGN:
            numbers.append(hangup)
        self._before = {number: signal.signal(number, self._note) for number in numbers}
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
