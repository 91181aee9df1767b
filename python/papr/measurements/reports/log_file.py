"""A log of reports, written a whole line at a time."""

import contextlib
import csv
import os
import stat
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ...inputs import options
from .columns import log_columns
from .file_lock import exclusive_access
from .report import FORMAT_VERSION
from .rows import clock_time, csv_line, flatten, json_line
from .write_queue import Take


@dataclass(frozen=True)
class RadioGain:
    """What a level was measured at. The mode is None where the source is not a radio."""

    mode: Literal["manual", "automatic", "unknown"] | None = None
    db: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return {"radio_gain_db": self.db, "radio_gain_mode": self.mode}

    def __str__(self) -> str:
        if self.db is not None:
            return f"gain {self.db:g} dB"
        return f"gain {self.mode}" if self.mode else ""


_CONTEXT = {
    "radio_gain_mode": "the gain",
    "band_width": "the band",
    "envelope": "the envelope",
    "alarms": "alarms",
    "recording": "recordings",
    "field": "the changes of an alarm",
}
"""Columns that older logs lack, and without which a row would mislead."""
_MAX_HEADER = 1 << 16
_MOST_AT_ONCE = 256
_FLAGS = os.O_RDWR | os.O_APPEND | os.O_CREAT
_FLAGS |= getattr(os, "O_NONBLOCK", 0)  # On Unix, a full pipe must not stall the flowgraph.
_FLAGS |= getattr(os, "O_BINARY", 0)  # On Windows, the line ends must stay as they are.


Entry = str | dict[str, Any]
"""A line of JSON, or the cells of a row by name: only the file knows its columns."""


class LogFile:
    """Appends to a CSV or JSON Lines file, each line in one unbuffered write."""

    TOO_SLOW = "another program holds a lock on it, or its disk is too slow"

    def __init__(self, path: str | os.PathLike[str], format: str = "auto") -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            raise ValueError(f"path must be the name of a file, not {path!r}")
        self.path = os.path.abspath(os.path.expanduser(path))
        if options.choice("format", format, ("auto", "csv", "jsonl")) == "auto":
            format = (
                "jsonl" if self.path.lower().endswith((".json", ".jsonl", ".ndjson")) else "csv"
            )
        self._is_csv = format == "csv"
        with self._opened() as descriptor:
            columns = self._columns(descriptor)
        self._lacks = [name for name in _CONTEXT if self._is_csv and name not in columns]

    def omission(self, report: Mapping[str, Any]) -> str | None:
        """Return a warning, once, if the log has no column for what the report needs."""
        names = [name for name in self._lacks if report.get(name)]
        self._lacks = [name for name in self._lacks if name not in names]
        lost = " or ".join(_CONTEXT[name] for name in names)
        return f"{self.path} has no column for {lost}: a new log would" if names else None

    def entry(self, report: Mapping[str, Any]) -> Entry:
        """Prepare a report for `write_from`, with the time of now."""
        entry = {"logged_at": clock_time(time.time()), **report}
        if self._is_csv:
            return flatten(entry) | {"format_version": FORMAT_VERSION}
        return json_line(entry)

    def write_from(self, take: Take[Entry]) -> None:
        """Append the entries that wait in a `WriteQueue`, once the other writers have finished.

        On an OSError the file is left as it was.
        """
        with self._opened() as descriptor, exclusive_access(descriptor):
            size = _size(descriptor)
            entries = take(_MOST_AT_ONCE if size else 1)  # A pipe may have room for only one.
            columns = self._columns(descriptor) if self._is_csv else []
            text = csv_line(columns) if columns and not size else ""
            for entry in entries:
                text += entry if isinstance(entry, str) else csv_line(map(entry.get, columns))
            if size and _read(descriptor, size - 1, 1) != b"\n":  # A writer was killed.
                text = "\n" + text
            _write_whole(descriptor, text.encode(errors="backslashreplace"), size)

    @contextlib.contextmanager
    def _opened(self) -> Iterator[int]:
        """Opened anew for each line, so that the log can be rotated, or shared by processes."""
        descriptor = os.open(self.path, _FLAGS, 0o666)
        try:
            yield descriptor
        finally:
            os.close(descriptor)

    def _columns(self, descriptor: int) -> list[str]:
        """Return the log's own columns, having checked that it is a log of this format."""
        if not _size(descriptor):
            return log_columns()
        first = _read(descriptor, 0, _MAX_HEADER).decode("utf-8-sig", "replace").splitlines()
        header = first[0].replace("\0", "") if first else ""
        columns = next(csv.reader([header]), [])
        if not ("papr_db" in columns if self._is_csv else header.startswith('{"format_version"')):
            kind = "CSV" if self._is_csv else "JSON Lines"
            raise ValueError(f"{self.path} exists and is not a {kind} log of reports")
        return columns


def _size(descriptor: int) -> int:
    status = os.fstat(descriptor)
    return status.st_size if stat.S_ISREG(status.st_mode) else 0


def _read(descriptor: int, offset: int, count: int) -> bytes:
    os.lseek(descriptor, offset, os.SEEK_SET)
    return os.read(descriptor, count)


def _write_whole(descriptor: int, data: bytes, size: int) -> None:
    try:
        while data:
            data = data[os.write(descriptor, data) :]
    except OSError:
        with contextlib.suppress(OSError):
            os.ftruncate(descriptor, size)
        raise
