"""What `gr_papr monitor` writes as reports arrive."""

import os
from collections.abc import Callable
from typing import Any, TextIO

from ...measurements.reports.log_file import RadioGain
from ...measurements.reports.report import Report, has_full_scale
from ...measurements.reports.rows import json_line
from ..arguments import tuning
from ..console import complain, printable

_BAR_CELLS = 40
_BAR_RANGE_DB = 80


def _db(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


class JsonReadout:
    """It is given a report for each band. One band alone, or none, has an empty label."""

    def __init__(self, out: TextIO, name: str, gain: RadioGain, labels: list[str]) -> None:
        self._out = out
        self._name = printable(name)
        self._gain = gain
        self._labels = labels

    def entries(self, reports: list[Report]) -> list[dict[str, Any]]:
        return [
            ({"label": label} if label else {}) | report.to_dict() | self._gain.to_dict()
            for label, report in zip(self._labels, reports, strict=True)
        ]

    def show(self, latest: list[Report]) -> None:
        for entry in self.entries(latest):
            self._write(json_line({"final": False, **entry}))

    def warn(self, text: str) -> None:
        complain(text)

    def finish(self, totals: list[Report], warnings: list[list[str]]) -> None:
        for entry, texts in zip(self.entries(totals), warnings, strict=True):
            self._write(json_line({"final": True, **entry, "warnings": texts}))

    def _write(self, text: str) -> None:
        self._out.write(text)
        self._out.flush()


class FinalReadout(JsonReadout):
    """The final report alone, for when the dashboard shows the rest."""

    def show(self, latest: list[Report]) -> None:
        pass

    def finish(self, totals: list[Report], warnings: list[list[str]]) -> None:
        parts = []
        for label, total, texts in zip(self._labels, totals, warnings, strict=True):
            lines = [f"{label}:", ""] * bool(label) + [str(total)]
            parts.append("\n".join(lines + [""] * bool(texts) + [f"warning: {t}" for t in texts]))
        heading = f"{self._heading(totals[0])}\n" if self._gain.mode else ""
        self._write(heading + "\n\n".join(parts) + "\n")

    def _heading(self, report: Report) -> str:
        facts = [self._name, *tuning(report.sample_rate, report.frequency), str(self._gain)]
        return ", ".join(filter(None, facts))


class LineReadout(FinalReadout):
    """A line a report, for a pipe or a file."""

    _start: int | None = None

    def show(self, latest: list[Report]) -> None:
        width = max(map(len, self._labels))
        for label, report in zip(self._labels, latest, strict=True):
            self._show_one(label.ljust(width), report)

    def _show_one(self, label: str, latest: Report) -> None:
        if self._start is None:
            self._start = latest.sample_offset
        end = latest.sample_offset + latest.total_samples - self._start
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
        ]
        self._write("  ".join(filter(None, cells)) + "\n")

    def finish(self, totals: list[Report], warnings: list[list[str]]) -> None:
        self._write("\n")
        super().finish(totals, warnings)


class ScreenReadout(FinalReadout):
    """Redraws in place, in plain ASCII, so that it works over any SSH session."""

    def __init__(
        self,
        out: TextIO,
        name: str,
        gain: RadioGain,
        labels: list[str],
        totals: Callable[[], list[Report]],
        has_full_scale: bool,
    ) -> None:
        super().__init__(out, name, gain, labels)
        self._totals = totals
        self._has_full_scale = has_full_scale
        self._lines = 0
        self._draw([f"{self._name}: waiting for samples"])

    def show(self, latest: list[Report]) -> None:
        lines = self._of_one(latest[0]) if len(latest) == 1 else self._of_several(latest)
        self._draw([self._heading(latest[0]), "", *lines])

    def _of_one(self, latest: Report) -> list[str]:
        unit, bar = latest.unit, _bar(latest) if self._has_full_scale else ""
        return [
            f"now   PAPR {_db(latest.papr_db)} dB   peak {_db(latest.peak_db)} {unit}"
            f"   average {_db(latest.average_db)} {unit}",
            f"      {bar}{'  CLIPPING' if latest.clipped else ''}",
            "",
            "since the start (Ctrl-C ends):",
            *str(self._totals()[0]).splitlines(),
        ]

    def _of_several(self, latest: list[Report]) -> list[str]:
        def cells(report: Report) -> str:
            return "".join(
                f"{_db(x):>8}" for x in (report.papr_db, report.peak_db, report.average_db)
            )

        width, names = max(map(len, self._labels)), f"{'PAPR':>8}{'peak':>8}{'average':>8}"
        state = "CLIPPING" if latest[0].clipped else f"in {latest[0].unit}"
        rows = zip(self._labels, latest, self._totals(), strict=True)
        return [
            f"{state:<{width}}{'now':>24}{'since the start':>26}",
            f"{'band':<{width}}{names}  {names}",
            *(f"{label:<{width}}{cells(now)}  {cells(total)}" for label, now, total in rows),
        ]

    def warn(self, text: str) -> None:
        """It stays above the readout, which would otherwise draw over it."""
        self._draw([])
        super().warn(text)

    def finish(self, totals: list[Report], warnings: list[list[str]]) -> None:
        self._draw([])
        super().finish(totals, warnings)

    def _draw(self, lines: list[str]) -> None:
        columns, rows = os.get_terminal_size(self._out.fileno())
        lines = [line[: (columns or 80) - 1] for line in lines[: (rows or 24) - 1]]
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
