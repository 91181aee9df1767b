"""A report after each so many samples of a stream."""

from collections import deque
from dataclasses import replace

from ...inputs.options import MAX_COUNT
from ...kernels.constants import Samples
from ..reports.report import Report, StreamInfo
from .stream import StreamStatistics


class IntervalReports:
    """Feeds a stream's statistics. With an `interval` of 0, nothing is reported.

    Each time, there is a report for each of the bands, in their order.
    """

    def __init__(self, statistics: StreamStatistics, interval: int, cumulative: bool) -> None:
        self.statistics = statistics
        self.interval = interval
        self._cumulative = cumulative
        self._first: StreamInfo | None = None
        self._lost_before = statistics.timeline.lost
        self._ended: deque[tuple[int, StreamInfo]] = deque()
        """Intervals that wait for the band's filter, each with the position at which it is due."""

    def push(self, x: Samples) -> list[Report]:
        """Take the next samples, and return the reports that fall due in them."""
        statistics, reports = self.statistics, []
        while len(x):
            self._first = self._first or statistics.timeline.info_at(statistics.position)
            end = self._first.sample_offset + (self.interval or MAX_COUNT)
            room = max(1, min(end, self._ended[0][0] if self._ended else end) - statistics.position)
            statistics.push(x[:room])
            x = x[room:]
            if statistics.position >= end:
                lag = 0 if self._cumulative else statistics.delay
                self._ended.append((statistics.position + lag, self._close(self._first)))
            if self._ended and self._ended[0][0] == statistics.position:
                reports += self._reports(self._ended.popleft()[1])
        return reports

    def finish(self) -> list[Report]:
        """End the stream, and report once on all that has not had one."""
        self.statistics.finish()
        infos = [info for _, info in self._ended]
        infos += [self._close(self._first)] if self._first and self.interval else []
        self._ended.clear()
        lost = sum(info.lost for info in infos)
        return self._reports(replace(infos[0], lost=lost)) if infos else []

    def _close(self, first: StreamInfo) -> StreamInfo:
        timeline = self.statistics.timeline
        info = timeline.up_to_now(first, self._lost_before)
        self._first, self._lost_before = None, timeline.lost
        return info

    def _reports(self, info: StreamInfo) -> list[Report]:
        return self.statistics.reports() if self._cumulative else self.statistics.split(info)
