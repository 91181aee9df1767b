"""A report on each burst of a stream."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import SILENCE, Floats, Samples
from ..conditioning.piece import Inspected, Piece
from ..conditioning.spans import listed, whole_span
from ..reports.report import Report, StreamInfo, distribution_of
from ..reports.timeline import Timeline
from .burst_noise import BurstNoise
from .power_counts import PowerCounts
from .stream import StreamStatistics

_SEQUEL_SHARE, _LEAST_SEQUEL = 0.2, 32
"""Of a burst's length: so much after it is checked. The tail of a filter is shorter."""


class GatedBursts:
    """Feeds a stream's statistics, and reports on each stretch that their gate lets through.

    However long a burst lasts, it takes one histogram of memory.
    """

    def __init__(
        self,
        statistics: StreamStatistics,
        on_burst: Callable[[Report], None] | None = None,
        band: int = 0,
    ) -> None:
        """With `on_burst`, reports go to that, and samples may go straight to the statistics."""
        self._on_burst = on_burst
        self.statistics = statistics
        self._band = band
        statistics.bands[band].followers.append(self._follow)
        self._decided = statistics.position
        # The gate decides late, so a burst is placed by the timeline as it was at the time.
        self._timelines = deque([(self._decided, replace(statistics.timeline))])
        self._burst: tuple[PowerCounts, StreamInfo, int] | None = None
        """The open burst, where it lies, and the samples lost before it."""
        self._gate_db: float | None = None
        self._ended: list[Report] = []
        idle_finder = statistics.bands[band].idle_finder
        assert idle_finder
        self._cell = idle_finder.cell
        self._idle_lag = (idle_finder.guard + 1) * self._cell
        self._noise = BurstNoise(self._cell)

    def push(self, x: Samples) -> list[Report]:
        """Take the next samples, and return a report on each burst that has ended."""
        if self.statistics.timeline != self._timelines[-1][1]:
            self._timelines.append((self.statistics.position, replace(self.statistics.timeline)))
        self.statistics.push(x)
        return self._take_ended()

    def finish(self) -> list[Report]:
        """End the stream, and return the reports that are left."""
        self.statistics.finish()
        self._end_burst()
        self._noise.forget()
        return self.stop_waiting()

    def stop_waiting(self) -> list[Report]:
        """Return the reports of the bursts that have ended, and only wait for idle time."""
        self._hand_on(math.inf)
        return self._take_ended()

    def _take_ended(self) -> list[Report]:
        ended, self._ended = self._ended, []
        return ended

    def _timeline_at(self, offset: int) -> Timeline:
        while len(self._timelines) > 1 and self._timelines[1][0] <= offset:
            self._timelines.popleft()
        return self._timelines[0][1]

    def _follow(self, piece: Piece) -> None:
        if self._burst and self._burst[0].retract(piece):
            self._burst = None
        if piece.retracts is not None:  # The noise has stepped up.
            self._noise.forget()
        idle = self._idle_runs()
        length = piece.length
        if length and not (len(piece.spans) and piece.spans[0, 0] == 0):
            self._end_burst()
        for start, stop in listed(piece.spans):
            while idle and idle[0][0] < self._decided + start:
                self._noise.add_idle(*idle.popleft())
            if not self._burst:
                timeline = self._timeline_at(self._decided + start)
                info = timeline.info_at(self._decided + start)
                self._burst = PowerCounts(self.statistics.options), info, timeline.lost
            self._count(self._burst[0], piece.cut(start, stop))
            self._gate_db = piece.gate_db
            if stop < length or not piece.runs_on:
                self._end_burst()
                # Now, since a piece may have thousands of bursts.
                self._hand_on(self._decided + stop - self._idle_lag)
        for run in idle:
            self._noise.add_idle(*run)
        self._decided += length
        self._timeline_at(self._decided - 1)
        self._hand_on(self._decided - self._idle_lag)

    def _count(self, counts: PowerCounts, part: Piece) -> None:
        counts.add(replace(part, spans=whole_span(part.length)))
        for x in part.parts if part.filtered is not None else ():
            counts.inspect(Inspected.of(x, self.statistics.options))

    def _idle_runs(self) -> deque[tuple[int, Floats]]:
        """Return the first sample of each, and the powers of its cells."""
        if not (idle := self.statistics.bands[self._band].idle):
            return deque()
        start = self._decided + idle.start
        return deque((start + a * self._cell, idle.powers[a:b]) for a, b in listed(idle.runs))

    def _hand_on(self, known_up_to: float) -> None:
        for report in self._noise.reports(known_up_to):
            (self._on_burst or self._ended.append)(report)

    def _end_burst(self) -> None:
        if self._burst:
            (counts, info, lost_before), self._burst = self._burst, None
            lost = self._timeline_at(info.sample_offset + counts.length - 1).lost - lost_before
            info = replace(info, lost=lost)
            self._noise.add_burst(
                self.statistics.report_on(self._band, counts, self._gate_db, info)
            )


class _Sequel:
    """The samples that follow a burst. If they are nearly as strong, its length was too short."""

    def __init__(self, burst: Report) -> None:
        self._left = max(_LEAST_SEQUEL, round(_SEQUEL_SHARE * burst.total_samples))
        self._to_reach = 0.5 * self._left * max(distribution_of(burst).reference, SILENCE)

    def is_signal(self, x: Samples) -> bool:
        """Take the next samples, and return whether that is now known."""
        x, self._left = x[: self._left], max(0, self._left - len(x))
        self._to_reach -= float(np.vdot(x, x).real)
        return not self._left and -math.inf < self._to_reach < 0


class MarkedBursts:
    """Measures bursts whose ends are given, each as a stream of its own."""

    def __init__(self, options: StatisticsOptions, timeline: Timeline, start: int = 0) -> None:
        self.options = options
        self._timeline = timeline
        self._position = start
        self._stop: int | None = None
        self._burst: StreamStatistics | None = None
        self._sequel: _Sequel | None = None
        self._checks_sequel = False
        self.has_gone_on = False
        """Whether the signal has ever gone on after the length that `begin` was given."""

    def begin(self, length: int | None = None) -> list[Report]:
        """Start a burst at the next sample, and return the report of one that this cuts short."""
        reports = self.finish()
        self._burst = StreamStatistics(self.options, self._timeline, self._position)
        self._info = self._timeline.info_at(self._position)
        self._stop = None if length is None else self._position + length
        # With these options, the input may be strong where the measured signal is not.
        self._checks_sequel = bool(length) and not (self.options.band or self.options.remove_dc)
        self._sequel = None
        return reports

    def end_after(self, length: int) -> None:
        self._stop = self._position + length

    def push(self, x: Samples) -> list[Report]:
        """Take the next samples, and return the report of a burst that ends in them."""
        start = self._position
        self._position += len(x)
        reports = []
        if self._burst:
            self._burst.push(x if self._stop is None else x[: self._stop - start])
            if self._stop is None or self._stop > self._position:
                return []
            x, reports = x[self._stop - start :], self.finish()
            if reports and self._checks_sequel:
                self._sequel = _Sequel(reports[0])
        if self._sequel and self._sequel.is_signal(x):
            self.has_gone_on = True
        return reports

    def finish(self) -> list[Report]:
        if not self._burst:
            return []
        burst, self._burst = self._burst, None
        burst.finish()
        burst.options = self.options
        # The tags of the next burst may have been told already.
        info = self._info
        report = replace(burst.report(), sample_rate=info.sample_rate, frequency=info.frequency)
        return [report] if report.total_samples else []
