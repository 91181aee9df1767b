"""All that `gr_papr monitor` writes to. None of it can hold up the measurement."""

import argparse
import logging
import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Any, TextIO

from ...blocks.runtime.block_log import logger
from ...measurements.reports.log_file import LogFile
from ...measurements.reports.write_queue import Take, TooSlowError, WriteQueue
from ...recordings.messages import cause
from ...recordings.writing.peak_folder import USUAL_MAX_BYTES, PeakFolder
from ...station.alarm_command import AlarmCommand
from ..console import CommandError, message_line, refuse_to_overwrite

if TYPE_CHECKING:
    from ...station.metrics import Metrics

_LINES_AT_ONCE = 32
_LEAST_CHANGES = 32
_PATIENCE_SECONDS, _HURRY_SECONDS = 10.0, 2.0
"""At the end, how long an output may take nothing; and how long all may take after a signal."""


def take_stdout() -> TextIO:
    """Keep standard output for the reports. GNU Radio and drivers log there, so they get stderr."""
    sys.stdout.flush()
    out = open(os.dup(1), "w", errors="backslashreplace")  # noqa: SIM115
    os.dup2(2, 1)
    return out


def _write_texts(stream: TextIO, take: Take[str]) -> None:
    stream.write("".join(take(_LINES_AT_ONCE)))
    stream.flush()


class _QueuedLog(logging.Handler):
    """A block warns in the thread that measures."""

    def __init__(self, queue: WriteQueue[str]) -> None:
        super().__init__(logging.WARNING)
        self._queue = queue

    def emit(self, record: logging.LogRecord) -> None:
        self._queue.put(f"{self.format(record)}\n")


@dataclass
class _Output:
    queue: WriteQueue[Any]
    failed: str
    too_slow: str
    counted: str
    has_warned: bool = False


