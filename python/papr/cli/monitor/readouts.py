"""What `gr_papr monitor` writes as reports arrive."""

import argparse
import math
import os
from collections.abc import Callable
from typing import Any, TextIO

from ...measurements.reports.log_file import RadioGain
from ...measurements.reports.report import Report, has_full_scale
from ...measurements.reports.rows import clock_time, json_line
from ...radios.source import Source
from ...station.alarms import Change
from ...station.timekeeper import Row
from ..arguments import tuning
from ..bands import has_grid
from ..console import printable
from ..report_rows import ReportRow, shared_warnings, table_lines
from .outputs import Outputs

_BAR_CELLS = 40
_BAR_RANGE_DB = 80
_MOST_FRAMES_WAITING = 8
_LINES_AROUND_BANDS = 5


def _db(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def _alarm_text(row: Row) -> str:
    file = f"  {os.path.basename(row.recording)}" if row.recording else ""
    return f"ALARM {', '.join(row.alarms)}{file}" if row.alarms else ""


def _peak_lines(total: Row, label: str = "") -> list[str]:
    place = f", in {label}" if label else ""
    return [f"highest peak at {clock_time(total.peak_at)}{place}"] if total.peak_at else []


def _highest_peak_lines(labels: list[str], totals: list[Row]) -> list[str]:
    band = max(range(len(totals)), key=lambda n: _or_lowest(totals[n].report.peak_db))
    return _peak_lines(totals[band], labels[band])


def _or_lowest(level: float | None) -> float:
    return -math.inf if level is None else level


def _with_notes(lines: list[str], peaks: list[str], warnings: list[str]) -> str:
    notes = peaks + [f"warning: {text}" for text in warnings]
    return "\n".join(lines + [""] * bool(notes) + notes)


def change_text(change: Change, row: Row) -> str:
    message = change.message
    band = f"{message['label']}: " if message["label"] else ""
    state = f"alarm {change.name} is {'on' if message['active'] else 'off'}"
    return f"{clock_time(row.started_at)} {band}{state}: the value is {message['value']:.6g}"


class JsonReadout:
    """It is given a row for each band. One band without a name, or none, has an empty label."""

    def __init__(
        self, outputs: Outputs, name: str, labels: list[str], arguments: argparse.Namespace
    ) -> None:
        self._is_grid, self._has_gate = has_grid(arguments), arguments.gate_db is not None
        self._outputs = outputs
        self._write = outputs.stdout.put
        self._name = printable(name)
        self._gain = RadioGain()
        self._labels = labels

    def follow(self, source: Source) -> None:
        """The source has been opened."""
        self._gain = source.gain

    def wait(self) -> None:
        """The source is down."""

    def entries(self, rows: list[Row]) -> list[dict[str, Any]]:
        return [self.entry(band, row) for band, row in enumerate(rows)]

    def entry(self, band: int, row: Row) -> dict[str, Any]:
        return (
            ({"label": label} if (label := self._labels[band]) else {})
            | row.report.to_dict()
            | self._gain.to_dict()
            | {"started_at": clock_time(row.started_at), "peak_at": clock_time(row.peak_at)}
            | {"alarms": list(row.alarms), "recording": row.recording}
        )

    def show(self, latest: list[Row]) -> None:
        for entry in self.entries(latest):
            self._write(json_line({"final": False, **entry}))

    def warn(self, text: str) -> None:
        self._outputs.say(text)

    def finish(self, totals: list[Row], warnings: list[list[str]], error: str | None) -> None:
        pairs = zip(self.entries(totals), warnings, strict=True)
        ends = ({"final": True, **entry, "warnings": texts} for entry, texts in pairs)
        self._write("".join(json_line(entry | {"error": error}) for entry in ends))


class FinalReadout(JsonReadout):
    """The final report alone, for when the dashboard shows the rest."""

    def show(self, latest: list[Row]) -> None:
        pass

    def finish(self, totals: list[Row], warnings: list[list[str]], error: str | None) -> None:
        bands = list(zip(self._labels, totals, warnings, strict=True))
        if self._is_grid:
            rows = [ReportRow(label, total.report, texts) for label, total, texts in bands]
            peak = _highest_peak_lines(self._labels, totals)
            parts = [_with_notes(table_lines(rows, self._has_gate), peak, shared_warnings(rows))]
        else:
            parts = [
                _with_notes(
                    [f"{label}:", ""] * bool(label) + [str(total.report)], _peak_lines(total), texts
                )
                for label, total, texts in bands
            ]
        heading = f"{self._heading(totals[0].report)}\n" if self._gain.mode else ""
        self._write(heading + "\n\n".join(parts) + "\n")

    def _heading(self, report: Report) -> str:
        facts = [self._name, *tuning(report.sample_rate, report.frequency), str(self._gain)]
        return ", ".join(filter(None, facts))


class LineReadout(FinalReadout):
    """A line a report, for a pipe or a file."""

    _end = 0
    """Samples up to the end of the latest interval, with those of gaps."""

    def show(self, latest: list[Row]) -> None:
        width = max(map(len, self._labels))
        self._end += latest[0].gap + latest[0].report.total_samples
        for label, row in zip(self._labels, latest, strict=True):
            self._show_one(label.ljust(width), row.report, _alarm_text(row))

    def _show_one(self, label: str, latest: Report, alarms: str) -> None:
        end = self._end
        when = f"{end / latest.sample_rate:9.2f} s" if latest.sample_rate else f"{end:>11,}"
        unit = "" if latest.unit in ("dB", "dBFS") else f" {latest.unit}"
        cells = [
            when,
            label,
            f"PAPR {_db(latest.papr_db):>6}",
            f"peak {_db(latest.peak_db):>7}{unit}",
            f"average {_db(latest.average_db):>7}{unit}",
            f"clipped {latest.clipped:,}" if has_full_scale(latest) else "",
            str(self._gain),
            alarms,
        ]
        self._write("  ".join(filter(None, cells)) + "\n")

    def finish(self, totals: list[Row], warnings: list[list[str]], error: str | None) -> None:
        self._write("\n")
        super().finish(totals, warnings, error)


class ScreenReadout(FinalReadout):
    """Redraws in place, in plain ASCII, so that it works over any SSH session."""

    def __init__(
        self,
        outputs: Outputs,
        name: str,
        labels: list[str],
        arguments: argparse.Namespace,
        totals: Callable[[], list[Row]],
        terminal: TextIO,
    ) -> None:
        super().__init__(outputs, name, labels, arguments)
        self._totals = totals
        self._terminal = terminal
        self._has_full_scale = True
        self._lines = 0

    def follow(self, source: Source) -> None:
        super().follow(source)
        self._has_full_scale = not source.recording or source.recording.scale.has_full_scale
        self.wait()

    def wait(self) -> None:
        if self._outputs.stdout.backlog < _MOST_FRAMES_WAITING:
            self._draw([f"{self._name}: waiting for samples"])

    def show(self, latest: list[Row]) -> None:
        if self._outputs.stdout.backlog < _MOST_FRAMES_WAITING:  # Ctrl-S stops a terminal.
            lines = self._of_one(latest[0]) if len(latest) == 1 else self._of_several(latest)
            heading = self._heading(latest[0].report)
            self._draw([heading, *lines])

    def _of_one(self, row: Row) -> list[str]:
        latest, total = row.report, self._totals()[0]
        unit, bar = latest.unit, _bar(latest) if self._has_full_scale else ""
        return [
            self._labels[0],
            f"now   PAPR {_db(latest.papr_db)} dB   peak {_db(latest.peak_db)} {unit}"
            f"   average {_db(latest.average_db)} {unit}",
            f"      {bar}{'  CLIPPING' if latest.clipped else ''}",
            f"      {_alarm_text(row)}".rstrip(),
            "since the start (Ctrl-C ends):",
            *_peak_lines(total),
            *str(total.report).splitlines(),
        ]

    def _of_several(self, latest: list[Row]) -> list[str]:
        def cells(row: Row) -> str:
            levels = row.report.papr_db, row.report.peak_db, row.report.average_db
            return "".join(f"{_db(x):>8}" for x in levels)

        width, names = max(map(len, self._labels)), f"{'PAPR':>8}{'peak':>8}{'average':>8}"
        state = "CLIPPING" if latest[0].report.clipped else f"in {latest[0].report.unit}"
        totals, room = self._totals(), max(1, self._room()[1] - _LINES_AROUND_BANDS)

        def rank(band: int) -> tuple[bool, float, float]:
            now, total = latest[band], totals[band].report
            return bool(now.alarms), _or_lowest(now.report.average_db), _or_lowest(total.peak_db)

        shown = sorted(sorted(range(len(latest)), key=rank, reverse=True)[:room])
        return [
            f"the {room} strongest of {len(latest)} bands" * (room < len(latest)),
            f"{state:<{width}}{'now':>24}{'since the start':>26}",
            f"{'band':<{width}}{names}  {names}",
            *(
                f"{self._labels[n]:<{width}}{cells(latest[n])}  {cells(totals[n])}"
                + "  ALARM" * bool(latest[n].alarms)
                for n in shown
            ),
            *_highest_peak_lines(self._labels, totals),
        ]

    def warn(self, text: str) -> None:
        """It stays above the readout, which would otherwise draw over it."""
        self._erase()
        super().warn(text)

    def finish(self, totals: list[Row], warnings: list[list[str]], error: str | None) -> None:
        self._erase()
        super().finish(totals, warnings, error)

    def _erase(self) -> None:
        if self._lines:
            self._draw([])

    def _room(self) -> tuple[int, int]:
        try:
            columns, rows = os.get_terminal_size(self._terminal.fileno())
        except OSError:  # It has hung up.
            return 0, 0
        return (columns or 80) - 1, (rows or 24) - 1

    def _draw(self, lines: list[str]) -> None:
        columns, rows = self._room()
        if not rows:
            return
        lines = [line[:columns] for line in lines[:rows]]
        up = f"\x1b[{self._lines}A" if self._lines else ""
        self._write(f"\r{up}" + "".join(f"{line}\x1b[K\n" for line in lines) + "\x1b[J")
        self._lines = len(lines)


def _bar(report: Report) -> str:
    """Show # up to the average and - on to the peak, with full scale at the right."""

    def cells(level: float | None) -> int:
        dbfs = -_BAR_RANGE_DB if level is None else level - report.offset_db
        return min(_BAR_CELLS, max(0, round(_BAR_CELLS * (1 + dbfs / _BAR_RANGE_DB))))

    bar = ("#" * cells(report.average_db)).ljust(cells(report.peak_db), "-")
    return f"-{_BAR_RANGE_DB} [{bar:<{_BAR_CELLS}}] 0 dBFS"


def make_readout(
    arguments: argparse.Namespace,
    out: TextIO,
    outputs: Outputs,
    name: str,
    labels: list[str],
    totals: Callable[[], list[Row]],
) -> JsonReadout:
    if arguments.json or arguments.gui:
        return (JsonReadout if arguments.json else FinalReadout)(outputs, name, labels, arguments)
    # Not every console of Windows can redraw, nor tell its size to a copy of standard output.
    if out.isatty() and os.environ.get("TERM") != "dumb" and os.name != "nt":
        return ScreenReadout(outputs, name, labels, arguments, totals, out)
    return LineReadout(outputs, name, labels, arguments)
