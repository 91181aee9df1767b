"""A log of reports."""

import os
from typing import Any

from ..measurements.reports.log_file import LogFile
from .runtime.base import MessageBlock
from .runtime.messages import read_report


class report_sink(MessageBlock):
    """Appends each message on its `report` port to a file, as one line.

    Args:
        path: the log. If it exists, it must be a log of the same format.
        format: "csv", "jsonl", or "auto": JSON Lines for .json, .jsonl and .ndjson, else CSV.
    """

    def __init__(self, path: str | os.PathLike[str], format: str = "auto") -> None:
        log = LogFile(path, format)
        super().__init__("report_sink", "report")
        self._file = log
        self._dropped = 0
        self._failing = False

    def dropped(self) -> int:
        """Return how many reports could not be written, as when the disk was full."""
        self._catch_up()
        return self._dropped

    def _handle(self, message: Any) -> None:
        report = read_report(message)
        if "papr_db" not in report:
            raise ValueError("it is not a report: it has no papr_db")
        try:
            self._file.write(report)
        except OSError as error:
            self._dropped += 1
            if not self._failing:
                self._warn(f"cannot write {self._file.path}: {error.strerror}; reports are dropped")
            self._failing = True
        else:
            self._failing = False