class Outputs:
    def __init__(
        self, arguments: argparse.Namespace, out: TextIO, labels: list[str], limits: int
    ) -> None:
        self.metrics = _serve_metrics(arguments.metrics, labels) if arguments.metrics else None
        self.stdout: WriteQueue[str] = WriteQueue(partial(_write_texts, out))
        self.warn: Callable[[str], None] = self.say
        """A readout that redraws the terminal takes this over."""
        self.has_no_reader = False
        """Standard output has failed, and the run must end."""
        self._arguments = arguments
        # One file has one queue, which keeps reports and messages in order.
        is_one = os.path.sameopenfile(out.fileno(), 2)
        self._stderr = self.stdout if is_one else WriteQueue(partial(_write_texts, sys.stderr))
        logger.addHandler(_QueuedLog(self._stderr))
        self._log: LogFile | None = None
        self.folder: PeakFolder | None = None
        self._command: AlarmCommand | None = None
        slow = "its reader is too slow, so the oldest lines are dropped: --log keeps them all"
        self._outputs = {
            "stdout": _Output(
                self.stdout,
                "cannot write standard output",
                slow,
                "lines dropped from standard output",
            )
        }
        if arguments.on_alarm:
            self._command = AlarmCommand(
                arguments.on_alarm, max(_LEAST_CHANGES, 2 * limits * len(labels))
            )
            slow = "it is too slow, so the oldest changes are dropped: give --hold or --hysteresis"
            self._outputs["command"] = _Output(
                self._command.queue, "--on-alarm", slow, "changes that --on-alarm has missed"
            )

    @property
    def loss(self) -> str | None:
        """Say which output has dropped reports, if one has."""
        return next(iter(self._counts("log", "stdout")), None)

    @property
    def is_stuck(self) -> bool:
        """Whether a stream is still being written. Python would wait for it as it exits."""
        return not (self.stdout.is_idle and self._stderr.is_idle)

    def open_files(self) -> None:
        self._open_log()
        if (name := self._arguments.record) is not None and not self.folder:
            most = self._arguments.record_limit or USUAL_MAX_BYTES
            try:
                self.folder = PeakFolder(name, most, "--record-limit")
            except (OSError, ValueError) as error:
                raise CommandError(f"--record {name}: {cause(error)}") from None

    def _open_log(self) -> None:
        if (path := self._arguments.log) is None or self._log:
            return
        refuse_to_overwrite(path, filter(None, [self._arguments.file]))
        try:
            self._log = LogFile(path)
        except ValueError as error:
            raise CommandError(str(error)) from None
        queue = WriteQueue(self._log.write_from)
        self._outputs["log"] = _Output(
            queue, f"cannot write {path}", LogFile.TOO_SLOW, "rows dropped from the log"
        )

    def say(self, text: str) -> None:
        self._stderr.put(message_line(text))

    def log(self, entry: Mapping[str, Any]) -> None:
        if self._log:
            if omission := self._log.omission(entry):
                self.warn(omission)
            self._outputs["log"].queue.put(self._log.entry(entry))

    def run_command(self, change: dict[str, Any]) -> None:
        if self._command:
            self._command.queue.put(change)

    def check(self) -> None:
        """Warn, once, of each output that drops what it is given."""
        has_others = len(self._outputs) > 1 or self.metrics or self.folder
        if self.metrics:
            counts = {name: each.queue.dropped for name, each in self._outputs.items()}
            self.metrics.set_dropped(
                counts | ({"record": self.folder.dropped} if self.folder else {})
            )
        for text in self.folder.new_warnings() if self.folder else []:
            self.warn(text)
        for name, output in self._outputs.items():
            if not (trouble := output.queue.new_trouble()):
                continue
            is_slow = isinstance(trouble, TooSlowError)
            # As in any pipeline, the end of the reader ends the run, and needs no word.
            is_closed = isinstance(trouble, BrokenPipeError) and name == "stdout"
            if is_closed or (name == "stdout" and not (is_slow or has_others)):
                self.has_no_reader = True
            if not (output.has_warned or is_closed):
                self.warn(f"{output.failed}: {output.too_slow if is_slow else cause(trouble)}")
            output.has_warned = True

    def finish_others(self, is_interrupted: Callable[[], bool]) -> list[str]:
        """Wait for the log and the command, and return warnings of all that has been dropped."""
        must_end = hurry(is_interrupted)
        if self._log:
            self._outputs["log"].queue.finish(_PATIENCE_SECONDS, must_end)
        if self._command:
            self._command.finish(_PATIENCE_SECONDS, must_end)
        self.check()
        self.stdout.most += 16  # The last words push out no report, so the count stays right.
        return self._all_counts()

    def finish(self, is_interrupted: Callable[[], bool]) -> None:
        self.warn = self.say
        self.stdout.finish(_PATIENCE_SECONDS, hurry(is_interrupted))
        self.check()
        for text in [] if self.has_no_reader else self._all_counts():
            self.say(text)
        if self.folder and self.folder.written:
            self.say(f"recordings written to {self.folder.path}: {self.folder.written:,}")

    def close(self) -> None:
        """Leave nothing running, after an error too."""
        if self.metrics:
            self.metrics.close()
        if self._command:
            self._command.finish(0, bool)
        for queue in (self.stdout, self._stderr):
            queue.finish(_HURRY_SECONDS, hurry(lambda: True))

    def _all_counts(self) -> list[str]:
        lost = self.folder.dropped if self.folder else 0
        return self._counts(*self._outputs) + [f"recordings dropped: {lost:,}"] * bool(lost)

    def _counts(self, *names: str) -> list[str]:
        outputs = filter(None, map(self._outputs.get, names))
        return [f"{each.counted}: {each.queue.dropped:,}" for each in outputs if each.queue.dropped]


def _serve_metrics(address: tuple[str, int], labels: list[str]) -> "Metrics":
    from ...station.metrics import Metrics  # Python's web server is slow to load.

    host, port = address
    try:
        return Metrics(host, port, labels)
    except (OSError, ValueError) as error:
        raise CommandError(f"--metrics cannot listen on {host}:{port}: {cause(error)}") from None


def hurry(is_interrupted: Callable[[], bool]) -> Callable[[], bool]:
    """Return a function that tells when to stop waiting for the outputs."""
    end = monotonic() + _HURRY_SECONDS
    return lambda: is_interrupted() and monotonic() > end
