"""A log of reports."""

import os
from typing import Any, Literal

from ..inputs import options
from ..measurements.reports.log_file import LogFile, RadioGain
from ..measurements.reports.write_queue import TooSlowError, WriteQueue
from ..recordings.messages import cause
from .common.messages import read_report
from .runtime.base import Block
from .runtime.inbox import ReceivesMessages
from .runtime.locking import locked

Gain = float | Literal["auto"] | None

_PATIENCE_SECONDS = 3.0
"""How long a locked log may hold up the end of the flowgraph."""


class report_sink(ReceivesMessages, Block):
    """Write reports to a log file, one line for each report.

    Args:
        path: the name of the log file. If it exists, it must be a log of the same format, and new
            lines are appended.
        format: "csv", "jsonl" (JSON Lines), or "auto". With "auto", a name that ends in .json,
            .jsonl or .ndjson gives JSON Lines, and any other name gives CSV.
        gain: the gain of the radio in dB, or "auto", to log with each report. None logs no gain.

    Input:
        There is no input stream.

    Output:
        There is no output stream. Each line of the file has the fields of a `Report`.

    Message ports:
        report: input for the reports of an analyzer, a dashboard or a burst meter, and for the
            messages on the `alarm` port of an alarm.

    Example:
        One pulse in four samples has a peak-to-average power ratio (PAPR) of 6.02 dB.

        >>> import json, pathlib, tempfile
        >>> from gnuradio import blocks, gr, papr
        >>> graph, analyzer = gr.top_block(), papr.analyzer_f()
        >>> graph.connect(blocks.vector_source_f([1, 0, 0, 0]), analyzer)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     log = pathlib.Path(folder, "log.jsonl")
        ...     graph.msg_connect(analyzer, "report", papr.report_sink(log), "report")
        ...     graph.run()
        ...     print(round(json.loads(log.read_text())["papr_db"], 2))
        ...
        6.02
    """

    def __init__(
        self, path: str | os.PathLike[str], format: str = "auto", *, gain: Gain = None
    ) -> None:
        self.set_gain(gain)
        log = LogFile(path, format)
        super().__init__("report_sink", None, None)
        self._accept_messages("report")
        self._file = log
        self._queue = WriteQueue(log.write_from)
        self._told = 0

    def gain(self) -> Gain:
        """Return the gain of the radio that is logged: a number in dB, "auto" or None."""
        return "auto" if self._gain.mode == "automatic" else self._gain.db

    def set_gain(self, gain: Gain) -> None:
        """Set the gain to log: a number in dB, "auto" or None. It does not change the radio."""
        if gain is None:
            self._gain = RadioGain()
        elif isinstance(gain, str):
            if gain != "auto":
                raise ValueError(f"gain must be a gain in dB, 'auto' or None, not {gain!r}")
            self._gain = RadioGain("automatic")
        else:
            self._gain = RadioGain("manual", options.number("gain", gain))

    def dropped(self) -> int:
        """Return the number of reports that could not be written, as to a full or locked log."""
        self._catch_up()
        return self._queue.dropped

    def _handle(self, message: Any) -> None:
        report = read_report(message)
        if "papr_db" not in report and "active" not in report:
            raise ValueError("it is not a report or a change of an alarm: it has no papr_db")
        if self._gain.mode:
            report |= self._gain.to_dict()
        if omission := self._file.omission(report):
            self._warn(omission)
        self._queue.put(self._file.entry(report))
        self._warn_of_trouble()

    def _catch_up(self) -> None:
        super()._catch_up()
        if not self._is_running:
            self._finish()

    @locked
    def _finish(self) -> None:
        self._queue.finish(_PATIENCE_SECONDS)
        self._warn_of_trouble()
        if self._queue.dropped > self._told:
            self._told = self._queue.dropped
            self._warn(f"reports dropped in all: {self._told:,}")

    def _warn_of_trouble(self) -> None:
        if trouble := self._queue.new_trouble():
            why = LogFile.TOO_SLOW if isinstance(trouble, TooSlowError) else cause(trouble)
            self._warn(f"cannot write {self._file.path}: {why}; reports are dropped")
