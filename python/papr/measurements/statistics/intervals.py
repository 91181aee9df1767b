"""A report after each so many samples of a stream."""

from ...kernels.constants import Samples
from ..reports.report import Place, Report
from .stream import StreamStatistics


class IntervalReports:
    """Feeds a stream's statistics. With an `interval` of 0, nothing is reported."""

    def __init__(self, statistics: StreamStatistics, interval: int, cumulative: bool) -> None:
        self.statistics = statistics
        self.interval = interval
        self._cumulative = cumulative
        self._first: Place | None = None
        self._lost_before = statistics.timeline.lost

    def push(self, x: Samples) -> list[Report]:
        """Take the next samples, and return the reports that fall due in them."""
        statistics, reports = self.statistics, []
        while len(x):
            self._first = self._first or statistics.timeline.place(statistics.position)
            end = self._first.sample_offset + self.interval
            room = max(1, end - statistics.position) if self.interval else len(x)
            statistics.push(x[:room])
            x = x[room:]
            if self.interval and statistics.position >= end:
                reports += self.close()
        return reports

    def close(self) -> list[Report]:
        """End the interval here, and return its report if it has samples."""
        if not (self._first and self.interval):
            return []
        timeline = self.statistics.timeline
        place = timeline.up_to_now(self._first, self._lost_before)
        self._first, self._lost_before = None, timeline.lost
        return [self.statistics.report() if self._cumulative else self.statistics.split(place)]

    def finish(self) -> list[Report]:
        """End the stream, and return the report on what is left of an interval."""
        self.statistics.finish()
        return self.close()
