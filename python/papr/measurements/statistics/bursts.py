"""A report on each burst of a stream."""

from collections import deque
from dataclasses import replace

from ...inputs.samples import chunks
from ...kernels.constants import Samples
from ..conditioning.chain import Conditioning
from ..conditioning.gate import Piece
from ..conditioning.spans import whole_span
from ..reports.report import Place, Report
from .figures import make_report
from .options import Recorder, StatisticsOptions
from .power_counts import PowerCounts
from .timeline import Timeline

_BLOCK = 1 << 14
"""How long samples wait for "auto" or the DC: short, since a burst's report waits with them."""


class GatedBursts:
    """Finds bursts by their power. However long one lasts, it takes one tally of memory.

    Tell `timeline` of each tag just before pushing the sample that bears it.
    """

    def __init__(
        self, setup: StatisticsOptions, sample_rate: float | None = None, start: int = 0
    ) -> None:
        self.setup = setup
        self.timeline = Timeline(sample_rate)
        self._pushed = start
        self.reset()

    def reset(self) -> None:
        """Drop the open burst and the samples held back, and learn the level and the DC anew."""
        setup = self.setup
        self._conditioner = Conditioning(
            setup.gate_db, setup.remove_dc, setup.backend, _BLOCK, _BLOCK
        )
        self._decided = self._pushed
        # The gate decides late, so a burst is placed by the timeline as it was at the time.
        self._timelines = deque([(self._pushed, replace(self.timeline))])
        self._burst: tuple[PowerCounts, Place, int] | None = None
        """The open burst, its place, and the samples lost before it."""

    def push(self, x: Samples) -> list[Report]:
        """Take the next samples, and return a report on each burst that has ended."""
        if self.timeline != self._timelines[-1][1]:
            self._timelines.append((self._pushed, replace(self.timeline)))
        self._pushed += len(x)
        return [report for piece in self._conditioner.push(x) for report in self._split(piece)]

    def finish(self) -> list[Report]:
        """End the stream, and return the reports that are left."""
        return self._split(self._conditioner.finish())

    def _timeline_at(self, offset: int) -> Timeline:
        while len(self._timelines) > 1 and self._timelines[1][0] <= offset:
            self._timelines.popleft()
        return self._timelines[0][1]

    def _split(self, piece: Piece) -> list[Report]:
        if self._burst and self._burst[0].drop_if_under(self._conditioner.idle_power):
            self._burst = None
        reports = []
        for number, span in enumerate(piece.spans, 1):
            start, stop = map(int, span)
            if not self._burst:
                timeline = self._timeline_at(self._decided + start)
                place = timeline.place(self._decided + start)
                self._burst = self.setup.new_tally(), place, timeline.lost
            tally, place, lost_before = self._burst
            tally.add(piece.samples[start:stop], piece.dc, whole_span(stop - start))
            if not (piece.runs_on and number == len(piece.spans)):
                self._burst = None
                lost = self._timeline_at(self._decided + stop - 1).lost - lost_before
                gate_db = self._conditioner.gate_db
                if tally.length:
                    place = replace(place, lost=lost)
                    reports.append(make_report(tally, self.setup.offset_db, gate_db, place))
        self._decided += len(piece.samples)
        self._timeline_at(self._decided - 1)
        return reports


class MarkedBursts:
    """Measures bursts whose ends are given, each as a record of its own."""

    def __init__(self, setup: StatisticsOptions, sample_rate: float | None = None) -> None:
        self.setup = setup
        self.timeline = Timeline(sample_rate)
        self._position = 0
        self._stop: int | None = None
        self._burst: tuple[Recorder, Place, int] | None = None

    def reset(self) -> None:
        """Drop the open burst."""
        self._burst = None

    def begin(self, length: int | None = None) -> list[Report]:
        """Start a burst at the next sample, and return the report of one that this cuts short."""
        reports = self.finish()
        self._burst = Recorder(self.setup), self.timeline.place(self._position), self.timeline.lost
        self._stop = None if length is None else self._position + length
        return reports

    def end_after(self, length: int) -> None:
        self._stop = self._position + length

    def push(self, x: Samples) -> list[Report]:
        """Take the next samples, and return the report of a burst that ends in them."""
        start = self._position
        self._position += len(x)
        if not self._burst:
            return []
        for chunk in chunks(x if self._stop is None else x[: self._stop - start]):
            self._burst[0].push(chunk)
        return self.finish() if self._stop is not None and self._stop <= self._position else []

    def finish(self) -> list[Report]:
        if not self._burst:
            return []
        (recorder, place, lost_before), self._burst = self._burst, None
        recorder.finish()
        recorder.setup = self.setup
        report = recorder.report(replace(place, lost=self.timeline.lost - lost_before))
        return [report] if report.total_samples else []
