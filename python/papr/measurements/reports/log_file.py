"""A log of reports, written a whole line at a time."""

import contextlib
import csv
import os
import stat
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timezone
from typing import Any, Literal

from ...inputs import options
from .columns import log_columns
from .file_lock import exclusive_access
from .report import FORMAT_VERSION
from .rows import csv_line, flatten, json_line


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


_CONTEXT = {"radio_gain_mode": "the gain", "band_width": "the band", "envelope": "the envelope"}
"""Columns that older logs lack, and without which a level would mislead."""
_MAX_HEADER = 1 << 16
_FLAGS = os.O_RDWR | os.O_APPEND | os.O_CREAT
_FLAGS |= getattr(os, "O_NONBLOCK", 0)  # On Unix, a full pipe must not stall the flowgraph.
_FLAGS |= getattr(os, "O_BINARY", 0)  # On Windows, the line ends must stay as they are.


class LogFile:
    """Appends to a CSV or JSON Lines file, each line in one unbuffered write."""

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

    def write(self, report: Mapping[str, Any]) -> None:
        """Append a report. On an OSError the file is left as it was."""
        entry = {"logged_at": datetime.now(timezone.utc).isoformat(timespec="milliseconds")}
        entry.update(report)
        with self._opened() as descriptor:
            size = _size(descriptor)
            if self._is_csv:
                row = flatten(entry) | {"format_version": FORMAT_VERSION}
                text = "" if size else csv_line(log_columns())
                text += csv_line(row.get(column) for column in self._columns(descriptor))
            else:
                text = json_line(entry)
            if size and _read(descriptor, size - 1, 1) != b"\n":  # A writer was killed.
                text = "\n" + text
            _write_whole(descriptor, text.encode(errors="backslashreplace"), size)

    @contextlib.contextmanager
    def _opened(self) -> Iterator[int]:
        """Opened anew for each line, so that the log can be rotated, or shared by processes."""
        descriptor = os.open(self.path, _FLAGS, 0o666)
        try:
            with exclusive_access(descriptor):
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
