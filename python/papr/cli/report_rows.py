"""Many reports as one table, with a row for each, and their warnings, each given once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..measurements.reports.report import Report
from .console import printable
from .report_warnings import NEVER_OPENED, NO_IDLE_TIME

_MOST_NAMED = 3
_NO_IDLE_NOTE = "no idle: the gate found no idle time, so the channel is empty or always on"


@dataclass(frozen=True)
class ReportRow:
    label: str
    report: Report
    warnings: Sequence[str] = ()
    more: Mapping[str, float | None] = field(default_factory=dict)
    """Further figures, by the headings of their columns."""


def _number(value: float | None) -> str:
    if isinstance(value, int):
        return f"{value:,}"
    return "-" if value is None else f"{round(value, 2) + 0:.2f}"


def _duty_text(report: Report) -> str:
    if report.duty_cycle is None:
        return "-"
    return "no idle" if report.gate_db is None else _number(100 * report.duty_cycle)


def _cells(row: ReportRow, has_gate: bool) -> dict[str, str]:
    report = row.report
    cells = {
        "PAPR dB": _number(report.papr_db),
        f"peak {report.unit}": _number(report.peak_db),
        f"average {report.unit}": _number(report.average_db),
    }
    if has_gate:
        cells |= {"duty %": _duty_text(report), "SNR dB": _number(report.snr_db)}
    return cells | {name: _number(value) for name, value in row.more.items()}


def table_lines(rows: Sequence[ReportRow], has_gate: bool, heading: str = "channel") -> list[str]:
    cells = [_cells(row, has_gate) for row in rows]
    columns = [[heading, *(printable(row.label) for row in rows)]]
    columns += [[name, *(each[name] for each in cells)] for name in cells[0]]
    widths = [max(map(len, column)) for column in columns]
    lines = ["  ".join(map(str.rjust, line, widths)) for line in zip(*columns, strict=True)]
    return lines + ["", _NO_IDLE_NOTE] * any("no idle" in each.values() for each in cells)


def shared_warnings(rows: Sequence[ReportRow]) -> list[str]:
    """An empty channel is no fault, unless all of them are empty."""
    labels_of: dict[str, list[str]] = {}
    for row in rows:
        for text in row.warnings:
            labels_of.setdefault(text, []).append(row.label)
    found = []
    for text, labels in labels_of.items():
        if len(labels) == len(rows):
            found.append(text)
        elif text not in (NEVER_OPENED, NO_IDLE_TIME):
            others = len(labels) - _MOST_NAMED
            names = ", ".join(labels[:_MOST_NAMED]) + f" and {others} more" * (others > 0)
            found.append(f"{names}: {text}")
    return found
