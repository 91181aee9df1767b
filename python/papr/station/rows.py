"""From the analyzers' threads to rows with clock times, one for each band."""

import time
from collections import deque
from collections.abc import Sequence
from functools import partial

from ..blocks.analyzer import Analyzer
from ..measurements.reports.report import Report
from .sample_clock import SampleClock
from .timekeeper import Row, Timekeeper

_MOST_REPORTS, _LEAST_PER_BAND = 2048, 8
"""A report takes 40 kB."""
_PAUSE_SECONDS = 0.01


class Rows:
    """If nobody takes the rows in time, the analyzers wait, as for any other overload."""

    def __init__(self, sinks: Sequence[Analyzer], counts_gaps: bool, can_be_reset: bool) -> None:
        self.sinks = sinks
        self._can_be_reset = can_be_reset
        self._keepers = [Timekeeper(counts_gaps) for _ in sinks]
        self._queues: list[deque[Report]] = [deque() for _ in sinks]
        self._most = max(_LEAST_PER_BAND, _MOST_REPORTS // len(sinks))
        self._is_ending = False
        self._passed = [0] * len(sinks)
        for sink, queue in zip(sinks, self._queues, strict=True):
            sink.on_report(partial(self._put, queue))

    def begin_stream(self, clock: SampleClock) -> None:
        """Call it while the sinks are stopped."""
        self._is_ending = False
        for passed, keeper, queue in zip(self._passed, self._keepers, self._queues, strict=True):
            keeper.begin_stream(clock, passed)
            queue.clear()

    def end_stream(self) -> None:
        """Call it before the sinks are stopped. From here on, nothing waits."""
        self._is_ending = True

    def stream_has_ended(self) -> None:
        """The sinks' reports count on, but GNU Radio counts from 0 at each start."""
        pairs = zip(self._passed, self.sinks, strict=True)
        self._passed = [passed + int(sink.nitems_read(0)) for passed, sink in pairs]

    def take(self) -> list[list[Row]]:
        """Return, for each interval that all the sinks have ended, the row of each."""
        count, now, intervals = min(map(len, self._queues)), time.monotonic(), []
        if count and self._can_be_reset:
            self.totals()
        for waiting in range(count, 0, -1):
            is_due = self._is_ending or waiting >= self._most // 2
            if not (self._keepers[0].is_sure_of(self._queues[0][0], now) or is_due):
                break
            pairs = zip(self._keepers, self._queues, strict=True)
            intervals.append([keeper.row(queue.popleft()) for keeper, queue in pairs])
            self._keepers[0].forget_past()
        return intervals

    def totals(self) -> list[Row]:
        pairs = zip(self._keepers, self.sinks, strict=True)
        return [keeper.total(sink.report()) for keeper, sink in pairs]

    def _put(self, queue: deque[Report], report: Report) -> None:
        while len(queue) >= self._most and not self._is_ending:
            time.sleep(_PAUSE_SECONDS)
        queue.append(report)
