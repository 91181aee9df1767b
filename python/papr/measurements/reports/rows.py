"""Reports as flat rows, and as lines of CSV and JSON."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import fields
from datetime import datetime, timezone
from typing import Any

from .notation import PROBABILITIES
from .report import FORMAT_VERSION, Report

FIELDS = (
    *(f.name for f in fields(Report) if f.name[0] != "_"),
    "independent_samples",
    *(f"level_db({key})" for key in PROBABILITIES),
)
"""The keys of a report's row. `columns.py` has their order in each output."""


def flatten(report: Mapping[str, Any]) -> dict[str, Any]:
    """Give each entry of a nested table its own key, such as "level_db(0.001)"."""
    row = {}
    for name, value in report.items():
        if isinstance(value, Mapping):
            row.update({f"{name}({key})": entry for key, entry in value.items()})
        else:
            row[name] = value
    return row


def clock_time(seconds: float | None) -> str | None:
    """Write seconds since 1970 as a date and time in UTC."""
    if seconds is None:
        return None
    return datetime.fromtimestamp(seconds, timezone.utc).isoformat(timespec="milliseconds")


def json_line(report: Mapping[str, Any]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, **report}, allow_nan=False) + "\n"


def _cell(value: object) -> object:
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    if not isinstance(value, str):
        return value
    one_line = " ".join(value.splitlines())
    # A spreadsheet would run a cell that starts like this as a formula.
    return "'" + one_line if one_line.lstrip()[:1] in tuple("=+-@") else one_line


def csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_cell, cells))
    return line.getvalue()
