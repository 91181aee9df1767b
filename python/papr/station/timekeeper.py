"""Gives one band's reports their clock times, and counts the gaps between them."""

import math
from dataclasses import dataclass, replace

from ..measurements.reports.report import Report
from .sample_clock import SampleClock, wall_time

_LEAST_GAP_SECONDS = 0.25
"""A shorter one cannot be told from a late arrival."""
_DRIFT = 1e-3
"""More than any crystal is off."""


@dataclass(frozen=True)
class Row:
    """A report, and what is known of it beyond its samples. Times are in seconds since 1970."""

    report: Report
    started_at: float | None = None
    peak_at: float | None = None
    gap: int = 0
    """The part of the report's `lost` that the clock has found."""
    alarms: tuple[str, ...] = ()
    recording: str | None = None


@dataclass
class _Total:
    started_at: float | None = None
    peak_db: float = -math.inf
    peak_at: float | None = None
    gap: int = 0

    def add(self, row: Row) -> None:
        self.started_at = self.started_at or row.started_at
        self.gap += row.gap
        if row.report.peak_db is not None and row.report.peak_db > self.peak_db:
            self.peak_db, self.peak_at = row.report.peak_db, row.peak_at


class Timekeeper:
    def __init__(self, counts_gaps: bool) -> None:
        self._counts_gaps = counts_gaps
        self._base = self._end = 0
        self._origin: int | None = None
        """The first sample of the total."""
        self._clock: SampleClock | None = None
        self._previous: tuple[float, float] | None = None
        """The start and the length of the last report, in seconds."""
        self._is_new_stream = False
        self._explained = 0.0
        """Seconds that the last report has in `lost`, and which will delay the next one."""
        self._total = _Total()

    def begin_stream(self, clock: SampleClock, earlier_samples: int) -> None:
        """The clock's first sample is the one after the `earlier_samples` of the same sink."""
        self._clock, self._is_new_stream = clock, True
        self._base = self._end = earlier_samples

    def is_sure_of(self, report: Report, now: float) -> bool:
        assert self._clock
        self._clock.set_rate(report.sample_rate)
        return self._clock.is_sure(_end_of(report) - 1 - self._base, now)

    def row(self, report: Report) -> Row:
        """Take the report on the next interval."""
        start = max(self._time_of(report.sample_offset), self._previous[0] if self._previous else 0)
        gap = self._gap_before(start, report)
        peak = None if report.peak_index is None else max(start, self._time_of(report.peak_index))
        row = Row(_with_gap(report, gap), wall_time(start), peak and wall_time(peak), gap)
        self._end = _end_of(report)
        if report.sample_offset >= (self._origin or 0):
            self._total.add(row)
        return row

    def total(self, report: Report) -> Row:
        """Take the sink's report on the whole run, which the dashboard can restart."""
        if self._origin not in (None, report.sample_offset):
            self._total = _Total()
        self._origin = report.sample_offset
        if report.peak_index is None:
            peak_at = None
        elif report.peak_index >= self._end:
            peak_at = wall_time(self._time_of(report.peak_index))
        else:
            peak_at = self._total.peak_at
        gap = self._total.gap
        return Row(_with_gap(report, gap), self._total.started_at, peak_at, gap)

    def forget_past(self) -> None:
        """Call it when every band has had its row."""
        assert self._clock
        self._clock.forget_before(self._end - self._base)

    def _time_of(self, index: int) -> float:
        assert self._clock
        return self._clock.time_of(index - self._base)

    def _gap_before(self, start: float, report: Report) -> int:
        rate, previous, is_new_stream = report.sample_rate, self._previous, self._is_new_stream
        # A server that replays may send faster than its rate.
        took = max(0.0, self._time_of(_end_of(report) - 1) - start)
        self._previous = start, min(took, report.total_samples / rate) if rate else 0.0
        self._is_new_stream = False
        if not (rate and previous and self._counts_gaps):
            return 0
        # A loss that tags tell of delays the report that counts it, or the next one.
        tagged = report.lost / rate
        delay = max(0.0, start - sum(previous) - self._explained)
        gap, self._explained = delay - tagged, max(0.0, tagged - delay)
        least = 0 if is_new_stream else _LEAST_GAP_SECONDS + _DRIFT * previous[1]
        return round(gap * rate) if gap > least else 0


def _end_of(report: Report) -> int:
    return report.sample_offset + report.total_samples


def _with_gap(report: Report, gap: int) -> Report:
    return replace(report, lost=report.lost + gap) if gap else report
