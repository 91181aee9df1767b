"""From the analyzer's thread to rows with clock times, one for each band."""

import time
from collections import deque

from ..blocks.analyzer import Analyzer, band_reports
from ..measurements.reports.report import Report
from .sample_clock import SampleClock
from .timekeeper import Row, Timekeeper

_MOST_REPORTS, _LEAST_INTERVALS = 2048, 8
"""A report takes 40 kB."""
_PAUSE_SECONDS = 0.01


class Rows:
    """If nobody takes the rows in time, the analyzer waits, as for any other overload."""

    def __init__(self, sink: Analyzer, bands: int, counts_gaps: bool, can_be_reset: bool) -> None:
        self.sink = sink
        self._can_be_reset = can_be_reset
        self._keepers = [Timekeeper(counts_gaps) for _ in range(bands)]
        self._queue: deque[Report] = deque()
        """The bands' reports come in turn."""
        self._most = max(_LEAST_INTERVALS, _MOST_REPORTS // bands)
        self._is_ending = False
        self._passed = 0
        sink.on_report(self._put)

    def begin_stream(self, clock: SampleClock) -> None:
        """Call it while the sink is stopped."""
        self._is_ending = False
        for keeper in self._keepers:
            keeper.begin_stream(clock, self._passed)
        self._queue.clear()

    def end_stream(self) -> None:
        """Call it before the sink is stopped. From here on, nothing waits."""
        self._is_ending = True

    def stream_has_ended(self) -> None:
        """The sink's reports count on, but GNU Radio counts from 0 at each start."""
        self._passed += int(self.sink.nitems_read(0))

    def take(self) -> list[list[Row]]:
        """Return, for each interval that has ended, the row of each band."""
        count, now, intervals = len(self._queue) // len(self._keepers), time.monotonic(), []
        if count and self._can_be_reset:
            self.totals()
        for waiting in range(count, 0, -1):
            is_due = self._is_ending or waiting >= self._most // 2
            if not (self._keepers[0].is_sure_of(self._queue[0], now) or is_due):
                break
            intervals.append([keeper.row(self._queue.popleft()) for keeper in self._keepers])
            self._keepers[0].forget_past()
        return intervals

    def totals(self, up_to_interval: bool = False) -> list[Row]:
        pairs = zip(self._keepers, band_reports(self.sink, up_to_interval), strict=True)
        return [keeper.total(report) for keeper, report in pairs]

    def _put(self, report: Report) -> None:
        while len(self._queue) >= self._most * len(self._keepers) and not self._is_ending:
            time.sleep(_PAUSE_SECONDS)
        self._queue.append(report)
