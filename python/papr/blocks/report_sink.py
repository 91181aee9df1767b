"""A log of reports."""

import os
from typing import Any, Literal

from ..inputs import options
from ..measurements.reports.log_file import LogFile, RadioGain
from .runtime.base import Block
from .runtime.messages import read_report

Gain = float | Literal["auto"] | None


class report_sink(Block):
    """Appends each message on its `report` port to a file, as one line.

    Args:
        path: the log. If it exists, it must be a log of the same format.
        format: "csv", "jsonl", or "auto": JSON Lines for .json, .jsonl and .ndjson, else CSV.
        gain: the radio's gain in dB, or "auto", to be logged with each report.
    """

    def __init__(
        self, path: str | os.PathLike[str], format: str = "auto", *, gain: Gain = None
    ) -> None:
        self.set_gain(gain)
        log = LogFile(path, format)
        super().__init__("report_sink", None, None)
        self._accept_messages("report")
        self._file = log
        self._dropped = 0
        self._failing = False

    def gain(self) -> Gain:
        return "auto" if self._gain.mode == "automatic" else self._gain.db

    def set_gain(self, gain: Gain) -> None:
        if gain is None:
            self._gain = RadioGain()
        elif isinstance(gain, str):
            if gain != "auto":
                raise ValueError(f"gain must be a gain in dB, 'auto' or None, not {gain!r}")
            self._gain = RadioGain("automatic")
        else:
            self._gain = RadioGain("manual", options.number("gain", gain))

    def dropped(self) -> int:
        """Return how many reports could not be written, as when the disk was full."""
        self._catch_up()
        return self._dropped

    def _handle(self, message: Any) -> None:
        report = read_report(message)
        if "papr_db" not in report:
            raise ValueError("it is not a report: it has no papr_db")
        if self._gain.mode:
            report |= self._gain.to_dict()
        if omission := self._file.omission(report):
            self._warn(omission)
        try:
            self._file.write(report)
        except OSError as error:
            self._dropped += 1
            if not self._failing:
                self._warn(f"cannot write {self._file.path}: {error.strerror}; reports are dropped")
            self._failing = True
        else:
            self._failing = False
